"""Remember which points an edge has passed over, for CHI and CCA.

These rules rate a point on its cheapest edge alone, so an edge passes over the points that have a
cheaper one. That verdict lasts as long as the cheaper edge does: the points are *parked* on it,
and come up for review when it goes.
"""

cimport cython

from tspdpr._kernels.base.typedefs cimport NOBODY, index_t

import numpy as np

cdef object TICKET = np.dtype("i4, u4, i4, i4, i4")
cdef object ACCOUNT = np.dtype("i4, u4, i4")


@cython.final
cdef class Parking:
    def __init__(self, index_t edges):
        self.tickets = np.empty(16, TICKET)
        self.accounts = np.empty(edges + <Py_ssize_t>1, ACCOUNT)
        self.accounts[:] = Account(NOBODY, 0, 0)
        self.due = edges

    cdef int park(self, index_t passer, index_t item, index_t rival) except -1 nogil:
        if self.used == self.tickets.shape[0]:
            make_room(self)
        file(self, self.used, Ticket(passer, self.accounts[passer].search, item, rival, NOBODY))
        self.used += 1
        return 0

    cdef void call_in(self, index_t rival) noexcept nogil:
        cdef index_t place
        while self.accounts[rival].first != NOBODY:
            place = self.accounts[rival].first
            self.accounts[rival].first = self.tickets[place].next
            self.tickets[place].rival = self.due
            file(self, place, self.tickets[place])

    cdef bint take_due(self, Ticket* ticket) noexcept nogil:
        cdef index_t place
        while self.accounts[self.due].first != NOBODY:
            place = self.accounts[self.due].first
            ticket[0] = self.tickets[place]
            self.accounts[self.due].first = ticket.next
            self.tickets[place].passer = NOBODY
            if is_valid(self, ticket[0]):
                return True
        return False


cdef inline bint is_valid(Parking parking, Ticket ticket) noexcept nogil:
    return ticket.passer != NOBODY and ticket.search == parking.accounts[ticket.passer].search


cdef inline void file(Parking parking, index_t place, Ticket ticket) noexcept nogil:
    ticket.next = parking.accounts[ticket.rival].first
    parking.accounts[ticket.rival].first = place
    parking.tickets[place] = ticket


cdef int make_room(Parking parking) except -1 nogil:
    """Drop the spent tickets, and grow if that frees less than half."""
    cdef index_t place, kept = 0
    for place in range(parking.used):
        parking.accounts[parking.tickets[place].rival].first = NOBODY
    for place in range(parking.used):
        if is_valid(parking, parking.tickets[place]):
            file(parking, kept, parking.tickets[place])
            kept += 1
    parking.used = kept
    if kept > parking.tickets.shape[0] // 2:
        with gil:
            if kept >= 1 << 29:
                raise MemoryError("too many points are parked: use method 'multilevel'")
            parking.tickets = np.resize(parking.tickets, 2 * parking.tickets.shape[0])
    return 0
