"""The k-d tree: bounding boxes over points in k-d order, and nearest-neighbour queries."""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.shortlist cimport keep_least
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t

import numpy as np


cdef struct Query:
    index_t point       # never found, and NO_NODE for none
    index_t leaf        # where the search starts
    double centre[3]
    int orthant
    int wanted
    int count
    double reach        # the squared distance that a point must be under to be kept
    index_t* found
    double* squares


@cython.final
cdef class KdTree:
    """A tree over `places`, which must be in `kd_order`. Threads may share it."""

    def __init__(self, const double[:, ::1] places):
        self.places = places
        self.size = <index_t>places.shape[0]
        self.dimensions = <int>places.shape[1]
        self.first_leaf = 1
        while self.first_leaf * <Py_ssize_t>LEAF_SIZE < self.size:
            self.first_leaf *= 2
        self.box = np.empty((2 * self.first_leaf, 2 * self.dimensions))
        with nogil:
            fit_boxes(self)

    cdef int nearest(
        self, index_t point, int wanted, int orthant, index_t* found, double* squares
    ) noexcept nogil:
        cdef Query query
        cdef int axis
        cdef bint in_orthant = orthant != ANY_ORTHANT
        query.point, query.wanted, query.orthant = point, wanted, orthant
        query.found, query.squares, query.leaf = found, squares, leaf_of(self, point)
        query.count, query.reach = 0, INFINITY
        for axis in range(self.dimensions):
            query.centre[axis] = self.places[point, axis]
        # Constant arguments let the compiler make a tight copy for the common case.
        if self.dimensions == 2 and not in_orthant:
            search_upwards(self, &query, 2, False, False)
        else:
            search_upwards(self, &query, self.dimensions, in_orthant, in_orthant)
        return query.count

    cdef int nearest_to(
        self, const double* place, index_t hint, int wanted, index_t* found, double* squares
    ) noexcept nogil:
        cdef Query query
        cdef int axis
        query.point, query.wanted, query.orthant = NO_NODE, wanted, ANY_ORTHANT
        query.found, query.squares, query.leaf = found, squares, leaf_of(self, hint)
        query.count, query.reach = 0, INFINITY
        for axis in range(self.dimensions):
            query.centre[axis] = place[axis]
        search_upwards(self, &query, self.dimensions, False, True)
        return query.count


cdef void fit_boxes(KdTree tree) noexcept nogil:
    cdef index_t node, point, begin
    cdef int axis
    cdef double low, high
    for node in range(2 * tree.first_leaf - 1, 0, -1):
        for axis in range(tree.dimensions):
            if node < tree.first_leaf:
                low = min(tree.box[2 * node, 2 * axis], tree.box[2 * node + 1, 2 * axis])
                high = max(tree.box[2 * node, 2 * axis + 1], tree.box[2 * node + 1, 2 * axis + 1])
            else:
                low, high = INFINITY, -INFINITY
                begin = (node - tree.first_leaf) * LEAF_SIZE
                for point in range(begin, min(begin + LEAF_SIZE, tree.size)):
                    low = min(low, tree.places[point, axis])
                    high = max(high, tree.places[point, axis])
            tree.box[node, 2 * axis] = low
            tree.box[node, 2 * axis + 1] = high


cdef inline void search_upwards(
    KdTree tree, Query* query, int dimensions, bint in_orthant, bint may_give_up
) noexcept nogil:
    """Start at the point's own leaf, and take in the sibling at each level until none can help."""
    cdef index_t pending[MAX_DEPTH]
    cdef double gaps[MAX_DEPTH]
    cdef index_t searched = query.leaf, node
    cdef double left, right
    cdef int depth
    cdef index_t visited = 0
    scan_leaf(tree, query, searched, dimensions, in_orthant)
    while searched != ROOT and not encloses_reach(tree, query, searched, dimensions):
        pending[0] = searched ^ 1
        gaps[0] = gap_to_box(tree, query, searched ^ 1, dimensions, in_orthant)
        depth = 1
        while depth:
            depth -= 1
            node = pending[depth]
            if gaps[depth] >= query.reach:
                continue
            if may_give_up and query.count == query.wanted:
                visited += 1
                if visited > MAX_NODES:
                    return
            if node >= tree.first_leaf:
                scan_leaf(tree, query, node, dimensions, in_orthant)
                continue
            left = gap_to_box(tree, query, 2 * node, dimensions, in_orthant)
            right = gap_to_box(tree, query, 2 * node + 1, dimensions, in_orthant)
            pending[depth], gaps[depth] = 2 * node + (left <= right), max(left, right)
            pending[depth + 1], gaps[depth + 1] = 2 * node + (left > right), min(left, right)
            depth += 2
        searched >>= 1


cdef inline bint encloses_reach(
    KdTree tree, const Query* query, index_t node, int dimensions
) noexcept nogil:
    cdef double margin = INFINITY
    cdef int axis
    for axis in range(dimensions):
        margin = min(margin, query.centre[axis] - tree.box[node, 2 * axis])
        margin = min(margin, tree.box[node, 2 * axis + 1] - query.centre[axis])
    return margin >= 0 and margin * margin >= query.reach


cdef inline double gap_to_box(
    KdTree tree, const Query* query, index_t node, int dimensions, bint in_orthant
) noexcept nogil:
    """The squared distance to a node's box; infinite if the box misses the orthant."""
    cdef double square = 0, low, high, centre, gap
    cdef int axis
    for axis in range(dimensions):
        low, high = tree.box[node, 2 * axis], tree.box[node, 2 * axis + 1]
        centre = query.centre[axis]
        if in_orthant and (high <= centre if query.orthant >> axis & 1 else low > centre):
            return INFINITY
        gap = max(min(centre, high), low) - centre
        square += gap * gap
    return square


cdef inline void scan_leaf(
    KdTree tree, Query* query, index_t leaf, int dimensions, bint in_orthant
) noexcept nogil:
    cdef index_t begin = (leaf - tree.first_leaf) * LEAF_SIZE, other
    cdef double square, step
    cdef int axis
    for other in range(begin, min(begin + LEAF_SIZE, tree.size)):
        square = 0
        for axis in range(dimensions):
            step = tree.places[other, axis] - query.centre[axis]
            square += step * step
        if square >= query.reach or other == query.point:
            continue
        if in_orthant and orthant_of(tree, query.point, other) != query.orthant:
            continue
        query.count = keep_least(
            query.found, query.squares, query.count, query.wanted, other, square
        )
        if query.count == query.wanted:
            query.reach = query.squares[query.count - 1]
