# SplitMix64 (Steele, Lea and Flood, 2014). The state is one integer, and any value seeds it.
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.typedefs cimport index_t


cdef inline uint64_t random_bits(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = state[0]
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline index_t random_below(uint64_t* state, index_t limit) noexcept nogil:
    return <index_t>(((random_bits(state) >> 32) * <uint64_t>limit) >> 32)
