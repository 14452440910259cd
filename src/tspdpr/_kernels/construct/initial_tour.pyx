"""Rough tours that differ from one another everywhere, from which a population starts."""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.links cimport other_than
from tspdpr._kernels.base.rng cimport random_below
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NOBODY, index_t
from tspdpr._kernels.candidates.graph cimport Candidate, Graph, cost, has_free_edge

import numpy as np


cdef enum:
    SKIP_ONE_IN = 8     # how often a candidate is passed over


def random_nearest_neighbour(Graph graph, uint64_t seed, StopToken token):
    """From a random point, mostly to the nearest one left. Some edge must be free."""
    order = np.empty(graph.size, np.int32)
    cdef index_t[::1] out = order
    # The points at which the tour may still enter a path of fixed edges, and where each is listed.
    cdef index_t[::1] left = np.empty(graph.size, np.int32)
    cdef index_t[::1] slot_of = np.full(graph.size, NOBODY, np.int32)
    cdef index_t count = 0, left_count = 0, point, previous, slot
    with nogil:
        for point in range(graph.size):
            if has_free_edge(graph, point):
                left[left_count], slot_of[point] = point, left_count
                left_count += 1
        point, previous = left[random_below(&seed, left_count)], NOBODY
        while True:
            while point != NOBODY:
                out[count], slot = point, slot_of[point]
                count += 1
                if slot != NOBODY:
                    left_count -= 1
                    left[slot], slot_of[left[left_count]] = left[left_count], slot
                    slot_of[point] = NOBODY
                point, previous = other_than(graph.fixed[point], previous), point
            if not left_count:
                break
            point = free_candidate(graph, previous, &slot_of[0], &seed)
            if point == NOBODY:
                point = nearest_among(
                    graph, previous, &left[0], 1 if token.expired() else left_count
                )
            previous = NOBODY
    return order


cdef inline index_t free_candidate(
    Graph graph, index_t point, const index_t* slot_of, uint64_t* state
) noexcept nogil:
    cdef const Candidate* candidate = &graph.candidates[point, 0]
    cdef index_t chosen = NOBODY
    while candidate.point != NOBODY:
        if slot_of[candidate.point] != NOBODY:
            chosen = candidate.point
            if random_below(state, SKIP_ONE_IN):
                break
        candidate += 1
    return chosen


cdef index_t nearest_among(
    Graph graph, index_t point, const index_t* others, index_t count
) noexcept nogil:
    cdef double least = INFINITY, length
    cdef index_t place, nearest = others[0]
    for place in range(count):
        length = cost(graph, point, others[place])
        if length < least:
            least, nearest = length, others[place]
    return nearest
