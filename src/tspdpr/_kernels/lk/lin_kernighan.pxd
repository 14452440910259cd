cimport cython

from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.candidates.graph cimport Graph
from tspdpr._kernels.lk.array_tour cimport ArrayTour


@cython.final
cdef class LinKernighan:
    cdef ArrayTour tour
    cdef Graph graph
    cdef StopToken token
    # A ring buffer of the points worth searching from, each at most once.
    cdef index_t[::1] queue
    cdef unsigned char[::1] is_queued
    cdef index_t queue_head, queue_count
    cdef unsigned int searches
    cdef int max_steps

    # Searches from the queued points until none is left or the token expires; returns the gain.
    cdef double settle(self) noexcept nogil
    # Commits the tour's trial flips, and queues their points.
    cdef void accept(self) noexcept nogil
