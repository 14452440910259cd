"""A collection of dominoes with little slack, from which violated cuts can be put together.

Two dominoes can stand in for each other if the edges between their halves differ by a cut of the
support graph, because the handle makes up the difference. Such dominoes have the same label
(Pritchard and Thurimella, 2011), and only the best of them is kept.
"""

cimport cython
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.rng cimport random_bits
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.exact.cut cimport (
    HALF_B,
    MAX_DOMINOES,
    Draft,
    Support,
    bit,
    dominoes_of,
    lowest_bit,
)
from tspdpr._kernels.exact.shrinking cimport Link, ShrunkGraph

import numpy as np

cdef double MAX_SLACK = 0.8

cdef enum:
    DOMINOES_PER_EDGE = 16
    STORE_PER_EDGE = 600


@cython.final
cdef class Dominoes:
    def __init__(self, Support support):
        self.support = support
        self.order, self.parent_edge = np.empty((2, support.size), np.int32)
        self.labels = np.zeros(support.edge_count, np.uint64)
        self.is_marked = np.zeros(support.size, np.uint8)
        self.capacity = DOMINOES_PER_EDGE * support.edge_count
        self.memory = bytearray(self.capacity * sizeof(Domino))
        self.items = <Domino*><char*>self.memory
        self.store = np.empty(STORE_PER_EDGE * support.edge_count, np.int32)
        self.table = np.full(1 << int(self.capacity).bit_length(), NO_NODE, np.int32)
        grow_forest(self)
        label_edges(self)

    cdef void add_links(self, ShrunkGraph graph) noexcept nogil:
        """Add the dominoes that are a new set and one of its neighbours."""
        cdef index_t place, node, step, side, size
        cdef double slack
        cdef Domino* domino
        cdef Link link
        for place in range(graph.link_count):
            link = graph.links[place]
            slack = graph.degrees[link.a] + graph.degrees[link.b] - link.value - 3
            if not (graph.is_new[link.a] and slack < MAX_SLACK):
                continue
            if graph.sizes[link.a] > graph.sizes[link.b]:
                link.a, link.b = link.b, link.a
            domino = make_room(self, link.label, slack, graph.sizes[link.a], graph.sizes[link.b])
            if domino == NULL:
                continue
            for side in range(2):
                node = link.b if side else link.a
                size = graph.sizes[node]
                for step in range(size):
                    self.store[self.stored + step] = node
                    node = graph.following[node]
                self.stored += size
            list_edges(self, domino)

    cdef void add_from(self, Draft draft) noexcept nogil:
        """Add the dominoes of a cut."""
        cdef double[MAX_DOMINOES] totals
        cdef uint64_t[MAX_DOMINOES] labels
        cdef index_t[2 * HALF_B] sizes
        cdef index_t place, node, arc
        cdef uint64_t sign, other, bits
        cdef int which, half
        cdef Domino* domino
        for which in range(draft.domino_count):
            totals[which], labels[which], sizes[which], sizes[HALF_B + which] = 0, 0, 0, 0
        for place in range(draft.count):
            node = draft.nodes[place]
            sign = draft.signs[node]
            bits = dominoes_of(sign)
            while bits:
                which = lowest_bit(bits)
                bits &= bits - 1
                half = which if sign & bit(which) else HALF_B + which
                sizes[half] += 1
                for arc in range(self.support.first[node], self.support.first[node + 1]):
                    other = draft.signs[self.support.head[arc]]
                    if not dominoes_of(other) & bit(which):
                        totals[which] += self.support.weight[arc]
                    elif half == which and not other & bit(which):
                        totals[which] += self.support.weight[arc]
                        labels[which] ^= self.labels[self.support.edge[arc]]
        for which in range(draft.domino_count):
            if totals[which] - 3 >= MAX_SLACK:
                continue
            domino = make_room(
                self, labels[which], totals[which] - 3, sizes[which], sizes[HALF_B + which]
            )
            if domino == NULL:
                continue
            for half in range(2):
                for place in range(draft.count):
                    if draft.signs[draft.nodes[place]] & bit(which + half * HALF_B):
                        self.store[self.stored] = draft.nodes[place]
                        self.stored += 1
            list_edges(self, domino)


cdef Domino* make_room(
    Dominoes self, uint64_t label, double slack, index_t size_a, index_t size_b
) noexcept nogil:
    """Return the place for a domino, or NULL if it is not worth keeping."""
    cdef uint64_t mask = self.table.shape[0] - 1, slot = label & mask
    cdef index_t size = size_a + size_b
    cdef Domino* domino
    if size >= self.support.size:
        return NULL
    if self.stored + size + self.support.edge_count > self.store.shape[0]:
        return NULL
    slack = max(slack, 0)
    while self.table[slot] != NO_NODE and self.items[self.table[slot]].label != label:
        slot = (slot + 1) & mask
    if self.table[slot] != NO_NODE:
        domino = &self.items[self.table[slot]]
        if rank_of(slack, size) > rank_of(domino.slack, domino.size_a + domino.size_b) - 1e-6:
            return NULL
    elif self.count < self.capacity:
        self.table[slot], domino = self.count, &self.items[self.count]
        self.count += 1
    else:
        return NULL
    domino[0] = Domino(label, slack, self.stored, size_a, size_b, 0)
    return domino


cdef void list_edges(Dominoes self, Domino* domino) noexcept nogil:
    cdef index_t middle = domino.start + domino.size_a, end = self.stored, place, node, arc
    for place in range(middle, end):
        self.is_marked[self.store[place]] = True
    for place in range(domino.start, middle):
        node = self.store[place]
        for arc in range(self.support.first[node], self.support.first[node + 1]):
            if self.is_marked[self.support.head[arc]]:
                self.store[self.stored] = self.support.edge[arc]
                self.stored += 1
    for place in range(middle, end):
        self.is_marked[self.store[place]] = False
    domino.edge_count = self.stored - end


cdef void grow_forest(Dominoes self) noexcept nogil:
    cdef index_t root, node, other, arc, scanned = 0, count = 0
    for root in range(self.support.size):
        if self.is_marked[root]:
            continue
        self.is_marked[root], self.parent_edge[root], self.order[count] = True, NO_NODE, root
        count += 1
        while scanned < count:
            node = self.order[scanned]
            scanned += 1
            for arc in range(self.support.first[node], self.support.first[node + 1]):
                other = self.support.head[arc]
                if not self.is_marked[other]:
                    self.is_marked[other], self.order[count] = True, other
                    self.parent_edge[other] = self.support.edge[arc]
                    count += 1
    self.is_marked[:] = False


cdef void label_edges(Dominoes self) noexcept nogil:
    """Label all edges at random, and then correct the forest's so that each node's cancel."""
    cdef uint64_t random = 0, total
    cdef index_t place, node, arc
    for place in range(self.support.edge_count):
        self.labels[place] = random_bits(&random)
    for place in range(self.support.size - 1, -1, -1):
        node, total = self.order[place], 0
        if self.parent_edge[node] != NO_NODE:
            for arc in range(self.support.first[node], self.support.first[node + 1]):
                total ^= self.labels[self.support.edge[arc]]
            self.labels[self.parent_edge[node]] ^= total
