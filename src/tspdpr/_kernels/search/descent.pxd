cimport cython

from tspdpr._kernels.common.typedefs cimport index_t
from tspdpr._kernels.common.watch cimport Watch
from tspdpr._kernels.search.cycle cimport Cycle
from tspdpr._kernels.search.graph cimport Graph


@cython.final
cdef class Descent:
    cdef Cycle cycle
    cdef Graph graph
    cdef Watch watch
    # A ring buffer of the points worth searching from, each at most once.
    cdef index_t[::1] queue
    cdef unsigned char[::1] is_queued
    cdef index_t queue_head, queue_count
    cdef unsigned int searches
    cdef int most_steps

    # Searches from the queued points until none is left or the watch expires; returns the gain.
    cdef double settle(self) noexcept nogil
    # Commits the cycle's trial flips, and queues their points.
    cdef void accept(self) noexcept nogil
