"""The optimal tour of a few points, by Held and Karp's dynamic programme."""

from libc.math cimport INFINITY

from tspdpr._kernels.base.typedefs cimport index_t

import numpy as np


def optimal_order(const double[:, ::1] costs, index_t first, index_t last=-1):
    """The shortest closed tour from `first`, which comes back through `last` if that is given."""
    cdef int size = <int>costs.shape[0], everyone = (1 << size) - 1
    # [visited, end]: the shortest path from `first` through the set `visited` to `end`.
    cdef double[:, ::1] shortest = np.empty((everyone + 1, size))
    cdef int[::1] members = np.empty(size, np.intc)
    order = np.full(size, first, np.int32)
    cdef index_t[::1] out = order
    cdef int visited, count, end, place
    with nogil:
        for visited in range(everyone + 1):
            if not visited >> first & 1:
                continue
            count = list_members(visited, &members[0])
            for place in range(count):
                end = members[place]
                if end == first:
                    shortest[visited, end] = 0 if count == 1 else INFINITY
                else:
                    shortest[visited, end] = best_way_to(
                        end, visited ^ (1 << end), shortest, costs, &members[0], count, NULL
                    )
        visited, end = everyone, first
        for place in range(size - 1, 0, -1):
            count = list_members(visited, &members[0])
            best_way_to(end, visited, shortest, costs, &members[0], count, &out[place])
            if place == size - 1 and last >= 0:
                out[place] = last
            end = out[place]
            visited ^= 1 << end
    return order


cdef inline int list_members(int visited, int* members) noexcept nogil:
    cdef int count = 0, point = 0
    while visited >> point:
        members[count] = point
        count += visited >> point & 1
        point += 1
    return count


cdef inline double best_way_to(
    int end,
    int visited,
    const double[:, ::1] shortest,
    const double[:, ::1] costs,
    const int* members,
    int count,
    index_t* through,
) noexcept nogil:
    """The shortest path through `visited` and on to `end`, and if asked its point before `end`."""
    cdef double least = INFINITY, length
    cdef int place, before
    for place in range(count):
        before = members[place]
        if before != end:
            length = shortest[visited, before] + costs[end, before]
            if through != NULL and length < least:
                through[0] = before
            least = min(least, length)
    return least
