"""Remember the points that an edge has passed over, for CHI and CCA.

These rules rate a point on its cheapest edge alone, so an edge passes over a point that has a
cheaper one. That verdict lasts as long as the cheaper edge does: the point is *parked* on it, and
reviewed when it goes. Most points need no parking, because points never leave the tour, and an
edge at a tour point at distance d never costs more than 2d.
"""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.common.kdtree cimport ROOT
from tspdpr._kernels.common.typedefs cimport index_t
from tspdpr._kernels.spatial.regions cimport Box, apart, noise
from tspdpr._kernels.spatial.subtour cimport NOBODY, Placement, Subtour, is_cheaper, placement_in

import numpy as np


@cython.final
cdef class Parking:
    def __init__(self, Subtour tour):
        cdef Box whole = tour.boxes[ROOT]
        self.tour, self.rival = tour, tour.ring.head
        self.error = 2 * noise((whole.right - whole.left) + (whole.top - whole.bottom))
        self.berths = np.empty(tour.count, "i4, i4, i4, i4, f8")
        self.berths[:] = Berth(NOBODY, NOBODY, NOBODY, NOBODY, INFINITY)

    cdef bint passes(self, index_t point, Placement placement) noexcept nogil:
        cdef index_t edge = self.berths[point].edge
        if never_cheapest(self, point, placement.cost, self.rival):
            return True
        if edge == NOBODY or not is_cheaper(
            self.tour, placement_in(self.tour, point, edge), placement
        ):
            edge = self.tour.cheapest_edge(point, placement.start).start
            if edge == placement.start:
                return False
            self.rival = edge
            if never_cheapest(self, point, placement.cost, edge):
                return True
            park(self, point, edge)
        self.berths[point].passed = min(self.berths[point].passed, placement.cost)
        return True

    cdef index_t review(self, index_t point) noexcept nogil:
        cdef Placement cheapest = self.tour.cheapest_edge(point, NOBODY)
        cdef double passed = self.berths[point].passed
        if never_cheapest(self, point, passed, cheapest.start):
            self.release(point)
        else:
            park(self, point, cheapest.start)
        return cheapest.start if cheapest.cost >= passed else NOBODY

    cdef void release(self, index_t point) noexcept nogil:
        cdef Berth berth = self.berths[point]
        if berth.edge == NOBODY:
            return
        if berth.previous == NOBODY:
            self.berths[berth.edge].first = berth.next
        else:
            self.berths[berth.previous].next = berth.next
        if berth.next != NOBODY:
            self.berths[berth.next].previous = berth.previous
        self.berths[point].edge = NOBODY


cdef inline void park(Parking parking, index_t point, index_t edge) noexcept nogil:
    parking.release(point)
    cdef index_t first = parking.berths[edge].first
    parking.berths[point].edge = edge
    parking.berths[point].next, parking.berths[point].previous = first, NOBODY
    if first != NOBODY:
        parking.berths[first].previous = point
    parking.berths[edge].first = point


cdef inline bint never_cheapest(
    Parking parking, index_t point, double cost, index_t edge
) noexcept nogil:
    """Whether the ends of `edge` are so near that the point will always do better than `cost`."""
    cdef index_t end = parking.tour.links[edge].next
    cdef double nearer = min(
        apart(parking.tour.points[point], parking.tour.points[edge]),
        apart(parking.tour.points[point], parking.tour.points[end]),
    )
    return cost > 2 * nearer + parking.error
