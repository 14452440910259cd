"""Solve the assignment problem, which gives each stop a successor but may leave subtours.

Every tour leaves and enters each stop once, so taking a *potential* off a row or a column of the
matrix changes no tour's rank. What is left of a cost is its *reduced cost*.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint32_t

from tspdpr._kernels.base.shortlist cimport keep_least
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t

import numpy as np


cdef enum:
    LISTED = 16     # Each row lists this many cheap arcs, so that it seldom needs a full scan.


def cheapest_arcs(
    const double[:, ::1] costs, const double[::1] leaving, const double[::1] entering, int wanted,
    bint both, StopToken token, clusters=None
):
    """Find each row's arcs of least reduced cost, and with `both` then each column's.

    Returns their other ends and their reduced costs, each indexed [row or column, stop, rank].
    If `clusters` labels the stops, arcs inside a cluster are left out. Short lists end in -1.
    """
    cdef index_t size = <index_t>costs.shape[0], row, column
    wanted = min(wanted, size - 1)
    ends = np.full((1 + both, size, wanted), NO_NODE, np.int32)
    if clusters is None:
        clusters = np.arange(size, dtype=np.int32)
    cdef const index_t[::1] labels = clusters
    reduced = np.full((1 + both, size, wanted), INFINITY)
    cdef index_t[:, :, ::1] items = ends
    cdef double[:, :, ::1] keys = reduced
    cdef double[::1] bars = np.full(size, INFINITY if both else -INFINITY)
    cdef double cost, bar, own
    cdef const double* line
    with nogil:
        for row in range(size):
            if row % 64 == 0:
                token.check()
            bar, own, line = INFINITY, leaving[row], &costs[row, 0]
            for column in range(size):
                cost = line[column] - (own + entering[column])
                if cost <= bar and labels[row] != labels[column]:
                    bar = offer(&items[0, row, 0], &keys[0, row, 0], wanted, row, column, cost)
                if cost <= bars[column] and labels[row] != labels[column]:
                    bars[column] = offer(
                        &items[1, column, 0], &keys[1, column, 0], wanted, column, row, cost
                    )
    return ends, reduced


cdef inline double offer(
    index_t* items, double* keys, int count, index_t own, index_t item, double key
) noexcept nogil:
    """Insert an item into a sorted list, and return the last key.

    Ties are broken by a hash, because otherwise every list would hold the same few stops.
    """
    cdef int place = count
    while place and (
        keys[place - 1] > key
        or (keys[place - 1] == key and tie_hash(own, items[place - 1]) > tie_hash(own, item))
    ):
        place -= 1
        if place + 1 < count:
            items[place + 1], keys[place + 1] = items[place], keys[place]
    if place < count:
        items[place], keys[place] = item, key
    return keys[count - 1]


cdef inline uint32_t tie_hash(uint32_t a, uint32_t b) noexcept nogil:
    cdef uint32_t mixed = (a * b + a + b) * 0x9E3779B1U
    return (mixed ^ (mixed >> 15)) * 0x85EBCA6BU


def assign(const double[:, ::1] costs, double[::1] entering, Py_ssize_t most_scans, token):
    """Find each stop's successor by shortest augmenting paths, and update `entering` in place.

    The result is the cheapest assignment, unless that takes more than `most_scans` scans of a row.
    """
    return _Assignment(costs, entering).solve(most_scans, token)


@cython.final
cdef class _Assignment:
    cdef const double[:, ::1] costs
    cdef double[::1] entering
    cdef index_t size
    cdef Py_ssize_t scans
    cdef index_t[::1] successor, predecessor
    # A row's cheapest columns at its last scan. Potentials only fall, so no other column can cost
    # less than the row's bar, which is what the last listed one cost then.
    cdef index_t[:, ::1] listed
    cdef double[::1] bars
    # Dijkstra's search, over the columns and, from `size` on, the rows that may need a scan.
    cdef double[::1] reach, offset
    cdef index_t[::1] source, heap, slot, touched
    cdef index_t heap_size, touched_count, free_column
    cdef double free_reach

    def __init__(self, costs, entering):
        self.costs, self.entering, self.size = costs, entering, len(costs)
        self.successor, self.predecessor = np.full((2, self.size), NO_NODE, np.int32)
        self.listed = np.empty((self.size, min(LISTED, self.size - 1)), np.int32)
        self.bars, self.offset = np.empty((2, self.size))
        self.reach = np.full(2 * self.size, INFINITY)
        self.source, self.heap, self.slot, self.touched = np.empty((4, 2 * self.size), np.int32)

    def solve(self, Py_ssize_t most_scans, StopToken token):
        cdef index_t row, column
        with nogil:
            for row in range(self.size):
                token.check()
                self.scan(row)
                column = self.listed[row, 0]
                if self.predecessor[column] == NO_NODE:
                    self.successor[row], self.predecessor[column] = column, row
            for row in range(self.size):
                if self.successor[row] == NO_NODE and self.scans < most_scans:
                    token.check()
                    if token.expired():
                        break
                    self.augment(row)
            for row in range(self.size):
                if self.successor[row] == NO_NODE:
                    self.take_cheapest_free(row)
        return np.array(self.successor)

    cdef void scan(self, index_t row) noexcept nogil:
        cdef double keys[LISTED]
        cdef int width = <int>self.listed.shape[1], kept = 0
        cdef index_t step, column
        cdef double cost, bar = INFINITY
        for step in range(row + 1, row + self.size):
            column = step - self.size if step >= self.size else step
            cost = self.costs[row, column] - self.entering[column]
            if cost < bar:
                kept = keep_least(&self.listed[row, 0], keys, kept, width, column, cost)
                bar = keys[width - 1] if kept == width else INFINITY
        self.bars[row] = bar
        self.scans += 1

    cdef void augment(self, index_t first) noexcept nogil:
        cdef index_t node, row, column, place
        self.heap_size = self.touched_count = 0
        self.free_reach = INFINITY
        self.leave(first, 0)
        while self.heap_size and self.reach[self.heap[0]] < self.free_reach:
            node = self.pop()
            if node < self.size:
                row = self.predecessor[node]
                self.leave(row, self.reach[node] - (self.costs[row, node] - self.entering[node]))
                continue
            row = node - self.size
            self.scan(row)
            for column in range(self.size):
                if column != row:
                    self.relax(row, column)
        for place in range(self.touched_count):
            node = self.touched[place]
            if node < self.size and self.reach[node] < self.free_reach:
                self.entering[node] -= self.free_reach - self.reach[node]
            self.reach[node] = INFINITY
        column = self.free_column
        while column != NO_NODE:
            row = self.predecessor[column] = self.source[column]
            column, self.successor[row] = self.successor[row], column

    cdef inline void leave(self, index_t row, double offset) noexcept nogil:
        cdef int rank
        self.offset[row] = offset
        for rank in range(self.listed.shape[1]):
            self.relax(row, self.listed[row, rank])
        self.lower(self.size + row, offset + self.bars[row])

    cdef inline void relax(self, index_t row, index_t column) noexcept nogil:
        cdef double reach = self.offset[row] + (self.costs[row, column] - self.entering[column])
        if reach >= self.free_reach or reach >= self.reach[column]:
            return
        if self.predecessor[column] == NO_NODE:
            self.free_column, self.free_reach, self.source[column] = column, reach, row
        elif self.reach[column] == INFINITY or self.slot[column] != NO_NODE:
            self.source[column] = row
            self.lower(column, reach)

    cdef inline void lower(self, index_t node, double reach) noexcept nogil:
        if self.reach[node] == INFINITY:
            self.touched[self.touched_count], self.slot[node] = node, self.heap_size
            self.touched_count += 1
            self.heap_size += 1
        cdef index_t place = self.slot[node]
        self.reach[node] = reach
        while place and self.reach[self.heap[(place - 1) // 2]] > reach:
            self.put(self.heap[(place - 1) // 2], place)
            place = (place - 1) // 2
        self.put(node, place)

    cdef inline index_t pop(self) noexcept nogil:
        self.heap_size -= 1
        cdef index_t top = self.heap[0], last = self.heap[self.heap_size], place = 0, child = 1
        while child < self.heap_size:
            if child + 1 < self.heap_size:
                child += self.reach[self.heap[child + 1]] < self.reach[self.heap[child]]
            if self.reach[self.heap[child]] >= self.reach[last]:
                break
            self.put(self.heap[child], place)
            place, child = child, 2 * child + 1
        self.put(last, place)
        self.slot[top] = NO_NODE
        return top

    cdef inline void put(self, index_t node, index_t place) noexcept nogil:
        self.heap[place], self.slot[node] = node, place

    cdef void take_cheapest_free(self, index_t row) noexcept nogil:
        cdef index_t column, best = row
        cdef double least = INFINITY, cost
        for column in range(self.size):
            cost = self.costs[row, column] - self.entering[column]
            if cost < least and self.predecessor[column] == NO_NODE and column != row:
                least, best = cost, column
        self.successor[row], self.predecessor[best] = best, row


def patched(const double[:, ::1] costs, successors, StopToken token):
    """Make a tour from an assignment by Karp's patching, joining the smallest subtour each time.

    The costs must be reduced, so that the arcs of the assignment cost almost nothing.
    """
    cdef index_t size = <index_t>costs.shape[0], count = 0, stop, first, other, a = 0, b = 0, label
    cdef index_t[::1] after = successors.copy(), before = np.empty(size, np.int32)
    # A subtour's label is one of its stops, and `sizes` is indexed by label.
    cdef index_t[::1] labels = np.full(size, NO_NODE, np.int32), sizes = np.zeros(size, np.int32)
    cdef index_t _merge, _step
    cdef double least, cost
    order = np.zeros(size, np.int32)
    cdef index_t[::1] out = order
    with nogil:
        for first in range(size):
            stop, before[after[first]] = first, first
            count += labels[first] == NO_NODE
            while labels[stop] == NO_NODE:
                labels[stop], stop = first, after[stop]
                sizes[first] += 1
        for _merge in range(count - 1):
            token.check()
            first = labels[0]
            for label in range(size):
                if 0 < sizes[label] < sizes[first]:
                    first = label
            least, stop = INFINITY, first
            for _step in range(1 if token.expired() else sizes[first]):
                for other in range(size):
                    if costs[stop, other] < least and labels[other] != first:
                        cost = costs[stop, other] + costs[before[other], after[stop]]
                        if cost < least:
                            least, a, b = cost, stop, before[other]
                stop = after[stop]
            sizes[labels[b]] += sizes[first]
            sizes[first], stop = 0, first
            while labels[stop] == first:
                labels[stop], stop = labels[b], after[stop]
            after[a], after[b] = after[b], after[a]
            before[after[a]], before[after[b]] = a, b
        for stop in range(1, size):
            out[stop] = after[out[stop - 1]]
    return order
