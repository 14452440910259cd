"""An offspring of directed EAX: a parent with some arcs replaced, and its subtours merged."""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.directed.digraph cimport Arc, Digraph, cost
from tspdpr._kernels.directed.labelled_tour cimport Node, link

import numpy as np

cdef object CUT = np.dtype(
    [("position", "i4"), ("tail", "i4"), ("head", "i4"), ("length", "f8")], align=True
)


@cython.final
cdef class Offspring:
    def __init__(self, Digraph graph):
        self.graph, self.cuts = graph, np.empty(graph.size, CUT)
        self.is_cut, self.marks = np.zeros(graph.size, np.uint8), np.zeros(graph.size, np.uint64)
        self.segment_of, self.sizes = np.empty((2, graph.size), np.int32)

    cdef void relink(self, index_t tail, index_t head, double length) noexcept nogil:
        """Replace the arc from `tail`, and keep the cuts sorted by position."""
        cdef Node* node = &self.nodes[tail]
        cdef Cut* cuts = &self.cuts[0]
        cdef index_t place = self.cut_count
        if not self.is_cut[tail]:
            while place and cuts[place - 1].position > <index_t>node.label:
                cuts[place] = cuts[place - 1]
                place -= 1
            cuts[place] = Cut(<index_t>node.label, tail, node.next, node.length)
            self.work += 2 + (self.cut_count - place) // 8
            self.is_cut[tail] = True
            self.cut_count += 1
        link(self.nodes, tail, head, length)

    cdef double merge_subtours(self, double limit, double leeway) noexcept nogil:
        """Merge the smallest subtour into another until one is left, and return the added cost.

        Returns infinity if that would pass `limit`, where later merges may gain up to `leeway`.
        """
        cdef double total = 0
        cdef index_t count = 0, first
        while True:
            first = smallest_subtour(self, &count)
            if count == 1:
                return total
            total += merge(self, self.graph, first, limit - total + leeway * (count > 2))
            if total == INFINITY or count == 2:
                return total

    cdef bint is_feasible(self) noexcept nogil:
        """Return whether the offspring, which must be one tour, respects the groups and pairs."""
        cdef const index_t* ranks = self.graph.ranks
        cdef index_t item = 0, tail, index, laps = 0
        self.mark += 1
        while True:
            self.marks[item], tail, item = self.mark, item, self.nodes[item].next
            self.work += 1
            laps += ranks != NULL and ranks[item] < ranks[tail]
            if item == 0 or laps > 1:
                return laps <= 1
            if self.graph.has_pairs:
                for index in range(
                    self.graph.earlier.first[item], self.graph.earlier.first[item + 1]
                ):
                    if self.marks[self.graph.earlier.items[index]] != self.mark:
                        return False

    cdef void keep(self) noexcept nogil:
        """Make the offspring the parent. Its longest segment keeps its positions."""
        cdef index_t index, longest = 0, size = self.graph.size, _step
        measure_segments(self)
        for index in range(self.cut_count):
            self.is_cut[self.cuts[index].tail] = False
            if self.sizes[index] > self.sizes[longest]:
                longest = index
        cdef Cut last = self.cuts[longest + 1 if longest + 1 < self.cut_count else 0]
        cdef index_t item = last.tail, position = last.position
        for _step in range(size - self.sizes[longest]):
            item, position = self.nodes[item].next, position + 1 if position + 1 < size else 0
            self.nodes[item].label = position
        self.work += (size - self.sizes[longest]) // 4
        self.cut_count = 0

    cdef void revert(self) noexcept nogil:
        cdef index_t index
        cdef const Cut* cut
        for index in range(self.cut_count):
            cut = &self.cuts[index]
            link(self.nodes, cut.tail, cut.head, cut.length)
            self.is_cut[cut.tail] = False
        self.cut_count = 0


cdef inline void measure_segments(Offspring child) noexcept nogil:
    cdef const Cut* cuts = &child.cuts[0]
    cdef index_t index, end = cuts[0].position + child.graph.size
    for index in range(child.cut_count - 1, -1, -1):
        child.segment_of[cuts[index].head] = index
        child.sizes[index], end = end - cuts[index].position, cuts[index].position
    child.work += child.cut_count // 2


cdef inline index_t smallest_subtour(Offspring child, index_t* count) noexcept nogil:
    """Return an item of the smallest subtour, and write the number of subtours."""
    cdef index_t first, segment, size, least = child.graph.size + 1, item = NO_NODE
    measure_segments(child)
    count[0] = 0
    for first in range(child.cut_count):
        segment, size = first, 0
        while child.sizes[segment]:
            size += child.sizes[segment]
            child.sizes[segment] = 0
            segment = segment + 1 if segment + 1 < child.cut_count else 0
            segment = child.segment_of[child.nodes[child.cuts[segment].tail].next]
        count[0] += size > 0
        if 0 < size < least:
            least, item = size, child.cuts[first].head
    return item


cdef inline double merge(
    Offspring child, Digraph graph, index_t first, double limit
) noexcept nogil:
    """Join a subtour to another by the cheapest exchange of two arcs, and return the added cost.

    Returns infinity if no exchange along a candidate arc costs less than `limit`.
    """
    cdef const Node* nodes = child.nodes
    cdef const Arc* arc
    cdef index_t a = first, p, best_a = NO_NODE, best_p = NO_NODE, work = 0
    cdef double added
    child.mark += 1
    while child.marks[a] != child.mark:
        child.marks[a], a = child.mark, nodes[a].next
    while True:
        arc = &graph.candidates[a, 0]
        # The other new arc seldom costs much less than the arc that it replaces.
        while arc.cost < limit + nodes[a].length + max(limit, nodes[a].length):
            if child.marks[arc.head] != child.mark:
                p = nodes[arc.head].previous
                added = arc.cost - nodes[a].length - nodes[p].length
                if added < limit:
                    added += cost(graph, p, nodes[a].next)
                    if added < limit:
                        limit, best_a, best_p = added, a, p
            arc += 1
            work += 1
        a = nodes[a].next
        work += 2
        if a == first:
            break
    child.work += work // 2
    if best_a == NO_NODE:
        return INFINITY
    a, p = nodes[best_a].next, nodes[best_p].next
    child.relink(best_a, p, cost(graph, best_a, p))
    child.relink(best_p, a, cost(graph, best_p, a))
    return limit
