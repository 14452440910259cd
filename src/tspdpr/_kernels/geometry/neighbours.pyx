"""Lists of each point's nearest neighbours, from coordinates or from a matrix."""

cimport cython

from tspdpr._kernels.base.metric cimport Metric, distance
from tspdpr._kernels.base.shortlist cimport keep_least
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.geometry.batched_neighbours cimport (
    BATCH_WANTED, Batch, gather, nearest_in_batch
)
from tspdpr._kernels.geometry.kdtree cimport ANY_ORTHANT, LEAF_SIZE, KdTree, leaf_of

import numpy as np

# A leaf's squared reach, over the mean that the leaf before it needed.
cdef double REACH_TO_SPARE = 1.9


def nearest_neighbours(Metric metric, int wanted, workers, index_t stride=1):
    """A row of up to `wanted` neighbours, nearest first, for each of every `stride`-th point.

    The neighbours come from that sample too. Points with coordinates must be in k-d order, and
    for them "nearest" means by a straight line, whatever the metric.
    """
    finder = _Finder(metric, wanted, stride, workers.token)
    if finder.table.size:
        workers.over_range(finder.fill, len(finder.table))
    return finder.table


@cython.final
cdef class _Finder:
    cdef readonly object table
    cdef index_t[:, ::1] rows
    cdef index_t stride
    cdef Metric metric
    cdef KdTree tree    # None for a matrix
    cdef StopToken token

    def __init__(self, Metric metric, int wanted, index_t stride, StopToken token):
        cdef index_t count = (metric.size + stride - 1) // stride
        self.table = np.empty((count, max(0, min(wanted, count - 1))), np.int32)
        self.rows = self.table
        self.stride, self.metric, self.token = stride, metric, token
        places = metric.places()
        if places is not None:
            self.tree = KdTree(np.ascontiguousarray(places[::stride]))

    def fill(self, index_t begin, index_t end):
        cdef int width = <int>self.rows.shape[1], column
        cdef double[::1] keys = np.empty(width)
        cdef index_t first = begin, last, row
        cdef double reach = 0
        with nogil:
            while first < end:
                last = min((first // LEAF_SIZE + 1) * LEAF_SIZE, end)
                if first % 128 == 0:
                    self.token.check()
                if self.tree is None:
                    for row in range(first, last):
                        self.scan_matrix(row, width, &self.rows[row, 0], &keys[0])
                # Constant arguments let the compiler make a tight copy for each case.
                elif self.tree.dimensions == 2:
                    reach = self.search_leaf(first, last, reach, &keys[0], 2)
                else:
                    reach = self.search_leaf(first, last, reach, &keys[0], 3)
                for row in range(first, last):
                    for column in range(width):
                        self.rows[row, column] *= self.stride
                first = last

    cdef inline double search_leaf(
        self, index_t begin, index_t end, double reach, double* keys, int dimensions
    ) noexcept nogil:
        """Fill the rows of one leaf, and return the squared reach to try on the next."""
        cdef int width = <int>self.rows.shape[1]
        cdef double needed, total = 0
        cdef index_t row
        cdef Batch batch
        batch.reach, batch.count = reach, 0
        if width == BATCH_WANTED and reach > 0:
            gather(self.tree, leaf_of(self.tree, begin), &batch, dimensions)
        for row in range(begin, end):
            needed = nearest_in_batch(self.tree, &batch, row, &self.rows[row, 0], dimensions)
            if needed < 0:
                self.tree.nearest(row, width, ANY_ORTHANT, &self.rows[row, 0], keys)
                needed = keys[width - 1]
            total += needed
        return REACH_TO_SPARE * total / (end - begin)

    cdef void scan_matrix(
        self, index_t row, int width, index_t* found, double* keys
    ) noexcept nogil:
        cdef index_t count = <index_t>self.rows.shape[0], step, other
        cdef int kept = 0
        cdef double length
        # Starting from the row itself spreads ties: otherwise all would list the first points.
        for step in range(1, count):
            other = row + step - (count if row + step >= count else 0)
            length = distance(self.metric, row * self.stride, other * self.stride)
            if kept < width or length < keys[width - 1]:
                kept = keep_least(found, keys, kept, width, other, length)
