"""Moves that shorten a tour: 2-opt, 3-opt, and the re-insertion of an item with its best option."""

from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.stdlib cimport abs

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.entries.route cimport (
    MAX_SAMPLE, MAX_TRIED, Route, after, before, cheapest_visit, head_of, is_real_gain, leg,
    options_to_try, tail_of, touch_gap, travel
)


cdef enum:
    MAX_JOINS = 4   # new legs that are tried from one end of a removed leg
    REINSERTION_CANDIDATES = 4


# A new leg to the tail or the head of a gap, and what it leaves of the gain so far.
cdef struct Join:
    index_t gap
    bint at_tail
    double gain


cdef bint improve_item(Route route, index_t item, index_t span) noexcept nogil:
    cdef index_t place = route.position[item]
    return (
        exchange_legs(route, place, True, span)
        or exchange_legs(route, before(route, place), False, span)
        or reinsert(route, item, span)
    )


cdef bint exchange_legs(Route route, index_t gap, bint at_tail, index_t span) noexcept nogil:
    """Look for a 2-opt or 3-opt move that starts at one end of a leg, by the gain criterion."""
    cdef Join seconds[MAX_JOINS]
    cdef Join thirds[MAX_JOINS]
    cdef int second, third
    cdef index_t other, low, high, last
    cdef double gain
    for second in range(find_joins(route, gap, at_tail, leg(route, gap), span, seconds)):
        other = seconds[second].gap
        low, high = min(gap, other), max(gap, other)
        if seconds[second].at_tail == at_tail and try_move(route, low, high, high, REVERSE_A):
            return True
        gain = seconds[second].gain + leg(route, other)
        for third in range(
            find_joins(route, other, not seconds[second].at_tail, gain, span, thirds)
        ):
            last = thirds[third].gap
            if last != gap and try_three_gaps(
                route, min(low, last), max(low, min(high, last)), max(high, last)
            ):
                return True
    return False


cdef inline int find_joins(
    Route route, index_t gap, bint at_tail, double gain, index_t span, Join* joins
) noexcept nogil:
    """List new legs from one end of a gap that cost less than `gain`, and return how many."""
    cdef index_t place = gap if at_tail else after(route, gap), other, column, option
    cdef index_t start = tail_of(route, gap) if at_tail else head_of(route, gap)
    cdef index_t item = route.items[route.visits[place]]
    cdef int count = 0
    cdef double to_entry, to_exit
    # The two gaps at the ends of the block are always candidates, because `near` lists neither
    # the dummy nor the items of other groups.
    for column in range(-2, route.near.shape[1]):
        if column < 0:
            other = route.block_first[place] - 1 if column == -2 else route.block_last[place] + 1
            if place == 0:
                continue
            other = other if other < route.size else 0
        elif route.near[item, column] == NO_NODE:
            break
        else:
            other = route.position[route.near[item, column]]
        if abs(other - place) > span and column != -1:
            continue
        option = route.visits[other]
        if not route.can_reverse:
            to_entry = travel(route, start, route.entries[option]) if at_tail else gain
            to_exit = gain if at_tail else travel(route, route.exits[option], start)
        else:
            to_entry = to_exit = travel(route, start, route.entries[option])
            if route.exits[option] != route.entries[option]:
                to_exit = travel(route, start, route.exits[option])
        if to_exit < gain and other != gap and column != -1:
            count = add_join(joins, count, other, True, gain - to_exit)
        other = before(route, other)
        if to_entry < gain and other != gap and column != -2 and abs(other - place) <= span:
            count = add_join(joins, count, other, False, gain - to_entry)
    return count


cdef inline int add_join(
    Join* joins, int count, index_t gap, bint at_tail, double gain
) noexcept nogil:
    if count < MAX_JOINS:
        joins[count].gap, joins[count].at_tail, joins[count].gain = gap, at_tail, gain
    return min(count + 1, <int>MAX_JOINS)


cdef inline bint try_three_gaps(Route route, index_t i, index_t j, index_t k) noexcept nogil:
    return try_move(route, i, j, k, SWAP) or route.can_reverse and (
        try_move(route, i, j, k, SWAP | REVERSE_A)
        or try_move(route, i, j, k, SWAP | REVERSE_B)
        or try_move(route, i, j, k, REVERSE_A | REVERSE_B)
    )


cdef inline bint try_move(Route route, index_t i, index_t j, index_t k, int how) noexcept nogil:
    cdef double old = old_legs(route, i, j, k), new = new_legs(route, i, j, k, how)
    return is_real_gain(route, old - new, fabs(old) + fabs(new)) and reconnect(route, i, j, k, how)


cdef inline double old_legs(Route route, index_t i, index_t j, index_t k) noexcept nogil:
    return leg(route, i) + leg(route, j) + (leg(route, k) if j < k else 0)


cdef inline double new_legs(Route route, index_t i, index_t j, index_t k, int how) noexcept nogil:
    cdef index_t start = tail_of(route, i), end = head_of(route, k)
    cdef index_t a_in = head_of(route, i), a_out = tail_of(route, j)
    cdef index_t b_in = head_of(route, j), b_out = tail_of(route, k)
    if how & REVERSE_A:
        a_in, a_out = a_out, a_in
    if j == k:
        return travel(route, start, a_in) + travel(route, a_out, end)
    if how & REVERSE_B:
        b_in, b_out = b_out, b_in
    if how & SWAP:
        a_in, a_out, b_in, b_out = b_in, b_out, a_in, a_out
    return travel(route, start, a_in) + travel(route, a_out, b_in) + travel(route, b_out, end)


cdef bint reconnect(Route route, index_t i, index_t j, index_t k, int how) noexcept nogil:
    if (
        route.block_last[i + 1] < k
        or (how & SWAP and route.must_precede(i + 1, j, j + 1, k))
        or (how & REVERSE_A and not is_reversible(route, i + 1, j))
        or (how & REVERSE_B and not is_reversible(route, j + 1, k))
    ):
        return False
    route.length += new_legs(route, i, j, k, how) - old_legs(route, i, j, k)
    touch_gap(route, i)
    touch_gap(route, j)
    touch_gap(route, k)
    copy_segment(route, i + 1, j, i + 1 + (k - j if how & SWAP else 0), how & REVERSE_A)
    copy_segment(route, j + 1, k, (i if how & SWAP else j) + 1, how & REVERSE_B)
    route.rewrite(i + 1, k)
    return True


cdef inline bint is_reversible(Route route, index_t first, index_t last) noexcept nogil:
    cdef index_t place
    if not route.can_always_reverse:
        for place in range(first, last + 1):
            if route.reverse[route.visits[place]] == NO_NODE:
                return False
    return not route.must_precede(first, last, first, last)


cdef inline void copy_segment(
    Route route, index_t first, index_t last, index_t target, bint backwards
) noexcept nogil:
    cdef index_t step
    if backwards:
        for step in range(last + 1 - first):
            route.scratch[target + step] = route.reverse[route.visits[last - step]]
    else:
        for step in range(last + 1 - first):
            route.scratch[target + step] = route.visits[first + step]


cdef bint reinsert(Route route, index_t item, index_t span) noexcept nogil:
    """Move an item next to one of its candidates, with whichever option is best there."""
    cdef index_t place = route.position[item], present = route.visits[place]
    cdef index_t options[MAX_SAMPLE]
    cdef index_t count = options_to_try(route, present, MAX_TRIED, options)
    if count == 1 or place == 0:
        return False    # with one option, this is a 3-opt move
    cdef uint64_t seen = 0      # a bit for each gap that was tried; a few share one
    cdef index_t column, gap, other, option = present, i, j, k
    cdef double old = leg(route, place - 1) + route.costs[present] + leg(route, place), new
    cdef double bridge = travel(route, tail_of(route, place - 1), head_of(route, place)), cut
    for column in range(min(route.near.shape[1], <int>REINSERTION_CANDIDATES)):
        if route.near[item, column] == NO_NODE:
            break
        other = route.position[route.near[item, column]]
        for gap in range(max(other - 1, 0), other + 1):
            if place - 1 <= gap <= place or abs(gap - place) > span or seen >> (gap & 63) & 1:
                continue
            seen |= 1ULL << (gap & 63)
            cut = leg(route, gap)
            new = bridge + cheapest_visit(
                route, options, count, tail_of(route, gap), head_of(route, gap), &option
            )
            if not is_real_gain(route, old + cut - new, fabs(old) + fabs(cut) + fabs(new)):
                continue
            if gap < place:
                i, j, k = gap, place - 1, place
            else:
                i, j, k = place - 1, place, gap
            if reconnect(route, i, j, k, SWAP):
                place = route.position[item]
                route.length -= leg(route, place - 1) + route.costs[present] + leg(route, place)
                route.visits[place] = option
                route.length += leg(route, place - 1) + route.costs[option] + leg(route, place)
                return True
    return False
