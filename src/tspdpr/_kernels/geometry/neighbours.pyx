"""Lists of each point's nearest neighbours, from coordinates or from a matrix."""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.metric cimport LOOKUP, Metric, distance
from tspdpr._kernels.base.shortlist cimport keep_least
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.geometry.batched_neighbours cimport (
    BATCH_WANTED, Batch, gather, nearest_in_batch
)
from tspdpr._kernels.geometry.kdtree cimport ANY_ORTHANT, LEAF_SIZE, KdTree, leaf_of

import numpy as np

from tspdpr._kernels.exact.assignment import cheapest_arcs
from tspdpr._kernels.geometry.kdorder import kd_order
from tspdpr._kernels.geometry.vector_neighbours import straight_line_neighbours

# A leaf's squared reach, over the mean that the leaf before it needed.
cdef double REACH_TO_SPARE = 1.9


cdef enum:
    BY_PRODUCTS = 100   # vectors, above which matrix products are quicker than a scan
    # Other metrics scan up to this many coordinates. Beyond that, they choose among this many
    # times as many neighbours by a straight line.
    MAX_SCANNED = 1_000_000_000
    STRAIGHT_LINES_TRIED = 4


def nearest_neighbours(Metric metric, int wanted, workers, index_t stride=1):
    """A row of up to `wanted` neighbours, nearest first, for each of every `stride`-th point.

    The neighbours come from that sample too. Points with coordinates must be in k-d order, and
    for them "nearest" means by a straight line, whatever the metric. An entry's neighbours are
    exits and the reverse, and where there are too few the last is repeated.
    """
    if metric.ports is not None:
        return _across(metric, wanted, workers)
    if metric.name != "matrix" and metric.places() is None:
        sample = metric.values[::stride]
        is_straight = metric.name in ("euclidean", "cosine")
        if len(sample) > max(BY_PRODUCTS, STRAIGHT_LINES_TRIED * wanted) and (
            is_straight or len(sample) * sample.size > MAX_SCANNED
        ):
            tried = wanted if is_straight else STRAIGHT_LINES_TRIED * wanted
            table = stride * straight_line_neighbours(sample, tried, workers.token, 1.0 / stride)
            return table if is_straight else _nearest_of(metric, table, wanted, stride)
    finder = _Finder(metric, wanted, stride, workers.token)
    if finder.table.size:
        workers.over_range(finder.fill, len(finder.table))
    return finder.table


def _nearest_of(Metric metric, table, int wanted, index_t stride):
    points = np.arange(0, metric.size, stride, dtype=np.int32).repeat(table.shape[1])
    lengths = metric.between(points, table.ravel()).reshape(table.shape)
    return np.take_along_axis(table, np.argsort(lengths, kind="stable")[:, :wanted], axis=1)


def _across(Metric metric, int wanted, workers):
    exits, entries = (np.flatnonzero(metric.ports & 1 == side).astype(np.int32) for side in (1, 0))
    table = np.empty((metric.size, wanted), np.int32)
    if metric.name == "matrix" and metric.size == 2 * len(metric.values) > 2 * wanted:
        nodes, zeros = np.argsort(metric.ports).reshape(-1, 2).T, np.zeros(len(metric.values))
        onward, back = cheapest_arcs(metric.values, zeros, zeros, wanted, True, workers.token)[0]
        table[nodes[1]], table[nodes[0]] = nodes[0][onward], nodes[1][back]
        return table
    for seekers, others in (exits, entries), (entries, exits):
        if len(others):
            finder = _FinderAcross(metric, seekers, others, table, workers)
            workers.over_range(finder.fill, len(seekers))
        else:
            table[seekers] = np.roll(seekers, 1)[:, None]
    return table


@cython.final
cdef class _FinderAcross:
    cdef index_t[:, ::1] rows
    cdef const index_t[::1] seekers, others
    cdef Metric metric
    cdef KdTree tree    # of the others, or None
    cdef StopToken token

    def __init__(self, Metric metric, seekers, others, table, workers):
        self.metric, self.seekers, self.rows, self.token = metric, seekers, table, workers.token
        places = metric.places()
        if places is not None:
            others = others[kd_order(places[others], workers)]
            self.tree = KdTree(places[others])
        self.others = others

    def fill(self, index_t begin, index_t end):
        cdef int width = <int>self.rows.shape[1], column, kept
        cdef double[::1] keys = np.empty(width)
        cdef index_t place, point, other, hint = 0
        cdef index_t* found
        cdef double length
        with nogil:
            for place in range(begin, end):
                if place % 128 == 0:
                    self.token.check()
                point, kept = self.seekers[place], 0
                found = &self.rows[point, 0]
                if self.tree is not None:
                    kept = self.tree.nearest_to(
                        &self.metric.data[point, 0], hint, width, found, &keys[0]
                    )
                    hint = found[0]
                for other in range(self.others.shape[0] if self.tree is None else 0):
                    length = distance(self.metric, point, self.others[other])
                    if kept < width or length < keys[width - 1]:
                        kept = keep_least(found, &keys[0], kept, width, other, length)
                for column in range(width):
                    found[column] = self.others[found[column]] if column < kept else found[kept - 1]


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
        cdef index_t count = <index_t>self.rows.shape[0], stride = self.stride, begin, end, other
        cdef const double* costs = NULL
        cdef int kept = 0, half
        cdef double length, worst = INFINITY
        if self.metric.formula == LOOKUP:
            costs = &self.metric.data[row * stride, 0]
        # Starting from the row itself spreads ties: otherwise all would list the first points.
        for half in range(2):
            begin, end = 0 if half else row + 1, row if half else count
            other = begin
            while other < end:
                if costs != NULL and kept == width:
                    other = next_below(costs, other, end - 1, stride, worst)
                length = distance(self.metric, row * stride, other * stride)
                if kept < width or length < worst:
                    kept = keep_least(found, keys, kept, width, other, length)
                    worst = keys[kept - 1]
                other += 1


cdef inline index_t next_below(
    const double* costs, index_t column, index_t last, Py_ssize_t stride, double limit
) noexcept nogil:
    """The first sampled column from this one on whose cost is below the limit, or else `last`."""
    cdef const double* own = costs + column * stride
    while column + 4 <= last and (
        min(min(own[0], own[stride]), min(own[2 * stride], own[3 * stride])) >= limit
    ):
        column, own = column + 4, own + 4 * stride
    while column < last and own[0] >= limit:
        column, own = column + 1, own + stride
    return column
