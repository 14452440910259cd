cimport cython
from libc.stdint cimport uint64_t

from tspdpr._kernels.lk.lin_kernighan cimport LinKernighan


@cython.final
cdef class Kicker:
    cdef LinKernighan search
    cdef uint64_t state

    # Makes one kick and searches; returns the gain, or 0 if it went back to the tour before.
    cdef double kick(self) noexcept nogil
