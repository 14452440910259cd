"""The steps that raise the least 1-tree by node penalties."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy, memset

from tspdpr._kernels.base.metric cimport Metric, distance
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.exact.one_tree cimport SparseGraph, copy_edge, cost_of, replaced_by
from tspdpr._kernels.exact.union_find cimport root_of

import numpy as np

# The share of a step's direction that it takes over from the step before.
cdef double MOMENTUM = 0.8
# The share of the newest degrees in a step, beside that running mean of them.
cdef double NEWEST_SHARE = 0.2
# The share of the newest penalties in their running mean.
cdef double MEAN_SHARE = 0.1
# How far an edge's cost may be expected to fall in a step, in lengths of a step.
cdef double DRIFT = 0.3
# A moat is multiplied in a step by no more than this.
cdef double LONGEST_CLUSTER_STEP = 0.15


def spacing_of(Metric metric, const index_t[:, ::1] candidates):
    """Return each point's *spacing*, which is how far its penalty must move to change the tree.

    It is the length to the median candidate less that to the nearest, so a constant that all the
    lengths share does not affect it.
    """
    spacing = np.zeros(candidates.shape[0])
    cdef double[::1] out = spacing, lengths = np.empty(candidates.shape[1] + 1)
    cdef index_t point, other
    cdef int column, count, place
    cdef double length, lower
    with nogil:
        for point in range(metric.size):
            count = 0
            for column in range(candidates.shape[1]):
                other = candidates[point, column]
                if other == NO_NODE or other >= metric.size:
                    continue
                length = distance(metric, point, other)
                if length < INFINITY:
                    # An insertion sort with no branch to mispredict.
                    for place in range(count):
                        lower = min(lengths[place], length)
                        lengths[place], length = lower, max(lengths[place], length)
                    lengths[count] = length
                    count += 1
            for place in range(count // 2, count):
                out[point] = lengths[place] - lengths[0]
                if out[point] > 0:
                    break
            if count and out[point] == 0:
                out[point] = lengths[0]
    return spacing


@cython.final
cdef class Ascent:
    """Subgradient steps with momentum, on single nodes and on clusters of them.

    A node of too high a degree gets dearer in proportion to its `spacing`. That alone takes
    thousands of steps to draw a second edge to a far cluster. So each cluster of the single-linkage
    tree also moves as one, by its summed degrees, in proportion to the width of its moat: the cost
    at which it joins the next, less that at which it formed. Those widths are the dual variables
    of the subtour constraints, and multiplying them is quick at any scale.
    """

    def __init__(self, spacing, penalties):
        self.count = len(penalties) - 1
        self.current = self.penalties = np.array(penalties)
        self.mean = self.mean_penalties = np.array(penalties)
        self.momentum = np.zeros(self.count)
        self.parent = np.empty(2 * self.count - 1, np.int32)
        self.width = np.concatenate([spacing[:self.count], np.zeros(self.count - 1)])
        self.shift = np.empty(2 * self.count - 1)
        self.keys = np.empty((2, self.count), np.uint64)
        self.leader, self.cluster_of = np.empty((2, self.count), np.int32)

    def climb(self, SparseGraph graph, int steps, double step, double ratio, StopToken token):
        """Find the clusters afresh, and take a few steps, each `ratio` times the one before."""
        cdef int _taken
        if self.core is None or self.core.ends.shape[0] < graph.edge_count:
            room = graph.edge_count + graph.edge_count // 4
            self.core = None
            self.core = SparseGraph(
                graph.size, np.empty((room, 2), np.int32), np.empty(room), np.empty(room, np.bool_)
            )
        with nogil:
            token.check()
            if graph.minimise(&self.current[0]):
                self.find_clusters(graph)
                self.choose_core(graph, DRIFT * steps * step)
                self.move(graph, step, min(step, LONGEST_CLUSTER_STEP))
                for _taken in range(1, steps):
                    token.check()
                    step *= ratio
                    if self.core.minimise(&self.current[0]):
                        self.move(self.core, step, min(step, LONGEST_CLUSTER_STEP))

    cdef void choose_core(self, SparseGraph graph, double reach) noexcept nogil:
        cdef const double* penalties = &self.current[0]
        cdef index_t edge, a, b, kept = 0
        cdef double replaced, scale
        for edge in range(graph.edge_count):
            a, b = graph.ends[edge, 0], graph.ends[edge, 1]
            b = a if b == self.count else b
            replaced = replaced_by(graph, edge, penalties)
            # The moats that it crosses are no wider in all than from its ends' own edges to that.
            scale = self.width[a] + self.width[b]
            scale += max(replaced - min(graph.cheapest[a], graph.cheapest[b]), 0)
            copy_edge(graph, edge, self.core, kept)
            kept += not cost_of(graph, edge, penalties) - replaced > reach * scale
        self.core.edge_count = kept

    cdef void find_clusters(self, SparseGraph graph) noexcept nogil:
        cdef index_t count = self.count, place, rank, edge, a, b
        cdef double* costs = &self.shift[0]
        cdef double* ranked_costs = costs + count - 1
        cdef uint64_t* keys = &self.keys[0, 0]
        cdef double least = INFINITY
        for place in range(count - 1):
            costs[place] = cost_of(graph, graph.chosen[place], &self.current[0])
            least = min(least, INFINITY if costs[place] == -INFINITY else costs[place])
        for place in range(count - 1):
            keys[place] = leading_bits(max(costs[place] - least, 0)) | <uint64_t>place
        sort_by_leading_bits(keys, &self.keys[1, 0], count - 1)
        for place in range(count):
            self.leader[place] = self.cluster_of[place] = place
        for rank in range(count - 1):
            place = <uint32_t>keys[rank]
            edge, ranked_costs[rank] = graph.chosen[place], costs[place]
            a = root_of(&self.leader[0], graph.ends[edge, 0])
            b = root_of(&self.leader[0], graph.ends[edge, 1])
            self.parent[self.cluster_of[a]] = self.parent[self.cluster_of[b]] = count + rank
            self.leader[max(a, b)], self.cluster_of[min(a, b)] = min(a, b), count + rank
        for rank in range(count - 2):
            self.width[count + rank] = 0 if ranked_costs[rank] == -INFINITY else max(
                ranked_costs[self.parent[count + rank] - count] - ranked_costs[rank], 0
            )

    cdef void move(self, SparseGraph graph, double node_step, double cluster_step) noexcept nogil:
        cdef index_t count = self.count, root = 2 * count - 2, item
        cdef double* shift = &self.shift[0]
        cdef double* momentum = &self.momentum[0]
        cdef const double* width = &self.width[0]
        cdef const index_t* parent = &self.parent[0]
        cdef const index_t* excess = &graph.excess[0]
        cdef double total
        memset(shift + count, 0, (count - 1) * sizeof(double))
        for item in range(count):
            momentum[item] += (1 - MOMENTUM) * (excess[item] - momentum[item])
            shift[item] = momentum[item] + NEWEST_SHARE * (excess[item] - momentum[item])
        for item in range(root):
            shift[parent[item]] += shift[item]
        shift[root] = 0
        for item in range(root - 1, count - 1, -1):
            shift[item] = shift[parent[item]] + cluster_step * width[item] * clipped(shift[item])
        for item in range(count):
            total = shift[parent[item]] + node_step * width[item] * clipped(shift[item])
            self.current[item] += total
            self.mean[item] += MEAN_SHARE * (self.current[item] - self.mean[item])


cdef inline double clipped(double excess) noexcept nogil:
    """Clip an excess degree to [-1, 1], as a node that is too cheap can draw thousands of edges."""
    return 0.5 * (abs(excess + 1) - abs(excess - 1))


cdef inline uint64_t leading_bits(double value) noexcept nogil:
    """Return the upper half of a key that sorts non-negative values to six digits."""
    cdef uint64_t bits
    memcpy(&bits, &value, sizeof(bits))
    return bits >> 31 << 32


cdef void sort_by_leading_bits(uint64_t* keys, uint64_t* spare, index_t count) noexcept nogil:
    """A radix sort, a byte at a time."""
    cdef index_t starts[4][256]
    cdef index_t place, total
    cdef int byte, digit
    memset(starts, 0, sizeof(starts))
    for place in range(count):
        for byte in range(4):
            starts[byte][keys[place] >> (32 + 8 * byte) & 255] += 1
    for byte in range(4):
        total = 0
        for digit in range(256):
            starts[byte][digit], total = total, total + starts[byte][digit]
        for place in range(count):
            digit = keys[place] >> (32 + 8 * byte) & 255
            spare[starts[byte][digit]] = keys[place]
            starts[byte][digit] += 1
        keys, spare = spare, keys
