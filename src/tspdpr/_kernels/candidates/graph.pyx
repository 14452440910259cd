"""The costs and candidate edges that the search works on."""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.metric cimport Metric
from tspdpr._kernels.base.typedefs cimport NOBODY, index_t

import numpy as np

cdef object CANDIDATE = np.dtype([("cost", "f8"), ("point", "i4")], align=True)


@cython.final
cdef class Graph:
    """`table` has a row of candidates a point, in any order and padded with -1.

    The dummy needs no row in the metric. It is every point's candidate.
    """

    def __init__(self, Metric metric, const index_t[:, ::1] table, index_t dummy=NOBODY):
        cdef index_t point
        cdef int column, count, width = <int>table.shape[1]
        self.metric, self.dummy = metric, dummy
        self.size = <index_t>table.shape[0]
        self.candidates = np.empty((self.size, width + 1 + (dummy != NOBODY)), CANDIDATE)
        with nogil:
            for point in range(self.size):
                count = 0
                if dummy != NOBODY:
                    # The dummy gets any one point, to show that its edges are free.
                    count = add_candidate(self, point, 0, dummy if point != dummy else dummy == 0)
                for column in range(width):
                    if table[point, column] != NOBODY:
                        count = add_candidate(self, point, count, table[point, column])
                for column in range(count, self.candidates.shape[1]):
                    self.candidates[point, column] = Candidate(INFINITY, NOBODY)


cdef inline int add_candidate(Graph graph, index_t point, int count, index_t other) noexcept nogil:
    cdef Candidate candidate = Candidate(cost(graph, point, other), other)
    cdef int column = count
    while column and graph.candidates[point, column - 1].cost > candidate.cost:
        graph.candidates[point, column] = graph.candidates[point, column - 1]
        column -= 1
    graph.candidates[point, column] = candidate
    return count + 1
