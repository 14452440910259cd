"""Lin-Kernighan search: chains of sequential 3-opt moves, which include the Or-moves.

A chain removes an edge, which leaves a path from the port p2 to the port p1. The ports are numbered
as Lin and Kernighan numbered the points. A step joins p2 to p3, which frees that port's mate p4,
and joins p4 to p5, which frees p6. If closing the path from p6 to p1 does not shorten the tour, the
next step starts from p6.

A step lists all its branches level by level, in loops whose tests are sums and not jumps. A
depth-first search would spend most of its time on jumps that the processor cannot predict.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint16_t

from tspdpr._kernels.base.metric cimport VECTORS
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.candidates.graph cimport BLOCK, Candidate, Graph, cost
from tspdpr._kernels.lk.array_tour cimport (
    ArrayTour, Port, connect, discard, has_new_mate, position_of
)
from tspdpr._kernels.lk.patching cimport Patch, Subtour, best_patch
from tspdpr._kernels.lk.trial_path cimport (
    TrialPath, close_path, on_path, open_path, reverse, split
)

import numpy as np

cdef object BRANCH = np.dtype([("gain", "f8"), ("target", "i4"), ("parent", "i4")])

# A step is judged by its open gain, less this share of the edge that would close it. That keeps
# chains from wandering off to where they can never close.
cdef double CLOSING_WEIGHT = 0.12


cdef enum:
    # The tour's log and the path's segments have room for this many steps.
    MAX_STEPS = 120
    DEFAULT_STEPS = 40
    MAX_PATCHED = 1000
    BATCH = 2048
    WAITING = 2         # in `is_queued`, for a point of a later batch
    # Where most edges are little longer than the shortest, an open gain never runs out. Long
    # chains then take most of the time, and seldom close.
    MANY_DIMENSIONS = 32
    STEPS_IN_MANY_DIMENSIONS = 2
    # The low bits of a removed edge's `parent` say what closing the path there would leave.
    KIND_BITS = 2
    ONE_TOUR = 0
    TWO_SUBTOURS = 1
    WITHOUT_P5 = 2      # added to either, for a 2-opt move


cdef struct Step:
    index_t p3, p5      # p5 is NO_NODE for a 2-opt move, and both are for no step at all
    double gain
    double magnitude    # of the sums that led to the gain, which limits its rounding error


cdef struct Choices:
    Step closing        # the step that shortens the tour most, and its gain
    Step splitting      # the same among the steps that leave two subtours
    Step onward         # the most promising step to go on from, and its open gain


@cython.final
cdef class LinKernighan:
    """Improves a tour in place."""

    def __init__(self, ArrayTour tour, StopToken token):
        self.tour, self.graph, self.token = tour, tour.graph, token
        self.max_steps, self.max_patched = DEFAULT_STEPS, MAX_PATCHED
        metric = self.graph.metric
        if metric.formula == VECTORS and metric.data.shape[1] >= MANY_DIMENSIONS:
            self.max_steps, self.max_patched = STEPS_IN_MANY_DIMENSIONS, 0
        self.queue = np.empty(tour.size, np.int32)
        self.is_queued = np.zeros(tour.size, np.uint8)
        self.labels = np.zeros(tour.size, np.uint8)
        self.visits = np.zeros(tour.size, np.uint16)
        self.path.labels, self.path.port_count = &self.labels[0], 2 * tour.size
        width = self.graph.candidates.shape[1]
        self.branches = np.empty(6 * width * (width + 1), BRANCH)

    def deepen(self):
        """Let steps remove edges that their chain added, which makes the chain a tabu search.

        That takes half as long again, and finds more. It does nothing where chains seldom close.
        """
        self.may_undo = self.max_steps > STEPS_IN_MANY_DIMENSIONS

    def run(self, const index_t[::1] points):
        """Search from these points, and from every point that a move touches; return the gain."""
        cdef Py_ssize_t place
        cdef double gain = 0
        with nogil:
            for place in range(points.shape[0]):
                self.is_queued[points[place]] = WAITING
            # One batch is settled before the next, while its points are still in the cache.
            for place in range(points.shape[0]):
                if self.is_queued[points[place]] == WAITING:
                    self.is_queued[points[place]] = False
                self.activate(points[place])
                if place % BATCH == BATCH - 1:
                    gain += self.settle()
            gain += self.settle()
        return gain

    cdef void activate(self, index_t point) noexcept nogil:
        cdef index_t tail = self.queue_head + self.queue_count
        if not self.is_queued[point]:
            self.is_queued[point] = True
            self.queue[tail - self.tour.size if tail >= self.tour.size else tail] = point
            self.queue_count += 1

    cdef double settle(self) noexcept nogil:
        cdef double total = 0, gain
        cdef index_t point, port
        cdef bint giving_up = not self.tour.can_remember_more()
        while self.queue_count:
            point = self.queue[self.queue_head]
            self.queue_head = self.queue_head + 1 if self.queue_head + 1 < self.tour.size else 0
            self.queue_count -= 1
            self.is_queued[point] = False
            self.searches += 1
            if giving_up or (self.searches % 32 == 0 and self.token.expired()):
                giving_up = True
                continue
            for port in range(2 * point, 2 * point + 2):
                if is_worth_removing(self.tour, self.graph, port):
                    gain = try_chain(self, self.tour, self.graph, port)
                    if gain > 0:
                        total += gain
                        self.accept()
                        giving_up = not self.tour.can_remember_more()
                        break
        return total

    cdef void accept(self) noexcept nogil:
        cdef int index
        for index in range(self.tour.log_count):
            if has_new_mate(self.tour, self.tour.log[index].port):
                self.activate(self.tour.log[index].port >> 1)
        self.tour.commit()


cdef inline bint is_worth_removing(ArrayTour tour, Graph graph, index_t port) noexcept nogil:
    """Whether a candidate is shorter than the port's edge.

    An edge from before the last kick was searched from then, and seldom pays again.
    """
    cdef const Candidate* row = &graph.candidates[port >> 1, 0]
    cdef const Port* edge = &tour.ports[port]
    row += row.point == tour.ports[port ^ 1].mate >> 1
    return (row.cost < edge.length) & (edge.mate >> 1 != edge.remembered >> 1)


cdef inline double try_chain(
    LinKernighan search, ArrayTour tour, Graph graph, index_t p2
) noexcept nogil:
    """Look for a chain that starts by removing the edge at p2.

    Return its gain and leave it as the tour's trial, or return 0 and leave the tour as it was.
    """
    cdef index_t p1 = tour.ports[p2].mate
    cdef double gain = tour.ports[p2].length, magnitude = gain, result = 0
    cdef Choices choices
    cdef int steps_left
    search.number += 1
    if search.number == 0:
        search.visits[:] = 0
        search.number = 1
    open_path(&search.path, position_of(tour, p2))
    for steps_left in range(min(search.max_steps, MAX_STEPS) - 1, -1, -1):
        # The ends stay linked, so that a walk can pass from one to the other.
        connect(tour, p2, p1, -INFINITY)
        search.visits[p2 >> 1] = search.number
        choices = choose(search, tour, graph, p2, gain, magnitude)
        if choices.closing.p3 != NO_NODE:
            connect(tour, exchange(tour, graph, p2, choices.closing, False), p1, -INFINITY)
            result = choices.closing.gain
            magnitude += choices.closing.magnitude
        elif choices.splitting.p3 != NO_NODE:
            result = try_patch(
                search, tour, graph, p2, choices.splitting, magnitude + choices.splitting.magnitude
            )
        if result > 0 or choices.onward.p3 == NO_NODE or not steps_left:
            break
        rearrange(&search.path, tour, choices.onward)
        p2 = exchange(tour, graph, p2, choices.onward, search.may_undo)
        gain = choices.onward.gain
        magnitude += choices.onward.magnitude
    close_path(&search.path)
    if result > 0:
        assert tour.trial_gains(result, magnitude), "a chain must gain what it computed"
    else:
        discard(tour, 0)
    return result


cdef inline Choices choose(
    LinKernighan search, ArrayTour tour, Graph graph, index_t p2, double gain, double magnitude
) noexcept nogil:
    """Weigh every step from p2."""
    cdef const Port* ports = &tour.ports[0]
    cdef const index_t* positions = &tour.positions[0]
    cdef const TrialPath* path = &search.path
    cdef Py_ssize_t width = graph.candidates.shape[1]
    cdef index_t t1 = ports[p2].mate >> 1, port, at3, at5, kind, side
    cdef double least_closing = graph.candidates[t1, 0].cost
    # The four levels: the edges to p3, the edges at p3, the edges to p5, and the ends of steps.
    cdef Branch* thirds = &search.branches[0]
    cdef Branch* fourths = thirds + width
    cdef Branch* fifths = fourths + 2 * width
    cdef Branch* ends = fifths + 2 * width * width
    cdef index_t third_count, fourth_count = 0, fifth_count = 0, end_count = 0, index
    cdef index_t most_kind = TWO_SUBTOURS if search.max_patched else ONE_TOUR
    cdef Branch branch

    third_count = branch_out(graph, ports, p2, gain, 0, thirds, 0)
    for index in range(third_count):
        branch = thirds[index]
        at3 = on_path(path, positions[branch.target])
        for side in range(2):
            port, kind = 2 * branch.target + side, (at3 ^ side) & 1
            gain = branch.gain + ports[port].length
            fourths[fourth_count] = Branch(gain, port, at3 ^ side)
            ends[end_count] = Branch(gain, port, kind + WITHOUT_P5)
            end_count += (gain > least_closing) & (kind <= most_kind)
            fourth_count += gain > 0
    for index in range(fourth_count):
        branch = fourths[index]
        fifth_count = branch_out(
            graph, ports, ports[branch.target].mate, branch.gain, index, fifths, fifth_count
        )
    for index in range(fifth_count):
        branch = fifths[index]
        at3, at5 = fourths[branch.parent].parent, on_path(path, positions[branch.target])
        for side in range(2):
            port, kind = 2 * branch.target + side, extra_subtours(at3, at5 ^ side)
            gain = branch.gain + ports[port].length
            ends[end_count] = Branch(gain, port, (branch.parent << KIND_BITS) + kind)
            end_count += (gain > least_closing) & (kind <= most_kind)

    cdef Choices choices
    cdef Step* best
    cdef Step step
    cdef double closing, promise, most_promise = -INFINITY
    cdef index_t onward = NO_NODE, point
    cdef const uint16_t* visits = &search.visits[0]
    cdef double[2] handicaps = [0, INFINITY]
    choices.closing = choices.splitting = choices.onward = Step(NO_NODE, NO_NODE, 0, 0)
    for index in range(end_count):
        branch = ends[index]
        point, kind = ports[branch.target].mate >> 1, branch.parent & ((1 << KIND_BITS) - 1)
        closing = cost(graph, point, t1)
        if exceeds_tolerance(branch.gain - closing, magnitude + branch.gain):
            best = &choices.splitting if kind & TWO_SUBTOURS else &choices.closing
            if branch.gain - closing > best.gain and point != t1:
                # A huge edge that the step removes and another that it adds leave only noise.
                step = step_to(branch, fourths, branch.gain - closing)
                if exceeds_tolerance(step.gain, magnitude + step.magnitude):
                    best[0] = step
        promise = branch.gain - CLOSING_WEIGHT * closing
        promise -= handicaps[(kind != ONE_TOUR) | (visits[point] == search.number)]
        onward += (index - onward) & -<index_t>(promise > most_promise)
        most_promise = max(promise, most_promise)
    if onward != NO_NODE:
        choices.onward = step_to(ends[onward], fourths, ends[onward].gain)
    return choices


cdef inline index_t branch_out(
    Graph graph, const Port* ports, index_t port, double gain, index_t parent, Branch* branches,
    index_t count
) noexcept nogil:
    """List the new edges from a free port that leave some of the gain. Return the new count."""
    cdef const Candidate* row = &graph.candidates[port >> 1, 0]
    cdef index_t left = ports[port].mate >> 1, right = ports[port ^ 1].mate >> 1, point
    cdef double price = 0
    cdef int column
    while True:
        for column in range(BLOCK):
            point, price = row[column].point, row[column].cost
            branches[count] = Branch(gain - price, point, parent)
            count += (price < gain) & (point != left) & (point != right)
        if price >= gain:
            return count
        row += BLOCK


cdef inline index_t extra_subtours(index_t at3, index_t at5) noexcept nogil:
    """How many subtours a step splits off, given the positions of p3 and p5 on the path.

    If p3 faces back, the path up to it is reversed, and p5 must then face back too. Otherwise the
    path up to p3 becomes a loop, which p5 must open.
    """
    cdef index_t is_beyond = at5 > at3, faces_on = at5 & 1
    # A table of two bits a case.
    return 0b10_01_00_00_01_00_00_01 >> 2 * (4 * (at3 & 1) + 2 * is_beyond + faces_on) & 3


cdef inline Step step_to(Branch end, const Branch* fourths, double gain) noexcept nogil:
    if end.parent & WITHOUT_P5:
        return Step(end.target, NO_NODE, gain, end.gain)
    cdef Branch fourth = fourths[end.parent >> KIND_BITS]
    return Step(fourth.target, end.target, gain, max(fourth.gain, end.gain))


cdef inline index_t exchange(
    ArrayTour tour, Graph graph, index_t free, Step step, bint may_undo
) noexcept nogil:
    """Make a step's edges, and return the port that it leaves free."""
    free = join(tour, graph, free, step.p3, may_undo)
    return free if step.p5 == NO_NODE else join(tour, graph, free, step.p5, may_undo)


cdef inline index_t join(
    ArrayTour tour, Graph graph, index_t free, index_t port, bint may_undo
) noexcept nogil:
    cdef index_t freed = tour.ports[port].mate
    connect(tour, free, port, cost(graph, free >> 1, port >> 1) if may_undo else -INFINITY)
    return freed


cdef inline void rearrange(TrialPath* path, ArrayTour tour, Step step) noexcept nogil:
    """Put the path into the order that a step gives it."""
    cdef index_t at3 = on_path(path, position_of(tour, step.p3))
    cdef index_t at5 = on_path(path, position_of(tour, step.p5))
    split(path, position_of(tour, step.p3))
    split(path, position_of(tour, step.p5))
    if not at3 & 1:     # p2 .. p4 p3 .. p1: two 2-opt moves
        reverse(path, 0, at3 - 1)
        reverse(path, 0, (at5 if at5 > at3 else at3 - 1 - at5) - 1)
    else:               # p2 .. p6 p5 .. p3 p4 .. p1: each run is reversed in place
        reverse(path, 0, (at5 - 1) | 1)
        reverse(path, (at5 + 1) & ~1, at3)
        if at5 & 1:     # p2 .. p5 p6 .. p3 p4 .. p1: the two runs change places
            reverse(path, 0, at3)


cdef double try_patch(
    LinKernighan search, ArrayTour tour, Graph graph, index_t p2, Step step, double magnitude
) noexcept nogil:
    """Make this step and join its two subtours, if that gains. Return the gain, or 0."""
    cdef const TrialPath* path = &search.path
    cdef index_t p1 = tour.ports[p2].mate, p5 = step.p3 if step.p5 == NO_NODE else step.p5
    cdef index_t at3 = on_path(path, position_of(tour, step.p3))
    cdef index_t at5 = on_path(path, position_of(tour, p5))
    # One subtour is a run of the path, from the port `first` up to the port `beyond`.
    cdef index_t first = p2, low = 0, beyond = tour.ports[step.p3].mate, high = at3 + 1
    if not at3 & 1 and at5 < at3:
        first, low, beyond, high = p5, at5, step.p3, at3
    elif not at3 & 1:
        beyond, high = tour.ports[p5].mate, at5 + 1
    cdef Subtour smaller = Subtour(first, low, (high - low) >> 1)
    if 2 * smaller.size > tour.size:
        smaller = Subtour(beyond, high, tour.size - smaller.size)
    if smaller.size > search.max_patched:
        return 0

    # The step's own edges are not there to be removed.
    cdef int logged = tour.log_count
    connect(tour, step.p3, tour.ports[step.p3].mate, -INFINITY)
    connect(tour, p5, tour.ports[p5].mate, -INFINITY)
    cdef Patch patch = best_patch(tour, graph, path, smaller, step.gain, magnitude)
    discard(tour, logged)
    if patch.inner == NO_NODE:
        return 0
    connect(tour, exchange(tour, graph, p2, step, False), p1, -INFINITY)
    connect(tour, tour.ports[patch.inner].mate, tour.ports[patch.outer].mate, -INFINITY)
    connect(tour, patch.inner, patch.outer, -INFINITY)
    return patch.gain
