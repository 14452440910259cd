cimport cython

from tspdpr._kernels.base.typedefs cimport index_t


# An edge has passed over a point, or a node's points, because `rival` is cheaper for them.
cdef struct Ticket:
    index_t passer
    unsigned int search     # which of the passer's searches it was; only the latest counts
    index_t item            # a node, or ~point
    index_t rival
    index_t next            # of the rival's tickets


cdef struct Account:
    index_t first           # of the tickets that name this edge as the rival
    unsigned int search
    index_t credit          # how many more reviews are cheaper than a fresh search


@cython.final
cdef class Parking:
    cdef Ticket[::1] tickets
    cdef index_t used
    cdef Account[::1] accounts  # an edge each, and a last one for the tickets that are due
    cdef index_t due

    cdef int park(self, index_t passer, index_t item, index_t rival) except -1 nogil
    # Makes the tickets of a rival that has gone due for review.
    cdef void call_in(self, index_t rival) noexcept nogil
    # Hands over a ticket that is due, if there is one.
    cdef bint take_due(self, Ticket* ticket) noexcept nogil


cdef inline void cancel_tickets(Parking parking, index_t passer) noexcept nogil:
    parking.accounts[passer].search += 1
