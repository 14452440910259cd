"""The optimal tour of a few paths of fixed edges, by Held and Karp's dynamic programme.

A free point is a path whose two ends are the same.
"""

from libc.math cimport INFINITY

from tspdpr._kernels.base.typedefs cimport index_t

import numpy as np


def optimal_entries(const double[:, ::1] costs, const index_t[::1] far_ends):
    """The ends at which the shortest closed tour enters the paths, in order, from end 0.

    `costs` is symmetric, between ends. `far_ends` has the other end of each one's path.
    """
    cdef index_t size = <index_t>costs.shape[0], end, paths = 1, place, before, other
    # Each path but the first has a bit.
    cdef int[::1] bits = np.zeros(size, np.intc)
    for end in range(1, size):
        if 0 < end <= far_ends[end]:
            bits[end] = bits[far_ends[end]] = 1 << (paths - 1)
            paths += 1
    cdef int visited, everyone = (1 << (paths - 1)) - 1
    # [visited, end]: the shortest way from the first path through those, out at `end`.
    cdef double[:, ::1] shortest = np.full((everyone + 1, size), INFINITY)
    entries = np.zeros(paths, np.int32)
    cdef index_t[::1] out = entries
    with nogil:
        shortest[0, far_ends[0]] = 0
        for visited in range(1, everyone + 1):
            for end in range(size):
                if visited & bits[end]:
                    shortest[visited, end] = cheapest_way(
                        &shortest[visited ^ bits[end], 0], &costs[far_ends[end], 0], size
                    )
        visited, end = everyone, 0
        for place in range(paths - 1, 0, -1):
            before = -1
            for other in range(size):
                if visited & bits[other] and (
                    before < 0
                    or shortest[visited, other] + costs[end, other]
                    < shortest[visited, before] + costs[end, before]
                ):
                    before = other
            end = out[place] = far_ends[before]
            visited ^= bits[end]
    return entries


cdef inline double cheapest_way(
    const double* to_ends, const double* onwards, index_t size
) noexcept nogil:
    cdef double least = INFINITY
    cdef index_t end
    for end in range(size):
        least = min(least, to_ends[end] + onwards[end])
    return least
