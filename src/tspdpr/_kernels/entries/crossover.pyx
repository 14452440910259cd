"""Order crossover: a path of another tour, with its options, is copied into the route."""

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.entries.route cimport Route, item_at, touch, touch_gap


cdef bint copy_path(Route route, const index_t* donor, index_t start, index_t count) noexcept nogil:
    # The donor's item at `start` stays where it is. The path goes after it, or before it if the
    # route mostly runs through these items the other way.
    cdef index_t anchor = route.position[route.items[donor[start]]], last = anchor
    cdef index_t step, place, option, forwards = 0, backwards = 0, filled = 0
    cdef bint can_reverse = anchor > 0 and route.reverse[donor[start]] != NO_NODE
    if anchor == 0:
        return False
    for step in range(1, count + 1):
        option = donor[(start + step) % route.size]
        place = route.position[route.items[option]]
        if route.block_first[place] != route.block_first[anchor]:
            count = step - 1
            break
        forwards, backwards = forwards + (place == last + 1), backwards + (place == last - 1)
        can_reverse, last = can_reverse and route.reverse[option] != NO_NODE, place
    if forwards == count or backwards == count:
        return False
    can_reverse = can_reverse and backwards > forwards

    for step in range(1, count + 1):
        route.visits[route.position[route.items[donor[(start + step) % route.size]]]] = NO_NODE
    last = 0
    for place in range(route.size):
        option = route.visits[place]
        if option == NO_NODE:
            continue
        if place != last + 1 or place == anchor or last == anchor:
            touch(route, route.items[option])
            touch(route, item_at(route, last))
        last = place
        if place != anchor:
            route.scratch[filled], filled = option, filled + 1
            continue
        for step in range(count + 1):
            option = donor[(start + step) % route.size]
            if can_reverse:
                route.scratch[filled + count - step] = route.reverse[option]
            else:
                route.scratch[filled + step] = option
        touch(route, route.items[option])
        filled += count + 1
    route.rewrite(0, route.size - 1)
    touch_gap(route, route.size - 1)
    route.length = route.measure()
    return keeps_precedence(route)


cdef inline bint keeps_precedence(Route route) noexcept nogil:
    cdef index_t item, pair
    for item in range(route.size if route.has_precedence else 0):
        for pair in range(route.first_later[item], route.first_later[item + 1]):
            if route.position[route.later[pair]] < route.position[item]:
                return False
    return True
