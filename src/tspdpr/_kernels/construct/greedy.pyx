"""The nearest-neighbour tour and the greedy tour.

The metric is a matrix, or Euclidean with its points in k-d order. Ties go to the lower of `ranks`.
With `far`, the tour is only a start for the search, and a near point will do where the nearest is
hard to find: from the centre of a circle, no box can be ruled out.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX

from tspdpr._kernels.base.metric cimport Metric, distance
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.construct.box_distance cimport least_into, least_out_of
from tspdpr._kernels.geometry.kdtree cimport (
    LEAF_SIZE, MAX_NODES, ROOT, KdTree, first_in, leaf_of
)

import numpy as np


cdef enum:
    NO_RANK = 0x7FFFFFFF


cdef struct GreedyEdge:
    index_t start
    index_t end
    double length


def nearest_neighbour_tour(Metric metric, ranks, StopToken token, far=None):
    """From the point of rank 0.

    With `far`, the points are the ends of paths, and the tour lists the end that it enters by.
    """
    cdef _PointSet left = _PointSet(metric, ranks, far is None)
    everyone = np.arange(metric.size, dtype=np.int32)
    far = everyone if far is None else far
    order = np.full(np.count_nonzero(far >= everyone), ranks.argmin(), np.int32)
    cdef const index_t[::1] other_end = far
    cdef index_t[::1] out = order
    cdef index_t place, last
    with nogil:
        for place in range(1, out.shape[0]):
            if place % 64 == 0:
                token.check()
            last = other_end[out[place - 1]]
            if last != out[place - 1]:
                left.remove(out[place - 1])
            left.remove(last)
            out[place] = left.nearest(last, NO_NODE).end
    return order


def greedy_edges(Metric metric, ranks, StopToken token, far=None):
    """The tour's edges: the shortest first, but for those that would branch or close too soon.

    Two paths that are each other's nearest get joined whatever happens elsewhere. So a chain of
    nearest paths finds the same edges with no sorting (Mamano and others, 2019).
    With `far`, the points are the ends of paths, and it has the other end of each.
    """
    cdef _PointSet ends = _PointSet(metric, ranks, far is None)
    everyone = np.arange(metric.size, dtype=np.int32)
    far = everyone if far is None else far
    cdef index_t[::1] other_end = far.copy()
    cdef index_t[::1] chain = np.zeros(metric.size, np.int32)   # an end of each path in it
    cdef index_t[::1] depth_of = np.zeros(metric.size, np.int32)  # of a point that `chain` has
    edges = np.empty((np.count_nonzero(far >= everyone), 2), np.int32)
    cdef index_t[:, ::1] out = edges
    cdef index_t height = 1, count = 0, top, first, last, depth
    cdef unsigned int steps = 0
    cdef GreedyEdge edge, second
    with nogil:
        while count < out.shape[0] - 1:
            steps += 1
            if steps % 64 == 0:
                token.check()
            top = chain[height - 1]
            if ends.floor_at(other_end[top]) < ends.floor_at(top):
                top = other_end[top]
            edge = ends.nearest(top, other_end[top])
            if other_end[top] != top and ends.floor_at(other_end[top]) <= edge.length:
                second = ends.nearest(other_end[top], top)
                if ends.comes_before(second, edge):
                    edge = second
            depth = depth_of[edge.end]
            if depth >= height or chain[depth] != edge.end:
                depth = depth_of[other_end[edge.end]]
            if depth >= height or chain[depth] not in (edge.end, other_end[edge.end]):
                chain[height], depth_of[edge.end] = edge.end, height
                height += 1
                continue
            first, last = other_end[edge.start], other_end[edge.end]
            if first != edge.start:
                ends.remove(edge.start)
            if last != edge.end:
                ends.remove(edge.end)
            other_end[first], other_end[last] = last, first
            out[count, 0], out[count, 1] = edge.start, edge.end
            count += 1
            height -= 1
            # Only a path that is not quite the nearest can lie deeper in the chain than the last.
            if 0 < depth == height - 1:
                height -= 1
            else:
                chain[depth], depth_of[first] = first, depth
        out[count, 0], out[count, 1] = chain[0], other_end[chain[0]]
    return edges


@cython.final
cdef class _PointSet:
    """All points at first. It is Bentley's semidynamic k-d tree (1990), or a scan of a matrix."""

    cdef Metric metric
    cdef const index_t[::1] ranks
    cdef KdTree tree                    # None for a matrix
    cdef unsigned char[::1] is_member
    cdef index_t[::1] least_rank        # by node: of its members, or NO_RANK
    cdef index_t[::1] latest            # each point's last answer, which lasts as long as it may
    cdef index_t most_nodes, nodes_left  # that one search may visit

    def __init__(self, Metric metric, ranks, bint is_exact):
        self.metric, self.ranks = metric, ranks
        self.most_nodes = INT32_MAX if is_exact else MAX_NODES
        self.is_member = np.ones(metric.size, np.uint8)
        self.latest = np.full(metric.size, NO_NODE, np.int32)
        if metric.places() is None:
            return
        self.tree = KdTree(metric.places())
        self.least_rank = np.empty(2 * self.tree.first_leaf, np.int32)
        cdef index_t node
        for node in range(2 * self.tree.first_leaf - 1, 0, -1):
            self.least_rank[node] = self.rank_below(node)

    cdef inline index_t rank_below(self, index_t node) noexcept nogil:
        if node < self.tree.first_leaf:
            return min(self.least_rank[2 * node], self.least_rank[2 * node + 1])
        cdef index_t point, first = first_in(self.tree, node), least = NO_RANK
        for point in range(first, min(first + LEAF_SIZE, self.metric.size)):
            if self.is_member[point]:
                least = min(least, self.ranks[point])
        return least

    cdef void remove(self, index_t point) noexcept nogil:
        self.is_member[point] = False
        if self.tree is None:
            return
        cdef index_t node = leaf_of(self.tree, point)
        while node and self.least_rank[node] == self.ranks[point]:
            self.least_rank[node] = self.rank_below(node)
            node >>= 1

    cdef GreedyEdge nearest(self, index_t point, index_t barred) noexcept nogil:
        """The edge to the nearest other member. One that is barred for a point must stay so."""
        cdef index_t end = self.latest[point]
        if end == NO_NODE or end == barred or not self.is_member[end]:
            end = self.latest[point] = self.search(point, barred).end
        return GreedyEdge(point, end, distance(self.metric, point, end))

    cdef inline double floor_at(self, index_t point) noexcept nogil:
        """`nearest` gives no shorter an edge."""
        cdef index_t end = self.latest[point]
        return -INFINITY if end == NO_NODE else distance(self.metric, point, end)

    cdef GreedyEdge search(self, index_t point, index_t barred) noexcept nogil:
        cdef GreedyEdge best = GreedyEdge(point, NO_NODE, INFINITY)
        if self.tree is None:
            self.scan(0, self.metric.size, barred, &best)
            return best
        self.climb(barred, &best)
        return best

    cdef void climb(self, index_t barred, GreedyEdge* best) noexcept nogil:
        cdef index_t node = leaf_of(self.tree, best.start)
        self.nodes_left = self.most_nodes
        self.descend(node, 0, barred, best)
        while node != ROOT and least_out_of(self.tree, best.start, node) <= best.length:
            self.descend(node ^ 1, self.gap_to(node ^ 1, best.start), barred, best)
            node >>= 1

    cdef inline void descend(
        self, index_t node, double gap, index_t barred, GreedyEdge* best
    ) noexcept nogil:
        cdef index_t rank = self.least_rank[node], first
        if gap > best.length or rank == NO_RANK:
            return
        if best.end != NO_NODE and (
            self.nodes_left <= 0 or (gap == best.length and rank >= self.ranks[best.end])
        ):
            return
        self.nodes_left -= 1
        if node >= self.tree.first_leaf:
            first = first_in(self.tree, node)
            self.scan(first, min(first + LEAF_SIZE, self.metric.size), barred, best)
            return
        cdef double left = self.gap_to(2 * node, best.start)
        cdef double right = self.gap_to(2 * node + 1, best.start)
        first = 2 * node + (right < left)
        self.descend(first, min(left, right), barred, best)
        self.descend(first ^ 1, max(left, right), barred, best)

    cdef inline double gap_to(self, index_t node, index_t point) noexcept nogil:
        if self.least_rank[node] == NO_RANK:
            return INFINITY
        return least_into(self.tree, point, node)

    cdef inline void scan(
        self, index_t begin, index_t end, index_t barred, GreedyEdge* best
    ) noexcept nogil:
        cdef index_t other
        cdef double length
        for other in range(begin, end):
            if self.is_member[other] and other != best.start and other != barred:
                length = distance(self.metric, best.start, other)
                if length < best.length or (
                    length == best.length and self.ranks[other] < self.ranks[best.end]
                ):
                    best.end, best.length = other, length

    cdef inline bint comes_before(self, GreedyEdge a, GreedyEdge b) noexcept nogil:
        """By length, then by the lower rank of the two ends, then by the higher."""
        if a.length != b.length:
            return a.length < b.length
        cdef index_t low_a = min(self.ranks[a.start], self.ranks[a.end])
        cdef index_t low_b = min(self.ranks[b.start], self.ranks[b.end])
        if low_a != low_b:
            return low_a < low_b
        return max(self.ranks[a.start], self.ranks[a.end]) < max(
            self.ranks[b.start], self.ranks[b.end]
        )
