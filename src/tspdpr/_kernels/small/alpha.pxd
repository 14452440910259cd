cimport cython

from tspdpr._kernels.base.typedefs cimport index_t


cdef enum:
    WIDTH = 8           # the neighbours that are found for each point
    MAX_SIZE = 1024     # a power of two: a point's number must fit in the last bits of a key


@cython.final
cdef class AlphaNeighbours:
    cdef index_t size
    cdef const double[:, ::1] costs
    # The result: a row of WIDTH neighbours for each point, the best first.
    cdef index_t[:, ::1] table

    # The minimum spanning tree. Its points have *ranks*, in the order in which they joined it.
    cdef index_t[::1] point_at, parent_rank
    cdef double[::1] joining_cost
    # By two ranks, the cost of the dearest edge on the tree's path between them.
    cdef double[:, ::1] beta
    cdef double[:, ::1] least   # by column of the table and by rank, a key
    cdef double[::1] keys

    cdef void find(self) noexcept nogil
    cdef double clustered_share(self) noexcept nogil
    cdef void span(self) noexcept nogil
