cimport cython

from tspdpr._kernels.base.typedefs cimport index_t


cdef enum:
    LEAF_SIZE = 8
    ROOT = 1
    MAX_DEPTH = 32      # more levels than 2**31 points need
    ANY_ORTHANT = -1
    # After so many, a search that need not be exact makes do with what it has. From the centre of
    # a circle it would visit them all.
    MAX_NODES = 192


# An implicit tree over points in k-d order. Node i has the children 2i and 2i + 1, and point p
# is in the leaf `first_leaf + p // LEAF_SIZE`. Users keep their own arrays beside it, a row a node.
@cython.final
cdef class KdTree:
    cdef index_t size
    cdef index_t first_leaf              # a power of two; the nodes are 1 to 2 * first_leaf - 1
    cdef int dimensions
    cdef const double[:, ::1] places
    # [node, 2 * axis] is the least coordinate and [node, 2 * axis + 1] the greatest. A node past
    # the last point has +inf and -inf, and so is infinitely far from everything.
    cdef double[:, ::1] box

    # Writes up to `wanted` other points, nearest first, and their squared distances; returns how
    # many. With an orthant, only those that `orthant_of` puts there, found within MAX_NODES.
    cdef int nearest(
        self, index_t point, int wanted, int orthant, index_t* found, double* squares
    ) noexcept nogil
    # The same around any place, within MAX_NODES from the point `hint`, which had best be near.
    cdef int nearest_to(
        self, const double* place, index_t hint, int wanted, index_t* found, double* squares
    ) noexcept nogil


cdef inline index_t leaf_of(KdTree tree, index_t point) noexcept nogil:
    return tree.first_leaf + point // LEAF_SIZE


cdef inline index_t first_in(KdTree tree, index_t leaf) noexcept nogil:
    return (leaf - tree.first_leaf) * LEAF_SIZE


cdef inline int orthant_of(KdTree tree, index_t centre, index_t other) noexcept nogil:
    """Bit i is set when `other` lies beyond `centre` on axis i."""
    cdef int axis, orthant = 0
    for axis in range(tree.dimensions):
        orthant |= (tree.places[other, axis] > tree.places[centre, axis]) << axis
    return orthant
