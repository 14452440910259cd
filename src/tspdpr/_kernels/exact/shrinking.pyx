"""Shrink a support graph by joining pairs of sets, and note the violated subtour constraints.

Pairing safely, and by adjacency when that fails, finds a minimum cut. Pairing at random finds many
sets with few edges leaving them, which are the halves of good dominoes.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.rng cimport random_bits
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.exact.cut cimport Support

import numpy as np

cdef double MIN_VIOLATION = 1e-4
cdef double SCANNED = -1


@cython.final
cdef class ShrunkGraph:
    def __init__(self, Support support, const uint64_t[::1] labels):
        cdef index_t size = support.size
        self.support, self.labels = support, labels
        self.memory = bytearray((support.edge_count + 1) * sizeof(Link))
        self.links = <Link*><char*>self.memory
        self.sizes, self.following, self.last = np.empty((3, size), np.int32)
        self.mates, self.first_arc, self.frontier = np.empty((3, size), np.int32)
        self.degrees, self.keys = np.empty((2, size))
        self.is_new = np.empty(size, np.uint8)
        self.violated = np.empty((size, 2), np.int32)
        self.next_arc = np.empty(2 * support.edge_count + 1, np.int32)
        self.link_keys = np.empty(support.edge_count + 1)

    cdef void reset(self) noexcept nogil:
        cdef index_t node, edge
        for node in range(self.support.size):
            self.sizes[node], self.last[node], self.degrees[node] = 1, node, 2
            self.mates[node], self.is_new[node] = NO_NODE, True
        self.link_count, self.violated_count = self.support.edge_count, 0
        for edge in range(self.link_count):
            self.links[edge] = Link(
                self.support.ends[edge, 0],
                self.support.ends[edge, 1],
                self.support.values[edge],
                self.labels[edge],
            )

    cdef void shrink(self) noexcept nogil:
        """Join each set to its mate, and merge the links that become parallel."""
        cdef index_t place, a, b, twin, kept = 0, joined = 0
        cdef Link link
        for place in range(self.link_count):
            self.is_new[self.links[place].a] = self.is_new[self.links[place].b] = False
        for place in range(self.link_count):
            link = self.links[place]
            a, b = self.mates[link.a], self.mates[link.b]
            if a != NO_NODE or b != NO_NODE:
                for twin in range(2):
                    a = link.b if twin else link.a
                    b = self.mates[a]
                    if b != NO_NODE and not self.is_new[min(a, b)]:
                        a, b = min(a, b), max(a, b)
                        self.is_new[a], self.first_arc[a], self.frontier[joined] = True, NO_NODE, a
                        self.keys[a] = self.degrees[a] + self.degrees[b]
                        joined += 1
                a = link.a if self.mates[link.a] == NO_NODE else min(link.a, self.mates[link.a])
                b = link.b if self.mates[link.b] == NO_NODE else min(link.b, self.mates[link.b])
                if a == b:
                    self.keys[a] -= 2 * link.value
                    continue
                # The link is filed under a new end, and under the lower one if both are new.
                if not self.is_new[a] or (self.is_new[b] and b < a):
                    a, b = b, a
                twin = self.first_arc[a]
                while twin != NO_NODE and self.links[twin].b != b:
                    twin = self.next_arc[twin]
                if twin != NO_NODE:
                    self.links[twin].value += link.value
                    self.links[twin].label ^= link.label
                    continue
                link.a, link.b = a, b
                self.next_arc[kept], self.first_arc[a] = self.first_arc[a], kept
            self.links[kept] = link
            kept += 1
        self.link_count = kept
        for place in range(joined):
            join(self, self.frontier[place], self.keys[self.frontier[place]])

    cdef void pair_at_random(self, double noise, uint64_t* random) noexcept nogil:
        """Pair sets that are each other's best partner, by their union's degree plus noise."""
        cdef index_t place
        cdef double key
        cdef Link link
        for place in range(self.link_count):
            self.keys[self.links[place].a] = self.keys[self.links[place].b] = INFINITY
        for place in range(self.link_count):
            link = self.links[place]
            key = self.degrees[link.a] + self.degrees[link.b] - 2 * link.value
            key += noise / 4294967296.0 * <double><unsigned int>random_bits(random)
            self.link_keys[place] = key
            self.keys[link.a] = min(self.keys[link.a], key)
            self.keys[link.b] = min(self.keys[link.b], key)
        for place in range(self.link_count):
            link = self.links[place]
            if self.keys[link.a] == self.link_keys[place] == self.keys[link.b]:
                pair(self, link.a, link.b)

    cdef bint pair_safely(self) noexcept nogil:
        """Pair sets where a link has half of one's degree (Padberg and Rinaldi, 1990).

        Moving that set across a cut to its partner cannot raise the cut's value.
        """
        cdef index_t place
        cdef bint has_paired = False
        cdef Link link
        for place in range(self.link_count):
            link = self.links[place]
            if 2 * link.value >= min(self.degrees[link.a], self.degrees[link.b]) - 1e-9:
                has_paired |= pair(self, link.a, link.b)
        return has_paired

    cdef void pair_by_adjacency(self) noexcept nogil:
        """Pair the last two sets of a maximum adjacency order (Stoer and Wagner, 1997).

        No cut between those two is lower than the last one's degree.
        """
        cdef index_t place, arc, other, best, count = 1, latest = NO_NODE, before = NO_NODE
        cdef Link link
        for place in range(self.link_count):
            link = self.links[place]
            self.first_arc[link.a] = self.first_arc[link.b] = NO_NODE
            self.keys[link.a] = self.keys[link.b] = 0
        for arc in range(2 * self.link_count):
            other = self.links[arc >> 1].b if arc & 1 else self.links[arc >> 1].a
            self.next_arc[arc], self.first_arc[other] = self.first_arc[other], arc
        self.frontier[0] = self.links[0].a
        while count:
            best = 0
            for place in range(1, count):
                if self.keys[self.frontier[place]] > self.keys[self.frontier[best]]:
                    best = place
            before, latest = latest, self.frontier[best]
            count -= 1
            self.frontier[best], self.keys[latest] = self.frontier[count], SCANNED
            arc = self.first_arc[latest]
            while arc != NO_NODE:
                link = self.links[arc >> 1]
                other = link.a if arc & 1 else link.b
                if self.keys[other] == 0:
                    self.frontier[count] = other
                    count += 1
                if self.keys[other] != SCANNED:
                    self.keys[other] += link.value
                arc = self.next_arc[arc]
        pair(self, before, latest)


cdef inline bint pair(ShrunkGraph graph, index_t a, index_t b) noexcept nogil:
    if graph.mates[a] != NO_NODE or graph.mates[b] != NO_NODE:
        return False
    graph.mates[a], graph.mates[b] = b, a
    return True


cdef inline void join(ShrunkGraph graph, index_t a, double degree) noexcept nogil:
    cdef index_t b = graph.mates[a]
    graph.following[graph.last[a]], graph.last[a] = b, graph.last[b]
    graph.sizes[a] += graph.sizes[b]
    # A set that is no more violated than one of its parts would be much the same cut again.
    if (
        degree < min(graph.degrees[a], graph.degrees[b], 2) - MIN_VIOLATION
        or degree < 2 - MIN_VIOLATION <= min(graph.degrees[a], graph.degrees[b])
    ) and graph.sizes[a] < graph.support.size:
        graph.violated[graph.violated_count, 0] = a
        graph.violated[graph.violated_count, 1] = graph.sizes[a]
        graph.violated_count += 1
    graph.degrees[a], graph.mates[a], graph.mates[b] = degree, NO_NODE, NO_NODE
