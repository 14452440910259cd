"""The relocation rules. One search finds the points that may move; a rule picks among them."""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.construct.linked_tour cimport Link, Move, cosine_in_edge, cosine_in_place
from tspdpr._kernels.construct.rules cimport insertion_cost, worth_moving
from tspdpr._kernels.geometry.kdtree cimport LEAF_SIZE, ROOT, first_in, leaf_of
from tspdpr._kernels.insertion.pruning_bounds cimport (
    Box, EdgeFrame, Point, apart, box_of, frame_of, may_cost_under, merged, rounding_error,
    squared_gap, too_far
)
from tspdpr._kernels.insertion.subtour cimport Subtour, run_end_slack, stands_before


cdef enum:
    LONG_EDGE = 8       # times a point's slack
    STRAIGHTNESS = 16   # how many times a slack must fall for that to be worth its upkeep


cdef class RelocationRule:
    def __init__(self, Subtour tour):
        self.tour = tour

    cdef int relocate_towards(self, index_t new) except -1 nogil:
        while self.find_move(new):
            self.tour.relocate(&self.best)
            self.tour.token.check()
        return 0

    cdef int find_move(self, index_t new) except -1 nogil:
        """Consider each point whose cost in an edge at `new` may be under its slack."""
        cdef Link link = self.tour.links[new]
        cdef Point left = self.tour.points[link.previous], middle = self.tour.points[new]
        cdef Point right = self.tour.points[link.next]
        cdef index_t node = leaf_of(self.tour.tree, new)
        self.starts[0], self.starts[1] = link.previous, new
        self.frames[0] = frame_of(left, middle, self.tour.links[link.previous].length)
        self.frames[1] = frame_of(middle, right, link.length)
        self.edge_box = merged(box_of(left, middle), box_of(middle, right))
        self.longer = max(self.frames[0].length, link.length)
        self.best.first = NO_NODE
        search(self, node)
        while node != ROOT:
            if may_hold_a_move(self, node ^ 1):
                search(self, node ^ 1)
            node >>= 1
        return self.best.first != NO_NODE

    cdef int consider(self, index_t point, const double* costs) except -1 nogil:
        with gil:
            raise NotImplementedError


cdef inline bint may_hold_a_move(RelocationRule rule, index_t node) noexcept nogil:
    cdef double slack = rule.tour.summaries[node].slack
    cdef const Box* box = &rule.tour.boxes[node]
    if slack == 0 or too_far(squared_gap(box, &rule.edge_box), rule.longer, slack):
        return False
    # The test above prunes well enough, unless one of the edges is long.
    return (
        rule.longer < 4 * slack
        or may_gain_in(&rule.frames[0], box, slack)
        or may_gain_in(&rule.frames[1], box, slack)
    )


cdef inline bint may_gain_in(const EdgeFrame* edge, const Box* box, double slack) noexcept nogil:
    # No move gains more than the slack. On a far outlier's edge, that is under the tolerance.
    return exceeds_tolerance(2 * slack, edge.length) and may_cost_under(edge, box, slack)


cdef int search(RelocationRule rule, index_t node) except -1 nogil:
    cdef index_t child, first, point, new = rule.starts[1]
    cdef index_t left = rule.starts[0], right = rule.tour.links[new].next
    cdef double to_new, slack
    cdef double costs[2]
    cdef Point place
    if node < rule.tour.tree.first_leaf:
        for child in range(2 * node, 2 * node + 2):
            if may_hold_a_move(rule, child):
                search(rule, child)
        return 0
    first = first_in(rule.tour.tree, node)
    for point in range(first, min(first + LEAF_SIZE, rule.tour.count)):
        slack = rule.tour.slacks[point]
        if slack == 0 or point == new:
            continue
        place = rule.tour.points[point]
        to_new = apart(place, rule.frames[1].start)
        costs[0] = INFINITY if point == left else insertion_cost(
            apart(place, rule.frames[0].start), to_new, rule.frames[0].length
        )
        costs[1] = INFINITY if point == right else insertion_cost(
            to_new, apart(place, rule.tour.points[right]), rule.frames[1].length
        )
        if min(costs[0], costs[1]) < slack + rounding_error(slack + rule.longer):
            rule.consider(point, costs)
    return 0


cdef inline double gain_of(Subtour tour, index_t point, index_t start, double cost) noexcept nogil:
    """Return what moving a point into an edge gains, or 0 if the move is not worth making."""
    cdef Link link = tour.links[point]
    cdef double around = tour.links[link.previous].length + link.length
    cdef double bridge = apart(tour.points[link.previous], tour.points[link.next])
    if worth_moving(around, bridge, cost, tour.links[start].length):
        return (around - bridge) - cost
    return 0


@cython.final
cdef class Points(RelocationRule):
    """The thesis's DPR: one walk over the tour array, which skips the points that cannot move."""

    cdef index_t walked     # the point at the walk's place in the array; NO_NODE at first

    cdef int relocate_towards(self, index_t new) except -1 nogil:
        cdef index_t point
        self.walked = NO_NODE
        while self.find_move(new):
            # In the thesis's array, the points between this one and its target shift by one place.
            point = self.best.first
            if stands_before(self.tour, point, self.best.after):
                self.walked = self.tour.links[point].next
            else:
                self.walked = self.tour.links[point].previous
            self.tour.relocate(&self.best)
            self.tour.token.check()
        return 0

    cdef int consider(self, index_t point, const double* costs) except -1 nogil:
        if self.walked != NO_NODE and not stands_before(self.tour, self.walked, point):
            return 0
        if self.best.first != NO_NODE and stands_before(self.tour, self.best.first, point):
            return 0
        cdef int side = costs[1] < costs[0]
        cdef double gain = gain_of(self.tour, point, self.starts[side], costs[side])
        if gain:
            self.best = Move(point, point, self.starts[side], False, gain)
        return 0


@cython.final
cdef class Angles(RelocationRule):
    """Of the moves that widen a point's angle and shorten the tour, makes the one that widens most.
    """

    cdef double least_cosine

    cdef int consider(self, index_t point, const double* costs) except -1 nogil:
        cdef int side
        cdef double gain, cosine
        for side in range(2):
            gain = gain_of(self.tour, point, self.starts[side], costs[side])
            if not gain:
                continue
            cosine = cosine_in_edge(self.tour.linked, point, self.starts[side])
            if cosine < cosine_in_place(self.tour.linked, point) and (
                self.best.first == NO_NODE
                or cosine < self.least_cosine
                or cosine == self.least_cosine and stands_before(self.tour, point, self.best.first)
            ):
                self.best = Move(point, point, self.starts[side], False, gain)
                self.least_cosine = cosine
        return 0


@cython.final
cdef class Fragments(RelocationRule):
    """The run of up to `most_points` that gains most, either way round.

        behind - near ... far - beyond            behind - beyond
                                           =>
        start - end                               start - near ... far - end, or turned round

    By the triangle inequality, if a run gains then its end with the longer cut edge costs less
    than 4 times that edge. So each run need be tried only from that end, `near`.

    It also costs less than the run's *bend*: the way behind - near - far - beyond, less the way
    straight from behind to beyond. That depends on every point of the run, so it becomes the slack
    only where it pays: on a straight stretch, beside which a long edge would try every run.
    """

    cdef index_t most_points
    cdef index_t best_size
    cdef bint has_lowered_slacks

    def __init__(self, Subtour tour, index_t most_points):
        self.tour, self.most_points = tour, most_points

    cdef int relocate_towards(self, index_t new) except -1 nogil:
        cdef index_t behind
        self.restore_slacks_around(new)
        while self.find_move(new):
            behind = self.tour.links[self.best.first].previous
            self.tour.relocate(&self.best)
            self.restore_slacks_around(behind)
            self.restore_slacks_around(self.best.first)
            self.restore_slacks_around(self.best.last)
            self.tour.token.check()
        return 0

    cdef void restore_slacks_around(self, index_t point) noexcept nogil:
        """Restore the slacks of the points whose runs contain or adjoin an edge at this point."""
        cdef index_t before = point, after = point, _step
        if not self.has_lowered_slacks:
            return
        for _step in range(min(self.most_points, self.tour.linked.size // 2) + 1):
            self.tour.set_slack(before, run_end_slack(self.tour, before))
            self.tour.set_slack(after, run_end_slack(self.tour, after))
            before, after = self.tour.links[before].previous, self.tour.links[after].next

    cdef void lower_slack_if_straight(self, index_t near) noexcept nogil:
        cdef const Link* links = &self.tour.links[0]
        cdef const Point* points = &self.tour.points[0]
        cdef double usual = run_end_slack(self.tour, near), slack = 0, cuts, bridge, bend
        cdef index_t behind, far, beyond, _size
        cdef int backwards
        for backwards in range(2):
            behind, far = links[near].next if backwards else links[near].previous, near
            for _size in range(min(self.most_points, self.tour.linked.size)):
                beyond = links[far].previous if backwards else links[far].next
                cuts = links[near if backwards else behind].length
                cuts += links[beyond if backwards else far].length
                bridge = apart(points[behind], points[beyond])
                bend = (cuts + apart(points[near], points[far])) - bridge
                bend += rounding_error(cuts + bridge)
                if STRAIGHTNESS * bend >= usual:
                    return
                if exceeds_tolerance(4 * bend, cuts + bridge):
                    slack = max(slack, bend)
                far = beyond
        self.has_lowered_slacks = True
        self.tour.set_slack(near, slack)

    cdef int consider(self, index_t point, const double* costs) except -1 nogil:
        cdef int side, backwards
        cdef double cut, slack = self.tour.slacks[point]
        if self.longer > LONG_EDGE * slack and slack == run_end_slack(self.tour, point):
            self.lower_slack_if_straight(point)
        if self.most_points > 100:
            self.tour.token.check()
        for backwards in range(2):
            cut = self.tour.links[point if backwards else self.tour.links[point].previous].length
            for side in range(2):
                if costs[side] < 4 * cut + rounding_error(4 * cut + self.longer):
                    self.try_runs(point, backwards, cut, self.starts[side])
        return 0

    cdef void try_runs(
        self, index_t near, bint backwards, double cut, index_t start
    ) noexcept nogil:
        cdef const Link* links = &self.tour.links[0]
        cdef const Point* points = &self.tour.points[0]
        cdef index_t end = links[start].next, far = near, beyond, size = 0
        cdef index_t behind = links[near].next if backwards else links[near].previous
        cdef double edge = links[start].length, far_cut, saving, gain
        cdef double to_start = apart(points[near], points[start])
        cdef double to_end = apart(points[near], points[end])
        cdef int turned
        while size < self.most_points and far != start and far != end:
            size += 1
            beyond = links[far].previous if backwards else links[far].next
            far_cut = links[beyond if backwards else far].length
            if far_cut <= cut:
                saving = (cut + far_cut) - apart(points[behind], points[beyond])
                if saving > min(to_start, to_end) - edge:
                    for turned in range(2):
                        gain = saving - ((
                            (to_end if turned else to_start)
                            + apart(points[far], points[start if turned else end])
                        ) - edge)
                        if exceeds_tolerance(gain, (cut + far_cut) + edge):
                            self.keep_better(size, Move(
                                far if backwards else near,
                                near if backwards else far,
                                start,
                                size > 1 and turned != backwards,
                                gain,
                            ))
            far = beyond

    cdef void keep_better(self, index_t size, Move move) noexcept nogil:
        """Keep the move if it gains more than the best so far.

        A tie goes to the earlier run, then the shorter, then the edge into the new point, and then
        the run that is not reversed.
        """
        cdef bint is_better
        if self.best.first == NO_NODE or move.gain != self.best.gain:
            is_better = self.best.first == NO_NODE or move.gain > self.best.gain
        elif move.first != self.best.first:
            is_better = stands_before(self.tour, move.first, self.best.first)
        elif size != self.best_size:
            is_better = size < self.best_size
        elif move.after != self.best.after:
            is_better = move.after == self.starts[0]
        else:
            is_better = not move.reverse
        if is_better:
            self.best, self.best_size = move, size
