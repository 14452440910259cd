"""Two dynamic programmes: Held and Karp's for the best order, and Viterbi's for the best choices.

An *option* is one way to visit an item. For example, a stroke can be run from either end.
"""

from libc.math cimport INFINITY

from tspdpr._kernels.base.typedefs cimport index_t

import numpy as np


def optimal_route(
    const double[:, ::1] into, const index_t[::1] items, index_t first, is_before=None
):
    """Return an option of each item, in the order of the shortest tour from the option `first`.

    `into[a, b]` is the cost of option a after option b, and `items` has each option's item.
    If `is_before[a, b]` is true, then the item of option b must come before that of option a.
    """
    cdef index_t size = <index_t>into.shape[0], option, count = 1, place, before, other
    # Each item but the first has a bit.
    cdef int[::1] bits = np.zeros(size, np.intc), item_bits = np.zeros(size, np.intc)
    for option in range(size):
        if items[option] != items[first] and not item_bits[items[option]]:
            item_bits[items[option]] = 1 << (count - 1)
            count += 1
        bits[option] = item_bits[items[option]]
    # For each option, the items that must come before it.
    cdef int[::1] earlier = np.zeros(size, np.intc)
    if is_before is not None:
        earlier = np.bitwise_or.reduce(np.asarray(bits) * is_before, axis=1)
    cdef int needed, visited, everyone = (1 << (count - 1)) - 1
    # [visited, option]: the shortest way from the first through those, which ends with `option`.
    cdef double[:, ::1] shortest = np.full((everyone + 1, size), INFINITY)
    options = np.full(count, first, np.int32)
    cdef index_t[::1] out = options
    with nogil:
        shortest[0, first] = 0
        for visited in range(1, everyone + 1):
            needed = 0
            for option in range(size):
                needed |= earlier[option] if visited & bits[option] else 0
            if needed & ~visited:
                continue
            for option in range(size):
                if visited & bits[option]:
                    shortest[visited, option] = cheapest_way(
                        &shortest[visited ^ bits[option], 0], &into[option, 0], size
                    )
        visited, option = everyone, first
        for place in range(count - 1, 0, -1):
            before = -1
            for other in range(size):
                if visited & bits[other] and (
                    before < 0
                    or shortest[visited, other] + into[option, other]
                    < shortest[visited, before] + into[option, before]
                ):
                    before = other
            option = out[place] = before
            visited ^= bits[option]
    return options


def optimal_choices(const double[:, :, ::1] into, index_t last):
    """Return the best option for each of a ring of items, and the cost. The last takes `last`.

    `into[item, a, b]` is the cost of the item's option a after option b of the item before.
    """
    cdef index_t count = <index_t>into.shape[0], size = <index_t>into.shape[1], item, option
    cdef double[:, ::1] shortest = np.full((count + 1, size), INFINITY)
    options = np.full(count, last, np.int32)
    cdef index_t[::1] out = options
    cdef const double* onwards
    with nogil:
        shortest[0, last] = 0
        for item in range(count):
            for option in range(size):
                shortest[item + 1, option] = cheapest_way(
                    &shortest[item, 0], &into[item, option, 0], size
                )
        for item in range(count - 1, 0, -1):
            option, onwards = 0, &into[item, out[item], 0]
            while shortest[item, option] + onwards[option] > shortest[item + 1, out[item]]:
                option += 1
            out[item - 1] = option
    return options, shortest[count, last]


cdef inline double cheapest_way(
    const double* so_far, const double* onwards, index_t size
) noexcept nogil:
    cdef double least = INFINITY
    cdef index_t option
    for option in range(size):
        least = min(least, so_far[option] + onwards[option])
    return least
