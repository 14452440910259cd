"""The best options for a given order of the items, as a shortest path through layers.

Each position is a layer, whose nodes are the options of its item. The literature of the
generalised TSP calls this cluster optimisation.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.entries.route cimport (
    MAX_SAMPLE, MAX_TRIED, Route, activate, after, before, is_real_gain, item_at, leg,
    note_change, options_to_try, travel
)

import numpy as np


cdef enum:
    MARGIN = 1              # positions on each side of a stale item whose options may change too
    COSTS_PER_CHECK = 65536


@cython.final
cdef class Layers:
    def __init__(self, Route route, StopToken token):
        self.route, self.token = route, token
        self.came_from = np.empty(route.items.shape[0], np.int32)
        self.options = np.empty((2, max(route.max_options, MAX_SAMPLE)), np.int32)
        self.shortest = np.empty((2, max(route.max_options, MAX_SAMPLE)))

    def choose_all(self, index_t limit, bint try_each_start):
        """Choose the options of the whole tour. Items with more than `limit` are sampled.

        The path starts and ends at the item with the fewest options. With `try_each_start` it is
        found for each of them, which makes the choice exact if no item is sampled.
        """
        cdef Route route = self.route
        cdef index_t item = np.diff(route.first).argmin(), start = route.position[item], option
        limit = max(limit, MAX_TRIED)
        with nogil:
            self.choose(after(route, start), route.size - 1, limit)
            route.keep()
            for option in range(route.first[item], route.first[item + 1] if try_each_start else 0):
                if option != route.visits[start] and not self.token.expired():
                    route.visits[start] = option
                    note_change(route, start, start)
                    self.choose(after(route, start), route.size - 1, limit)
                    route.length = route.measure()
                    if route.length < route.kept_length:
                        route.keep()
                    route.undo()
            self.choose(start, route.size > 1, limit)
            route.keep()

    cdef void refresh(self) noexcept nogil:
        cdef index_t item, first, last, count, clean, limit = self.route.size - 1
        while self.route.stale_count:
            self.route.stale_count -= 1
            item = self.route.stale[self.route.stale_count]
            if not self.route.is_stale[item]:
                continue
            # The window grows each way until it ends in MARGIN positions that are not stale.
            self.route.is_stale[item] = False
            first = last = self.route.position[item]
            count, clean = 1, 0
            while clean < MARGIN and count < limit:
                first, count = before(self.route, first), count + 1
                clean = 0 if take_stale(self.route, first) else clean + 1
            clean = 0
            while clean < MARGIN and count < limit:
                last, count = after(self.route, last), count + 1
                clean = 0 if take_stale(self.route, last) else clean + 1
            self.choose(first, count, MAX_TRIED)

    cdef void choose(self, index_t first, index_t count, index_t limit) noexcept nogil:
        cdef index_t place = before(self.route, first), layer, width = 1, new_width
        cdef index_t each, other, option = 0, best = 0, entry, _layer
        cdef index_t* old = &self.options[0, 0]
        cdef index_t* new = &self.options[1, 0]
        cdef double* to_old = &self.shortest[0, 0]
        cdef double* to_new = &self.shortest[1, 0]
        cdef double present = leg(self.route, place), magnitude = fabs(present), least = 0, cost
        cdef long long work = 0
        old[0], to_old[0] = self.route.visits[place], 0
        for layer in range(count + 1):
            place = after(self.route, place)
            option = new[0] = self.route.visits[place]
            new_width = 1
            if layer < count:
                new_width = options_to_try(self.route, option, limit, new)
                cost = leg(self.route, place) + self.route.costs[option]
                present, magnitude = present + cost, magnitude + fabs(cost)
            for each in range(new_width):
                option, least, best = new[each], INFINITY, 0
                entry = self.route.entries[option]
                for other in range(width):
                    cost = to_old[other] + travel(self.route, self.route.exits[old[other]], entry)
                    if cost < least:
                        least, best = cost, other
                to_new[each] = least + self.route.costs[option]
                self.came_from[option] = old[best]
            work += <long long>width * new_width
            if work > COSTS_PER_CHECK:
                work = 0
                if self.token.expired():
                    return
            old, new, to_old, to_new, width = new, old, to_new, to_old, new_width
        if not is_real_gain(self.route, present - least, magnitude):
            return
        self.route.length -= present - least
        for _layer in range(count):
            place, option = before(self.route, place), self.came_from[option]
            if self.route.visits[place] != option:
                self.route.visits[place] = option
                note_change(self.route, place, place)
                activate(self.route, self.route.items[option])


cdef inline bint take_stale(Route route, index_t position) noexcept nogil:
    """Return whether the item at a position is stale, and make it no longer so."""
    cdef index_t item = item_at(route, position)
    cdef bint was_stale = route.is_stale[item]
    route.is_stale[item] = False
    return was_stale
