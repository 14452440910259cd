cimport cython
from libc.stdint cimport uint8_t, uint64_t

from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.exact.cut cimport Draft, Support
from tspdpr._kernels.exact.dominoes cimport Dominoes


# The *columns* are the support's edges, followed by the dominoes.
@cython.final
cdef class Circuits:
    cdef Support support
    cdef Dominoes dominoes
    cdef double[::1] costs, ranks       # by column
    cdef index_t words                  # in a vector, which has a bit for each place in the basis
    cdef index_t[::1] basis             # its columns
    cdef uint64_t[:, ::1] vectors       # by edge: the basis columns that sum to it
    cdef uint64_t[::1] vector, is_open  # the column in hand, and the places that it may take

    # Circuit c has the columns store[starts[c]:starts[c + 1]].
    cdef index_t count
    cdef index_t[::1] starts, store
    cdef double[::1] scores             # lower is better
    cdef uint64_t[::1] seen             # hashes of circuits
    cdef uint8_t[::1] is_crossing, side  # by edge and by node, while a handle is worked out

    cdef int search(self, const Py_ssize_t[::1] columns, StopToken token) except -1 nogil
    cdef void draft_cut(self, index_t circuit, Draft draft) noexcept nogil
