"""Iterated local search on a directed tour: a random kick, and then local search.

A kick that lengthens the tour is undone, or at a positive temperature is sometimes kept, as in
simulated annealing. Under tight precedence that is the only way out of many local optima.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.rng cimport random_below, random_bits
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.directed.digraph cimport Arc, Digraph
from tspdpr._kernels.directed.labelled_tour cimport LabelledTour, Node
from tspdpr._kernels.directed.local_search cimport LocalSearch, enqueue

import numpy as np


cdef enum:
    MAX_SWAPS = 4       # in one kick
    ATTEMPTS = 4        # to find a feasible swap along candidate arcs
    MAX_SEGMENT = 30    # items in a segment of any other swap


@cython.final
cdef class Kicker:
    """Kicks the tour of a local search. `best` is the shortest tour that it has been."""

    cdef LocalSearch search
    cdef LabelledTour tour
    cdef Digraph graph
    cdef uint64_t state
    cdef index_t[::1] best_order    # up to date only while `has_left_best`
    cdef bint has_left_best
    cdef double excess              # of the tour over the best one

    def __init__(self, LocalSearch search, uint64_t seed):
        self.search, self.tour, self.graph, self.state = search, search.tour, search.graph, seed
        self.best_order = np.empty(self.graph.size, np.int32)

    def best(self):
        return np.array(self.best_order) if self.has_left_best else self.tour.order()

    def run(self, long long work, double temperature):
        """Kick at random items until this much work is done."""
        cdef double gain, uniform
        work += self.tour.work
        with nogil:
            while self.tour.work < work and not self.search.token.expired():
                gain = self.kick(random_below(&self.state, self.graph.size))
                uniform = (random_bits(&self.state) >> 11) / 9007199254740992.0
                # The square of a uniform number is like an exponential one, and needs no library.
                self.keep_if(gain >= -3 * temperature * uniform * uniform, gain)

    def remove_arcs(self, double big_m, long long work):
        """Kick at the arcs that cost `big_m` or more, until none is left or this much work is done.

        Any kick that adds no such arc is kept, so they wander until local search can remove them.
        Returns how many are left.
        """
        cdef index_t[::1] tails = np.empty(self.graph.size, np.int32)
        cdef index_t item, count
        cdef double gain
        work += self.tour.work
        with nogil:
            while True:
                count = 0
                for item in range(self.graph.size):
                    tails[count] = item
                    count += self.tour.nodes[item].length >= big_m
                self.tour.work += self.graph.size // 8
                if not count or self.tour.work >= work or self.search.token.expired():
                    break
                for item in tails[:count]:
                    if self.tour.nodes[item].length >= big_m and not self.search.token.expired():
                        gain = self.kick(item)
                        self.keep_if(gain > -big_m, gain)
        return count

    cdef void keep_if(self, bint keeps, double gain) noexcept nogil:
        if keeps and gain < 0 and not self.has_left_best:
            # The tour is about to stop being the best one. Saving it takes the kick back.
            self.tour.undo()
            self.tour.store(&self.best_order[0])
            self.tour.work += self.graph.size // 4
            self.has_left_best, self.excess = True, 0
        elif keeps:
            self.excess -= gain
            self.has_left_best &= self.excess >= 0
            self.tour.logged = -1
        else:
            self.tour.undo()

    cdef double kick(self, index_t a) noexcept nogil:
        """Make a few random swaps near an item and search from them. Return the gain."""
        cdef double gain = 0
        cdef index_t p = NO_NODE, q = NO_NODE
        cdef int _swap
        self.tour.logged = 0
        self.tour.work += 10
        for _swap in range(1 + random_below(&self.state, MAX_SWAPS)):
            if self.swap_by_candidates(a, &p, &q) or self.swap_of_neighbours(&a, &p, &q):
                gain += self.tour.swap(a, p, q)
                enqueue(self.search, a)
                enqueue(self.search, p)
                enqueue(self.search, q)
                a = q
            if random_bits(&self.state) & 1:
                a = self.random_candidate(a)
        return gain + self.search.run_queue()

    cdef bint swap_by_candidates(self, index_t a, index_t* p, index_t* q) noexcept nogil:
        """Choose a feasible swap that adds two candidate arcs, and return whether one was found."""
        cdef const Node* nodes = self.tour.nodes
        cdef uint64_t origin = nodes[nodes[a].next].label
        cdef index_t b, d
        cdef int _attempt
        for _attempt in range(random_below(&self.state, ATTEMPTS + 1)):
            b = self.random_candidate(a)
            p[0] = nodes[b].previous
            d = self.random_candidate(p[0])
            q[0] = nodes[d].previous
            if 0 < nodes[b].label - origin < nodes[d].label - origin and (
                not self.graph.is_constrained or self.tour.may_swap(a, p[0], q[0])
            ):
                return True
        return False

    cdef bint swap_of_neighbours(self, index_t* a, index_t* p, index_t* q) noexcept nogil:
        """Choose a feasible swap of two short segments, and return whether one was found."""
        cdef index_t limit = min(MAX_SEGMENT, (self.graph.size - 1) // 2)
        cdef index_t left = 1 + random_below(&self.state, limit)
        cdef index_t right = 1 + random_below(&self.state, limit)
        cdef index_t anchor = a[0], cut = random_below(&self.state, 3)
        while limit and left and right:
            # Any of the three cuts may be the one at the anchor.
            a[0] = self.walk(anchor, -(left * (cut > 0) + right * (cut > 1)))
            p[0] = self.walk(a[0], left)
            q[0] = self.walk(p[0], right)
            if not self.graph.is_constrained or self.tour.may_swap(a[0], p[0], q[0]):
                return True
            if right == 1 or (left > 1 and random_bits(&self.state) & 1):
                left //= 2
            else:
                right //= 2
        a[0] = anchor
        return False

    cdef inline index_t walk(self, index_t item, index_t steps) noexcept nogil:
        cdef index_t _step
        for _step in range(steps):
            item = self.tour.nodes[item].next
        for _step in range(-steps):
            item = self.tour.nodes[item].previous
        self.tour.work += 1 + max(steps, -steps) // 4
        return item

    cdef inline index_t random_candidate(self, index_t item) noexcept nogil:
        cdef const Arc* row = &self.graph.candidates[item, 0]
        cdef index_t count = 0
        while row[count].cost < INFINITY:
            count += 1
        return row[random_below(&self.state, count)].head if count else item
