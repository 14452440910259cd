"""Edge assembly crossover (Nagata and Kobayashi, 2013), one cycle to a child.

The edges that two parents do not share fall into cycles that alternate between the mother's and
the father's. A child is the mother with one such cycle exchanged. Her best child replaces her:
the one that gains most for the variety that it costs the population.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.rng cimport random_below, random_bits
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NOBODY, index_t
from tspdpr._kernels.candidates.graph cimport Graph
from tspdpr._kernels.eax.offspring cimport Child, Links, leads_to

import numpy as np


cdef enum:
    MOTHER = 0
    FATHER = 1

# In place of a loss of entropy that is zero or less.
cdef double NO_LOSS = 1e-9


@cython.final
cdef class Breeder:
    """The scratch space of one thread. A tour here is an (n, 2) array of each point's links.

    No child loses the edge between the two points of `pin`. A mating tries up to `children`.
    """

    cdef Child child
    cdef StopToken token
    cdef index_t size
    cdef const index_t[:, :, ::1] parents
    cdef double[::1] entropy            # that an edge adds, by how many parents have it
    cdef index_t[:, :, ::1] unshared    # [point, parent]: the links that no cycle has used yet
    cdef index_t[::1] starts            # the points that had such links
    cdef index_t start_count
    # The walk along unshared edges, which leaves its even steps by the mother's. It has been at a
    # point at the step [point, parity], or NOBODY.
    cdef index_t[::1] trail
    cdef index_t[:, ::1] visits
    cdef index_t[:, ::1] best           # the best child's changes: a point and its two links
    cdef index_t best_count
    cdef double best_gain, best_merit
    cdef int children

    def __init__(self, Graph graph, tuple pin, int children, StopToken token):
        self.child, self.size = Child(graph, *pin), graph.size
        self.children, self.token = children, token
        self.unshared = np.empty((self.size, 2, 2), np.int32)
        self.starts = np.empty(self.size, np.int32)
        self.trail = np.empty(2 * self.size + 2, np.int32)
        self.visits = np.full((self.size, 2), NOBODY, np.int32)
        self.best = np.empty((self.size, 3), np.int32)

    def breed(
        self,
        const index_t[:, :, ::1] parents,
        const index_t[::1] mothers,
        const index_t[::1] fathers,
        index_t[:, :, ::1] offspring,
        double[::1] gains,
        uint64_t seed,
    ):
        """Write each mother's successor, and its gain, at her place in `offspring` and `gains`."""
        cdef Py_ssize_t pair, count = parents.shape[0]
        cdef index_t mother
        cdef uint64_t state
        cdef double share
        self.parents = parents
        self.entropy = np.zeros(count + 2)
        with nogil:
            for pair in range(1, count + 2):
                share = pair / <double>count
                self.entropy[pair] = -share * log(share)
            for pair in range(mothers.shape[0]):
                mother = mothers[pair]
                # Seeded by mother, so that it does not matter which thread takes her.
                state = seed + mother
                state = random_bits(&state)
                self.child.inherit(self.tour(mother), <Links*>&offspring[mother, 0, 0])
                self.best_count, self.best_gain, self.best_merit = 0, 0, 0
                if not self.token.expired():
                    self.list_unshared(self.tour(mother), self.tour(fathers[pair]))
                    self.try_cycles(&state)
                    self.adopt_best()
                gains[mother] = self.best_gain

    cdef inline const Links* tour(self, Py_ssize_t parent) noexcept nogil:
        return <const Links*>&self.parents[parent, 0, 0]

    cdef void list_unshared(self, const Links* mother, const Links* father) noexcept nogil:
        cdef index_t point, count = 0, hers, his
        cdef int side
        for point in range(self.size):
            self.starts[count] = point
            count += not (
                leads_to(father[point], mother[point].to[0])
                & leads_to(father[point], mother[point].to[1])
            )
        self.start_count = count
        for count in range(self.start_count):
            point = self.starts[count]
            for side in range(2):
                hers, his = mother[point].to[side], father[point].to[side]
                self.unshared[point, MOTHER, side] = (
                    NOBODY if leads_to(father[point], hers) else hers
                )
                self.unshared[point, FATHER, side] = NOBODY if leads_to(mother[point], his) else his

    cdef void try_cycles(self, uint64_t* state) noexcept nogil:
        """Walk at random, and whenever the trail meets itself in step, try the loop as a child."""
        cdef index_t step = 0, point = NOBODY, earlier, place
        cdef int tried = 0
        while tried < self.children:
            if step == 0:
                point = self.take_start(state)
                if point == NOBODY:
                    return
            self.trail[step], self.visits[point, step & 1] = point, step
            point = self.take_edge(point, step & 1, state)
            step += 1
            earlier = self.visits[point, step & 1]
            if earlier != NOBODY:
                self.trail[step] = point
                self.try_child(&self.trail[earlier + (earlier & 1)], step - earlier)
                tried += 1
                for place in range(earlier, step):
                    self.visits[self.trail[place], place & 1] = NOBODY
                step = earlier
        for place in range(step):
            self.visits[self.trail[place], place & 1] = NOBODY

    cdef index_t take_start(self, uint64_t* state) noexcept nogil:
        cdef index_t place, point
        while self.start_count:
            place = random_below(state, self.start_count)
            point = self.starts[place]
            if max(self.unshared[point, MOTHER, 0], self.unshared[point, MOTHER, 1]) != NOBODY:
                return point
            self.start_count -= 1
            self.starts[place] = self.starts[self.start_count]
        return NOBODY

    cdef inline index_t take_edge(self, index_t point, int parent, uint64_t* state) noexcept nogil:
        cdef index_t* links = &self.unshared[point, parent, 0]
        cdef int side = links[0] == NOBODY
        if min(links[0], links[1]) != NOBODY:
            side = random_bits(state) & 1
        cdef index_t other = links[side]
        links[side] = NOBODY
        self.unshared[other, parent, self.unshared[other, parent, 1] == point] = NOBODY
        return other

    cdef void try_child(self, const index_t* cycle, index_t count) noexcept nogil:
        cdef double gain = self.child.exchange(cycle, count), merit
        cdef index_t index, point
        if gain > 0:
            merit = gain / max(self.entropy_loss(), NO_LOSS)
            if merit > self.best_merit:
                self.best_merit, self.best_gain = merit, gain
                self.best_count = self.child.changed_count
                for index in range(self.best_count):
                    point = self.best[index, 0] = self.child.changed[index]
                    self.best[index, 1] = self.child.links[point].to[0]
                    self.best[index, 2] = self.child.links[point].to[1]
        self.child.revert()

    cdef double entropy_loss(self) noexcept nogil:
        """Of the population's edges, if the child took its mother's place."""
        cdef double loss = 0
        cdef index_t index, point
        cdef Links old, new
        cdef int side
        for index in range(self.child.changed_count):
            point = self.child.changed[index]
            old, new = self.child.parent[point], self.child.links[point]
            for side in range(2):
                if point < old.to[side] and not leads_to(new, old.to[side]):
                    loss += self.loss_at_edge(point, old.to[side], -1)
                if point < new.to[side] and not leads_to(old, new.to[side]):
                    loss += self.loss_at_edge(point, new.to[side], 1)
        return loss

    cdef inline double loss_at_edge(self, index_t a, index_t b, int change) noexcept nogil:
        cdef Py_ssize_t parent, holders = 0
        for parent in range(self.parents.shape[0]):
            holders += leads_to(self.tour(parent)[a], b)
        return self.entropy[holders] - self.entropy[holders + change]

    cdef void adopt_best(self) noexcept nogil:
        cdef index_t index
        for index in range(self.best_count):
            self.child.links[self.best[index, 0]].to[0] = self.best[index, 1]
            self.child.links[self.best[index, 0]].to[1] = self.best[index, 2]


def order_of_links(const index_t[:, ::1] links, index_t first, index_t away_from):
    """The tour from `first`, in a direction that does not begin with `away_from`."""
    order = np.empty(links.shape[0], np.int32)
    cdef index_t[::1] out = order
    cdef index_t place, point = first, previous = links[first, links[first, 1] == away_from]
    for place in range(links.shape[0]):
        out[place] = point
        point, previous = links[point, 0] ^ links[point, 1] ^ previous, point
    return order
