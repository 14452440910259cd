"""Choose the edges that the search may add.

Nearest neighbours alone never leave a cluster. So each point also gets the nearest point in every
direction, and then each edge is offered from its other end too.
"""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.metric cimport Metric
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.candidates.graph cimport BLOCK
from tspdpr._kernels.geometry.kdtree cimport KdTree, orthant_of

import numpy as np


cdef enum:
    MATRIX_DIRECTIONS = 5
    MIN_REVERSE_ROOM = 2


def candidate_table(
    Metric metric, nearest, int near_count, workers, int spare_rows=0, bint is_hurried=False
):
    """Return a row of candidates a point, padded with -1, and then `spare_rows` empty rows.

    It takes the first `near_count` of each row of `nearest`, which is from `nearest_neighbours`.
    In a hurry, a matrix gets only those rows, as finding its directions reads it several times.
    """
    chooser = _Chooser(metric, nearest, near_count, spare_rows, is_hurried, workers.token)
    workers.over_range(chooser.fill, metric.size)
    chooser.add_reverses()
    return chooser.table


cdef inline bint is_remote(int served, int orthant, int dimensions) noexcept nogil:
    """Whether to search an empty orthant. In 3-D, two served orthants beside it will do."""
    cdef int beside = 0, axis
    for axis in range(3 if dimensions == 3 else 0):
        beside += served >> (orthant ^ 1 << axis) & 1
    return not served >> orthant & 1 and beside < 2


@cython.final
cdef class _Chooser:
    cdef readonly object table
    cdef index_t[:, ::1] rows
    cdef const index_t[:, ::1] nearest
    cdef int near_count, directions
    cdef Metric metric
    cdef KdTree tree    # None for a matrix
    cdef StopToken token

    def __init__(
        self, Metric metric, nearest, int near_count, int spare_rows, bint is_hurried,
        StopToken token
    ):
        self.metric, self.nearest, self.token = metric, nearest, token
        self.near_count = min(near_count, nearest.shape[1])
        places = metric.places()
        # The bounds on directed costs have two nodes for each row, so the rows give no directions.
        if metric.ports is not None or places is None and (is_hurried or metric.name != "matrix"):
            self.near_count = nearest.shape[1]
        elif places is None:
            self.directions = MATRIX_DIRECTIONS
        else:
            self.tree = KdTree(places)
            self.directions = 1 << self.tree.dimensions
        # The graph's rows, which end with an extra entry, then fill whole blocks.
        width = (self.near_count + self.directions + MIN_REVERSE_ROOM) | (BLOCK - 1)
        self.rows = self.table = np.empty((metric.size + spare_rows, width), np.int32)
        self.table[metric.size:] = NO_NODE

    def fill(self, index_t begin, index_t end):
        cdef index_t[::1] lit = np.empty(self.metric.size if self.tree is None else 1, np.int32)
        cdef index_t point
        cdef int column
        with nogil:
            for point in range(begin, end):
                if point % 128 == 0:
                    self.token.check()
                for column in range(self.rows.shape[1]):
                    self.rows[point, column] = (
                        self.nearest[point, column] if column < self.near_count else NO_NODE
                    )
                if not self.directions:
                    continue
                if self.tree is None:
                    self.add_unshadowed(point, &lit[0])
                else:
                    self.add_orthants(point)

    def add_reverses(self):
        cdef index_t point
        cdef int column
        with nogil:
            for point in range(self.metric.size):
                if point % 4096 == 0:
                    self.token.check()
                for column in range(self.rows.shape[1]):
                    if self.rows[point, column] == NO_NODE:
                        break
                    self.add(self.rows[point, column], point)

    cdef inline void add(self, index_t point, index_t other) noexcept nogil:
        """Append a candidate, unless it is there already or the row is full."""
        cdef int column
        for column in range(self.rows.shape[1]):
            if self.rows[point, column] == NO_NODE or self.rows[point, column] == other:
                self.rows[point, column] = other
                return

    cdef void add_orthants(self, index_t point) noexcept nogil:
        cdef int column, orthant, served = 0
        cdef index_t other
        cdef double square
        for column in range(self.nearest.shape[1]):
            other = self.nearest[point, column]
            orthant = orthant_of(self.tree, point, other)
            if column >= self.near_count and not served >> orthant & 1:
                self.add(point, other)
            served |= 1 << orthant
        for orthant in range(self.directions):
            if is_remote(served, orthant, self.tree.dimensions) and self.tree.nearest(
                point, 1, orthant, &other, &square
            ):
                self.add(point, other)

    cdef void add_unshadowed(self, index_t point, index_t* lit) noexcept nogil:
        """Add the nearest point that no earlier choice shadows, by being nearer to it."""
        cdef const double* own = &self.metric.data[point, 0]
        cdef index_t other, place, kept, count = 0, chosen = self.nearest[point, 0]
        cdef const double* theirs = &self.metric.data[chosen, 0]
        cdef double least
        cdef int _direction
        # The point itself lies at zero, and so do its copies, which lead nowhere.
        for other in range(self.metric.size):
            lit[count] = other
            count += (own[other] > 0) & (theirs[other] >= own[other])
        for _direction in range(self.directions - 1):
            kept, least = 0, INFINITY
            for place in range(count):
                other = lit[kept] = lit[place]
                kept += theirs[other] >= own[other]
                # The rare test comes first, so that the processor predicts it.
                if own[other] < least:
                    if theirs[other] >= own[other]:
                        least, chosen = own[other], other
            self.add(point, chosen)
            count, theirs = kept, &self.metric.data[chosen, 0]
