"""The selection rules that rate a point on an edge, as an auction.

Each edge bids for its best outside point, and a tournament over the k-d tree finds the best bid.
Bids are lazy: each is only a lower bound, and is looked at again when it comes to the top. An edge
looks no further than a *horizon*; if it finds no point there, it bids the horizon for nobody.
"""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.common.kdtree cimport LEAF_SIZE, ROOT, first_in, leaf_of
from tspdpr._kernels.common.metric cimport straight_line
from tspdpr._kernels.common.typedefs cimport index_t
from tspdpr._kernels.insertion.rules cimport (
    COSINE, COST, NEARNESS, RATIO, Key, insertion_cost, key_of, least_key
)
from tspdpr._kernels.spatial.parking cimport Parking
from tspdpr._kernels.spatial.regions cimport (
    Box, Frame, Point, Region, apart, box_of, coincide, frame_of, may_cost_under, region_of,
    remoteness, squared_gap
)
from tspdpr._kernels.spatial.selection cimport LAST_RANK, Bid, Choice, Selection, outbids
from tspdpr._kernels.spatial.subtour cimport (
    NOBODY, Placement, Subtour, is_outside, placement_in, pop_changed, stands_before
)

import numpy as np

# Each rule's key, and whether it rates a point on its cheapest edge alone.
cdef dict RULES = {
    "cich": (COST, False),
    "cheapest": (COST, False),
    "chi": (RATIO, True),
    "cca": (COSINE, True),
    "greatest-angle": (COSINE, False),
    "nearest": (NEARNESS, False),
}


cdef struct Search:
    Frame frame
    Point end
    Box bounds          # of the edge
    Region region       # where a better point could be
    Bid best
    bint is_wary


@cython.final
cdef class Auction(Selection):
    cdef Key key
    cdef Parking parking                # None unless the rule wants cheapest edges
    cdef Bid[::1] bids                  # each edge's
    cdef Bid[::1] leaders               # each node's best
    # Of the copies of a point only the first outside one is *on offer*, as it wins every tie.
    cdef unsigned char[::1] on_offer    # a bit for each point of a leaf
    cdef index_t[::1] least_ranks       # each node's, among its points on offer
    # Once an edge has bid for a point that has a cheaper edge, it checks before it bids.
    cdef unsigned char[::1] is_wary
    cdef index_t newly_offered          # a copy of the latest point, or NOBODY

    def __init__(self, Subtour tour, method):
        cdef index_t nodes = <index_t>tour.boxes.shape[0], point, rank, latest = NOBODY
        self.tour, self.newly_offered = tour, NOBODY
        self.key, wants_cheapest = RULES[method]
        self.parking = Parking(tour) if wants_cheapest else None
        self.bids = np.empty(tour.tree.first_leaf * <Py_ssize_t>LEAF_SIZE, "f8, i4, i4")
        self.leaders = np.empty(nodes, "f8, i4, i4")
        self.on_offer = np.zeros(nodes, np.uint8)
        self.least_ranks = np.full(nodes, LAST_RANK, np.int32)
        self.is_wary = np.zeros(tour.count, np.uint8)
        with nogil:
            self.bids[:] = Bid(INFINITY, LAST_RANK, NOBODY)
            self.leaders[:] = Bid(INFINITY, LAST_RANK, NOBODY)
            for rank in range(tour.count):
                if rank % 1024 == 0:
                    tour.watch.check()
                point = tour.by_rank[rank]
                if is_outside(tour, point):
                    if latest == NOBODY or not coincide(tour.points[point], tour.points[latest]):
                        self.toggle_offer(point)
                    latest = point

    cdef int choose(self, Choice* choice) except -1 nogil:
        cdef Bid top
        cdef index_t point
        cdef unsigned int rounds = 0
        self.catch_up()
        while True:
            top = self.leaders[ROOT]
            if top.rank != LAST_RANK:
                point = self.tour.by_rank[top.rank]
                if is_outside(self.tour, point):
                    if self.parking is None or not self.parking.passes(
                        point, placement_in(self.tour, point, top.bidder)
                    ):
                        break
                    self.is_wary[top.bidder] = True
            self.bid(top.bidder, self.next_horizon(top.key, top.bidder))
            rounds += 1
            if rounds % 16 == 0:
                self.tour.watch.check()
        choice.point, choice.after = point, top.bidder
        if self.key == NEARNESS:
            choice.after = self.tour.cheapest_edge(point, top.bidder).start
        self.withdraw(point)
        return 0

    cdef int catch_up(self) except -1 nogil:
        """Let each new edge bid, and review the points that were parked on the old ones."""
        cdef index_t place, edge, point, following
        for place in range(self.tour.changed_count):
            if place % 64 == 63:
                self.tour.watch.check()
            edge = self.tour.changed[place]
            self.is_wary[edge] = False
            if self.tour.is_open[edge]:
                self.bid(edge, self.first_horizon(edge))
            else:
                self.post(edge, Bid(INFINITY, LAST_RANK, NOBODY))
        while self.tour.changed_count:
            edge = pop_changed(self.tour)
            point = NOBODY if self.parking is None else self.parking.berths[edge].first
            while point != NOBODY:
                self.tour.watch.check()
                following = self.parking.berths[point].next
                self.review(point)
                point = following
        if self.newly_offered != NOBODY and self.parking is not None:
            # Any edge may have passed over the copy that stood in for it.
            self.parking.berths[self.newly_offered].passed = 0
            self.review(self.newly_offered)
        return 0

    cdef void review(self, index_t point) noexcept nogil:
        cdef index_t edge = self.parking.review(point)
        if edge == NOBODY:
            return
        cdef double key = key_of(
            self.key,
            apart(self.tour.points[point], self.tour.points[edge]),
            apart(self.tour.points[point], self.tour.points[self.tour.links[edge].next]),
            self.tour.links[edge].length,
        )
        if outbids(key, self.tour.ranks[point], &self.bids[edge]):
            self.post(edge, Bid(key, self.tour.ranks[point], edge))

    # The horizons decide only how much work is done, never the tour.

    cdef inline double first_horizon(self, index_t edge) noexcept nogil:
        if self.key == COSINE:
            return 0.5
        return 2 if self.key == RATIO else 2 * self.tour.links[edge].length

    cdef inline double next_horizon(self, double key, index_t edge) noexcept nogil:
        if self.key == COSINE and key < 1 - 1e-9:
            return max(1 - (1 - key) / 4, self.first_horizon(edge))
        if self.key == RATIO:
            return max(2 * key, self.first_horizon(edge))
        return INFINITY

    # The search for an edge's best point

    cdef int bid(self, index_t edge, double horizon) except -1 nogil:
        cdef Search search
        cdef Point start = self.tour.points[edge]
        cdef index_t node = leaf_of(self.tour.tree, edge)
        search.end = self.tour.points[edge if self.key == NEARNESS else self.tour.links[edge].next]
        search.frame = frame_of(
            start, search.end, 0 if self.key == NEARNESS else self.tour.links[edge].length
        )
        search.bounds = box_of(start, search.end)
        search.region = region_of(self.key, horizon, search.frame.length)
        search.best = Bid(horizon, LAST_RANK, edge)
        search.is_wary = self.is_wary[edge]
        self.scan_leaf(&search, node)
        while node != ROOT and not encloses(&self.tour.boxes[node], &search):
            if self.remoteness_of(&search, node ^ 1) <= 1:
                self.descend(&search, node ^ 1)
            node >>= 1
        self.post(edge, search.best)
        return 0

    cdef inline double remoteness_of(self, const Search* search, index_t node) noexcept nogil:
        cdef const Box* box = &self.tour.boxes[node]
        if (
            self.least_ranks[node] == LAST_RANK
            or squared_gap(box, &search.bounds) > search.region.reach * search.region.reach
        ):
            return INFINITY
        return remoteness(&search.frame, &search.region, box)

    cdef int descend(self, Search* search, index_t node) except -1 nogil:
        # No key is under the least, so from there on only ranks count: on a line, that is all.
        cdef bint only_ranks_count = search.best.key == least_key(self.key)
        if only_ranks_count and self.least_ranks[node] >= search.best.rank:
            return 0
        if search.is_wary and self.is_lost_for_good(search, node):
            return 0
        if node >= self.tour.tree.first_leaf:
            return self.scan_leaf(search, node)
        cdef double left = self.remoteness_of(search, 2 * node)
        cdef double right = self.remoteness_of(search, 2 * node + 1), key = search.best.key
        cdef index_t first = 2 * node + (
            self.least_ranks[2 * node + 1] < self.least_ranks[2 * node]
            if only_ranks_count and max(left, right) <= 1
            else right < left
        )
        if min(left, right) <= 1:
            self.descend(search, first)
        if max(left, right) <= 1 and (
            search.best.key == key or self.remoteness_of(search, first ^ 1) <= 1
        ):
            self.descend(search, first ^ 1)
        return 0

    cdef int is_lost_for_good(self, const Search* search, index_t node) except -1 nogil:
        """Whether some tour point is so near a node that the edge is never cheapest there."""
        cdef const Box* box = &self.tour.boxes[node]
        cdef Point rival = self.tour.points[self.parking.rival]
        cdef double farthest = straight_line(
            max(rival.x - box.left, box.right - rival.x),
            max(rival.y - box.bottom, box.top - rival.y),
        )
        if node % 64 == 0:
            self.tour.watch.check()
        if self.tour.summaries[node].longest >= 0:
            farthest = min(farthest, straight_line(box.right - box.left, box.top - box.bottom))
        return not may_cost_under(&search.frame, box, 2 * farthest + self.parking.error)

    cdef inline int scan_leaf(self, Search* search, index_t leaf) noexcept nogil:
        cdef unsigned int offered = self.on_offer[leaf]
        cdef index_t first = first_in(self.tour.tree, leaf), point
        cdef double to_start, to_end, key, length = search.frame.length, before = search.best.key
        while offered:
            point = first + lowest_bit(offered)
            offered &= offered - 1
            to_start = apart(self.tour.points[point], search.frame.start)
            to_end = apart(self.tour.points[point], search.end)
            key = key_of(self.key, to_start, to_end, length)
            if not outbids(key, self.tour.ranks[point], &search.best):
                continue
            if not search.is_wary or not self.parking.passes(
                point, Placement(search.best.bidder, insertion_cost(to_start, to_end, length))
            ):
                search.best.key, search.best.rank = key, self.tour.ranks[point]
        if search.best.key < before:
            search.region = region_of(self.key, search.best.key, length)
        return 0

    # Upkeep of the tree

    cdef void post(self, index_t edge, Bid bid) noexcept nogil:
        """Replace an edge's bid, and replay the tournament for as long as that matters."""
        cdef index_t node = leaf_of(self.tour.tree, edge), other
        cdef index_t first = first_in(self.tour.tree, node)
        cdef const Bid* best = &self.bids[first]
        self.bids[edge] = bid
        for other in range(first + 1, first + LEAF_SIZE):
            best = self.better(best, &self.bids[other])
        while best.bidder == edge or best.bidder != self.leaders[node].bidder:
            self.leaders[node] = best[0]
            if node == ROOT:
                break
            best = self.better(best, &self.leaders[node ^ 1])
            node >>= 1

    cdef inline const Bid* better(self, const Bid* a, const Bid* b) noexcept nogil:
        if (a.key == b.key) & (a.rank == b.rank) & (a.rank != LAST_RANK):
            return a if stands_before(self.tour, a.bidder, b.bidder) else b
        if (a.key == INFINITY) & (a.bidder == NOBODY):
            return b
        return b if outbids(b.key, b.rank, a) else a

    cdef void withdraw(self, index_t point) noexcept nogil:
        """Take the chosen point off offer, and put its next copy on."""
        cdef index_t rank, other
        self.toggle_offer(point)
        if self.parking is not None:
            self.parking.release(point)
        self.newly_offered = NOBODY
        for rank in range(self.tour.ranks[point] + 1, self.tour.count):
            other = self.tour.by_rank[rank]
            if not coincide(self.tour.points[other], self.tour.points[point]):
                break
            if is_outside(self.tour, other):
                self.toggle_offer(other)
                self.newly_offered = other
                break

    cdef void toggle_offer(self, index_t point) noexcept nogil:
        cdef index_t node = leaf_of(self.tour.tree, point), least = LAST_RANK
        cdef index_t first = first_in(self.tour.tree, node)
        self.on_offer[node] ^= 1 << (point - first)
        cdef unsigned int offered = self.on_offer[node]
        while offered:
            least = min(least, self.tour.ranks[first + lowest_bit(offered)])
            offered &= offered - 1
        while node and self.least_ranks[node] != least:
            self.least_ranks[node] = least
            least = min(least, self.least_ranks[node ^ 1])
            node >>= 1


cdef inline bint encloses(const Box* box, const Search* search) noexcept nogil:
    """Whether the region lies within a node's box, so that no other node has a point there."""
    return search.region.reach < min(
        min(search.bounds.left - box.left, box.right - search.bounds.right),
        min(search.bounds.bottom - box.bottom, box.top - search.bounds.top),
    )


cdef inline int lowest_bit(unsigned int byte) noexcept nogil:
    byte &= 0 - byte
    return ((byte & 0xF0) != 0) * 4 + ((byte & 0xCC) != 0) * 2 + ((byte & 0xAA) != 0)
