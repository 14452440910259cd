"""Least 1-trees of a sparse graph, by Boruvka's algorithm."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint8_t

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.exact.union_find cimport root_of

import numpy as np


def distinct_edges(const index_t[:, ::1] edges, index_t fixed_count, const index_t[::1] room):
    """Return each edge once, and whether it is fixed, as the first `fixed_count` edges are.

    Each has its lower end first, and they are sorted by their higher ends. An edge that is not
    fixed is left out if an end is NO_NODE or has no `room`.
    """
    cdef index_t size = <index_t>room.shape[0], low, high, kept = 0
    cdef Py_ssize_t[::1] next_place = np.zeros(size + 1, np.intp)
    cdef index_t[::1] last_seen = np.full(size, NO_NODE, np.int32)
    cdef index_t[::1] lows = np.empty(edges.shape[0], np.int32)  # complemented if fixed
    cdef index_t[:, ::1] ends = np.empty((edges.shape[0] + 1, 2), np.int32)
    cdef uint8_t[::1] is_fixed = np.empty(edges.shape[0] + 1, np.uint8)
    cdef Py_ssize_t row, place = 0
    with nogil:
        for row in range(edges.shape[0]):
            next_place[max(edges[row, 0], edges[row, 1], 0) + 1] += 1
        for high in range(size):
            next_place[high + 1] += next_place[high]
        for row in range(edges.shape[0]):
            low, high = min(edges[row, 0], edges[row, 1]), max(edges[row, 0], edges[row, 1], 0)
            if row < fixed_count:
                low = ~low
            elif low == NO_NODE or not (room[low] and room[high]):
                low = high  # a loop, which counts as seen
            lows[next_place[high]] = low
            next_place[high] += 1
        for high in range(size):
            last_seen[high] = high
            while place < next_place[high]:
                low = max(lows[place], ~lows[place])
                ends[kept, 0], ends[kept, 1], is_fixed[kept] = low, high, lows[place] < 0
                kept += last_seen[low] != high
                last_seen[low] = high
                place += 1
    return ends.base[:kept].copy(), is_fixed.base[:kept].astype(np.bool_)


@cython.final
cdef class SparseGraph:
    """A graph of edges from `distinct_edges`. It keeps the arrays, and serves one thread."""

    def __init__(self, index_t size, ends, lengths, is_fixed):
        self.size, self.edge_count = size, len(ends)
        self.ends, self.lengths, self.is_fixed = ends, lengths, is_fixed.view(np.uint8)
        self.chosen, self.excess, self.taken, self.hook = np.empty((4, size), np.int32)
        self.cheapest, self.merged_into = np.empty(2 * size), np.empty(2 * size, np.int32)
        # Rounded up: on 32-bit x86 a TreeEdge is not padded to whole doubles.
        self.links = np.empty((len(ends) + 1, (sizeof(TreeEdge) - 1) // sizeof(double) + 1))

    def bound(self, const double[::1] penalties):
        """Return a length that no tour of these edges can beat."""
        return self.tree_bound(&penalties[0]) if self.minimise(&penalties[0]) else INFINITY

    cdef bint minimise(self, const double* penalties) noexcept nogil:
        cdef TreeEdge* links = <TreeEdge*>&self.links[0, 0]
        cdef index_t link_count = self.choose_special_edges(penalties)
        cdef index_t first = 0, count = self.size - 1, merged, place, kept
        cdef index_t* taken = &self.taken[0]
        cdef const index_t* label
        cdef double* cheapest
        cdef TreeEdge link
        if self.chosen[self.size - 1] == NO_NODE:
            return False
        for place in range(link_count):
            links[place] = TreeEdge(
                self.ends[place, 0], self.ends[place, 1], place, cost_of(self, place, penalties)
            )
        while count > 1:
            cheapest, label = &self.cheapest[first], &self.merged_into[first]
            for place in range(count):
                cheapest[place], taken[place] = INFINITY, NO_NODE
            for place in range(link_count):
                link = links[place]
                offer(cheapest, taken, link.a, link.cost, place)
                offer(cheapest, taken, link.b, link.cost, place)
            merged = self.merge(links, first, count)
            if merged == 0:
                return False
            first, count, kept = first + count, merged, 0
            for place in range(link_count):
                link = links[place]
                link.a, link.b = label[link.a] - first, label[link.b] - first
                links[kept] = link
                kept += link.a != link.b
            link_count = kept
        for place in range(self.size):
            self.excess[place] = -2
        for place in range(self.size):
            self.excess[self.ends[self.chosen[place], 0]] += 1
            self.excess[self.ends[self.chosen[place], 1]] += 1
        return True

    cdef double tree_bound(self, const double* penalties) noexcept nogil:
        cdef double total = 0, magnitude = 0, largest = 0, length, charge
        cdef index_t node
        for node in range(self.size):
            length, charge = self.lengths[self.chosen[node]], penalties[node] * self.excess[node]
            total += length + charge
            magnitude += fabs(length) + fabs(charge)
            largest = max(largest, fabs(penalties[node]))
        return total - DBL_EPSILON * ((self.size + 16) * magnitude + 8 * self.size * largest)

    cdef index_t choose_special_edges(self, const double* penalties) noexcept nogil:
        """Take the special node's two cheapest edges. Return how many edges are not at it."""
        cdef index_t edge = self.edge_count, best = NO_NODE, second = NO_NODE
        cdef index_t special = self.size - 1
        cdef double cost, best_cost = INFINITY, second_cost = INFINITY
        while edge and self.ends[edge - 1, 1] == special:
            edge -= 1
            cost = cost_of(self, edge, penalties)
            if cost < second_cost:
                second, second_cost = edge, cost
                if cost < best_cost:
                    best, best_cost, second, second_cost = edge, cost, best, best_cost
        self.chosen[special - 1], self.chosen[special] = best, second
        return edge

    cdef index_t merge(self, TreeEdge* links, index_t first, index_t count) noexcept nogil:
        """Join each component along the link that it took. Return how many are left, or 0."""
        cdef index_t* hook = &self.hook[0]
        cdef index_t* label = &self.merged_into[first]
        cdef index_t own, other, place, merged = 0, edge_count = self.size - 1 - count
        cdef index_t* found = &self.chosen[0]
        cdef index_t special_edge = found[self.size - 2]
        cdef bint is_root
        for own in range(count):
            place = self.taken[own]
            if place == NO_NODE:
                return 0
            other = links[place].a ^ links[place].b ^ own
            # Ties go to the first link, so the only cycles are two components that took the same.
            is_root = (self.taken[other] == place) & (own > other)
            hook[own], label[own] = own if is_root else other, first + count + merged
            merged += is_root
            found[edge_count] = links[place].edge
            edge_count += not is_root
        # That loop may write one place too far, which spares it a branch.
        found[self.size - 2] = special_edge
        for own in range(count):
            hook[own] = root_of(hook, hook[hook[hook[own]]])
            label[own] = label[hook[own]]
        return merged


cdef inline void offer(
    double* cheapest, index_t* taken, index_t component, double cost, index_t link
) noexcept nogil:
    # Arithmetic, because a branch here cannot be predicted.
    taken[component] += (link - taken[component]) & -<index_t>(cost < cheapest[component])
    cheapest[component] = min(cost, cheapest[component])
