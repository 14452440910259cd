# Straight-line distances from a point of a k-d tree to its boxes. They round just as `distance`
# does, and every step of that is monotonic, so they are true bounds even on a tie.
from libc.math cimport INFINITY, sqrt

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.geometry.kdtree cimport KdTree


cdef inline double least_into(KdTree tree, index_t point, index_t node) noexcept nogil:
    """Return a lower bound on the distance from the point to any point of the node."""
    cdef double square = 0, centre, gap
    cdef int axis
    for axis in range(tree.dimensions):
        centre = tree.places[point, axis]
        gap = max(min(centre, tree.box[node, 2 * axis + 1]), tree.box[node, 2 * axis]) - centre
        square += gap * gap
    return sqrt(square)


cdef inline double least_out_of(KdTree tree, index_t point, index_t node) noexcept nogil:
    """Return a lower bound on the distance from a point in the node to any point outside it."""
    cdef double gap = INFINITY, centre
    cdef int axis
    for axis in range(tree.dimensions):
        centre = tree.places[point, axis]
        gap = min(gap, centre - tree.box[node, 2 * axis], tree.box[node, 2 * axis + 1] - centre)
    return sqrt(gap * gap)
