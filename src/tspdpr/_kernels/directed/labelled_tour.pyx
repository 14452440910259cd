"""A directed tour as a linked list, with labels that tell the order of any three items.

The labels leave gaps, as in Dietz and Sleator's order maintenance (1987). A segment swap cuts the
tour in three, and only the shortest part needs new labels, so swaps stay cheap in a long tour.
"""

cimport cython
from libc.stdint cimport UINT64_MAX, uint64_t

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.directed.digraph cimport Adjacency, Digraph, cost

import numpy as np

NODE = np.dtype([("label", "u8"), ("length", "f8"), ("next", "i4"), ("previous", "i4")])


@cython.final
cdef class LabelledTour:
    def __init__(self, Digraph graph, const index_t[::1] order):
        self.graph, self.array = graph, np.empty(graph.size, NODE)
        self.nodes, self.logged = &self.array[0], -1
        with nogil:
            self.load(&order[0])

    def order(self):
        """Return the items in tour order, from item 0."""
        order = np.empty(self.graph.size, np.int32)
        cdef index_t[::1] out = order
        with nogil:
            self.store(&out[0])
        return order

    cdef void load(self, const index_t* order) noexcept nogil:
        cdef index_t place, size = self.graph.size, tail = order[size - 1]
        cdef uint64_t gap = UINT64_MAX // <uint64_t>size
        for place in range(size):
            link(self.nodes, tail, order[place], cost(self.graph, tail, order[place]))
            tail = order[place]
            self.nodes[tail].label = gap * place

    cdef void store(self, index_t* order) noexcept nogil:
        cdef index_t place, item = 0
        for place in range(self.graph.size):
            order[place], item = item, self.nodes[item].next

    cdef double swap(self, index_t a, index_t p, index_t q) noexcept nogil:
        """Make a segment swap, and return its gain. There must be no trials."""
        cdef Node* nodes = self.nodes
        cdef index_t h = nodes[a].next, b = nodes[p].next, d = nodes[q].next, count = 1
        cdef index_t x = h, y = b, z = d
        cdef double removed = nodes[a].length + nodes[p].length + nodes[q].length
        while x != p and y != q and z != a:
            x, y, z = nodes[x].next, nodes[y].next, nodes[z].next
            count += 1
        link(nodes, a, b, cost(self.graph, a, b))
        link(nodes, p, d, cost(self.graph, p, d))
        link(nodes, q, h, cost(self.graph, q, h))
        if x == p:
            relabel(nodes, q, d, count)
        elif y == q:
            relabel(nodes, a, h, count)
        else:
            relabel(nodes, p, b, count)
        self.work += 4 + count
        remember(self, Move(a, p, q))
        return removed - (nodes[a].length + nodes[p].length + nodes[q].length)

    cdef void reverse(self, index_t a, index_t p) noexcept nogil:
        """Reverse the segment that begins after `a` and ends at `p`."""
        cdef Node* nodes = self.nodes
        cdef index_t end = nodes[p].next, tail = a, item = p, before, count = 0
        remember(self, Move(a, nodes[a].next, NO_NODE))
        while item != a:
            before = nodes[item].previous
            link(nodes, tail, item, cost(self.graph, tail, item))
            tail, item = item, before
            count += 1
        link(nodes, tail, end, cost(self.graph, tail, end))
        relabel(nodes, a, end, count)
        self.work += count

    cdef void discard(self) noexcept nogil:
        """Take back the trial swaps."""
        cdef Node* nodes = self.nodes
        cdef const Trial* trial
        cdef index_t h, b, d
        while self.trial_count:
            self.trial_count -= 1
            trial = &self.trials[self.trial_count]
            b, d = nodes[trial.move.a].next, nodes[trial.move.p].next
            h = nodes[trial.move.q].next
            link(nodes, trial.move.a, h, trial.lengths[0])
            link(nodes, trial.move.p, b, trial.lengths[1])
            link(nodes, trial.move.q, d, trial.lengths[2])

    cdef void commit(self) noexcept nogil:
        cdef int index, count = self.trial_count
        cdef Move move
        self.discard()
        for index in range(count):
            move = self.trials[index].move
            self.swap(move.a, move.p, move.q)

    cdef void undo(self) noexcept nogil:
        """Take back the logged moves, and stop logging."""
        cdef int index, count = self.logged
        cdef Move move
        self.logged = -1
        for index in range(count - 1, -1, -1):
            move = self.log[index]
            if move.q == NO_NODE:
                self.reverse(move.a, move.p)
            else:
                self.swap(move.a, move.q, move.p)

    cdef bint may_swap(self, index_t a, index_t p, index_t q) noexcept nogil:
        """Return whether a segment swap keeps the groups and the pairs in order."""
        if self.graph.ranks != NULL and not (
            is_in_one_group(self, a, q)
            or is_in_one_group(self, p, a)
            or is_in_one_group(self, q, p)
        ):
            return False
        if not self.graph.has_pairs:
            return True
        cdef uint64_t origin = label_of(self, 0)
        cdef uint64_t at_a = label_of(self, a) - origin, at_p = label_of(self, p) - origin
        cdef uint64_t at_q = label_of(self, q) - origin
        # The part with item 0 stays where it is, and the other two change places.
        if at_p < at_a:
            a, p, q, at_a, at_p, at_q = p, q, a, at_p, at_q, at_a
        elif at_q < at_p:
            a, p, q, at_a, at_p, at_q = q, a, p, at_q, at_a, at_p
        # A broken pair has an item in each segment, so it is enough to scan the shorter one. The
        # scans start where the segments meet, because broken pairs are most often found there.
        cdef index_t left = p, right = self.nodes[p].next, end = self.nodes[q].next
        while left != a and right != end:
            self.work += 2
            if has_any_within(self, self.graph.later, left, origin + at_p, at_q - at_p):
                return False
            if has_any_within(self, self.graph.earlier, right, origin + at_a, at_p - at_a):
                return False
            left, right = self.nodes[left].previous, self.nodes[right].next
        return True

    cdef bint may_reverse(self, index_t a, index_t p) noexcept nogil:
        """Return whether the segment after `a`, up to `p`, may be run the other way."""
        cdef Node* nodes = self.nodes
        cdef uint64_t start = nodes[a].label, span = nodes[p].label - start
        cdef index_t item = nodes[a].next
        if self.graph.ranks != NULL and not is_in_one_group(self, a, p):
            return False
        if self.graph.has_pairs and nodes[0].label - start - 1 < span:
            return False
        while self.graph.has_pairs and item != p:
            self.work += 1
            if has_any_within(self, self.graph.later, item, start, span):
                return False
            item = nodes[item].next
        return True


cdef inline bint is_in_one_group(LabelledTour tour, index_t before, index_t last) noexcept nogil:
    """Return whether the items after `before`, up to `last`, all belong to one group."""
    cdef index_t rank = tour.graph.ranks[last]
    if tour.graph.ranks[tour.nodes[before].next] != rank:
        return False
    # A segment that leaves its group and comes back has passed through all the others.
    cdef uint64_t start = label_of(tour, before)
    cdef index_t outsider = 0 if rank else tour.graph.outsider
    return label_of(tour, outsider) - start > label_of(tour, last) - start or outsider == before


cdef inline bint has_any_within(
    LabelledTour tour, Adjacency links, index_t item, uint64_t start, uint64_t span
) noexcept nogil:
    """Return whether an item linked to this one has a label above `start` by at most `span`."""
    cdef index_t index
    for index in range(links.first[item], links.first[item + 1]):
        if label_of(tour, links.items[index]) - start - 1 < span:
            return True
    return False


cdef inline void remember(LabelledTour tour, Move move) noexcept nogil:
    if tour.logged >= 0:
        assert tour.logged < MAX_LOGGED, "the search must stop before the log is full"
        tour.log[tour.logged] = move
        tour.logged += 1


cdef inline void relabel(Node* nodes, index_t before, index_t after, uint64_t count) noexcept nogil:
    """Spread the labels of the `count` items between two others, and of more if room is short."""
    cdef uint64_t label = nodes[before].label, _step
    while nodes[after].label - label - 1 < (count + 1) * (count + 1):
        after = nodes[after].next
        count += 1
    cdef uint64_t gap = (nodes[after].label - label - 1) // (count + 1)
    for _step in range(count):
        before = nodes[before].next
        label += gap
        nodes[before].label = label
