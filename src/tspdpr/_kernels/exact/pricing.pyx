"""Reduced costs and the lower bound that dual values give, in exact integer arithmetic.

Any dual values of the right signs give a true bound, however wrong the LP solver was. They are
rounded to a binary grid and the costs are rounded down to it, so no sum has a rounding error.
"""

cimport cython
from libc.math cimport fabs, frexp, ldexp
from libc.stdint cimport int64_t, uint64_t

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.exact.cut cimport Cut, coefficient

import math

import numpy as np

cdef enum:
    # On the grid, the magnitudes of a node's terms sum to less than 2**58. Costs are capped at
    # 2**61, which keeps every reduced cost inside an int64.
    NODE_BITS = 58
    COST_BITS = 61


cdef struct Term:
    uint64_t sign
    index_t row
    index_t outward     # the coefficient of an edge to a node that is in none of the cut's sets


@cython.final
cdef class Duals:
    """Dual values for the degree equations, and for `cuts` as `sparse_rows` last wrote them.

    `sides` has the bound of each cut that its dual value applies to: the lower bound for a positive
    value, and the upper for a negative one. Only a subtour constraint may have an upper bound.
    """

    cdef readonly double constant   # the bound before any reduced cost is added, rounded down
    cdef int exponent               # a step of the grid is 2**-exponent
    cdef int64_t[::1] row_values
    cdef int64_t[::1] charges       # by node: what an edge pays there if its ends share no cut
    cdef int64_t[::1] refunds       # by node: how far shared cuts can lower a reduced cost
    cdef Py_ssize_t[::1] first      # node v has the terms first[v] to first[v + 1]
    cdef Term* terms
    cdef object memory

    def __init__(
        self,
        const double[::1] node_values,
        list cuts,
        const double[::1] cut_values,
        const double[::1] sides,
    ):
        cdef index_t size = <index_t>node_values.shape[0], row, place, node, outward
        cdef double[::1] magnitudes = np.abs(node_values)
        cdef int64_t value, multipliers
        cdef Cut cut
        self.first = np.zeros(size + 2, np.intp)
        for row, cut in enumerate(cuts):
            for place in range(cut.member_count):
                node, outward = cut.members[place].node, coefficient(cut.members[place].sign, 0)
                outward += abs(cut.members[place].multiplier)
                magnitudes[node] += fabs(cut_values[row]) * outward
                self.first[node + 2] += 1
        largest = np.max(magnitudes)
        if not largest < 1e300:
            raise FloatingPointError("the dual values are not finite")
        frexp(largest, &self.exponent)
        self.exponent = NODE_BITS - self.exponent
        for node in range(size):
            self.first[node + 2] += self.first[node + 1]
        self.memory = bytearray((self.first[size + 1] + 1) * sizeof(Term))
        self.terms = <Term*><char*>self.memory
        self.charges = np.ldexp(node_values, self.exponent).astype(np.int64)
        self.row_values = np.ldexp(cut_values, self.exponent).astype(np.int64)
        self.refunds = np.zeros(size, np.int64)
        total = 2 * sum(self.charges.base.tolist())  # a Python integer, which cannot overflow
        for row, cut in enumerate(cuts):
            value, multipliers = self.row_values[row], 0
            for place in range(cut.member_count):
                node, outward = cut.members[place].node, coefficient(cut.members[place].sign, 0)
                self.charges[node] += value * (outward - cut.members[place].multiplier)
                self.refunds[node] -= 2 * min(value, 0)
                multipliers += cut.members[place].multiplier
                self.terms[self.first[node + 1]] = Term(cut.members[place].sign, row, outward)
                self.first[node + 1] += 1
            total += <object>value * (<int64_t>sides[row] - 2 * multipliers)
        self.constant = math.nextafter(math.ldexp(total, -self.exponent), -math.inf)

    def reduced_costs(self, const index_t[:, ::1] ends, const double[::1] costs, double enough):
        """Return a lower bound on each edge's reduced cost, which is close if under `enough`.

        No cost may be negative. It is fastest if edges with the same second end are together.
        """
        cdef double[::1] reduced = np.empty(ends.shape[0])
        cdef uint64_t[::1] signs = np.zeros(self.row_values.shape[0] + 1, np.uint64)
        # The scale is applied as two factors, because it may be beyond the range of a double.
        cdef double up = ldexp(1, self.exponent // 2), down = 1 / up
        cdef double rest_up = ldexp(1, self.exponent - self.exponent // 2), rest_down = 1 / rest_up
        cdef double cap = ldexp(1, COST_BITS)
        cdef int64_t value, limit = <int64_t>min(max(enough, 0) * up * rest_up, cap)
        cdef index_t a, b, loaded = NO_NODE, shared
        cdef Py_ssize_t edge, place
        cdef Term term
        with nogil:
            for edge in range(ends.shape[0]):
                a, b = ends[edge, 0], ends[edge, 1]
                if b != loaded:
                    if loaded != NO_NODE:
                        for place in range(self.first[loaded], self.first[loaded + 1]):
                            signs[self.terms[place].row] = 0
                    for place in range(self.first[b], self.first[b + 1]):
                        signs[self.terms[place].row] = self.terms[place].sign
                    loaded = b
                value = <int64_t>min(costs[edge] * up * rest_up, cap)
                value -= self.charges[a] + self.charges[b]
                # A cut that holds both ends has been overcharged, because its coefficients obey
                # the triangle inequality. So only negative dual values can lower the sum.
                for place in range(self.first[a], self.first[a + 1]):
                    if value - self.refunds[a] > limit:
                        value -= self.refunds[a]
                        break
                    term = self.terms[place]
                    if signs[term.row] == term.sign:
                        value += 2 * term.outward * self.row_values[term.row]
                    elif signs[term.row]:
                        shared = term.outward + coefficient(signs[term.row], 0)
                        shared -= coefficient(signs[term.row], term.sign)
                        value += shared * self.row_values[term.row]
                # The subtraction outweighs the rounding of the conversion.
                reduced[edge] = <double>(value - (max(value, -value) >> 52)) * down * rest_down
        return reduced.base


def offer_cheapest(
    const index_t[:, ::1] ends,
    const double[::1] lengths,
    const double[::1] penalties,
    index_t[:, ::1] nearest,
    double[:, ::1] costs,
):
    """Merge edges into each node's sorted row of `nearest` nodes and their penalised `costs`."""
    cdef Py_ssize_t edge, last = costs.shape[1] - 1, place
    cdef index_t node, side
    cdef double cost
    with nogil:
        for edge in range(ends.shape[0]):
            cost = lengths[edge] + penalties[ends[edge, 0]] + penalties[ends[edge, 1]]
            for side in range(2):
                node, place = ends[edge, side], last
                if cost < costs[node, last]:
                    while place and cost < costs[node, place - 1]:
                        costs[node, place] = costs[node, place - 1]
                        nearest[node, place] = nearest[node, place - 1]
                        place -= 1
                    costs[node, place], nearest[node, place] = cost, ends[edge, 1 - side]


def spread_out(const index_t[:, ::1] ends, index_t size, index_t most):
    """Return the edges in turn, but skip each that would give a node more than `most` of them."""
    cdef index_t[::1] degrees = np.zeros(size, np.int32)
    cdef Py_ssize_t edge
    kept = []
    for edge in range(ends.shape[0]):
        if max(degrees[ends[edge, 0]], degrees[ends[edge, 1]]) < most:
            degrees[ends[edge, 0]] += 1
            degrees[ends[edge, 1]] += 1
            kept.append(edge)
    return np.asarray(ends)[kept]
