cimport cython
from libc.stdint cimport uint8_t

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.exact.cut cimport Draft, Support


@cython.final
cdef class Tightener:
    cdef Support support
    cdef Draft draft
    cdef index_t[64] sizes          # by bit of a sign: how many nodes have it
    cdef index_t[::1] stack         # the nodes to look at
    cdef index_t height
    cdef uint8_t[::1] is_stacked

    cdef void tighten(self) noexcept nogil
