"""The tour that the search changes, with its constraints and a way to undo changes."""

cimport cython

from tspdpr._kernels.base.metric cimport Metric
from tspdpr._kernels.base.typedefs cimport index_t

import numpy as np


def adjacency(pairs, index_t size):
    """Return `(first, others)`: the pairs from item i lead to `others[first[i]:first[i + 1]]`."""
    first = np.zeros(size + 1, np.int32)
    np.cumsum(np.bincount(pairs[:, 0], minlength=size), out=first[1:])
    return first, pairs[np.argsort(pairs[:, 0], kind="stable"), 1].astype(np.int32)


@cython.final
cdef class Route:
    """A closed tour of options. route.pxd describes the arguments."""

    def __init__(self, Metric metric, options, reverse, near, precedence):
        self.metric, self.dummy, self.near = metric, metric.size, near
        self.first, self.items = options.first, options.items
        self.costs = np.zeros(len(reverse)) if options.costs is None else options.costs
        self.entries, self.exits, self.reverse = options.entries, options.exits, reverse
        self.size = len(options.first) - 1
        self.max_options = np.diff(options.first).max()
        self.can_reverse = reverse.max() >= 0
        self.can_always_reverse = reverse.min() >= 0
        self.has_precedence = len(precedence) > 0
        self.first_later, self.later = adjacency(precedence, self.size)
        self.first_earlier, self.earlier = adjacency(precedence[:, ::-1], self.size)
        self.visits, self.position, self.kept = np.zeros((3, self.size), np.int32)
        self.active, self.stale, self.scratch = np.zeros((3, self.size), np.int32)
        self.is_active, self.is_stale = np.zeros((2, self.size), np.uint8)

    def load(self, const index_t[::1] visits, groups=None):
        """Start from these options, which must keep the constraints. `groups` is by item."""
        cdef index_t[::1] firsts = np.empty(self.size, np.int32), lasts = np.empty_like(firsts)
        cdef const index_t[::1] group = np.zeros(self.size, np.int32) if groups is None else groups
        cdef index_t place
        cdef bint is_first
        with nogil:
            for place in range(self.size):
                self.scratch[place] = visits[place]
            self.rewrite(0, self.size - 1)
            for place in range(self.size):
                is_first = (
                    place < 2 or group[item_at(self, place)] != group[item_at(self, place - 1)]
                )
                firsts[place] = place if is_first else firsts[place - 1]
            lasts[self.size - 1] = self.size - 1
            for place in range(self.size - 2, -1, -1):
                lasts[place] = lasts[place + 1] if firsts[place + 1] <= place else place
            self.length = self.measure()
            self.keep()
        self.block_first, self.block_last = firsts, lasts

    def tabulate(self):
        """Store the costs between all places, which pays in a long search of a small problem."""
        cdef double[:, ::1] table = np.empty((self.dummy + 1, self.dummy + 1))
        cdef index_t start, end
        with nogil:
            for start in range(self.dummy + 1):
                for end in range(self.dummy + 1):
                    table[start, end] = travel(self, start, end)
        self.table_owner, self.table = table, &table[0, 0]

    def options(self):
        """Return a copy of the option at each position."""
        return np.array(self.visits)

    cdef double measure(self) noexcept nogil:
        cdef double total = 0
        cdef index_t place
        for place in range(self.size):
            total += leg(self, place) + self.costs[self.visits[place]]
        return total

    cdef void keep(self) noexcept nogil:
        cdef index_t place
        for place in range(self.changed_first, self.changed_last + 1):
            self.kept[place] = self.visits[place]
        self.kept_length, self.changed_first, self.changed_last = self.length, self.size, -1

    cdef void undo(self) noexcept nogil:
        cdef index_t place, option
        for place in range(self.changed_first, self.changed_last + 1):
            option = self.kept[place]
            if self.visits[place] != option:
                self.visits[place], self.position[self.items[option]] = option, place
        self.length, self.changed_first, self.changed_last = self.kept_length, self.size, -1

    cdef void rewrite(self, index_t first, index_t last) noexcept nogil:
        cdef index_t place, option
        for place in range(first, last + 1):
            option = self.scratch[place]
            self.visits[place], self.position[self.items[option]] = option, place
        note_change(self, first, last)

    cdef bint must_precede(
        self, index_t first, index_t last, index_t other_first, index_t other_last
    ) noexcept nogil:
        cdef index_t place, item, pair
        if not self.has_precedence:
            return False
        # Only the shorter run is read, from the end that is nearer to the other run.
        if last - first < other_last - other_first:
            for place in range(last, first - 1, -1):
                item = item_at(self, place)
                for pair in range(self.first_later[item], self.first_later[item + 1]):
                    if other_first <= self.position[self.later[pair]] <= other_last:
                        return True
            return False
        for place in range(other_first, other_last + 1):
            item = item_at(self, place)
            for pair in range(self.first_earlier[item], self.first_earlier[item + 1]):
                if first <= self.position[self.earlier[pair]] <= last:
                    return True
        return False
