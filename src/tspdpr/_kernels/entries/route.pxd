cimport cython
from libc.math cimport fabs

from tspdpr._kernels.base.metric cimport Metric, distance
from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport index_t


# A closed tour as an array with one option of each item. The item at position 0 never moves,
# although its option may change. *Gap* g is the leg from position g to the next position.
@cython.final
cdef class Route:
    cdef Metric metric
    cdef index_t dummy                  # the place that costs nothing to reach or to leave
    cdef const double* table            # NULL, or the costs between all places and the dummy
    cdef object table_owner
    cdef index_t size                   # the number of items
    cdef index_t max_options            # of any one item
    cdef const index_t[::1] first       # item i has the options first[i]:first[i + 1]
    # By option. `reverse` is the same visit made backwards, or NO_NODE if there is none.
    cdef const index_t[::1] items, entries, exits, reverse
    cdef const double[::1] costs
    cdef bint can_reverse, can_always_reverse   # some option, and every option
    cdef const index_t[:, ::1] near     # each item's candidate items, padded with NO_NODE

    # Item i must follow earlier[first_earlier[i]:first_earlier[i + 1]]. `later` is the converse.
    cdef bint has_precedence
    cdef const index_t[::1] first_earlier, earlier, first_later, later
    # A *block* is a run of positions that no item may leave: a group, or position 0 alone.
    cdef const index_t[::1] block_first, block_last     # by position

    cdef index_t[::1] visits            # the option at each position
    cdef index_t[::1] position          # of each item
    cdef readonly double length

    # The route that `undo` returns to. It differs from `visits` only at changed_first:changed_last.
    cdef index_t[::1] kept
    cdef double kept_length
    cdef index_t changed_first, changed_last

    # Two stacks of items whose legs have changed: one for the moves, one for the choice of options.
    cdef index_t[::1] active, stale
    cdef unsigned char[::1] is_active, is_stale
    cdef index_t active_count, stale_count

    cdef index_t[::1] scratch           # as long as the route

    cdef double measure(self) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void undo(self) noexcept nogil
    # Copy scratch[first:last + 1] to the same positions. The caller corrects `length`.
    cdef void rewrite(self, index_t first, index_t last) noexcept nogil
    # Whether an item at first:last + 1 must come before an item at other_first:other_last + 1.
    cdef bint must_precede(
        self, index_t first, index_t last, index_t other_first, index_t other_last
    ) noexcept nogil


cdef enum:
    # An item with more options than this is searched by a sample of them.
    MAX_TRIED = 24
    EVENLY_SPACED = 12
    MAX_SAMPLE = 80     # more than a sample of 2**31 options needs


cdef inline double travel(Route route, index_t start, index_t end) noexcept nogil:
    """Return the cost from one place to another."""
    if route.table != NULL:
        return route.table[start * (route.dummy + 1) + end]
    if start == route.dummy or end == route.dummy:
        return 0
    return distance(route.metric, start, end)


cdef inline index_t after(Route route, index_t position) noexcept nogil:
    return position + 1 if position + 1 < route.size else 0


cdef inline index_t before(Route route, index_t position) noexcept nogil:
    return (position if position else route.size) - 1


cdef inline index_t item_at(Route route, index_t position) noexcept nogil:
    return route.items[route.visits[position]]


cdef inline index_t tail_of(Route route, index_t gap) noexcept nogil:
    """Return the place at which the leg starts."""
    return route.exits[route.visits[gap]]


cdef inline index_t head_of(Route route, index_t gap) noexcept nogil:
    """Return the place at which the leg ends."""
    return route.entries[route.visits[after(route, gap)]]


cdef inline double leg(Route route, index_t gap) noexcept nogil:
    return travel(route, tail_of(route, gap), head_of(route, gap))


cdef inline bint is_real_gain(Route route, double gain, double magnitude) noexcept nogil:
    """Say whether a gain exceeds the rounding in its terms, and is not lost in the route's length.

    Among points of very different scales, ever smaller gains would otherwise never run out.
    """
    return exceeds_tolerance(gain, magnitude + fabs(route.length) / route.size)


cdef inline void note_change(Route route, index_t first, index_t last) noexcept nogil:
    route.changed_first = min(route.changed_first, first)
    route.changed_last = max(route.changed_last, last)


cdef inline void activate(Route route, index_t item) noexcept nogil:
    if not route.is_active[item]:
        route.is_active[item], route.active[route.active_count] = True, item
        route.active_count += 1


cdef inline void touch(Route route, index_t item) noexcept nogil:
    """Have the local search look at an item again, and choose its option again."""
    activate(route, item)
    if not route.is_stale[item] and route.max_options > 1:
        route.is_stale[item], route.stale[route.stale_count] = True, item
        route.stale_count += 1


cdef inline void touch_gap(Route route, index_t gap) noexcept nogil:
    touch(route, item_at(route, gap))
    touch(route, item_at(route, after(route, gap)))


cdef inline index_t options_to_try(
    Route route, index_t option, index_t limit, index_t* found
) noexcept nogil:
    """List the options of this option's item, or a sample if there are more than `limit`.

    The sample has options that are evenly spaced, and more that are ever closer to this one. A
    loop's options are numbered along it, so repeated samples close in on its best vertex.
    """
    cdef index_t first = route.first[route.items[option]]
    cdef index_t size = route.first[route.items[option] + 1] - first, count, step
    if size <= limit:
        for count in range(size):
            found[count] = first + count
        return size
    option -= first
    for count in range(EVENLY_SPACED):
        found[count] = first + (option + <long long>count * size // EVENLY_SPACED) % size
    count, step = EVENLY_SPACED, size // (2 * EVENLY_SPACED)
    while step:
        found[count] = first + (option + step) % size
        found[count + 1] = first + (option + size - step) % size
        count, step = count + 2, step // 2
    return count


cdef inline double cheapest_visit(
    Route route, const index_t* options, index_t count, index_t start, index_t end, index_t* best
) noexcept nogil:
    """Return the least cost from `start` to `end` by one of the options, and write that option."""
    cdef double least = 0, cost
    cdef index_t each, option
    for each in range(count):
        option = options[each]
        cost = travel(route, start, route.entries[option]) + route.costs[option]
        cost += travel(route, route.exits[option], end)
        if each == 0 or cost < least:
            least, best[0] = cost, option
    return least
