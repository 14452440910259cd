"""Remove missing edges from a tour of a sparse, undirected graph, by Posa's rotations.

Cut the tour at a missing edge, and it is a path from an *anchor* to a loose end. A rotation joins
the loose end to one of its neighbours, and cuts the edge after that neighbour:

    anchor ... neighbour - next ... end    =>    anchor ... neighbour - end ... next

A breadth-first search over rotations, as in Bollobas, Fenner and Frieze (1987), looks for a loose
end that is a neighbour of the anchor, or for a cut edge that was itself missing.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from tspdpr._kernels.base.metric cimport Metric, find_arc
from tspdpr._kernels.base.rng cimport random_below
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t

import numpy as np


cdef enum:
    MAX_DEPTH = 48
    MIN_REACH = 256     # the loose ends that a search may reach, just after a gain


# A path that the search has reached, by one rotation from its parent.
cdef struct State:
    index_t end, neighbour, parent
    index_t pivot   # the neighbour's index in the parent's path
    int depth


@cython.final
cdef class Rotations:
    """Works on tours of a symmetric, sparse metric, and keeps the fixed edges in `partners`."""

    cdef Metric metric
    cdef StopToken token
    cdef index_t size
    cdef const index_t[:, ::1] partners
    cdef index_t[::1] order, position
    cdef index_t[::1] suspects
    cdef unsigned char[::1] is_suspect
    cdef index_t count              # of the suspects
    cdef index_t[:, ::1] state_memory
    cdef State* states
    cdef int64_t[::1] reached_in     # by node: the last search in which it was a loose end
    cdef int64_t searches, work
    cdef uint64_t random

    def __init__(self, Metric metric, partners, uint64_t seed, StopToken token):
        self.metric, self.partners, self.random, self.token = metric, partners, seed, token
        self.size = metric.size
        self.position, self.suspects = np.empty((2, self.size), np.int32)
        self.reached_in = np.zeros(self.size, np.int64)
        self.is_suspect = np.zeros(self.size, np.uint8)
        self.state_memory = np.empty((self.size + 1, sizeof(State) // sizeof(index_t)), np.int32)
        self.states = <State*>&self.state_memory[0, 0]

    def repair(self, index_t[::1] order, double patience, double max_work):
        """Change the tour in place. Return how many edges it still lacks, and the work done.

        Work is counted in rotations tried. It stops after `patience` of them that gain nothing.
        """
        cdef index_t place, end, anchor, left = 0
        cdef int64_t last_gain = 0
        self.order, self.work = order, 0
        with nogil:
            for place in range(self.size):
                self.position[order[place]] = place
            # A node at a missing edge is a suspect until it is drawn and found to have none.
            for place in range(self.size):
                if self.across_gap(order[place]) != NO_NODE:
                    self.suspect(order[place])
            while self.count and self.work < min(last_gain + patience, max_work):
                if self.token.expired():
                    break
                place = random_below(&self.random, self.count)
                end = self.suspects[place]
                anchor = self.across_gap(end)
                if anchor == NO_NODE:
                    self.count -= 1
                    self.suspects[place], self.is_suspect[end] = self.suspects[self.count], False
                elif self.search(anchor, end, self.work - last_gain):
                    last_gain = self.work
            for place in range(self.size):
                left += self.is_missing(order[place], self.beside(order[place], 1))
        return left, self.work

    cdef inline void suspect(self, index_t node) noexcept nogil:
        if not self.is_suspect[node]:
            self.suspects[self.count], self.is_suspect[node] = node, True
            self.count += 1

    cdef bint search(self, index_t anchor, index_t end, int64_t idle) noexcept nogil:
        """Make the rotations that remove a missing edge and return true, or else make some others.

        The longer nothing has been gained, the further it looks.
        """
        cdef index_t pivots[MAX_DEPTH]
        cdef const index_t* first_arc = &self.metric.first_arc[0]
        cdef index_t done = 0, count = 1, arc, neighbour, pivot, following, index
        cdef int64_t reach = MIN_REACH + idle // 4
        cdef State state
        cdef int depth
        # The path is read from this position of the tour, in this direction.
        cdef index_t origin = self.position[anchor]
        cdef index_t direction = -1 if self.beside(anchor, 1) == end else 1
        self.searches += 1
        self.states[0], self.reached_in[end] = State(end, NO_NODE, NO_NODE, 0, 0), self.searches
        while done < count < reach and self.states[done].depth < MAX_DEPTH:
            state, index = self.states[done], done
            for depth in range(state.depth - 1, -1, -1):
                pivots[depth], index = self.states[index].pivot, self.states[index].parent
            for arc in range(first_arc[state.end], first_arc[state.end + 1]):
                self.work += 1
                neighbour = self.metric.heads[arc]
                pivot = wrapped(direction * (self.position[neighbour] - origin), self.size)
                for depth in range(state.depth):
                    pivot = rotated(pivot, pivots[depth], self.size)
                if pivot == self.size - 2:
                    continue
                index = pivot + 1
                for depth in range(state.depth - 1, -1, -1):
                    index = rotated(index, pivots[depth], self.size)
                following = self.order[wrapped(origin + direction * index, self.size)]
                if self.is_fixed(neighbour, following):
                    continue
                self.states[count] = State(following, neighbour, done, pivot, state.depth + 1)
                if self.is_missing(neighbour, following) or not self.is_missing(following, anchor):
                    self.rotate_to(count)
                    return True
                count += self.reached_in[following] != self.searches
                self.reached_in[following] = self.searches
            done += 1
        self.work += 1
        index = random_below(&self.random, count)
        self.rotate_to(index)
        self.swap_gaps(anchor, self.states[index].end)
        return False

    cdef void rotate_to(self, index_t index) noexcept nogil:
        cdef State state = self.states[index]
        if state.depth:
            self.rotate_to(state.parent)
            self.flip(state.neighbour, state.end, self.states[state.parent].end)
            self.suspect(state.end)

    cdef void swap_gaps(self, index_t anchor, index_t end) noexcept nogil:
        """Reverse the part of the tour between two missing edges, which opens other rotations."""
        cdef index_t other = self.suspects[random_below(&self.random, self.count)]
        cdef index_t direction = 1 if self.beside(anchor, 1) == end else -1
        cdef index_t across = self.across_gap(other)
        if across != NO_NODE and other != anchor and other != end:
            self.flip(anchor, end, other if self.beside(other, direction) == across else across)

    cdef void flip(self, index_t before, index_t first, index_t last) noexcept nogil:
        """Reverse the part from `first` to `last` that `before` is not in, or else the rest."""
        cdef index_t low = self.position[first], high = self.position[last], size = self.size
        cdef index_t length, a, b, _swap
        if self.beside(before, 1) != first:
            low, high = high, low
        length = wrapped(high - low, size) + 1
        if 2 * length > size:
            low, high, length = wrapped(high + 1, size), wrapped(low - 1, size), size - length
        for _swap in range(length // 2):
            a, b = self.order[low], self.order[high]
            self.order[low], self.order[high], self.position[a], self.position[b] = b, a, high, low
            low, high = low + 1 if low + 1 < size else 0, (high if high else size) - 1

    cdef inline index_t across_gap(self, index_t node) noexcept nogil:
        """The other end of a missing edge at this node, if there is one."""
        cdef index_t direction = 2 * random_below(&self.random, 2) - 1
        if self.is_missing(node, self.beside(node, direction)):
            return self.beside(node, direction)
        if self.is_missing(node, self.beside(node, -direction)):
            return self.beside(node, -direction)
        return NO_NODE

    cdef inline index_t beside(self, index_t node, index_t direction) noexcept nogil:
        return self.order[wrapped(self.position[node] + direction, self.size)]

    cdef inline bint is_missing(self, index_t a, index_t b) noexcept nogil:
        return find_arc(self.metric, a, b) == NO_NODE and not self.is_fixed(a, b)

    cdef inline bint is_fixed(self, index_t a, index_t b) noexcept nogil:
        return self.partners[a, 0] == b or self.partners[a, 1] == b


cdef inline index_t rotated(index_t index, index_t pivot, index_t size) noexcept nogil:
    """An index in the path after a rotation at `pivot`. The same sum leads back again."""
    return size + pivot - index if index > pivot else index


cdef inline index_t wrapped(index_t place, index_t size) noexcept nogil:
    return place + size if place < 0 else place - size if place >= size else place
