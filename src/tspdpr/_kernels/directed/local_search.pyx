"""Local search on a directed tour: chains of segment swaps, and 2-opt.

A segment swap (or-3opt) is the one 3-opt move that reverses nothing, and Or-opt is its special
case. labelled_tour.pxd names its items. As in Lin-Kernighan, a swap that does not shorten the tour
is followed by one that removes its closing arc (Kanellakis and Papadimitriou, 1980). Every swap of
a chain respects the groups and the pairs.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, uint64_t

from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.directed.digraph cimport Arc, Digraph, cost
from tspdpr._kernels.directed.labelled_tour cimport (
    MAX_LOGGED, MAX_TRIALS, LabelledTour, Move, Node, label_of, try_swap
)

import numpy as np


cdef enum:
    MAX_REVERSED = 2000     # items in a reversed segment
    WORK_BETWEEN_POLLS = 4000

# A swap is judged by its open gain, less this share of its closing arc. That keeps a chain near
# the place where it has to close.
cdef double CLOSING_WEIGHT = 0.3


cdef struct Step:
    index_t p, q
    double gain         # of the chain so far, without the closing arc unless the chain succeeds
    double magnitude    # of the chain's partial sums, which bounds the rounding error in `gain`
    double promise


@cython.final
cdef class LocalSearch:
    """Improves a tour in place."""

    def __init__(self, LabelledTour tour, StopToken token, int max_depth):
        self.tour, self.graph, self.token = tour, tour.graph, token
        self.max_depth = min(max_depth, MAX_TRIALS)
        self.max_work = INT64_MAX
        self.queue = np.empty(self.graph.size, np.int32)
        self.is_queued, self.is_tabu = np.zeros((2, self.graph.size), np.uint8)

    def run(self, const index_t[::1] items, long long work):
        """Search from these items, and from every item that a move touches. Return the gain.

        It stops early once the tour has seen this much work.
        """
        cdef Py_ssize_t place
        cdef double gain
        self.max_work = work
        with nogil:
            for place in range(items.shape[0]):
                enqueue(self, items[place])
            gain = self.run_queue()
        self.max_work = INT64_MAX
        return gain

    cdef double run_queue(self) noexcept nogil:
        cdef double total = 0, gain
        cdef index_t item
        cdef bint gives_up = False
        while self.queue_count:
            item = self.queue[self.queue_head]
            self.queue_head = self.queue_head + 1 if self.queue_head + 1 < self.graph.size else 0
            self.queue_count -= 1
            self.is_queued[item] = False
            if self.tour.work >= self.next_poll and not gives_up:
                self.next_poll = self.tour.work + WORK_BETWEEN_POLLS
                gives_up = self.token.expired() or self.tour.work > self.max_work
            if gives_up or self.tour.logged > MAX_LOGGED - MAX_TRIALS:
                continue
            gain = try_reversals(self, self.tour, self.graph, item)
            total += gain if gain else try_chain(self, self.tour, item)
        return total


cdef inline double try_chain(LocalSearch search, LabelledTour tour, index_t a) noexcept nogil:
    """Make a chain that gains by removing the arc from `a`, and return its gain or 0."""
    cdef Step step = Step(NO_NODE, NO_NODE, tour.nodes[a].length, tour.nodes[a].length, 0)
    cdef int index
    cdef Move move
    while step.promise < INFINITY and tour.trial_count < search.max_depth:
        step = best_step(search, tour, a, step)
        if step.p == NO_NODE:
            break
        try_swap(tour, a, step.p, step.q)
        search.is_tabu[a] = search.is_tabu[step.p] = True
        a = step.q
    for index in range(tour.trial_count):
        move = tour.trials[index].move
        search.is_tabu[move.a] = search.is_tabu[move.p] = False
        if step.promise == INFINITY:
            enqueue(search, move.a)
            enqueue(search, move.p)
            enqueue(search, move.q)
    if step.promise == INFINITY:
        tour.commit()
        return step.gain
    tour.discard()
    return 0


cdef inline Step best_step(
    LocalSearch search, LabelledTour tour, index_t a, Step chain
) noexcept nogil:
    """Return the most promising swap that removes the arc from `a`.

    The first swap that shortens the tour has an infinite promise. If there is none, p is NO_NODE.
    """
    cdef const Node* nodes = tour.nodes
    cdef const Arc* first = &search.graph.candidates[a, 0] - 1
    cdef const Arc* second
    cdef index_t h = nodes[a].next, p, q
    cdef uint64_t origin = label_of(tour, h), at_b
    cdef double gain, open_gain, closing, promise
    cdef int work = 2
    cdef Step step, best = Step(NO_NODE, NO_NODE, 0, 0, -INFINITY)
    while first[1].cost < chain.gain and best.promise < INFINITY:
        first += 1
        p = nodes[first.head].previous
        if p == a or search.is_tabu[p]:
            continue
        gain = chain.gain - first.cost + nodes[p].length
        at_b = label_of(tour, first.head) - origin
        second = &search.graph.candidates[p, 0] - 1
        while second[1].cost < gain and best.promise < INFINITY:
            second += 1
            work += 1
            if label_of(tour, second.head) - origin <= at_b:
                continue
            q = nodes[second.head].previous
            if search.is_tabu[q]:
                continue
            open_gain, closing = gain - second.cost + nodes[q].length, cost(search.graph, q, h)
            # Against a big-M closing arc the other costs would count for nothing, so it is capped.
            promise = open_gain - CLOSING_WEIGHT * min(closing, 4 * open_gain)
            step = Step(p, q, open_gain, chain.magnitude + gain + open_gain, promise)
            if exceeds_tolerance(open_gain - closing, step.magnitude):
                step.gain, step.promise = open_gain - closing, INFINITY
            if step.promise > best.promise and (
                not search.graph.is_constrained or tour.may_swap(a, p, q)
            ):
                best = step
    tour.work += work + work * tour.trial_count // 8
    return best


cdef inline double try_reversals(
    LocalSearch search, LabelledTour tour, Digraph graph, index_t a
) noexcept nogil:
    """Make the first 2-opt move that gains by joining `a` to a candidate. Return its gain or 0."""
    cdef const Node* nodes = tour.nodes
    cdef const Arc* arc
    cdef index_t x, y
    cdef double gain
    cdef int side
    for side in range(2):
        x = nodes[a].previous if side else a
        arc = &graph.candidates[a, 0]
        while arc.cost < nodes[x].length:
            y = nodes[arc.head].previous if side else arc.head
            gain = try_reversal(search, tour, graph, x, y)
            if not gain and graph.is_constrained:
                gain = try_reversal(search, tour, graph, y, x)
            if gain:
                return gain
            arc += 1
    return 0


cdef inline double try_reversal(
    LocalSearch search, LabelledTour tour, Digraph graph, index_t a, index_t p
) noexcept nogil:
    """Reverse the segment after `a`, up to `p`, if that gains. Return the gain or 0."""
    cdef const Node* nodes = tour.nodes
    cdef index_t h = nodes[a].next, b = nodes[p].next, item = h, count = 0
    if h == p or b == a:
        return 0
    cdef double magnitude = nodes[a].length + nodes[p].length
    cdef double gain = magnitude - (cost(graph, a, p) + cost(graph, h, b)), floor = -gain
    tour.work += 2
    if gain <= 0 or (graph.is_constrained and not tour.may_reverse(a, p)):
        return 0
    # The arcs inside are priced one by one. Where direction matters, the sum soon falls too low.
    while item != p and gain > floor and count < MAX_REVERSED:
        gain += nodes[item].length - cost(graph, nodes[item].next, item)
        magnitude += nodes[item].length
        item = nodes[item].next
        count += 1
    tour.work += count
    if item != p or not exceeds_tolerance(gain, magnitude):
        return 0
    tour.reverse(a, p)
    enqueue(search, a)
    enqueue(search, h)
    enqueue(search, p)
    enqueue(search, b)
    return gain
