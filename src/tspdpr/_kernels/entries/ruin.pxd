cimport cython
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.entries.route cimport Route


cdef enum:
    # Each insertion can halve the room between two keys, and a double has 53 bits.
    MAX_REMOVED = 22


# While items are out, the tour is a linked list of *slots*. An item's slot is the position that it
# had before the kick. Between kicks each slot is linked to the next, and its key is its number.
@cython.final
cdef class Ruin:
    cdef Route route
    cdef index_t[::1] following, preceding
    cdef double[::1] key                # increases along the list
    cdef unsigned char[::1] is_out
    cdef long long[::1] seen            # by slot: the number of the last search that reached it
    cdef long long search
    cdef index_t removed[MAX_REMOVED]
    cdef int count
    cdef index_t low, high              # the least and the greatest slot whose link has changed

    # Remove about `wanted` items near a position, and insert each again where it costs least.
    cdef void kick(self, index_t centre, int wanted, index_t span, uint64_t* state) noexcept nogil
    cdef void remove_string(self, index_t slot, int length, uint64_t* state) noexcept nogil
    cdef void insert(self, index_t slot, index_t span, uint64_t* state) noexcept nogil
    cdef index_t limiting_slot(self, index_t slot, bint forwards, index_t found) noexcept nogil
    cdef void write_back(self) noexcept nogil
