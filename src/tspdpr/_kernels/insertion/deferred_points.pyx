"""Remember which points an edge has skipped, for CHI and CCA.

These rules rate a point on its cheapest edge alone, so an edge skips the points that have a cheaper
one. That holds as long as the cheaper edge lasts: the points are *deferred* until it goes.
"""

cimport cython

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t

import numpy as np

cdef object DEFERRAL = np.dtype("i4, u4, i4, i4, i4")
cdef object EDGE_STATE = np.dtype("i4, u4, i4")


@cython.final
cdef class DeferredPoints:
    def __init__(self, index_t edges):
        self.deferrals = np.empty(16, DEFERRAL)
        self.edges = np.empty(edges + <Py_ssize_t>1, EDGE_STATE)
        self.edges[:] = EdgeState(NO_NODE, 0, 0)
        self.due = edges

    cdef int defer(self, index_t edge, index_t item, index_t other_edge) except -1 nogil:
        if self.used == self.deferrals.shape[0]:
            make_room(self)
        enlist(self, self.used, Deferral(edge, self.edges[edge].search, item, other_edge, NO_NODE))
        self.used += 1
        return 0

    cdef void make_due(self, index_t other_edge) noexcept nogil:
        cdef index_t place
        while self.edges[other_edge].first != NO_NODE:
            place = self.edges[other_edge].first
            self.edges[other_edge].first = self.deferrals[place].next
            self.deferrals[place].other_edge = self.due
            enlist(self, place, self.deferrals[place])

    cdef bint take_due(self, Deferral* deferral) noexcept nogil:
        cdef index_t place
        while self.edges[self.due].first != NO_NODE:
            place = self.edges[self.due].first
            deferral[0] = self.deferrals[place]
            self.edges[self.due].first = deferral.next
            self.deferrals[place].edge = NO_NODE
            if is_valid(self, deferral[0]):
                return True
        return False


cdef inline bint is_valid(DeferredPoints deferred, Deferral deferral) noexcept nogil:
    return deferral.edge != NO_NODE and deferral.search == deferred.edges[deferral.edge].search


cdef inline void enlist(DeferredPoints deferred, index_t place, Deferral deferral) noexcept nogil:
    deferral.next = deferred.edges[deferral.other_edge].first
    deferred.edges[deferral.other_edge].first = place
    deferred.deferrals[place] = deferral


cdef int make_room(DeferredPoints deferred) except -1 nogil:
    """Drop the deferrals that no longer count, and grow the array if that frees less than half."""
    cdef index_t place, kept = 0
    for place in range(deferred.used):
        deferred.edges[deferred.deferrals[place].other_edge].first = NO_NODE
    for place in range(deferred.used):
        if is_valid(deferred, deferred.deferrals[place]):
            enlist(deferred, kept, deferred.deferrals[place])
            kept += 1
    deferred.used = kept
    if kept > deferred.deferrals.shape[0] // 2:
        with gil:
            if kept >= 1 << 29:
                raise MemoryError("too many points are deferred: use method 'multilevel'")
            deferred.deferrals = np.resize(deferred.deferrals, 2 * deferred.deferrals.shape[0])
    return 0
