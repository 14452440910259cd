"""The points outside the tour, and the branch-and-bound search for an edge's best one."""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.typedefs cimport NOBODY, index_t
from tspdpr._kernels.construct.rules cimport NEARNESS, Key, key_of, least_key
from tspdpr._kernels.geometry.kdtree cimport LEAF_SIZE, ROOT, first_in, leaf_of
from tspdpr._kernels.insertion.parking cimport Parking
from tspdpr._kernels.insertion.patches cimport (
    Patch, least_margin, misses_region, patch_of, thinness_of
)
from tspdpr._kernels.insertion.regions cimport (
    Box, Frame, Point, Region, apart, box_of, coincide, frame_of, noise, region_of, remoteness,
    squared_gap
)
from tspdpr._kernels.insertion.selection cimport LAST_RANK, Bid, outbids
from tspdpr._kernels.insertion.subtour cimport (
    Placement, Subtour, is_cheaper, is_outside, placement_in
)

import numpy as np


cdef struct Search:
    Frame frame
    Point end
    Box bounds          # of the edge
    Region region       # where a better point could be
    Bid best
    bint is_wary
    index_t passes


@cython.final
cdef class Market:
    def __init__(self, Subtour tour, Key key, Parking parking):
        cdef Box whole = tour.boxes[ROOT]
        cdef index_t rank, point, latest = NOBODY
        self.tour, self.key, self.parking, self.rival = tour, key, parking, tour.ring.head
        self.error = 4 * noise((whole.right - whole.left) + (whole.top - whole.bottom))
        self.on_offer = np.zeros(tour.boxes.shape[0], np.uint8)
        self.least_ranks = np.full(tour.boxes.shape[0], LAST_RANK, np.int32)
        self.thinness = np.zeros(tour.boxes.shape[0], np.float32)
        with nogil:
            measure_thinness(self, ROOT, 0, tour.tree.first_leaf * <Py_ssize_t>LEAF_SIZE)
            for rank in range(tour.count):
                if rank % 1024 == 0:
                    tour.token.check()
                point = tour.by_rank[rank]
                if is_outside(tour, point):
                    if latest == NOBODY or not coincide(tour.points[point], tour.points[latest]):
                        toggle_offer(self, point)
                    latest = point

    cdef index_t search(self, Bid* bid, index_t item, bint is_wary) except -1 nogil:
        cdef Search search
        cdef Point start = self.tour.points[bid.bidder]
        cdef index_t node = leaf_of(self.tour.tree, bid.bidder), copy
        cdef double length = 0
        search.end = start
        if self.key != NEARNESS:
            search.end = self.tour.points[self.tour.links[bid.bidder].next]
            length = self.tour.links[bid.bidder].length
        search.frame = frame_of(start, search.end, length)
        search.bounds = box_of(start, search.end)
        search.region = region_of(self.key, bid.key, length)
        search.best, search.is_wary, search.passes = bid[0], is_wary, 0
        if item == ROOT:
            # Outwards from the edge, which finds a good bound early.
            scan_leaf(self, &search, node)
            while node != ROOT and not encloses(&self.tour.boxes[node], &search):
                if remoteness_of(self, &search, node ^ 1) <= 1:
                    descend(self, &search, node ^ 1)
                node >>= 1
        elif item < 0:
            copy = first_outside_copy(self.tour, ~item, self.tour.ranks[~item])
            if copy != NOBODY:
                try_point(self, &search, copy)
        elif remoteness_of(self, &search, item) <= 1:
            descend(self, &search, item)
        bid[0] = search.best
        return search.passes

    cdef void withdraw(self, index_t point) noexcept nogil:
        cdef index_t copy = first_outside_copy(self.tour, point, self.tour.ranks[point] + 1)
        toggle_offer(self, point)
        if copy != NOBODY:
            toggle_offer(self, copy)


cdef inline bint encloses(const Box* box, const Search* search) noexcept nogil:
    """Whether the region lies within a node's box, so that no other node has a point there."""
    return search.region.reach < min(
        min(search.bounds.left - box.left, box.right - search.bounds.right),
        min(search.bounds.bottom - box.bottom, box.top - search.bounds.top),
    )


cdef inline double remoteness_of(Market market, const Search* search, index_t node) noexcept nogil:
    cdef const Box* box = &market.tour.boxes[node]
    if (market.least_ranks[node] == LAST_RANK) | (
        squared_gap(box, &search.bounds) > search.region.reach * search.region.reach
    ):
        return INFINITY
    return remoteness(&search.frame, &search.region, box)


cdef int descend(Market market, Search* search, index_t node) except -1 nogil:
    # No key is under the least, so from there on only ranks count: on a line, that is all.
    cdef bint only_ranks_count = search.best.key == least_key(market.key)
    cdef Patch patch
    if only_ranks_count and market.least_ranks[node] >= search.best.rank:
        return 0
    if node >= market.tour.tree.first_leaf:
        return scan_leaf(market, search, node)
    if market.thinness[node] or search.passes:
        patch = patch_of(&market.tour.boxes[node], market.thinness[node])
        if misses_region(&patch, &search.frame, &search.region):
            return 0
        if search.passes and passes_node(market, search, node, &patch):
            return 0
    cdef double left = remoteness_of(market, search, 2 * node)
    cdef double right = remoteness_of(market, search, 2 * node + 1), key = search.best.key
    cdef index_t first = 2 * node + (
        market.least_ranks[2 * node + 1] < market.least_ranks[2 * node]
        if only_ranks_count and max(left, right) <= 1
        else right < left
    )
    if min(left, right) <= 1:
        descend(market, search, first)
    if max(left, right) <= 1 and (
        search.best.key == key or remoteness_of(market, search, first ^ 1) <= 1
    ):
        descend(market, search, first ^ 1)
    return 0


cdef inline int scan_leaf(Market market, Search* search, index_t leaf) except -1 nogil:
    cdef unsigned int offered = market.on_offer[leaf]
    cdef index_t first = first_in(market.tour.tree, leaf)
    cdef double before = search.best.key
    while offered:
        try_point(market, search, first + lowest_bit(offered))
        offered &= offered - 1
    if search.best.key < before:
        search.region = region_of(market.key, search.best.key, search.frame.length)
    return 0


cdef inline int try_point(Market market, Search* search, index_t point) except -1 nogil:
    cdef Point place = market.tour.points[point]
    cdef double key = key_of(
        market.key, apart(place, search.frame.start), apart(place, search.end), search.frame.length
    )
    if outbids(key, market.tour.ranks[point], &search.best):
        if search.is_wary and passes_point(market, search.best.bidder, point):
            search.passes += 1
        else:
            search.best.key, search.best.rank = key, market.tour.ranks[point]
    return 0


# Points never leave the tour, and an edge at a tour point at distance d never costs more than 2d.
# So a verdict that rests on a rival's end alone is for good, and needs no parking.

cdef int passes_point(Market market, index_t edge, index_t point) except -1 nogil:
    """Whether the point has a cheaper edge."""
    cdef Placement own = placement_in(market.tour, point, edge)
    cdef index_t cheapest
    if not market.tour.is_open[market.rival] or not is_cheaper(
        market.tour, placement_in(market.tour, point, market.rival), own
    ):
        cheapest = market.tour.cheapest_edge(point, edge).start
        if cheapest == edge:
            return False
        market.rival = cheapest
    cdef Point place = market.tour.points[point]
    if own.cost <= 2 * apart(place, nearer_end_of_rival(market, place)) + market.error:
        market.parking.park(edge, ~point, market.rival)
    return True


cdef int passes_node(
    Market market, Search* search, index_t node, const Patch* patch
) except -1 nogil:
    """Whether the rival is the cheaper for all of a node's points."""
    cdef Point start = market.tour.points[market.rival]
    cdef Point end = market.tour.points[market.tour.links[market.rival].next]
    if node % 16 == 0:
        market.tour.token.check()
    if least_margin(patch, search.frame.start, search.end, start, end) <= market.error:
        return False
    start = nearer_end_of_rival(market, patch.origin)
    if least_margin(patch, search.frame.start, search.end, start, start) <= market.error:
        market.parking.park(search.best.bidder, node, market.rival)
    search.passes += 1
    return True


cdef inline Point nearer_end_of_rival(Market market, Point place) noexcept nogil:
    cdef Point start = market.tour.points[market.rival]
    cdef Point end = market.tour.points[market.tour.links[market.rival].next]
    return start if apart(place, start) < apart(place, end) else end


# Upkeep

cdef inline index_t first_outside_copy(Subtour tour, index_t point, index_t rank) noexcept nogil:
    """From `rank` on: copies are neighbours in polar order."""
    while rank < tour.count and coincide(tour.points[tour.by_rank[rank]], tour.points[point]):
        if is_outside(tour, tour.by_rank[rank]):
            return tour.by_rank[rank]
        rank += 1
    return NOBODY


cdef void toggle_offer(Market market, index_t point) noexcept nogil:
    cdef index_t node = leaf_of(market.tour.tree, point), least = LAST_RANK
    cdef index_t first = first_in(market.tour.tree, node)
    market.on_offer[node] ^= 1 << (point - first)
    cdef unsigned int offered = market.on_offer[node]
    while offered:
        least = min(least, market.tour.ranks[first + lowest_bit(offered)])
        offered &= offered - 1
    while node and market.least_ranks[node] != least:
        market.least_ranks[node] = least
        least = min(least, market.least_ranks[node ^ 1])
        node >>= 1


cdef int measure_thinness(
    Market market, index_t node, Py_ssize_t first, Py_ssize_t span
) except -1 nogil:
    if node >= market.tour.tree.first_leaf or first >= market.tour.count:
        return 0
    if span >= 1024:
        market.tour.token.check()
    market.thinness[node] = thinness_of(
        &market.tour.points[first],
        <index_t>min(span, market.tour.count - first),
        &market.tour.boxes[node],
    )
    measure_thinness(market, 2 * node, first, span // 2)
    return measure_thinness(market, 2 * node + 1, first + span // 2, span // 2)


cdef inline int lowest_bit(unsigned int byte) noexcept nogil:
    byte &= 0 - byte
    return ((byte & 0xF0) != 0) * 4 + ((byte & 0xCC) != 0) * 2 + ((byte & 0xAA) != 0)
