"""Lin-Kernighan search: chains of sequential 3-opt moves, which include the Or-moves.

Points are named as Lin and Kernighan named them. A step removes t1-t2, t3-t4 and t5-t6, adds t2-t3
and t4-t5, and closes with t6-t1. If that does not shorten the tour, the next step starts by
removing the closing edge.
"""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.metric cimport ONE_WAY_POINTS, VECTORS, Metric
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.candidates.graph cimport Candidate, Graph, cost
from tspdpr._kernels.lk.array_tour cimport (
    MAX_TRIALS, ArrayTour, Flip, Node, position_of, try_flip, were_linked
)

import numpy as np

# A step is judged by its open gain, less this share of the edge that would close it. That keeps
# chains from wandering off to where they can never close.
cdef double CLOSING_WEIGHT = 0.22


cdef enum:
    MAX_STEPS = MAX_TRIALS // 3   # a step is up to three flips
    # Where most edges are little longer than the shortest, or must be far longer, an open gain
    # never runs out. Long chains then take most of the time, and seldom close.
    MANY_DIMENSIONS = 32
    STEPS_IN_MANY_DIMENSIONS = 2
    STEPS_AMONG_ONE_WAY_STROKES = 5


# Reading the tour from t2 round to t1:
cdef enum Shape:
    ONE_FLIP        # t2 .. t4 t3 .. t1
    TWO_FLIPS       # the same, and then a second flip that ends at t6
    SWAP_RUNS       # t2 .. t5 t6 .. t3 t4 .. t1: the first two runs change places
    REVERSE_RUNS    # t2 .. t6 t5 .. t3 t4 .. t1: each is reversed in place


cdef struct ThreeOpt:
    Shape shape
    index_t t3, t4, t5, t6
    double gain     # of the chain so far, without the closing edge unless that makes it a success
    double magnitude    # of the chain's partial sums, which bounds the rounding error in `gain`


@cython.final
cdef class LinKernighan:
    """Improves a tour in place."""

    def __init__(self, ArrayTour tour, StopToken token):
        self.tour, self.graph, self.token = tour, tour.graph, token
        self.max_steps = max_steps_for(self.graph.metric)
        self.queue = np.empty(tour.size, np.int32)
        self.is_queued = np.zeros(tour.size, np.uint8)

    def run(self, const index_t[::1] points):
        """Search from these points, and from every point that a move touches; return the gain."""
        cdef Py_ssize_t place
        cdef double gain
        with nogil:
            for place in range(points.shape[0]):
                enqueue(self, points[place])
            gain = self.settle()
        return gain

    cdef double settle(self) noexcept nogil:
        cdef double total = 0, gain
        cdef index_t point
        cdef int side
        cdef bint giving_up = False
        while self.queue_count:
            point = self.queue[self.queue_head]
            self.queue_head = self.queue_head + 1 if self.queue_head + 1 < self.tour.size else 0
            self.queue_count -= 1
            self.is_queued[point] = False
            self.searches += 1
            if giving_up or (self.searches % 32 == 0 and self.token.expired()):
                giving_up = True
                continue
            for side in range(2):
                # An edge from before the kick was searched from then, and seldom pays again.
                if were_linked(self.tour, point, self.tour.nodes[point].link[side]):
                    continue
                gain = try_chain(self.tour, self.graph, point, side, self.max_steps)
                if gain > 0:
                    total += gain
                    self.accept()
                    giving_up = not self.tour.can_remember_more()
                    break
        return total

    cdef void accept(self) noexcept nogil:
        cdef Flip* flip
        cdef int trial
        for trial in range(self.tour.trial_count):
            flip = &self.tour.trials[trial]
            enqueue(self, flip.a)
            enqueue(self, flip.b)
            enqueue(self, flip.c)
            enqueue(self, flip.d)
        self.tour.commit()


cdef int max_steps_for(Metric metric):
    if metric.formula == VECTORS and metric.data.shape[1] >= MANY_DIMENSIONS:
        return STEPS_IN_MANY_DIMENSIONS
    return STEPS_AMONG_ONE_WAY_STROKES if metric.formula == ONE_WAY_POINTS else MAX_STEPS


cdef inline void enqueue(LinKernighan search, index_t point) noexcept nogil:
    cdef index_t tail = search.queue_head + search.queue_count
    if not search.is_queued[point]:
        search.is_queued[point] = True
        search.queue[tail - search.tour.size if tail >= search.tour.size else tail] = point
        search.queue_count += 1


cdef inline double try_chain(
    ArrayTour tour, Graph graph, index_t t2, int side, int max_steps
) noexcept nogil:
    """Look for a chain that starts by removing one edge at t2.

    Returns its gain and leaves it as the tour's trial flips, or returns 0 and leaves none.
    """
    cdef index_t t1 = tour.nodes[t2].link[side]
    cdef double first_gain = tour.nodes[t2].length[side]
    cdef ThreeOpt step = ThreeOpt(ONE_FLIP, 0, 0, 0, 0, first_gain, first_gain)
    cdef int _depth
    cdef bint succeeds
    for _depth in range(max_steps):
        succeeds = find_step(tour, graph, t1, t2, step.gain, step.magnitude, &step)
        if step.t3 == NO_NODE:
            break
        take_step(tour, t1, t2, &step)
        if succeeds:
            assert tour.trials_gain(step.gain, step.magnitude), "a chain must gain what it computed"
            return step.gain
        t2 = step.t6
    if tour.trial_count:
        tour.discard()
    return 0


cdef inline bint find_step(
    ArrayTour tour, Graph graph, index_t t1, index_t t2, double gain, double magnitude,
    ThreeOpt* best
) noexcept nogil:
    """Find the first step that shortens the tour, or else the most promising one."""
    cdef const Candidate* second = &graph.candidates[t2, 0]
    cdef const Candidate* fourth
    cdef const Node* node2 = &tour.nodes[t2]
    cdef const Node* node3
    cdef const Node* node4
    cdef const Node* node5
    cdef index_t t3, t4, t5, t6, at3, at5, rank3
    cdef double gain4, gain5, gain6, magnitude4, closing, promise, most_promise = -INFINITY
    cdef int onward, side3, side5, choice
    cdef bint inside
    cdef Shape shape
    best.t3, best.gain = NO_NODE, 0
    if second.cost >= gain:
        return False

    # Read the tour from t2 away from t1. A position's low bit, xor `mirrored`, is the side that
    # leads on in that direction.
    cdef index_t at2 = position_of(tour, t2)
    cdef int mirrored = node2.link[at2 & 1] == t1
    cdef double least_closing = graph.candidates[t1, 0].cost

    second -= 1
    while second[1].cost < gain:
        second += 1
        t3 = second.point
        if t3 == node2.link[0] or t3 == node2.link[1]:
            continue
        node3 = &tour.nodes[t3]
        at3 = position_of(tour, t3)
        rank3 = rank(tour, at3, at2, mirrored)
        for onward in range(2):
            side3 = (at3 ^ mirrored ^ onward ^ 1) & 1
            t4 = node3.link[side3]
            gain4 = gain - second.cost + node3.length[side3]
            magnitude4 = magnitude + gain4
            if not onward and gain4 > least_closing:
                closing = cost(graph, t4, t1)
                if exceeds_tolerance(gain4 - closing, magnitude4):
                    best[0] = ThreeOpt(
                        ONE_FLIP, t3, t4, NO_NODE, NO_NODE, gain4 - closing, magnitude4
                    )
                    return True

            node4 = &tour.nodes[t4]
            fourth = &graph.candidates[t4, 0] - 1
            while fourth[1].cost < gain4:
                fourth += 1
                t5 = fourth.point
                if t5 == node4.link[0] or t5 == node4.link[1]:
                    continue
                node5 = &tour.nodes[t5]
                gain5 = gain4 - fourth.cost
                at5 = position_of(tour, t5)
                inside = rank(tour, at5, at2, mirrored) < rank3
                # With t4 behind t3, one edge at t5 leaves a tour. With t4 ahead, t2 .. t3 has
                # become a loop, and either edge at a t5 on that loop opens it.
                if onward and not inside:
                    continue
                for choice in range(2 if onward and t5 != t2 else 1):
                    side5 = (at5 ^ mirrored ^ inside ^ choice ^ 1) & 1
                    t6 = node5.link[side5]
                    gain6 = gain5 + node5.length[side5]
                    if gain6 <= least_closing:
                        continue
                    closing = cost(graph, t6, t1)
                    shape = <Shape>(TWO_FLIPS + onward + choice)
                    if exceeds_tolerance(gain6 - closing, magnitude4 + gain6):
                        best[0] = ThreeOpt(
                            shape, t3, t4, t5, t6, gain6 - closing, magnitude4 + gain6
                        )
                        return True
                    promise = gain6 - CLOSING_WEIGHT * closing
                    if promise > most_promise:
                        most_promise = promise
                        best[0] = ThreeOpt(shape, t3, t4, t5, t6, gain6, magnitude4 + gain6)
    return False


cdef inline index_t rank(ArrayTour tour, index_t at, index_t origin, bint mirrored) noexcept nogil:
    """How many steps lead from the position `origin` to the position `at`."""
    cdef index_t steps = (origin >> 1) - (at >> 1) if mirrored else (at >> 1) - (origin >> 1)
    return steps + (tour.size if steps < 0 else 0)


cdef inline void take_step(
    ArrayTour tour, index_t t1, index_t t2, const ThreeOpt* step
) noexcept nogil:
    if step.shape == SWAP_RUNS:
        try_flip(tour, t1, t2, step.t3, step.t4)
        try_flip(tour, t1, step.t3, step.t6, step.t5)
        try_flip(tour, step.t3, step.t5, t2, step.t4)
    elif step.shape == REVERSE_RUNS:
        try_flip(tour, t1, t2, step.t6, step.t5)
        try_flip(tour, t2, step.t5, step.t3, step.t4)
    else:
        try_flip(tour, t1, t2, step.t4, step.t3)
        if step.shape == TWO_FLIPS:
            try_flip(tour, t1, step.t4, step.t6, step.t5)
