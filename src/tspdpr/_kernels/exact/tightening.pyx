"""Lower a cut's slack by moving single nodes between its sets.

A move that leaves the slack as it is, but shrinks the sets, is made too, because it makes the row
sparser. See chapter 10 of Applegate, Bixby, Chvatal and Cook (2006).
"""

cimport cython
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.exact.cut cimport (
    HALF_B,
    HANDLE,
    Draft,
    Support,
    bit,
    coefficient,
    count_bits,
    dominoes_of,
    lowest_bit,
    set_sign,
)

import numpy as np

# What a node's place in one more set counts as, beside the slack.
cdef double SIZE_COST = 1e-6


cdef struct Move:
    uint64_t sign
    double cost


@cython.final
cdef class Tightener:
    def __init__(self, Support support, Draft draft):
        self.support, self.draft = support, draft
        self.stack = np.empty(support.size, np.int32)
        self.is_stacked = np.zeros(support.size, np.uint8)

    cdef void tighten(self) noexcept nogil:
        cdef index_t place
        for place in range(64):
            self.sizes[place] = 0
        for place in range(self.draft.count):
            add_to_sizes(self, self.draft.signs[self.draft.nodes[place]], 1)
        descend(self)


cdef void descend(Tightener self) noexcept nogil:
    cdef index_t place, node, arc
    cdef uint64_t sign
    for place in range(self.draft.count):
        node = self.draft.nodes[place]
        for arc in range(self.support.first[node], self.support.first[node + 1]):
            if self.draft.signs[self.support.head[arc]] != self.draft.signs[node]:
                push(self, node)
                push(self, self.support.head[arc])
    while self.height:
        self.height -= 1
        node = self.stack[self.height]
        self.is_stacked[node] = False
        sign = best_sign(self, node)
        if sign != self.draft.signs[node]:
            add_to_sizes(self, self.draft.signs[node], -1)
            add_to_sizes(self, sign, 1)
            set_sign(self.draft, node, sign)
            for arc in range(self.support.first[node], self.support.first[node + 1]):
                push(self, self.support.head[arc])


cdef inline uint64_t best_sign(Tightener self, index_t node) noexcept nogil:
    """Try each neighbour's sign, whole and one domino at a time, and the handle's other side."""
    cdef uint64_t own = self.draft.signs[node], other, differing, mask, sign
    cdef Move best = Move(own, cost_of(self, node, own) - SIZE_COST / 2)
    cdef index_t arc
    # Any other sign would cost 1 at least on the edges that now cost nothing.
    if best.cost < 0.99:
        return own
    consider(self, node, own ^ bit(HANDLE), &best)
    for arc in range(self.support.first[node], self.support.first[node + 1]):
        other = self.draft.signs[self.support.head[arc]]
        differing = dominoes_of(own ^ other)
        if differing & (differing - 1):
            consider(self, node, other, &best)
        while differing:
            mask = differing & ~(differing - 1)
            differing ^= mask
            sign = own ^ (own ^ other) & (mask | mask << HALF_B)
            consider(self, node, sign, &best)
            consider(self, node, sign ^ bit(HANDLE), &best)
    return best.sign


cdef inline void consider(Tightener self, index_t node, uint64_t sign, Move* best) noexcept nogil:
    cdef double cost = cost_of(self, node, sign)
    if cost < best.cost and leaves_no_part_empty(self, self.draft.signs[node], sign):
        best[0] = Move(sign, cost)


cdef inline double cost_of(Tightener self, index_t node, uint64_t sign) noexcept nogil:
    cdef double cost = SIZE_COST * count_bits(sign)
    cdef index_t arc
    for arc in range(self.support.first[node], self.support.first[node + 1]):
        cost += self.support.weight[arc] * coefficient(
            sign, self.draft.signs[self.support.head[arc]]
        )
    return cost


cdef inline bint leaves_no_part_empty(Tightener self, uint64_t old, uint64_t new) noexcept nogil:
    cdef uint64_t left = old & ~new & ~bit(HANDLE), entered = dominoes_of(new) & ~dominoes_of(old)
    cdef int which
    while left:
        if self.sizes[lowest_bit(left)] == 1:
            return False
        left &= left - 1
    while entered:
        which = lowest_bit(entered)
        if self.sizes[which] + self.sizes[HALF_B + which] == self.support.size - 1:
            return False
        entered &= entered - 1
    return True


cdef inline void add_to_sizes(Tightener self, uint64_t sign, index_t change) noexcept nogil:
    while sign:
        self.sizes[lowest_bit(sign)] += change
        sign &= sign - 1


cdef inline void push(Tightener self, index_t node) noexcept nogil:
    if not self.is_stacked[node]:
        self.is_stacked[node], self.stack[self.height] = True, node
        self.height += 1
