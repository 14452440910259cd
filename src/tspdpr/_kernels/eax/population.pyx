"""The tours that EAX crosses, and how many of them hold each edge."""

cimport cython
from libc.math cimport log
from libc.string cimport memcmp

from tspdpr._kernels.base.links cimport Links, at_rest, leads_to
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.eax.offspring cimport Member

import numpy as np


@cython.final
cdef class Population:
    """Takes over `orders`, which has a tour a row, and keeps it up to date."""

    def __init__(self, orders):
        cdef Py_ssize_t members = len(orders), index
        self.order = self.orders = orders
        self.size = orders.shape[1]
        self.position = np.empty_like(orders)
        self.links = np.empty((members, self.size, 2), np.int32)
        self.counted = np.full((members, self.size, 2), NO_NODE, np.int32)
        self.count_memory = np.zeros((self.size + 1) * sizeof(EdgeCounts), np.uint8)
        self.counts = <EdgeCounts*>&self.count_memory[(-<size_t>&self.count_memory[0]) % 64]
        self.crowding = np.zeros(members + 2)
        with nogil:
            for index in range(1, members + 2):
                self.crowding[index] = (index + 1) * log(index + 1) - index * log(index)
            for index in range(members):
                link_up(member_at(self, index), self.size)
        self.recount()

    def recount(self):
        """Bring the counts of edges up to date, which begins a generation."""
        cdef Py_ssize_t index
        cdef const Links* links
        cdef Links* counted
        cdef index_t point
        with nogil:
            for index in range(self.links.shape[0]):
                links = member_at(self, index).links
                counted = <Links*>&self.counted[index, 0, 0]
                for point in range(self.size):
                    if memcmp(&links[point], &counted[point], sizeof(Links)):
                        count_edges(&self.counts[point], point, counted[point], links[point], -1)
                        count_edges(&self.counts[point], point, links[point], counted[point], 1)
                        counted[point] = links[point]


cdef void link_up(Member member, index_t size) noexcept nogil:
    cdef index_t place, point, previous = member.order[size - 1]
    for place in range(size):
        point = member.order[place]
        member.position[point] = place
        member.links[point] = at_rest(previous, member.order[place + 1 if place + 1 < size else 0])
        previous = point


cdef inline void count_edges(
    EdgeCounts* row, index_t point, Links links, Links but_not, int change
) noexcept nogil:
    cdef int side, slot, chosen
    for side in range(2):
        if links.to[side] < point or leads_to(but_not, links.to[side]):
            continue
        chosen = -1
        for slot in range(EDGE_SLOTS):
            if row.to[slot] == links.to[side]:
                chosen = slot
                break
            if chosen < 0 and row.count[slot] == 0:
                chosen = slot
        if chosen >= 0 and row.count[chosen] + change >= 0:
            row.to[chosen] = links.to[side]
            row.count[chosen] += change
