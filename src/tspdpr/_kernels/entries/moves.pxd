from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.entries.route cimport Route


# The gaps i < j <= k cut out the segments A = i + 1:j + 1 and B = j + 1:k + 1. These flags say how
# they are put back. A 2-opt move is REVERSE_A with no B.
cdef enum:
    SWAP = 1
    REVERSE_A = 2
    REVERSE_B = 4


# Make the move if the constraints allow it, whatever it costs. Return whether they did.
cdef bint reconnect(Route route, index_t i, index_t j, index_t k, int how) noexcept nogil
# Make a move at an item that shortens the tour and spans at most so many positions, if any does.
cdef bint improve_item(Route route, index_t item, index_t span) noexcept nogil
