cimport cython
from libc.stdint cimport uint8_t, uint16_t

from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.candidates.graph cimport Graph
from tspdpr._kernels.lk.array_tour cimport ArrayTour
from tspdpr._kernels.lk.trial_path cimport TrialPath


# An edge that a step might add, or the edge that it would then remove.
cdef struct Branch:
    double gain         # of the chain, up to and with this edge
    index_t target      # the point that the added edge reaches, or the port that loses its edge
    index_t parent      # the branch before it, as an index


@cython.final
cdef class LinKernighan:
    cdef ArrayTour tour
    cdef Graph graph
    cdef StopToken token
    cdef public int max_steps
    cdef public bint may_undo       # whether a step may remove an edge that its chain added
    cdef public index_t max_patched     # points in a subtour that is worth patching
    # A ring buffer of the points worth searching from, each at most once.
    cdef index_t[::1] queue
    cdef uint8_t[::1] is_queued
    cdef index_t queue_head, queue_count
    cdef unsigned int searches

    # The chain under way. It has ended a step at each point whose `visits` equals its `number`.
    cdef TrialPath path
    cdef uint8_t[::1] labels
    cdef uint16_t number
    cdef uint16_t[::1] visits
    cdef Branch[::1] branches

    # Queues a point to search from.
    cdef void activate(self, index_t point) noexcept nogil
    # Searches from the queued points until none is left or the token expires; returns the gain.
    cdef double settle(self) noexcept nogil
    # Commits the tour's trial, and queues the points that it changed.
    cdef void accept(self) noexcept nogil
