"""The selection rules that rate a point on an edge, as an auction.

Each edge bids for its best outside point, and a tournament over the k-d tree finds the best bid.
Bids are lazy: each is only a lower bound, and is looked at again when it comes to the top. An edge
looks no further than a *horizon*; if it finds no point there, it bids the horizon for nobody.
"""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.typedefs cimport NOBODY, index_t
from tspdpr._kernels.construct.rules cimport COSINE, COST, NEARNESS, RATIO, Key
from tspdpr._kernels.geometry.kdtree cimport LEAF_SIZE, ROOT, first_in, leaf_of
from tspdpr._kernels.insertion.market cimport Market
from tspdpr._kernels.insertion.parking cimport Parking, Ticket, cancel_tickets
from tspdpr._kernels.insertion.selection cimport LAST_RANK, Bid, Choice, Selection, outbids
from tspdpr._kernels.insertion.subtour cimport (
    Subtour, is_outside, pop_changed, stands_before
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
cdef Bid NO_BID = Bid(INFINITY, LAST_RANK, NOBODY)
cdef object BID = np.dtype("f8, i4, i4")


@cython.final
cdef class Auction(Selection):
    cdef Key key
    cdef Market market
    cdef Parking parking                # None unless the rule wants cheapest edges
    cdef Bid[::1] bids                  # each edge's
    cdef Bid[::1] leaders               # each node's best
    # Once an edge has bid for a point that has a cheaper edge, it checks before it bids.
    cdef unsigned char[::1] is_wary

    def __init__(self, Subtour tour, method):
        self.tour = tour
        self.key, wants_cheapest = RULES[method]
        self.parking = Parking(tour.count) if wants_cheapest else None
        self.market = Market(tour, self.key, self.parking)
        self.bids = np.empty(tour.count + <Py_ssize_t>LEAF_SIZE, BID)
        self.bids[:] = NO_BID
        self.leaders = np.empty(tour.boxes.shape[0], BID)
        self.leaders[:] = NO_BID
        self.is_wary = np.zeros(tour.count, np.uint8)

    cdef int choose(self, Choice* choice) except -1 nogil:
        cdef Bid top
        cdef index_t point
        cdef unsigned int rounds = 0
        self.catch_up()
        while True:
            top = self.leaders[ROOT]
            point = NOBODY if top.rank == LAST_RANK else self.tour.by_rank[top.rank]
            if point != NOBODY and is_outside(self.tour, point):
                if self.parking is None or (
                    self.tour.cheapest_edge(point, top.bidder).start == top.bidder
                ):
                    break
                self.is_wary[top.bidder] = True
            self.bid(top.bidder, self.next_horizon(top.bidder))
            rounds += 1
            if rounds % 16 == 0:
                self.tour.token.check()
        choice.point, choice.after = point, top.bidder
        if self.key == NEARNESS:
            choice.after = self.tour.cheapest_edge(point, top.bidder).start
        self.market.withdraw(point)
        return 0

    cdef int catch_up(self) except -1 nogil:
        """Let each new edge bid, and review the points that were parked on the old ones."""
        cdef index_t edge
        cdef Ticket ticket
        while self.tour.changed_count:
            if self.tour.changed_count % 64 == 0:
                self.tour.token.check()
            edge = pop_changed(self.tour)
            self.is_wary[edge] = False
            if self.parking is not None:
                cancel_tickets(self.parking, edge)
                self.parking.call_in(edge)
            if self.tour.is_open[edge]:
                self.bid(edge, self.first_horizon(edge))
            else:
                self.post(edge, NO_BID)
        while self.parking is not None and self.parking.take_due(&ticket):
            self.tour.token.check()
            self.review(ticket.passer, ticket.item)
        return 0

    cdef int bid(self, index_t edge, double horizon) except -1 nogil:
        cdef Bid bid = Bid(horizon, LAST_RANK, edge)
        if self.is_wary[edge]:
            cancel_tickets(self.parking, edge)
            self.parking.accounts[edge].credit = 8 + self.market.search(&bid, ROOT, True)
        else:
            self.market.search(&bid, ROOT, False)
        self.post(edge, bid)
        return 0

    cdef int review(self, index_t edge, index_t item) except -1 nogil:
        cdef Bid bid = self.bids[edge]
        # Reviews split nodes into ever more tickets, and a fresh search gathers them up again.
        if self.parking.accounts[edge].credit <= 0:
            return self.bid(edge, bid.key)
        self.parking.accounts[edge].credit -= 1
        self.market.search(&bid, item, True)
        self.post(edge, bid)
        return 0

    # The horizons decide only how much work is done, never the tour.

    cdef inline double first_horizon(self, index_t edge) noexcept nogil:
        if self.key == COSINE:
            return 0.8
        return 3 if self.key == RATIO else 5 * self.tour.links[edge].length

    cdef inline double next_horizon(self, index_t edge) noexcept nogil:
        cdef double key = self.bids[edge].key
        if self.key == COSINE and key < 1 - 1e-9:
            return max(1 - (1 - key) / 4, self.first_horizon(edge))
        if self.key == RATIO:
            return max(key * key, self.first_horizon(edge))
        return INFINITY

    cdef void post(self, index_t edge, Bid bid) noexcept nogil:
        """Replace an edge's bid, and replay the tournament for as long as that matters."""
        cdef index_t node = leaf_of(self.tour.tree, edge), other
        cdef index_t first = first_in(self.tour.tree, node)
        cdef const Bid* best = &self.bids[edge]
        self.bids[edge] = bid
        if self.leaders[node].bidder != edge:
            best = self.better(&self.leaders[node], best)
        else:
            best = &self.bids[first]
            for other in range(first + 1, first + LEAF_SIZE):
                best = self.better(best, &self.bids[other])
        while best.bidder == edge or best.bidder != self.leaders[node].bidder:
            self.leaders[node] = best[0]
            if node == ROOT:
                break
            best = self.better(best, &self.leaders[node ^ 1])
            node >>= 1

    cdef inline const Bid* better(self, const Bid* a, const Bid* b) noexcept nogil:
        cdef const Bid* pair[2]
        if (a.rank == b.rank) & (a.rank != LAST_RANK) & (a.key == b.key):
            return a if stands_before(self.tour, a.bidder, b.bidder) else b
        # An index is cheaper than a branch that cannot be predicted.
        pair[0], pair[1] = a, b
        return pair[outbids(b.key, b.rank, a)]
