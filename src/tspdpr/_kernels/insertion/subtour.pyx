"""The growing tour, with indexes that find a point's cheapest edge and compare positions."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.construct.linked_tour cimport Link, Move, LinkedTour
from tspdpr._kernels.geometry.kdtree cimport LEAF_SIZE, ROOT, KdTree, first_in, leaf_of
from tspdpr._kernels.construct cimport linked_tour as moves
from tspdpr._kernels.insertion.pruning_bounds cimport (
    Box, Point, apart, box_of, coincide, merged, squared_gap, too_far
)

import numpy as np

cdef Summary EMPTY = Summary(Box(INFINITY, -INFINITY, INFINITY, -INFINITY), -1, 0)
cdef object POINT = np.dtype("f8, f8")
cdef object BOX = np.dtype("f8, f8, f8, f8")
cdef object SUMMARY = np.dtype([("edges", BOX), ("longest", "f8"), ("slack", "f8")])


@cython.final
cdef class Subtour:
    """Indexes a linked tour, whose points must be Euclidean, in the plane and in k-d order."""

    def __init__(self, LinkedTour linked, ranks, Slack slack_rule, StopToken token):
        self.linked, self.links, self.count = linked, linked.links, linked.metric.size
        self.ranks, self.slack_rule, self.token = ranks, slack_rule, token
        self.tree = KdTree(linked.metric.values)
        self.points = linked.metric.values.view(POINT).ravel()
        self.boxes = np.asarray(self.tree.box).view(BOX).ravel()
        self.by_rank = np.empty(self.count, np.int32)
        self.labels = np.zeros(self.count, np.uint64)
        self.slacks = np.zeros(self.count)
        self.summaries = np.empty(self.boxes.shape[0], SUMMARY)
        self.summaries[:] = EMPTY
        self.is_open = np.zeros(self.count, np.uint8)
        self.changed = np.empty(self.count, np.int32)
        self.is_changed = np.zeros(self.count, np.uint8)
        cdef index_t point
        with nogil:
            label_run(self, linked.head, linked.size - 1)
            for point in range(self.count):
                if point % 1024 == 0:
                    token.check()
                self.by_rank[self.ranks[point]] = point
                if not is_outside(self, point):
                    mark_changed(self, point)
                    reassess(self, point)
                    refit(self, leaf_of(self.tree, point))

    cdef int insert(self, index_t point, index_t after) except -1 nogil:
        moves.insert(self.linked, point, after)
        label_run(self, after, 1)
        index_run(self, after, 1)
        return 0

    cdef int relocate(self, const Move* move) except -1 nogil:
        cdef index_t behind = self.links[move.first].previous, point = move.first, count = 1
        while point != move.last:
            point, count = self.links[point].next, count + 1
        moves.relocate(self.linked, move)
        label_run(self, move.after, count)
        index_run(self, move.after, count)
        index_run(self, behind, 0)
        return 0

    cdef Placement cheapest_edge(self, index_t point, index_t guess) noexcept nogil:
        cdef Placement best = Placement(NO_NODE, INFINITY)
        cdef Box place = box_of(self.points[point], self.points[point])
        cdef index_t node = leaf_of(self.tree, point)
        if guess != NO_NODE:
            best = placement_in(self, point, guess)
        search_edges(self, node, point, &place, &best)
        while node != ROOT:
            if may_be_cheaper(self, node ^ 1, gap_to_edges(self, node ^ 1, &place), best.cost):
                search_edges(self, node ^ 1, point, &place, &best)
            node >>= 1
        return best

    cdef void set_slack(self, index_t point, double slack) noexcept nogil:
        if slack != self.slacks[point]:
            self.slacks[point] = slack
            refit(self, leaf_of(self.tree, point))


cdef void search_edges(
    Subtour tour, index_t node, index_t point, const Box* place, Placement* best
) noexcept nogil:
    cdef index_t start, first, side
    cdef Placement placement
    cdef double gaps[2]
    if node >= tour.tree.first_leaf:
        first = first_in(tour.tree, node)
        for start in range(first, min(first + LEAF_SIZE, tour.count)):
            if tour.is_open[start]:
                placement = placement_in(tour, point, start)
                if is_cheaper(tour, placement, best[0]):
                    best[0] = placement
        return
    for side in range(2):
        gaps[side] = gap_to_edges(tour, 2 * node + side, place)
    first = gaps[1] < gaps[0]
    for side in range(2):
        if may_be_cheaper(tour, 2 * node + (side ^ first), gaps[side ^ first], best.cost):
            search_edges(tour, 2 * node + (side ^ first), point, place, best)


cdef inline double gap_to_edges(Subtour tour, index_t node, const Box* place) noexcept nogil:
    return squared_gap(&tour.summaries[node].edges, place)


cdef inline bint may_be_cheaper(
    Subtour tour, index_t node, double gap_squared, double cost
) noexcept nogil:
    cdef double longest = tour.summaries[node].longest
    return longest >= 0 and not too_far(gap_squared, longest, cost)


cdef void label_run(Subtour tour, index_t after, index_t count) noexcept nogil:
    """Label the `count` points that follow `after`, and as many more as it takes to make room.

    This is Dietz and Sleator's order maintenance (1987), at O(log n) labels a point.
    """
    cdef uint64_t origin = tour.labels[after], gaps = 0, gap, step
    cdef index_t point = after
    while True:
        point, gaps = tour.links[point].next, gaps + 1
        # Back at `after`, this wraps round to the whole range.
        step = tour.labels[point] - origin - 1
        if gaps > <uint64_t>count and step >= gaps * gaps:
            break
    step //= gaps
    point = after
    for gap in range(1, gaps):
        point = tour.links[point].next
        tour.labels[point] = origin + gap * step


cdef void index_run(Subtour tour, index_t after, index_t count) noexcept nogil:
    """Index the new edges from `after`, through the `count` points that follow, to the next point.
    """
    cdef index_t point = after, following, place
    for place in range(count + 2):
        following = tour.links[point].next
        if place <= count:
            mark_changed(tour, point)
        reassess(tour, point)
        if place > count or leaf_of(tour.tree, following) != leaf_of(tour.tree, point):
            refit(tour, leaf_of(tour.tree, point))
        point = following


cdef inline void mark_changed(Subtour tour, index_t start) noexcept nogil:
    if not tour.is_changed[start]:
        tour.is_changed[start] = True
        tour.changed[tour.changed_count] = start
        tour.changed_count += 1


cdef inline void reassess(Subtour tour, index_t point) noexcept nogil:
    """Update what depends on a point's two neighbours, such as its slack."""
    cdef Link link = tour.links[point]
    cdef Point before = tour.points[link.previous], after = tour.points[link.next]
    cdef double around = tour.links[link.previous].length + link.length, saving
    cdef bint is_open = point == tour.linked.head or not (
        around == 0 and coincide(before, tour.points[point]) and coincide(before, after)
    )
    if is_open != tour.is_open[point]:
        tour.is_open[point] = is_open
        mark_changed(tour, point)
    if tour.slack_rule == SAVING:
        saving = around - apart(before, after)
        tour.slacks[point] = saving if exceeds_tolerance(saving, around) else 0
    elif tour.slack_rule == RUN_END:
        tour.slacks[point] = run_end_slack(tour, point)


cdef void refit(Subtour tour, index_t node) noexcept nogil:
    """Recompute a leaf's summary, and those of its ancestors until one does not change."""
    cdef Summary summary = EMPTY
    cdef index_t first = first_in(tour.tree, node), point
    cdef Box edge
    for point in range(first, min(first + LEAF_SIZE, tour.count)):
        if tour.is_open[point]:
            edge = box_of(tour.points[point], tour.points[tour.links[point].next])
            summary = joined(summary, Summary(edge, tour.links[point].length, tour.slacks[point]))
    while differ(&summary, &tour.summaries[node]):
        tour.summaries[node] = summary
        if node == ROOT:
            break
        summary = joined(summary, tour.summaries[node ^ 1])
        node >>= 1


cdef inline Summary joined(Summary a, Summary b) noexcept nogil:
    return Summary(merged(a.edges, b.edges), max(a.longest, b.longest), max(a.slack, b.slack))


cdef inline bint differ(const Summary* a, const Summary* b) noexcept nogil:
    return (
        (a.longest != b.longest) | (a.slack != b.slack)
        | (a.edges.left != b.edges.left) | (a.edges.right != b.edges.right)
        | (a.edges.bottom != b.edges.bottom) | (a.edges.top != b.edges.top)
    )
