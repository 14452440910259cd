cimport cython
from libc.stdint cimport int32_t, uint8_t, uint64_t

from tspdpr._kernels.base.typedefs cimport index_t

# A node's *sign* says which of a cut's sets hold it. Bit j stands for half A of domino j, bit
# 32 + j for its half B, and bit 63 for the handle.
cdef enum:
    MAX_DOMINOES = 31
    HALF_B = 32
    HANDLE = 63


cdef struct Member:
    uint64_t sign
    index_t node
    int32_t multiplier  # of the node's degree equation, which the LP's row has had subtracted


@cython.final
cdef class Cut:
    cdef readonly int domino_count
    cdef readonly int least     # the right-hand side
    cdef readonly index_t member_count
    cdef Member* members    # the nodes whose sign is not 0
    cdef object memory


# A graph with a value on each edge, such as the positive part of an LP solution.
@cython.final
cdef class Support:
    cdef readonly index_t size, edge_count
    cdef const index_t[:, ::1] ends
    cdef const double[::1] values
    # The arcs from node v are first[v] to first[v + 1]. Each has a head, an edge and a weight.
    cdef index_t[::1] first, head, edge
    cdef double[::1] weight


# A cut that is being built or examined, with a sign for every node.
@cython.final
cdef class Draft:
    cdef int domino_count
    cdef int extra              # what a loaded cut's right-hand side has above the usual one
    cdef uint64_t[::1] signs
    cdef index_t[::1] nodes     # every node whose sign has been set since `clear`
    cdef index_t count
    cdef uint8_t[::1] is_listed

    cdef void clear(self, int domino_count) noexcept nogil
    cdef void load(self, Cut cut) noexcept nogil
    cdef double slack(self, Support support) noexcept nogil
    cdef uint64_t fingerprint(self, Support support) noexcept nogil
    cdef Cut finish(self)


cdef inline void set_sign(Draft draft, index_t node, uint64_t sign) noexcept nogil:
    if not draft.is_listed[node]:
        draft.is_listed[node] = True
        draft.nodes[draft.count] = node
        draft.count += 1
    draft.signs[node] = sign


cdef inline uint64_t bit(int place) noexcept nogil:
    return (<uint64_t>1) << place


cdef inline int count_bits(uint64_t bits) noexcept nogil:
    """A loop is the fastest portable way, because few bits are set."""
    cdef int count = 0
    while bits:
        bits &= bits - 1
        count += 1
    return count


cdef inline int lowest_bit(uint64_t bits) noexcept nogil:
    """The place of the lowest set bit, which is the number of bits below it."""
    bits = (bits - 1) & ~bits
    bits -= (bits >> 1) & 0x5555555555555555ULL
    bits = (bits & 0x3333333333333333ULL) + ((bits >> 2) & 0x3333333333333333ULL)
    return <int>((((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56)


cdef inline uint64_t dominoes_of(uint64_t sign) noexcept nogil:
    return (sign | sign >> HALF_B) & (bit(MAX_DOMINOES) - 1)


cdef inline int coefficient(uint64_t a, uint64_t b) noexcept nogil:
    """The coefficient of an edge between nodes with these signs."""
    cdef uint64_t in_a = dominoes_of(a), in_b = dominoes_of(b)
    cdef int between_halves = count_bits(in_a & in_b & (a ^ b))
    cdef int parity = (between_halves ^ <int>((a ^ b) >> HANDLE)) & 1
    return count_bits(in_a ^ in_b) + between_halves + parity


cdef inline int right_hand_side(int domino_count) noexcept nogil:
    return 3 * domino_count + 1 if domino_count else 2
