"""The tour under search. array_tour.pxd describes it, and holds what must be inlined."""

cimport cython
from libc.math cimport INFINITY, fabs

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.candidates.graph cimport Graph, cost, is_fixed

import numpy as np

cdef object NODE = np.dtype(
    [("length", "f8", 2), ("link", "i4", 2), ("position", "i4")], align=True
)
cdef object FLIP = np.dtype([(end, "i4") for end in "abcd"] + [("ab", "f8"), ("cd", "f8")])


cdef enum:
    HISTORY_FLIPS = 2048


@cython.final
cdef class ArrayTour:
    """The tour `order`, which must hold the graph's fixed edges."""

    def __init__(self, Graph graph, const index_t[::1] order):
        cdef index_t place, point, following
        cdef double length
        self.graph, self.size = graph, graph.size
        self.nodes = np.empty(self.size, NODE)
        self.entries = np.empty(self.size, np.int32)
        self.history = np.empty(HISTORY_FLIPS, FLIP)
        self.history_count = -1
        self.remembered = np.empty((self.size, 2), np.int32)
        with nogil:
            for place in range(self.size):
                point, following = order[place], order[wrapped(self, place + 1)]
                length = -INFINITY
                if not is_fixed(graph, point, following):
                    length = cost(graph, point, following)
                self.nodes[point].link[0], self.nodes[point].length[0] = following, length
                self.nodes[following].link[1], self.nodes[following].length[1] = point, length
                put(self, place, 2 * point)

    def order(self):
        return np.right_shift(self.entries, 1)

    cdef bint trials_gain(self, double gain, double magnitude) noexcept nogil:
        cdef double removed = 0, added = 0
        cdef Flip* flip
        cdef int trial
        for trial in range(self.trial_count):
            flip = &self.trials[trial]
            # An edge that one flip adds and another cuts has no length, and counts for neither.
            removed += max(flip.ab, 0.0) + max(flip.cd, 0.0)
            added += new_length(self, trial, flip.a, flip.c)
            added += new_length(self, trial, flip.b, flip.d)
        return fabs(removed - added - gain) <= 1e-13 * (removed + added + magnitude)

    cdef void commit(self) noexcept nogil:
        cdef Flip* flip
        cdef int trial
        for trial in range(self.trial_count):
            flip = &self.trials[trial]
            reverse_between(self, flip.a, flip.b, flip.c)
            measure_if_linked(self, flip.a, flip.c)
            measure_if_linked(self, flip.b, flip.d)
            if self.history_count >= 0:
                self.history[self.history_count] = flip[0]
                self.history_count += 1
        self.trial_count = 0

    cdef void discard(self) noexcept nogil:
        while self.trial_count:
            self.trial_count -= 1
            unlink(self, &self.trials[self.trial_count])

    cdef void remember(self) noexcept nogil:
        cdef index_t point, entry
        if self.history_count < 0:
            for point in range(self.size):
                remember_links(self, point)
        for entry in range(self.history_count):
            remember_links(self, self.history[entry].a)
            remember_links(self, self.history[entry].b)
            remember_links(self, self.history[entry].c)
            remember_links(self, self.history[entry].d)
        self.history_count = 0

    cdef bint can_remember_more(self) noexcept nogil:
        return self.history_count + MAX_TRIALS <= HISTORY_FLIPS

    cdef void roll_back(self) noexcept nogil:
        """Go back to the tour as it was at `remember`."""
        cdef Flip* flip
        while self.history_count > 0:
            self.history_count -= 1
            flip = &self.history[self.history_count]
            reverse_between(self, flip.a, flip.c, flip.b)
            unlink(self, flip)


cdef inline index_t wrapped(ArrayTour tour, index_t place) noexcept nogil:
    return place + tour.size if place < 0 else place - tour.size if place >= tour.size else place


cdef inline void put(ArrayTour tour, index_t place, index_t entry) noexcept nogil:
    tour.entries[place] = entry
    tour.nodes[entry >> 1].position = 2 * place + (entry & 1)


cdef inline void remember_links(ArrayTour tour, index_t point) noexcept nogil:
    tour.remembered[point, 0] = tour.nodes[point].link[0]
    tour.remembered[point, 1] = tour.nodes[point].link[1]


cdef double new_length(ArrayTour tour, int trial, index_t a, index_t b) noexcept nogil:
    """Of an edge that this trial flip added, unless a later one cut it."""
    cdef Flip* flip
    for trial in range(trial + 1, tour.trial_count):
        flip = &tour.trials[trial]
        if min(a, b) == min(flip.a, flip.b) and max(a, b) == max(flip.a, flip.b):
            return 0
        if min(a, b) == min(flip.c, flip.d) and max(a, b) == max(flip.c, flip.d):
            return 0
    return cost(tour.graph, a, b)


cdef inline void unlink(ArrayTour tour, const Flip* flip) noexcept nogil:
    relink(tour, flip.a, flip.c, flip.b, flip.ab)
    relink(tour, flip.b, flip.d, flip.a, flip.ab)
    relink(tour, flip.c, flip.a, flip.d, flip.cd)
    relink(tour, flip.d, flip.b, flip.c, flip.cd)


cdef inline void measure_if_linked(ArrayTour tour, index_t a, index_t b) noexcept nogil:
    cdef double length
    if are_linked(tour, a, b):
        length = cost(tour.graph, a, b)
        relink(tour, a, b, b, length)
        relink(tour, b, a, a, length)


cdef void reverse_between(ArrayTour tour, index_t outer, index_t near, index_t far) noexcept nogil:
    """Reverse the arc from `near` to `far` that `outer` is not on, or the rest if it is shorter."""
    cdef index_t low = tour.nodes[near].position >> 1, high = tour.nodes[far].position >> 1
    cdef index_t swaps, burst, step, entry
    if wrapped(tour, low - 1) != tour.nodes[outer].position >> 1:
        low, high = high, low
    swaps = wrapped(tour, high - low) + 1
    if 2 * swaps > tour.size:
        low, high = wrapped(tour, high + 1), wrapped(tour, low - 1)
        swaps = tour.size - swaps
    # The middle point of an odd arc is swapped with itself, which turns it round.
    swaps = (swaps + 1) // 2
    while swaps:
        burst = min(swaps, tour.size - low, high + 1)
        for step in range(burst):
            entry = tour.entries[low + step]
            put(tour, low + step, tour.entries[high - step] ^ 1)
            put(tour, high - step, entry ^ 1)
        low, high = wrapped(tour, low + burst), wrapped(tour, high - burst)
        swaps -= burst
