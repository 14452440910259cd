"""The greedy rule on the candidate edges alone, which leaves a few paths to be joined.

It finds nine edges in ten far sooner than `greedy_edges` does, and with noise in the costs it finds
others each time. Like that, it follows a chain of ever cheaper edges and needs no sorting.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.metric cimport Metric, distance
from tspdpr._kernels.base.rng cimport random_bits
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t

import numpy as np


cdef enum:
    LONGEST_CHAIN = 256     # at its end, the last edge is taken though a cheaper one is in sight


cdef struct HalfEdge:
    index_t point
    double cost


def candidate_matching(
    Metric metric,
    const index_t[:, ::1] table,
    index_t[::1] far,
    const double[::1] penalties,
    double noise,
    uint64_t seed,
    StopToken token,
):
    """Edges that join the paths whose ends `far` pairs up. It is kept up to date.

    An edge costs its length, raised at random by up to `noise` times that, and the `penalties` of
    its ends, if there are any.
    """
    cdef _Matcher matcher = _Matcher.__new__(_Matcher)
    matcher.metric, matcher.table, matcher.far = metric, table, &far[0]
    matcher.penalties = NULL if penalties is None else &penalties[0]
    matcher.seed, matcher.noise = seed, noise / 2.0**31
    edges = np.empty((metric.size, 2), np.int32)
    cdef index_t[:, ::1] out = edges
    cdef HalfEdge[LONGEST_CHAIN] chain
    cdef index_t start, point, other, first, last, count = 0
    cdef int height
    cdef HalfEdge cheapest
    with nogil:
        for start in range(metric.size):
            if start % 1024 == 0:
                token.check()
            chain[0], height = HalfEdge(start, INFINITY), 1
            while height:
                point = chain[height - 1].point
                cheapest = matcher.cheapest(point)
                if cheapest.cost < chain[height - 1].cost and height < LONGEST_CHAIN:
                    chain[height] = cheapest
                    height += 1
                    continue
                height -= 1
                other = chain[height - 1].point if height else point
                first, last = far[point], far[other]
                if height and first != NO_NODE and last != NO_NODE and first != other:
                    far[point] = far[other] = NO_NODE
                    far[first], far[last] = last, first
                    out[count, 0], out[count, 1] = point, other
                    count += 1
    return edges[:count]


@cython.final
cdef class _Matcher:
    cdef Metric metric
    cdef const index_t[:, ::1] table
    cdef const double* penalties
    cdef const index_t* far
    cdef uint64_t seed
    cdef double noise

    cdef inline HalfEdge cheapest(self, index_t point) noexcept nogil:
        """Of the edges that the point may still take."""
        cdef HalfEdge best = HalfEdge(NO_NODE, INFINITY)
        cdef index_t other
        cdef uint64_t state
        cdef double cost
        cdef int column
        for column in range(0 if self.far[point] == NO_NODE else self.table.shape[1]):
            other = self.table[point, column]
            if other != NO_NODE and self.far[other] != NO_NODE and other != self.far[point]:
                # The same noise from both ends.
                state = self.seed + (<uint64_t>min(point, other) << 32) + max(point, other)
                cost = distance(self.metric, point, other)
                cost *= 1 + self.noise * <index_t>(random_bits(&state) >> 33)
                if self.penalties != NULL:
                    cost += self.penalties[point] + self.penalties[other]
                if cost < best.cost:
                    best = HalfEdge(other, cost)
        return best
