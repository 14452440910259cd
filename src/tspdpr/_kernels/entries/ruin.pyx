"""Ruin and recreate, after Christiaens and Vanden Berghe's string removals (2020).

A kick removes short strings of items that lie near each other, and inserts the items again in a
random order, each in its cheapest gap and with its best option there.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.stdlib cimport abs

from tspdpr._kernels.base.rng cimport random_below
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.entries.route cimport (
    MAX_SAMPLE, MAX_TRIED, Route, after, cheapest_visit, item_at, options_to_try, touch,
    travel
)

import numpy as np


cdef enum:
    MAX_STRING = 8
    BLINK_EVERY = 32    # one gap in so many is overlooked, so that insertion is not always greedy
    MAX_GAPS = 64


@cython.final
cdef class Ruin:
    def __init__(self, Route route):
        slots = np.arange(route.size, dtype=np.int32)
        self.route, self.following, self.preceding = route, np.roll(slots, -1), np.roll(slots, 1)
        self.key = slots.astype(np.float64)
        self.is_out, self.seen = np.zeros(route.size, np.uint8), np.zeros(route.size, np.longlong)
        assert 2 * route.near.shape[1] + 5 <= MAX_GAPS

    cdef void kick(self, index_t centre, int wanted, index_t span, uint64_t* state) noexcept nogil:
        cdef index_t slot = centre, item
        cdef int each, other, _string
        self.count, self.low, self.high = 0, self.route.size, -1
        for _string in range(2 * wanted):
            self.remove_string(
                slot, min(1 + random_below(state, MAX_STRING), wanted - self.count), state
            )
            if self.count == wanted:
                break
            slot = self.removed[random_below(state, self.count)] if self.count else centre
            item = self.route.near[
                item_at(self.route, slot), random_below(state, self.route.near.shape[1])
            ]
            if item != NO_NODE and abs(self.route.position[item] - centre) <= span:
                slot = self.route.position[item]
        for each in range(self.count):
            other = each + random_below(state, self.count - each)
            self.removed[each], self.removed[other] = self.removed[other], self.removed[each]
            self.insert(self.removed[each], span, state)
        if self.count:
            self.write_back()

    cdef void remove_string(self, index_t slot, int length, uint64_t* state) noexcept nogil:
        if self.is_out[slot]:
            return
        cdef index_t first = max(slot - random_below(state, length), 1), start, end
        for slot in range(first, min(first + length, self.route.size)):
            start, end = self.preceding[slot], self.following[slot]
            # A block keeps one item, which marks where its others may go.
            if self.is_out[slot] or not borders_block(self.route, start, end, slot):
                continue
            self.route.length -= detour(self.route, start, slot, end)
            self.following[start], self.preceding[end], self.is_out[slot] = end, start, True
            self.low, self.high = min(self.low, start), max(self.high, slot)
            self.removed[self.count] = slot
            self.count += 1

    cdef void insert(self, index_t slot, index_t span, uint64_t* state) noexcept nogil:
        cdef index_t gaps[MAX_GAPS]     # each by the slot at which it starts
        cdef index_t options[MAX_SAMPLE]
        cdef index_t item = item_at(self.route, slot), other, start, end, tail, head
        cdef index_t latest = 0, earliest = NO_NODE, best_gap = NO_NODE, option = 0, best_option = 0
        cdef int count = 0, each
        # The gaps that are certain to be allowed come first, and the first allowed gap is never
        # overlooked: the item's old gap, and those next to the items that limit it.
        start = slot - 1
        while self.is_out[start] or self.key[start] != start:
            start -= 1
        while not borders_block(self.route, start, self.following[start], slot):
            start = self.following[start]
        gaps[0], count = start, 1
        if self.route.has_precedence:
            self.search += 1
            latest = self.limiting_slot(slot, False, 0)
            earliest = self.limiting_slot(slot, True, NO_NODE)
            gaps[1] = latest if latest else start
            gaps[2], count = self.preceding[earliest] if earliest != NO_NODE else start, 3
        for each in range(-2, self.route.near.shape[1]):
            if each < 0:
                other = self.route.block_first[slot] if each == -2 else self.route.block_last[slot]
            elif self.route.near[item, each] == NO_NODE:
                break
            else:
                other = self.route.position[self.route.near[item, each]]
            if not self.is_out[other] and abs(other - slot) <= span:
                if each != -1:
                    gaps[count], count = self.preceding[other], count + 1
                if each != -2:
                    gaps[count], count = other, count + 1

        cdef index_t width = options_to_try(self.route, self.route.visits[slot], MAX_TRIED, options)
        cdef double least = INFINITY, cost
        self.search += 1
        for each in range(count):
            start, end = gaps[each], self.following[gaps[each]]
            if (
                self.seen[start] == self.search
                or self.key[start] < self.key[latest]
                or (earliest != NO_NODE and self.key[start] >= self.key[earliest])
                or not borders_block(self.route, start, end, slot)
            ):
                continue
            self.seen[start] = self.search
            if best_gap != NO_NODE and random_below(state, BLINK_EVERY) == 0:
                continue
            tail = self.route.exits[self.route.visits[start]]
            head = self.route.entries[self.route.visits[end]]
            cost = cheapest_visit(self.route, options, width, tail, head, &option)
            cost -= travel(self.route, tail, head)
            if cost < least or best_gap == NO_NODE:
                least, best_gap, best_option = cost, start, option

        start, end = best_gap, self.following[best_gap]
        self.following[start] = self.preceding[end] = slot
        self.preceding[slot], self.following[slot], self.is_out[slot] = start, end, False
        # A new key is never whole, so a whole key marks a slot that has not moved.
        cost = min(self.key[end] if end else INFINITY, <index_t>self.key[start] + 1.0)
        self.key[slot] = (self.key[start] + cost) / 2
        self.low, self.high = min(self.low, <index_t>self.key[start]), max(self.high, start)
        self.route.visits[slot] = best_option
        self.route.length += least

    cdef index_t limiting_slot(self, index_t slot, bint forwards, index_t found) noexcept nogil:
        """Return the first slot in the tour that must follow this one, or the last to precede it.

        The search goes on through items that are out, because precedence is transitive.
        """
        cdef index_t item = item_at(self.route, slot), pair, other
        cdef const index_t* first = (
            &self.route.first_later[item] if forwards else &self.route.first_earlier[item]
        )
        for pair in range(first[0], first[1]):
            other = self.route.later[pair] if forwards else self.route.earlier[pair]
            other = self.route.position[other]
            if not self.is_out[other]:
                if found == NO_NODE or (self.key[other] < self.key[found]) == forwards:
                    found = other
            elif self.seen[other] != self.search:
                self.seen[other] = self.search
                found = self.limiting_slot(other, forwards, found)
        return found

    cdef void write_back(self) noexcept nogil:
        """Copy the list to the array, and touch the items on both sides of each new leg."""
        cdef index_t slot = self.low, place, end
        for place in range(self.low + 1, self.high + 2):
            end = self.following[slot]
            if end != after(self.route, slot) or (
                self.route.visits[end] != self.route.kept[end]
            ):
                touch(self.route, item_at(self.route, slot))
                touch(self.route, item_at(self.route, end))
            if place <= self.high:
                self.route.scratch[place] = self.route.visits[end]
            slot = end
        self.route.rewrite(self.low + 1, self.high)
        for slot in range(self.low, self.high + 1):
            end = after(self.route, slot)
            self.following[slot], self.preceding[end], self.key[slot] = end, slot, slot


cdef inline bint borders_block(
    Route route, index_t start, index_t end, index_t slot
) noexcept nogil:
    """Return whether `start` or `end` is in the same block as `slot`."""
    cdef index_t block = route.block_first[slot]
    return route.block_first[start] == block or route.block_first[end] == block


cdef inline double detour(Route route, index_t start, index_t slot, index_t end) noexcept nogil:
    cdef index_t tail = route.exits[route.visits[start]], head = route.entries[route.visits[end]]
    cdef index_t option = route.visits[slot]
    return cheapest_visit(route, &option, 1, tail, head, &option) - travel(route, tail, head)
