"""Edge assembly crossover (EAX) for directed tours (Nagata and Soler, 2012).

The arcs that parents A and B do not share fall into *AB-cycles*, which follow B's arcs forwards
and A's backwards in turn. An offspring is A with the arcs of one AB-cycle exchanged, and with the
subtours that this leaves merged. As in the symmetric crossover, each offspring replaces A at once
if its gain is worth the entropy that the population's arcs lose, at a price set by a *temperature*.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.rng cimport random_below
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.directed.digraph cimport Digraph, cost
from tspdpr._kernels.directed.labelled_tour cimport Node, link
from tspdpr._kernels.directed.offspring cimport Cut, Offspring

import numpy as np

from tspdpr._kernels.directed.labelled_tour import NODE as _NODE

# Merging subtours can gain. At most this share of an AB-cycle's mean arc is hoped for.
cdef double HOPED_GAIN = 0.1


@cython.final
cdef class Population:
    """Tours that are improved in place, and a record of their arcs at the last `recount`."""

    cdef Digraph graph
    cdef Node[:, ::1] members
    cdef index_t[:, ::1] heads, heads_by_tail   # [member, tail] and [tail, member]
    cdef double[::1] crowding   # the entropy lost when an arc that so many hold gains a holder

    def __init__(self, Digraph graph, const index_t[:, ::1] orders):
        cdef index_t count = <index_t>orders.shape[0], member, place, tail, head
        self.graph, self.members = graph, np.empty((count, graph.size), _NODE)
        self.heads = np.full((count, graph.size), -1, np.int32)
        self.heads_by_tail = np.empty((graph.size, count), np.int32)
        self.crowding = np.zeros(count + 1)
        with nogil:
            for member in range(count):
                self.crowding[member + 1] = (
                    (member + 2) * log(member + 2) - (member + 1) * log(member + 1)
                )
                tail = orders[member, graph.size - 1]
                for place in range(graph.size):
                    head = orders[member, place]
                    link(&self.members[member, 0], tail, head, cost(graph, tail, head))
                    self.members[member, head].label, tail = place, head
        self.recount()

    def recount(self):
        """Record the members' arcs, and return their lengths."""
        lengths = np.empty(self.members.shape[0])
        cdef double[::1] out = lengths
        cdef index_t member, tail
        cdef const Node* nodes
        cdef double length
        with nogil:
            for member in range(self.members.shape[0]):
                nodes, length = &self.members[member, 0], 0
                for tail in range(self.graph.size):
                    length += nodes[tail].length
                    if self.heads[member, tail] != nodes[tail].next:
                        self.heads[member, tail] = nodes[tail].next
                        self.heads_by_tail[tail, member] = nodes[tail].next
                out[member] = length
        return lengths

    def order(self, index_t member):
        """Return a member's items in tour order, from item 0."""
        order = np.zeros(self.graph.size, np.int32)
        cdef index_t[::1] out = order
        cdef index_t place
        for place in range(1, self.graph.size):
            out[place] = self.members[member, out[place - 1]].next
        return order

    cdef inline index_t holders(self, index_t tail, index_t head) noexcept nogil:
        cdef const index_t* heads = &self.heads_by_tail[tail, 0]
        cdef index_t count = 0
        cdef Py_ssize_t member
        for member in range(self.heads_by_tail.shape[1]):
            count += heads[member] == head
        return count


@cython.final
cdef class Crossover:
    """The scratch space of one thread."""

    cdef Digraph graph
    cdef Population population
    cdef Offspring child
    cdef StopToken token
    cdef index_t[::1] unshared          # the tails at which the parents differ
    cdef unsigned char[::1] is_pending  # by tail: whether it is still in no AB-cycle
    cdef index_t[::1] cycle             # the tails of the current AB-cycle

    def __init__(self, Population population, StopToken token):
        self.graph, self.population, self.token = population.graph, population, token
        self.child = Offspring(self.graph)
        self.unshared, self.cycle = np.empty((2, self.graph.size), np.int32)
        self.is_pending = np.zeros(self.graph.size, np.uint8)

    def mate(
        self, const index_t[::1] firsts, const index_t[::1] seconds, double temperature,
        uint64_t seed
    ):
        """Improve each member in `firsts` with arcs from the one at its place in `seconds`.

        Returns the work done, and how many arcs the pairs did not share.
        """
        cdef Py_ssize_t pair
        cdef long long unshared = 0
        self.child.work = 0
        with nogil:
            for pair in range(firsts.shape[0]):
                if not self.token.expired():
                    # Each member has its own seed, so it does not matter which thread takes it.
                    unshared += self.mate_pair(
                        firsts[pair], seconds[pair], temperature, seed + firsts[pair]
                    )
        return self.child.work, unshared

    cdef index_t mate_pair(
        self, index_t first, index_t second, double temperature, uint64_t state
    ) noexcept nogil:
        cdef const index_t* own = &self.population.heads[first, 0]
        cdef const index_t* other = &self.population.heads[second, 0]
        cdef index_t* unshared = &self.unshared[0]
        cdef index_t tail, left, place, count = 0
        self.child.nodes = &self.population.members[first, 0]
        self.child.work += 20 + self.graph.size // 3
        for tail in range(self.graph.size):
            unshared[count] = tail
            count += own[tail] != other[tail]
        for tail in unshared[:count]:
            self.is_pending[tail] = True
        for left in range(count, 0, -1):
            place = random_below(&state, left)
            tail, unshared[place] = unshared[place], unshared[left - 1]
            if self.is_pending[tail]:
                self.try_cycle(tail, other, temperature)
        return count

    cdef void try_cycle(
        self, index_t first, const index_t* other, double temperature
    ) noexcept nogil:
        """Trace the AB-cycle through an item, and keep its offspring if that is worth it."""
        cdef const Node* nodes = self.child.nodes
        cdef index_t tail = first, count = 0
        cdef double removed = 0, added = 0
        while count == 0 or tail != first:
            self.cycle[count], self.is_pending[tail] = tail, False
            count += 1
            removed += nodes[tail].length
            added += cost(self.graph, tail, other[tail])
            tail = nodes[other[tail]].previous
        self.child.work += 2 * count
        # Prices scale with the arcs at stake, so that dense and sparse parts converge together.
        cdef double gain = removed - added, scale = removed / count
        if count == 1 or gain <= -HOPED_GAIN * scale:
            return
        for tail in self.cycle[:count]:
            self.child.relink(tail, other[tail], cost(self.graph, tail, other[tail]))
        gain -= self.child.merge_subtours(gain, HOPED_GAIN * scale)
        if (
            exceeds_tolerance(gain, self.magnitude())
            and (temperature == 0 or gain > temperature * scale * self.entropy_loss())
            and (not self.graph.is_constrained or self.child.is_feasible())
        ):
            self.child.keep()
        else:
            self.child.revert()

    cdef inline double magnitude(self) noexcept nogil:
        """Return the cost of the arcs that the offspring has replaced."""
        cdef double total = 0
        cdef index_t index
        for index in range(self.child.cut_count):
            total += self.child.cuts[index].length
        return total

    cdef double entropy_loss(self) noexcept nogil:
        """Return the entropy that the population's arcs lose if the offspring is kept."""
        cdef const double* crowding = &self.population.crowding[0]
        cdef double loss = 0
        cdef index_t index, head
        cdef Cut cut
        for index in range(self.child.cut_count):
            cut = self.child.cuts[index]
            head = self.child.nodes[cut.tail].next
            if head != cut.head:
                loss += crowding[self.population.holders(cut.tail, head)]
                loss -= crowding[max(0, self.population.holders(cut.tail, cut.head) - 1)]
        self.child.work += self.child.cut_count * (2 + self.population.heads.shape[0] // 16)
        return loss
