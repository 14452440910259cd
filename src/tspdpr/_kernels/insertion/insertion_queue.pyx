"""The selection rules that rate a point on an edge, as a lazy priority queue.

Each edge has an entry for its best outside point, and a tournament tree on the k-d tree finds the
least. An entry is only a lower bound, and is looked at again when it comes to the top. An edge
searches no further than a *cutoff*; if it finds no point there, its entry is the cutoff alone.
"""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.construct.rules cimport COSINE, COST, NEARNESS, RATIO, Key
from tspdpr._kernels.geometry.kdtree cimport LEAF_SIZE, ROOT, first_in, leaf_of
from tspdpr._kernels.insertion.best_point cimport BestPointSearch
from tspdpr._kernels.insertion.deferred_points cimport DeferredPoints, Deferral, cancel_deferrals
from tspdpr._kernels.insertion.selection cimport (
    LAST_RANK, Choice, Entry, SelectionRule, comes_before
)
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
cdef Entry NO_ENTRY = Entry(INFINITY, LAST_RANK, NO_NODE)
cdef object ENTRY = np.dtype("f8, i4, i4")


@cython.final
cdef class InsertionQueue(SelectionRule):
    cdef Key key
    cdef BestPointSearch best_point
    cdef DeferredPoints deferred                # None unless the rule wants cheapest edges
    cdef Entry[::1] entries                  # each edge's
    cdef Entry[::1] winners               # each node's best
    # Whether an edge's searches check for cheaper edges, as they do once its best point had one.
    cdef unsigned char[::1] checks_cheapest

    def __init__(self, Subtour tour, method):
        self.tour = tour
        self.key, wants_cheapest = RULES[method]
        self.deferred = DeferredPoints(tour.count) if wants_cheapest else None
        self.best_point = BestPointSearch(tour, self.key, self.deferred)
        self.entries = np.empty(tour.count + <Py_ssize_t>LEAF_SIZE, ENTRY)
        self.entries[:] = NO_ENTRY
        self.winners = np.empty(tour.boxes.shape[0], ENTRY)
        self.winners[:] = NO_ENTRY
        self.checks_cheapest = np.zeros(tour.count, np.uint8)

    cdef int choose(self, Choice* choice) except -1 nogil:
        cdef Entry top
        cdef index_t point
        cdef unsigned int rounds = 0
        self.take_in_changes()
        while True:
            top = self.winners[ROOT]
            point = NO_NODE if top.rank == LAST_RANK else self.tour.by_rank[top.rank]
            if point != NO_NODE and is_outside(self.tour, point):
                if self.deferred is None or (
                    self.tour.cheapest_edge(point, top.owner).start == top.owner
                ):
                    break
                self.checks_cheapest[top.owner] = True
            self.rate(top.owner, self.next_cutoff(top.owner))
            rounds += 1
            if rounds % 16 == 0:
                self.tour.token.check()
        choice.point, choice.after = point, top.owner
        if self.key == NEARNESS:
            choice.after = self.tour.cheapest_edge(point, top.owner).start
        self.best_point.remove(point)
        return 0

    cdef int take_in_changes(self) except -1 nogil:
        """Rate each new edge, and review the points that were deferred until the old ones went."""
        cdef index_t edge
        cdef Deferral deferral
        while self.tour.changed_count:
            if self.tour.changed_count % 64 == 0:
                self.tour.token.check()
            edge = pop_changed(self.tour)
            self.checks_cheapest[edge] = False
            if self.deferred is not None:
                cancel_deferrals(self.deferred, edge)
                self.deferred.make_due(edge)
            if self.tour.is_open[edge]:
                self.rate(edge, self.first_cutoff(edge))
            else:
                self.set_entry(edge, NO_ENTRY)
        while self.deferred is not None and self.deferred.take_due(&deferral):
            self.tour.token.check()
            self.review(deferral.edge, deferral.item)
        return 0

    cdef int rate(self, index_t edge, double cutoff) except -1 nogil:
        cdef Entry entry = Entry(cutoff, LAST_RANK, edge)
        if self.checks_cheapest[edge]:
            cancel_deferrals(self.deferred, edge)
            self.deferred.edges[edge].reviews_left = 8 + self.best_point.find(&entry, ROOT, True)
        else:
            self.best_point.find(&entry, ROOT, False)
        self.set_entry(edge, entry)
        return 0

    cdef int review(self, index_t edge, index_t item) except -1 nogil:
        cdef Entry entry = self.entries[edge]
        # Reviews split nodes into ever more deferrals, and a fresh search gathers them up again.
        if self.deferred.edges[edge].reviews_left <= 0:
            return self.rate(edge, entry.key)
        self.deferred.edges[edge].reviews_left -= 1
        self.best_point.find(&entry, item, True)
        self.set_entry(edge, entry)
        return 0

    # The cutoffs decide only how much work is done, never the tour.

    cdef inline double first_cutoff(self, index_t edge) noexcept nogil:
        if self.key == COSINE:
            return 0.8
        return 3 if self.key == RATIO else 5 * self.tour.links[edge].length

    cdef inline double next_cutoff(self, index_t edge) noexcept nogil:
        cdef double key = self.entries[edge].key
        if self.key == COSINE and key < 1 - 1e-9:
            return max(1 - (1 - key) / 4, self.first_cutoff(edge))
        if self.key == RATIO:
            return max(key * key, self.first_cutoff(edge))
        return INFINITY

    cdef void set_entry(self, index_t edge, Entry entry) noexcept nogil:
        """Replace an edge's entry, and update the tournament tree upwards until nothing changes."""
        cdef index_t node = leaf_of(self.tour.tree, edge), other
        cdef index_t first = first_in(self.tour.tree, node)
        cdef const Entry* best = &self.entries[edge]
        self.entries[edge] = entry
        if self.winners[node].owner != edge:
            best = self.better(&self.winners[node], best)
        else:
            best = &self.entries[first]
            for other in range(first + 1, first + LEAF_SIZE):
                best = self.better(best, &self.entries[other])
        while best.owner == edge or best.owner != self.winners[node].owner:
            self.winners[node] = best[0]
            if node == ROOT:
                break
            best = self.better(best, &self.winners[node ^ 1])
            node >>= 1

    cdef inline const Entry* better(self, const Entry* a, const Entry* b) noexcept nogil:
        cdef const Entry* pair[2]
        if (a.rank == b.rank) & (a.rank != LAST_RANK) & (a.key == b.key):
            return a if stands_before(self.tour, a.owner, b.owner) else b
        # An index is cheaper than a branch that cannot be predicted.
        pair[0], pair[1] = a, b
        return pair[comes_before(b.key, b.rank, a)]
