cimport cython

from tspdpr._kernels.base.typedefs cimport index_t


# An edge has skipped a point, or a node's points, because `other_edge` is cheaper for them.
cdef struct Deferral:
    index_t edge
    unsigned int search     # which of that edge's searches it was; only the latest counts
    index_t item            # a node, or ~point
    index_t other_edge
    index_t next            # of those that wait for the same edge


cdef struct EdgeState:
    index_t first           # of the deferrals that wait for this edge to go
    unsigned int search
    index_t reviews_left    # how many more reviews are cheaper than a fresh search


@cython.final
cdef class DeferredPoints:
    cdef Deferral[::1] deferrals
    cdef index_t used
    cdef EdgeState[::1] edges  # an edge each, and a last one for the deferrals that are due
    cdef index_t due

    cdef int defer(self, index_t edge, index_t item, index_t other_edge) except -1 nogil
    # Makes the deferrals that waited for an edge due for review.
    cdef void make_due(self, index_t other_edge) noexcept nogil
    # Hands over a deferral that is due, if there is one.
    cdef bint take_due(self, Deferral* deferral) noexcept nogil


cdef inline void cancel_deferrals(DeferredPoints deferred, index_t edge) noexcept nogil:
    deferred.edges[edge].search += 1
