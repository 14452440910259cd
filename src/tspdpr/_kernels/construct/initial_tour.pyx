"""Rough tours that differ from one another everywhere, as the founders of a population."""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.rng cimport random_below
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NOBODY, index_t
from tspdpr._kernels.candidates.graph cimport Candidate, Graph, cost

import numpy as np


cdef enum:
    WHIM = 8    # one time in this many, the walk passes over a candidate


def random_walk(Graph graph, index_t first, index_t last, uint64_t seed, StopToken token):
    """From `first`, mostly to the nearest point left, and to `last` at the end unless it is -1."""
    order = np.arange(graph.size, dtype=np.int32)
    # The points left are the tail of `order`.
    cdef index_t[::1] points = order, place_of = order.copy()
    cdef index_t count = 1, end = graph.size - (last != NOBODY), chosen
    with nogil:
        if last != NOBODY:
            move(points, place_of, last, end)
        move(points, place_of, first, 0)
        for count in range(1, end):
            chosen = free_candidate(graph, points[count - 1], place_of, count, end, &seed)
            if chosen == NOBODY:
                if token.expired():
                    break
                chosen = nearest_among(graph, points[count - 1], &points[count], end - count)
            move(points, place_of, chosen, count)
    return order


cdef inline void move(
    index_t[::1] points, index_t[::1] place_of, index_t point, index_t place
) noexcept nogil:
    cdef index_t displaced = points[place]
    points[place_of[point]], place_of[displaced] = displaced, place_of[point]
    points[place], place_of[point] = point, place


cdef inline index_t free_candidate(
    Graph graph, index_t point, index_t[::1] place_of, index_t begin, index_t end, uint64_t* state
) noexcept nogil:
    cdef const Candidate* candidate = &graph.candidates[point, 0]
    cdef index_t chosen = NOBODY
    while candidate.point != NOBODY:
        if begin <= place_of[candidate.point] < end:
            chosen = candidate.point
            if random_below(state, WHIM):
                break
        candidate += 1
    return chosen


cdef index_t nearest_among(
    Graph graph, index_t point, const index_t* others, index_t count
) noexcept nogil:
    cdef double least = INFINITY, length
    cdef index_t place, nearest = NOBODY
    for place in range(count):
        length = cost(graph, point, others[place])
        if length < least:
            least, nearest = length, others[place]
    return nearest
