"""The costs, candidate edges and fixed edges that the search works on."""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.links cimport Links
from tspdpr._kernels.base.metric cimport Metric
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t

import numpy as np

from tspdpr._kernels.base.arrays import cache_aligned
from tspdpr._kernels.base.links import links_of

cdef object CANDIDATE = np.dtype([("cost", "f8"), ("point", "i4")], align=True)


@cython.final
cdef class Graph:
    """`table` has a row of candidates a point, in any order and padded with -1.

    A row more than the metric has points is the dummy node's, which is every point's candidate.
    """

    def __init__(
        self, Metric metric, const index_t[:, ::1] table, fixed, const double[::1] penalties=None
    ):
        self.metric, self.dummy = metric, metric.size
        self.size = <index_t>table.shape[0]
        if penalties is not None:
            self.penalty_array, self.penalties = penalties, &penalties[0]
        cdef const index_t[:, ::1] partners = links_of(fixed, self.size)
        self.partners, self.fixed = partners.base, <const Links*>&partners[0, 0]
        cdef bint has_free_end = self.size > self.dummy and has_free_edge(self, self.dummy)
        width = ((table.shape[1] + has_free_end) // BLOCK + 1) * BLOCK
        self.candidates = cache_aligned((self.size, width), CANDIDATE)
        with nogil:
            self.fill(table)

    cdef void fill(self, const index_t[:, ::1] table) noexcept nogil:
        cdef index_t point, other
        cdef int column, count, width = <int>table.shape[1]
        cdef bint has_free_end = self.size > self.dummy and has_free_edge(self, self.dummy)
        for point in range(self.size):
            count = 0
            if has_free_end:
                # The dummy gets any one point, to show that its edges are free.
                count = add_candidate(self, point, 0, self.dummy if point < self.dummy else 0)
            for column in range(width if has_free_edge(self, point) else 0):
                other = table[point, column]
                if other != NO_NODE and is_open(self, point, other):
                    count = add_candidate(self, point, count, other)
            for column in range(count, self.candidates.shape[1]):
                self.candidates[point, column] = Candidate(INFINITY, NO_NODE)


def free_lengths(Metric metric, const index_t[::1] order, partners):
    """The cost from each position of a closed tour to the next, but 0 for a fixed edge."""
    lengths = np.zeros(order.shape[0])
    cdef double[::1] out = lengths
    cdef const index_t[:, ::1] fixed = partners
    cdef index_t place, a, b
    with nogil:
        for place in range(order.shape[0]):
            a, b = order[place], order[place + 1 if place + 1 < order.shape[0] else 0]
            if max(a, b) < metric.size and fixed[a, 0] != b and fixed[a, 1] != b:
                out[place] = distance(metric, a, b)
    return lengths


cdef inline bint is_open(Graph graph, index_t point, index_t other) noexcept nogil:
    return has_free_edge(graph, other) and not is_fixed(graph, point, other)


cdef inline int add_candidate(Graph graph, index_t point, int count, index_t other) noexcept nogil:
    cdef Candidate candidate = Candidate(cost(graph, point, other), other)
    cdef int column = count
    while column and graph.candidates[point, column - 1].cost > candidate.cost:
        graph.candidates[point, column] = graph.candidates[point, column - 1]
        column -= 1
    graph.candidates[point, column] = candidate
    return count + 1
