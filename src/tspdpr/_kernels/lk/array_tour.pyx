"""The tour under search. array_tour.pxd describes it, and holds what must be inlined."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from tspdpr._kernels.base.sorting cimport sort_few
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.candidates.graph cimport Graph, cost, is_fixed

import numpy as np

cdef object PORT = np.dtype([("length", "f8"), ("mate", "i4"), ("remembered", "i4")])


cdef enum:
    MAX_HISTORY = 8192


@cython.final
cdef class ArrayTour:
    """The tour `order`, which must hold the graph's fixed edges."""

    def __init__(self, Graph graph, const index_t[::1] order):
        self.graph, self.size = graph, graph.size
        self.ports = np.empty(2 * self.size, PORT)
        self.entries = np.empty(self.size, np.int32)
        self.positions = np.empty(self.size, np.int32)
        self.segment_of = np.empty(self.size, np.int32)
        self.old_entries = np.empty(self.size, np.int32)
        self.history = np.empty(MAX_HISTORY, np.int32)
        self.cuts = np.empty(MAX_HISTORY + 1, np.int32)
        with nogil:
            self.load(&order[0])

    def order(self):
        return np.right_shift(self.entries, 1)

    cdef void load(self, const index_t* order) noexcept nogil:
        cdef index_t place, point, previous = order[self.size - 1]
        cdef double length
        self.log_count, self.history_count = 0, -1
        for place in range(self.size):
            point, length = order[place], -INFINITY
            if not is_fixed(self.graph, previous, point):
                length = cost(self.graph, previous, point)
            self.ports[2 * point] = Port(length, 2 * previous + 1, NO_NODE)
            self.ports[2 * previous + 1] = Port(length, 2 * point, NO_NODE)
            self.entries[place], self.positions[point] = 2 * point, 2 * place
            previous = point

    cdef void store(self, index_t* order) noexcept nogil:
        cdef index_t place
        for place in range(self.size):
            order[place] = self.entries[place] >> 1

    cdef bint trial_gains(self, double gain, double magnitude) noexcept nogil:
        cdef double removed = 0, added = 0
        cdef index_t port, mate
        cdef int index, first
        for index in range(self.log_count):
            port, mate, first = self.log[index].port, self.log[index].mate, 0
            while self.log[first].port != port:
                first += 1
            if first == index and mate != self.ports[port].mate:
                removed += cost(self.graph, port >> 1, mate >> 1)
                added += cost(self.graph, port >> 1, self.ports[port].mate >> 1)
        # Each edge was met at both its ports.
        return fabs(removed - added - 2 * gain) <= 1e-13 * (removed + added + 2 * magnitude)

    cdef void commit(self) noexcept nogil:
        """Keep the trial, whose edges must make a tour."""
        cdef index_t port, count = 0
        cdef Port* changed
        cdef int index
        for index in range(self.log_count):
            port = self.log[index].port
            changed = &self.ports[port]
            if changed.length == -INFINITY:
                changed.length = cost(self.graph, port >> 1, changed.mate >> 1)
            count = note_cut(self, port, count)
            if self.history_count >= 0 and self.log[index].mate == changed.remembered:
                self.history[self.history_count] = port
                self.history_count += 1
        self.log_count = 0
        reorder(self, count)

    cdef void remember(self) noexcept nogil:
        """Note the tour as it is, for `roll_back`."""
        cdef index_t index, port
        if self.history_count < 0:
            for port in range(2 * self.size):
                self.ports[port].remembered = self.ports[port].mate
        for index in range(self.history_count):
            port = self.history[index]
            self.ports[port].remembered = self.ports[port].mate
        self.history_count = 0

    cdef bint can_remember_more(self) noexcept nogil:
        return self.history_count + MAX_LOGGED <= MAX_HISTORY

    cdef void roll_back(self) noexcept nogil:
        """Go back to the tour as it was at `remember`."""
        cdef index_t index, port, count = 0
        cdef Port* changed
        for index in range(self.history_count):
            port = self.history[index]
            changed = &self.ports[port]
            if changed.mate != changed.remembered:
                changed.mate = changed.remembered
                changed.length = cost(self.graph, port >> 1, changed.mate >> 1)
                count = note_cut(self, port, count)
        self.history_count = 0
        reorder(self, count)


cdef inline index_t note_cut(ArrayTour tour, index_t port, index_t count) noexcept nogil:
    """List the next place in `cuts` if this port no longer leads to it. Return the new count."""
    cdef index_t position = position_of(tour, port)
    tour.cuts[count] = (position + 1) >> 1
    return count + ((position & 1) & has_new_mate(tour, port))


cdef void reorder(ArrayTour tour, index_t count) noexcept nogil:
    """Bring the array into line with the ports. The cuts part it into segments.

    The longest segment stays where it is, and the others are written once each, in their new order.
    """
    cdef index_t* cuts = &tour.cuts[0]
    cdef index_t* old = &tour.old_entries[0]
    cdef index_t size = tour.size, longest = 0, segment, first, length, filled = 0
    if count == 0:
        return
    count = sort_few(cuts, count)
    cuts[count] = cuts[0] + size
    for segment in range(count):
        if cuts[segment + 1] - cuts[segment] > cuts[longest + 1] - cuts[longest]:
            longest = segment
        tour.segment_of[tour.entries[wrapped(cuts[segment], size)] >> 1] = segment
        tour.segment_of[tour.entries[wrapped(cuts[segment + 1] - 1, size)] >> 1] = segment

    cdef index_t start = wrapped(cuts[longest + 1], size)
    cdef index_t moved = size - (cuts[longest + 1] - cuts[longest])
    cdef index_t port = tour.ports[tour.entries[wrapped(start + size - 1, size)] ^ 1].mate
    length = min(moved, size - start)
    memcpy(old, &tour.entries[start], length * sizeof(index_t))
    memcpy(old + length, &tour.entries[0], (moved - length) * sizeof(index_t))
    while filled < moved:
        segment = tour.segment_of[port >> 1]
        first = wrapped(wrapped(cuts[segment], size) - start + size, size)
        length = cuts[segment + 1] - cuts[segment]
        if port == old[first]:
            if first != filled:
                write(tour, wrapped(start + filled, size), old + first, length, False)
            port = old[first + length - 1] ^ 1
        else:
            write(tour, wrapped(start + filled, size), old + first + length - 1, length, True)
            port = old[first]
        port = tour.ports[port].mate
        filled += length
    assert port == tour.entries[wrapped(start + moved, size)], "the ports must make one tour"


cdef inline index_t wrapped(index_t place, index_t size) noexcept nogil:
    return place - size if place >= size else place


cdef inline void write(
    ArrayTour tour, index_t place, const index_t* source, index_t count, bint backwards
) noexcept nogil:
    """Copy entries into the array from `place` on, going round its end if need be."""
    cdef index_t* entries = &tour.entries[0]
    cdef index_t* positions = &tour.positions[0]
    cdef index_t burst, entry
    while count:
        burst = min(count, tour.size - place)
        for place in range(place, place + burst):
            entry = source[0] ^ backwards
            source += -1 if backwards else 1
            entries[place], positions[entry >> 1] = entry, 2 * place + (entry & 1)
        place, count = 0, count - burst
