"""Write cuts as sparse rows of the LP.

Subtracting a multiple of a node's degree equation from a row leaves the same constraint. Well
chosen multipliers cancel most coefficients: the many edges that leave a pair of nodes, for example,
become the one edge between them.
"""

cimport cython
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.exact.cut cimport (
    HANDLE,
    MAX_DOMINOES,
    Cut,
    Draft,
    Support,
    bit,
    coefficient,
    count_bits,
    dominoes_of,
    lowest_bit,
)

import numpy as np

cdef enum:
    SMALL_DOMINO = 8    # nodes
    MAX_STEP = 4        # of a multiplier


def sparse_rows(list cuts, Support graph, bint choose_multipliers):
    """Return the cuts' rows for the graph's edges: starts, edges, coefficients and offsets.

    An offset is what has been subtracted from the right-hand side. The cuts remember their
    multipliers, so that rows which are in the LP can be extended to new edges.
    """
    cdef RowWriter writer = RowWriter(graph)
    cdef index_t[::1] starts = np.zeros(len(cuts) + 1, np.int32)
    cdef double[::1] offsets = np.zeros(len(cuts))
    cdef index_t row, place
    cdef Cut cut
    for row, cut in enumerate(cuts):
        writer.make_room()
        with nogil:
            writer.draft.load(cut)
            if choose_multipliers:
                writer.choose_multipliers(cut)
            for place in range(cut.member_count):
                writer.multipliers[cut.members[place].node] = cut.members[place].multiplier
                offsets[row] += 2 * cut.members[place].multiplier
            writer.count += writer.write()
            starts[row + 1] = writer.count
            for place in range(cut.member_count):
                writer.multipliers[cut.members[place].node] = 0
    edges, values = writer.edges.base[:writer.count], writer.values.base[:writer.count]
    return starts.base, edges, values, offsets.base


@cython.final
cdef class RowWriter:
    cdef Support graph
    cdef Draft draft
    cdef index_t[::1] multipliers, edges
    cdef double[::1] values
    cdef index_t count

    def __init__(self, Support graph):
        self.graph, self.draft = graph, Draft(graph.size)
        self.multipliers = np.zeros(graph.size, np.int32)
        self.edges = np.empty(8 * graph.edge_count + 1, np.int32)
        self.values = np.empty(8 * graph.edge_count + 1)

    cdef int make_room(self) except -1:
        if self.count + self.graph.edge_count >= self.edges.shape[0]:
            self.edges, self.values = np.tile(self.edges, 2), np.tile(self.values, 2)
        return 0

    cdef inline index_t entry(self, index_t a, index_t b) noexcept nogil:
        cdef index_t value = -self.multipliers[a] - self.multipliers[b]
        if self.draft.signs[a] != self.draft.signs[b]:
            value += coefficient(self.draft.signs[a], self.draft.signs[b])
        return value

    cdef index_t write(self) noexcept nogil:
        """Write the row after those that are counted, and return its length."""
        cdef index_t place, node, arc, other, value, end = self.count
        for place in range(self.draft.count):
            node = self.draft.nodes[place]
            for arc in range(self.graph.first[node], self.graph.first[node + 1]):
                other = self.graph.head[arc]
                if other < node or not self.draft.signs[other]:
                    value = self.entry(node, other)
                    self.edges[end], self.values[end] = self.graph.edge[arc], value
                    end += value != 0
        return end - self.count

    cdef void choose_multipliers(self, Cut cut) noexcept nogil:
        """Count the edges inside the small dominoes, and perhaps the handle, or inside all sets."""
        cdef index_t[MAX_DOMINOES] sizes
        cdef index_t place, length, shortest = self.graph.edge_count + 1
        cdef uint64_t bits, small = 0, chosen
        cdef int which
        for which in range(cut.domino_count):
            sizes[which] = 0
        for place in range(cut.member_count):
            bits = dominoes_of(cut.members[place].sign)
            while bits:
                sizes[lowest_bit(bits)] += 1
                bits &= bits - 1
        for which in range(cut.domino_count):
            if sizes[which] <= SMALL_DOMINO:
                small |= bit(which)
        for which in range(2 if small == bit(cut.domino_count) - 1 else 3):
            chosen = small if which == 0 else small | bit(HANDLE) if which == 1 else ~(<uint64_t>0)
            for place in range(cut.member_count):
                bits = cut.members[place].sign
                self.multipliers[cut.members[place].node] = count_bits(
                    (dominoes_of(bits) | bits & bit(HANDLE)) & chosen
                )
            for place in range(cut.member_count):
                self.adjust(cut.members[place].node)
            length = self.write()
            if length < shortest:
                shortest = length
                for place in range(cut.member_count):
                    cut.members[place].multiplier = self.multipliers[cut.members[place].node]

    cdef inline void adjust(self, index_t node) noexcept nogil:
        """Change a node's multiplier so that its most common coefficient becomes 0."""
        cdef index_t[2 * MAX_STEP + 1] counts
        cdef index_t arc, value, best = 0
        for value in range(2 * MAX_STEP + 1):
            counts[value] = 0
        for arc in range(self.graph.first[node], self.graph.first[node + 1]):
            value = self.entry(node, self.graph.head[arc])
            if -MAX_STEP <= value <= MAX_STEP:
                counts[MAX_STEP + value] += 1
        for value in range(-MAX_STEP, MAX_STEP + 1):
            if counts[MAX_STEP + value] > counts[MAX_STEP + best]:
                best = value
        self.multipliers[node] += best
