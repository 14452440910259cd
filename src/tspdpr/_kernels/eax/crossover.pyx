"""Edge assembly crossover, EAX (Nagata and Kobayashi, 2013).

The edges that two parents do not share fall into *AB-cycles*, which alternate between parent A's
and parent B's. An offspring is parent A with an *E-set* of AB-cycles exchanged, and with the
subtours that this leaves merged.

Nagata and Kobayashi keep one offspring a mating: the best of 30 by its gain for the entropy that
the population's edges lose. Here every AB-cycle is tried, and each is kept at once if that ratio
is above a *temperature*. So the number of generations does not grow with the number of points.
Single AB-cycles stall just short of the optimum, so parents that differ little also try pairs.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcmp

from tspdpr._kernels.base.links cimport Links, leads_to
from tspdpr._kernels.base.rng cimport random_bits
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.candidates.graph cimport Graph, cost, is_fixed
from tspdpr._kernels.eax.offspring cimport Change, Offspring
from tspdpr._kernels.eax.population cimport Population, holders, member_at

import numpy as np


cdef enum:
    PARENT_A = 0
    PARENT_B = 1
    MAX_PAIRED = 60    # AB-cycles of one mating

# Merging subtours can gain, and can add entropy. At most this much of each is hoped for: a share of
# the AB-cycle's mean edge, and an amount of entropy.
cdef double HOPED_GAIN = 0.1, HOPED_ENTROPY = 1


@cython.final
cdef class Crossover:
    """The scratch space of one thread."""

    cdef Graph graph
    cdef Offspring child
    cdef Population population
    cdef StopToken token
    cdef index_t[:, :, ::1] unshared    # [point, parent]: the links that no AB-cycle has used yet
    cdef index_t[::1] starts            # the points that had such links
    cdef index_t start_count
    # The walk along unshared edges, which leaves its even steps by parent A's. It has been at a
    # point at the step [point, parity], or NO_NODE.
    cdef index_t[::1] trail
    cdef index_t[:, ::1] visits
    # AB-cycle i is cycles[bounds[i]:bounds[i + 1]], and begins with one of parent A's edges.
    cdef index_t[::1] cycles, bounds
    cdef double[::1] savings            # by each that was tried, or -inf once it has been kept

    def __init__(self, Graph graph, Population population, StopToken token):
        self.graph, self.population, self.token = graph, population, token
        self.child = Offspring(graph)
        self.unshared = np.empty((graph.size, 2, 2), np.int32)
        self.starts, self.bounds = np.zeros((2, graph.size + 1), np.int32)
        self.trail, self.cycles = np.empty((2, 2 * graph.size + 2), np.int32)
        self.savings = np.empty(graph.size)
        self.visits = np.full((graph.size, 2), NO_NODE, np.int32)

    def mate(
        self,
        const index_t[::1] parents_a,
        const index_t[::1] parents_b,
        double temperature,
        uint64_t seed,
        double[::1] gains,
    ):
        """Improve each parent A, and put its gain at its place in `gains`.

        Return how many edges the parents A did not share with their parents B.
        """
        cdef Py_ssize_t pair
        cdef index_t parent_a, count, cycle
        cdef int64_t unshared = 0
        cdef const Links* parent_b
        with nogil:
            for pair in range(parents_a.shape[0]):
                parent_a = parents_a[pair]
                gains[parent_a] = 0
                if self.token.expired():
                    continue
                self.child.parent = member_at(self.population, parent_a)
                parent_b = <const Links*>&self.population.counted[parents_b[pair], 0, 0]
                # Seeded by parent A, so that the thread that takes it does not matter.
                count = self.find_cycles(parent_b, seed + parent_a)
                unshared += self.bounds[count] // 2
                for cycle in range(count):
                    gains[parent_a] += self.try_cycle(cycle, temperature)
                for cycle in range(count if count <= MAX_PAIRED else 0):
                    if self.savings[cycle] > 0:
                        gains[parent_a] += self.try_pairs(cycle, count, temperature)
        return unshared

    def adopt(self, const index_t[:, ::1] parent_b):
        """Give the first member what is better in these links, which may make several subtours.

        That is all of them if that gains, and otherwise each AB-cycle that does. Returns the gain.
        """
        cdef index_t count, cycle
        cdef double gain = 0, magnitude = 0, removed = 0, saved
        with nogil:
            self.child.parent = member_at(self.population, 0)
            count = self.find_cycles(<const Links*>&parent_b[0, 0], 0)
            for cycle in range(count):
                saved = self.saving(cycle, &removed)
                if self.exchange(cycle):
                    gain, magnitude = gain + saved, magnitude + removed
            gain -= self.child.merge_subtours(gain, INFINITY)
            if exceeds_tolerance(gain, magnitude):
                assert self.gains_as_claimed(gain), "an E-set must gain what was computed"
                self.child.keep()
            else:
                self.child.revert()
                gain = 0
                for cycle in range(count):
                    gain += self.try_cycle(cycle, 0)
        return gain

    cdef index_t find_cycles(self, const Links* parent_b, uint64_t seed) noexcept nogil:
        """Walk at random, cutting off an AB-cycle whenever the trail meets itself in step."""
        cdef uint64_t state = random_bits(&seed)
        cdef index_t step = 0, point = NO_NODE, earlier, place, count = 0, filled = 0
        cdef index_t* trail = &self.trail[0]
        cdef index_t* visits = &self.visits[0, 0]
        self.list_unshared(self.child.parent.links, parent_b)
        while True:
            if step == 0:
                point = self.take_start(&state)
                if point == NO_NODE:
                    return count
            trail[step], visits[2 * point + (step & 1)] = point, step
            point = self.take_edge(point, step & 1, &state)
            step += 1
            earlier = visits[2 * point + (step & 1)]
            if earlier != NO_NODE:
                trail[step] = point
                for place in range(earlier, step):
                    visits[2 * trail[place] + (place & 1)] = NO_NODE
                    self.cycles[filled] = trail[place + (earlier & 1)]
                    filled += 1
                count += 1
                self.bounds[count], step = filled, earlier

    cdef void list_unshared(self, const Links* parent_a, const Links* parent_b) noexcept nogil:
        cdef index_t* starts = &self.starts[0]
        cdef index_t point, index, count = 0
        cdef Links of_a, of_b
        cdef int side
        cdef bint is_first, is_second
        for point in range(self.graph.size):
            starts[count] = point
            count += memcmp(&parent_a[point], &parent_b[point], sizeof(Links)) != 0
        self.start_count = count
        for index in range(count):
            point = starts[index]
            of_a, of_b = parent_a[point], parent_b[point]
            for side in range(2):
                # A subtour of two points holds its edge twice, and shares it only once.
                is_first = of_a.to[side] == of_b.to[0]
                is_second = (of_a.to[side] == of_b.to[1]) & (not is_first)
                of_a.to[side] |= -(is_first | is_second)
                of_b.to[0] |= -is_first
                of_b.to[1] |= -is_second
            (<Links*>&self.unshared[point, PARENT_A, 0])[0] = of_a
            (<Links*>&self.unshared[point, PARENT_B, 0])[0] = of_b

    cdef inline index_t take_start(self, uint64_t* state) noexcept nogil:
        cdef index_t point
        while self.start_count:
            point = self.starts[self.start_count - 1]
            if max(self.unshared[point, PARENT_A, 0], self.unshared[point, PARENT_A, 1]) != NO_NODE:
                return point
            self.start_count -= 1
        return NO_NODE

    cdef inline index_t take_edge(self, index_t point, int parent, uint64_t* state) noexcept nogil:
        cdef index_t* links = &self.unshared[point, parent, 0]
        state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
        cdef int side = (links[0] == NO_NODE) | ((links[1] != NO_NODE) & <int>(state[0] >> 63))
        # Of two edges, take the one that closes the shorter AB-cycle, if either closes one.
        if min(links[0], links[1]) != NO_NODE:
            side ^= self.visits[links[1 - side], 1 - parent] > self.visits[links[side], 1 - parent]
        cdef index_t other = links[side]
        links[side] = NO_NODE
        self.unshared[other, parent, self.unshared[other, parent, 1] == point] = NO_NODE
        return other

    cdef inline double saving(self, index_t cycle, double* removed) noexcept nogil:
        """Return what an AB-cycle saves before any merge, and write the length that it removes."""
        cdef index_t step, previous = self.cycles[self.bounds[cycle + 1] - 1]
        cdef double added = 0, total = 0
        for step in range(self.bounds[cycle], self.bounds[cycle + 1], 2):
            added += cost(self.graph, previous, self.cycles[step])
            previous = self.cycles[step + 1]
            total += cost(self.graph, self.cycles[step], previous)
        removed[0] = total
        return total - added

    cdef inline bint exchange(self, index_t cycle) noexcept nogil:
        cdef index_t first = self.bounds[cycle]
        return self.child.exchange(&self.cycles[first], self.bounds[cycle + 1] - first)

    cdef double try_cycle(self, index_t cycle, double temperature) noexcept nogil:
        """Return the gain, if the offspring of this AB-cycle is kept."""
        cdef double removed = 0, gain = self.saving(cycle, &removed)
        # Prices scale with the edges at stake, so that dense and sparse parts converge together.
        cdef double edge = 2 * removed / (self.bounds[cycle + 1] - self.bounds[cycle])
        cdef double leeway = HOPED_GAIN * edge, price = temperature * edge, least = 0
        self.savings[cycle] = gain
        if gain < -leeway:
            return 0
        if price:
            least = max(0.0, price * (self.cycle_entropy(cycle) - HOPED_ENTROPY))
        if gain < least - leeway or not self.exchange(cycle):
            return 0
        gain -= self.child.merge_subtours(gain - least, leeway)
        return gain if self.keeps(cycle, cycle, gain, removed, price) else 0

    cdef double try_pairs(self, index_t cycle, index_t count, double temperature) noexcept nogil:
        """If this AB-cycle leaves subtours, add one that saves less and has edges in several."""
        cdef index_t others[MAX_PAIRED]
        cdef index_t other, first, found = 0
        cdef double removed = 0, also_removed = 0, gain
        cdef double saved = self.saving(cycle, &removed)
        cdef double edge = 2 * removed / (self.bounds[cycle + 1] - self.bounds[cycle])
        if not self.exchange(cycle):
            return 0
        for other in range(count if self.child.count_subtours() > 1 else 0):
            first = self.bounds[other]
            if other != cycle and -saved < self.savings[other] <= saved:
                others[found] = other
                found += self.child.spans_subtours(
                    &self.cycles[first], self.bounds[other + 1] - first
                )
        self.child.revert()
        for other in others[:found]:
            if self.exchange(cycle) and self.exchange(other):
                gain = saved + self.saving(other, &also_removed)
                gain -= self.child.merge_subtours(gain, 0)
                if self.keeps(cycle, other, gain, removed + also_removed, temperature * edge):
                    return gain
            self.child.revert()
        return 0

    cdef inline bint keeps(
        self, index_t cycle, index_t other, double gain, double removed, double price
    ) noexcept nogil:
        """Keep the offspring of these AB-cycles if it is worth its entropy, or else revert it."""
        if exceeds_tolerance(gain, removed) and (not price or gain > price * self.entropy_loss()):
            assert self.gains_as_claimed(gain), "an offspring must gain what was computed"
            self.child.keep()
            self.savings[cycle] = self.savings[other] = -INFINITY
            return True
        self.child.revert()
        return False

    cdef inline double cycle_entropy(self, index_t cycle) noexcept nogil:
        cdef index_t step, previous = self.cycles[self.bounds[cycle + 1] - 1]
        cdef double loss = 0
        for step in range(self.bounds[cycle], self.bounds[cycle + 1], 2):
            loss += self.crowding(previous, self.cycles[step], 0)
            previous = self.cycles[step + 1]
            loss -= self.crowding(self.cycles[step], previous, 1)
        return loss

    cdef inline double crowding(self, index_t a, index_t b, int own) noexcept nogil:
        return self.population.crowding[max(0, holders(self.population, a, b) - own)]

    cdef double entropy_loss(self) noexcept nogil:
        """The entropy that the population's edges lose if the offspring replaces parent A."""
        cdef double loss = 0
        cdef index_t index, point
        cdef Links old, new
        cdef int side
        for index in range(self.child.change_count):
            point, old = self.child.changes[index].point, self.child.changes[index].before
            new = self.child.parent.links[point]
            for side in range(2):
                if point < old.to[side] and not leads_to(new, old.to[side]):
                    loss -= self.crowding(point, old.to[side], 1)
                if point < new.to[side] and not leads_to(old, new.to[side]):
                    loss += self.crowding(point, new.to[side], 0)
        return loss

    cdef bint gains_as_claimed(self, double gain) noexcept nogil:
        """Whether the offspring gains this much and keeps the fixed edges. For assertions."""
        cdef double before = 0, after = 0
        cdef index_t index
        cdef Change change
        cdef Links now
        cdef int side
        for index in range(self.child.change_count):
            change = self.child.changes[index]
            now = self.child.parent.links[change.point]
            for side in range(2):
                if not leads_to(now, change.before.to[side]):
                    if is_fixed(self.graph, change.point, change.before.to[side]):
                        return False
                    before += cost(self.graph, change.point, change.before.to[side])
                if not leads_to(change.before, now.to[side]):
                    after += cost(self.graph, change.point, now.to[side])
        return fabs(before - after - 2 * gain) <= 1e-6 * (before + after)
