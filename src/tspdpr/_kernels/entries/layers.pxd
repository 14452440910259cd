cimport cython

from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.entries.route cimport Route


@cython.final
cdef class Layers:
    cdef Route route
    cdef StopToken token
    cdef index_t[::1] came_from     # by option: the option before it on the shortest way to it
    cdef index_t[:, ::1] options    # of the last layer and of this one, in turn
    cdef double[:, ::1] shortest    # beside `options`

    # Choose the options at `count` positions from `first`, which may wrap round but must leave one
    # position out. Items with more than `limit` options are sampled.
    cdef void choose(self, index_t first, index_t count, index_t limit) noexcept nogil
    # Choose the options around each stale item.
    cdef void refresh(self) noexcept nogil
