"""Domino-parity inequalities (Letchford, 2000), which are the one kind of cut that the LP holds.

A *domino* is a pair of disjoint node sets A and B, neither empty, that leave some node out. A tour
has at least 3 edges between the three parts A, B and the rest. Take an odd number k of dominoes and
any node set H, the *handle*. Count each edge once for every domino whose parts it joins. Count it
once more if the number of dominoes whose halves it joins is odd and it does not leave H, or is even
and it does. A tour's total is at least 3k and is even, so it is at least 3k + 1.

Blossoms and combs are the cases in which the dominoes (the teeth) are disjoint and the handle
splits each into its halves. A cut with no dominoes is the subtour constraint of its handle.
"""

cimport cython
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.rng cimport random_bits
from tspdpr._kernels.base.typedefs cimport index_t

import numpy as np


@cython.final
cdef class Cut:
    """An inequality that every tour satisfies. `subtour_cut` and the separators make them."""

    def sets(self):
        """The nodes of the handle, and then those of each domino."""
        cdef index_t place
        cdef uint64_t dominoes
        sets = [[] for _ in range(self.domino_count + 1)]
        for place in range(self.member_count):
            if self.members[place].sign >> HANDLE:
                sets[0].append(self.members[place].node)
            dominoes = dominoes_of(self.members[place].sign)
            while dominoes:
                sets[1 + lowest_bit(dominoes)].append(self.members[place].node)
                dominoes &= dominoes - 1
        return sets


cdef Cut new_cut(int domino_count, index_t member_count):
    cdef Cut cut = Cut.__new__(Cut)
    cut.domino_count, cut.member_count = domino_count, member_count
    cut.least = right_hand_side(domino_count)
    cut.memory = bytearray(member_count * sizeof(Member))
    cut.members = <Member*><char*>cut.memory
    return cut


def subtour_cut(nodes, int least=2):
    """The constraint that `least` edges leave these nodes, which must be some but not all."""
    cdef Cut cut = new_cut(0, len(nodes))
    cdef index_t place, node
    cut.least = least
    for place, node in enumerate(nodes):
        cut.members[place] = Member(bit(HANDLE), node, 0)
    return cut


@cython.final
cdef class Support:
    """A graph on `size` nodes, with a value for each edge."""

    def __init__(self, index_t size, const index_t[:, ::1] ends, const double[::1] values):
        cdef index_t edge, node, arc, side
        self.size, self.edge_count = size, <index_t>ends.shape[0]
        self.ends, self.values = ends, values
        self.first = np.zeros(size + 2, np.int32)
        self.head, self.edge = np.empty((2, 2 * self.edge_count + 1), np.int32)
        self.weight = np.empty(2 * self.edge_count + 1)
        for edge in range(self.edge_count):
            self.first[ends[edge, 0] + 2] += 1
            self.first[ends[edge, 1] + 2] += 1
        for node in range(size):
            self.first[node + 2] += self.first[node + 1]
        for edge in range(self.edge_count):
            for side in range(2):
                arc = self.first[ends[edge, side] + 1]
                self.first[ends[edge, side] + 1] += 1
                self.head[arc], self.edge[arc] = ends[edge, 1 - side], edge
                self.weight[arc] = values[edge]

    def edges(self):
        """The edges' ends and their values."""
        return np.asarray(self.ends), np.asarray(self.values)

    def slacks(self, cuts):
        """By how much the values exceed each cut's right-hand side. A violation is negative."""
        cdef Draft draft = Draft(self.size)
        cdef double[::1] slacks = np.empty(len(cuts))
        cdef Py_ssize_t place
        cdef Cut cut
        for place, cut in enumerate(cuts):
            draft.load(cut)
            slacks[place] = draft.slack(self)
        return slacks.base

    def assert_satisfies(self, cuts):
        """Check that no cut is violated. Only the checked build has assertions."""
        assert self.slacks(cuts).min(initial=0) >= 0, "a cut excludes a tour"


@cython.final
cdef class Draft:
    def __init__(self, index_t size):
        self.signs = np.zeros(size, np.uint64)
        self.nodes = np.empty(size, np.int32)
        self.is_listed = np.zeros(size, np.uint8)

    cdef void clear(self, int domino_count) noexcept nogil:
        cdef index_t place
        for place in range(self.count):
            self.signs[self.nodes[place]] = 0
            self.is_listed[self.nodes[place]] = False
        self.count, self.domino_count, self.extra = 0, domino_count, 0

    cdef void load(self, Cut cut) noexcept nogil:
        cdef index_t place
        self.clear(cut.domino_count)
        self.extra = cut.least - right_hand_side(cut.domino_count)
        for place in range(cut.member_count):
            set_sign(self, cut.members[place].node, cut.members[place].sign)

    cdef double slack(self, Support support) noexcept nogil:
        cdef double total = 0
        cdef index_t place, node, arc
        cdef uint64_t sign, other
        for place in range(self.count):
            node = self.nodes[place]
            sign = self.signs[node]
            for arc in range(support.first[node], support.first[node + 1]):
                other = self.signs[support.head[arc]]
                # An edge counts at its end with the greater sign, which is always listed.
                if other < sign:
                    total += support.weight[arc] * coefficient(sign, other)
        return total - right_hand_side(self.domino_count) - self.extra

    cdef uint64_t fingerprint(self, Support support) noexcept nogil:
        """A hash that is the same for cuts with the same coefficients on the support."""
        cdef uint64_t total = self.domino_count, sign, other, state
        cdef index_t place, node, arc
        for place in range(self.count):
            node = self.nodes[place]
            sign = self.signs[node]
            for arc in range(support.first[node], support.first[node + 1]):
                other, state = self.signs[support.head[arc]], support.edge[arc]
                if other < sign:
                    total += random_bits(&state) * coefficient(sign, other)
        return total

    cdef Cut finish(self):
        """Make the cut, after checking all that its validity depends on."""
        cdef uint64_t sign, anywhere = 0, everywhere = ~(<uint64_t>0), overlap = 0
        cdef uint64_t used = bit(self.domino_count) - 1
        cdef index_t place, count = 0
        for place in range(self.count):
            sign = self.signs[self.nodes[place]]
            count += sign != 0
            anywhere |= sign
            everywhere &= dominoes_of(sign) | sign & bit(HANDLE)
            overlap |= sign & sign >> HALF_B
        if self.count < self.signs.shape[0]:
            everywhere = 0
        if self.domino_count:
            is_valid = self.domino_count % 2 and not (overlap | everywhere) & used
            is_valid = is_valid and anywhere & ~bit(HANDLE) == used | used << HALF_B
        else:
            is_valid = anywhere == bit(HANDLE) and not everywhere
        if not is_valid:
            raise AssertionError("a separator made an invalid cut")
        cdef Cut cut = new_cut(self.domino_count, count)
        count = 0
        for place in range(self.count):
            if self.signs[self.nodes[place]]:
                cut.members[count] = Member(self.signs[self.nodes[place]], self.nodes[place], 0)
                count += 1
        return cut
