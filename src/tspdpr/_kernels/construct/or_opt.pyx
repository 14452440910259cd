"""Relocation in a finished tour (Or-opt), until no run gains in any edge.

    behind - near ... far - beyond            behind - beyond
                                       =>
    anchor - side                             anchor - near ... far - side

The move gains (the run's saving - |anchor, near|) + (|anchor, side| - |far, side|), so one of the
two is positive. It is therefore enough to search round each point as far as the saving of a run
that ends there, and as far as its own edges are long. That needs no triangle inequality.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from tspdpr._kernels.base.metric cimport Metric, distance
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.construct.box_distance cimport least_into, least_out_of
from tspdpr._kernels.construct.linked_tour cimport (
    Link, LinkedTour, Move, cosine_in_edge, cosine_in_place, relocate
)
from tspdpr._kernels.geometry.kdtree cimport LEAF_SIZE, ROOT, KdTree, first_in, leaf_of

import numpy as np


cdef enum:
    QUICK_SEARCH = 128  # points
    NO_LIMIT = 0x7FFFFFFF


def or_opt(Metric metric, order, index_t max_fragment, bint by_angle, list steps, StopToken token):
    """Return the tour and the number of moves.

    The metric is a matrix, or Euclidean with its points in k-d order. If `by_angle`, a point moves
    only where its angle is wider. `steps` is as for `LinkedTour`.
    """
    cdef LinkedTour tour = LinkedTour(metric, order, steps=steps)
    cdef _OrOpt search = _OrOpt(tour, min(max_fragment, metric.size - 3), by_angle, token)
    cdef Py_ssize_t moves_before = -1
    cdef index_t point
    with nogil:
        # A move also changes runs that end further away, so passes go on until one makes no move.
        while tour.relocations > moves_before:
            moves_before = tour.relocations
            for point in range(metric.size):
                search.settle(point, QUICK_SEARCH)
            # The searches that were cut short are finished last. Otherwise each move of a long edge
            # would be followed by a whole search around it.
            while search.unfinished.count:
                search.settle(search.unfinished.pop(), NO_LIMIT)
    return tour.order(), tour.relocations


@cython.final
cdef class _Stack:
    """A stack that holds each point at most once."""

    cdef index_t[::1] points
    cdef unsigned char[::1] holds
    cdef index_t count

    def __init__(self, index_t size):
        self.points, self.holds = np.empty(size, np.int32), np.zeros(size, np.uint8)

    cdef inline void push(self, index_t point) noexcept nogil:
        if not self.holds[point]:
            self.holds[point], self.points[self.count] = True, point
            self.count += 1

    cdef inline index_t pop(self) noexcept nogil:
        self.count -= 1
        self.holds[self.points[self.count]] = False
        return self.points[self.count]


@cython.final
cdef class _OrOpt:
    cdef LinkedTour tour
    cdef KdTree tree                    # None for a matrix
    cdef index_t most_points
    cdef bint by_angle
    cdef StopToken token
    cdef Py_ssize_t work                # runs tried since the token was last checked
    cdef _Stack pending                 # the points with a new edge
    cdef _Stack unfinished              # those whose search was cut short
    # The state of the search around one point.
    cdef index_t centre
    cdef index_t allowance              # how many more points it may scan
    cdef double most_saving, longer_edge, radius
    cdef Move best
    cdef double best_key

    def __init__(self, LinkedTour tour, index_t most_points, bint by_angle, StopToken token):
        self.tour, self.most_points, self.by_angle, self.token = tour, most_points, by_angle, token
        self.pending, self.unfinished = _Stack(tour.size), _Stack(tour.size)
        if tour.metric.places() is not None:
            self.tree = KdTree(tour.metric.places())

    cdef int settle(self, index_t point, index_t allowance) except -1 nogil:
        """Make the best move around the point, and then do the same at each point that it touched.
        """
        self.pending.push(point)
        while self.pending.count:
            point = self.pending.pop()
            self.allowance, allowance = allowance, QUICK_SEARCH
            if self.find_move(point):
                self.pending.push(self.tour.links[self.best.first].previous)
                self.pending.push(self.tour.links[self.best.last].next)
                self.pending.push(self.tour.links[self.best.after].next)
                self.pending.push(self.best.after)
                self.pending.push(self.best.first)
                self.pending.push(self.best.last)
                relocate(self.tour, &self.best)
            elif self.allowance <= 0:
                self.unfinished.push(point)
        return 0

    cdef int find_move(self, index_t point) except -1 nogil:
        cdef Link link = self.tour.links[point]
        cdef index_t node
        self.centre, self.best_key = point, INFINITY
        self.most_saving = self.try_runs(point, NO_NODE, 0, False)
        self.longer_edge = max(link.length, self.tour.links[link.previous].length)
        self.radius = max(self.most_saving, self.longer_edge)
        if self.tree is None:
            self.scan(0, self.tour.size)
        else:
            node = leaf_of(self.tree, point)
            self.descend(node)
            while node != ROOT and least_out_of(self.tree, point, node) < self.radius:
                self.descend(node ^ 1)
                node >>= 1
        return self.best_key < INFINITY

    cdef int descend(self, index_t node) except -1 nogil:
        cdef index_t first
        if self.allowance <= 0 or least_into(self.tree, self.centre, node) >= self.radius:
            return 0
        if node >= self.tree.first_leaf:
            first = first_in(self.tree, node)
            self.allowance -= LEAF_SIZE
            return self.scan(first, min(first + LEAF_SIZE, self.tour.size))
        self.descend(2 * node)
        return self.descend(2 * node + 1)

    cdef int scan(self, index_t begin, index_t end) except -1 nogil:
        cdef index_t other
        cdef double length
        for other in range(begin, end):
            length = distance(self.tour.metric, self.centre, other)
            if length < self.most_saving:
                self.try_runs(self.centre, other, length, True)
            if length < self.longer_edge:
                self.try_runs(other, self.centre, length, False)
            self.work += 1
            if self.work > 10000:
                self.work = 0
                self.token.check()
        return 0

    cdef double try_runs(
        self, index_t near, index_t anchor, double tie, bint by_saving
    ) noexcept nogil:
        """Try to put the runs that end at `near` beside the anchor. Return their greatest saving.

        With `by_saving`, only runs that save more than `tie` are tried. Otherwise only the edges
        that are longer than `tie` are tried.
        """
        cdef const Link* links = &self.tour.links[0]
        cdef index_t behind, far, beyond, side, start, size
        cdef double cut, far_cut, bridge, saving, edge, far_tie, gain, most = -INFINITY
        cdef int backwards, leftwards
        self.work += self.most_points
        for backwards in range(1 + (self.most_points > 1)):
            behind, far = links[near].next if backwards else links[near].previous, near
            cut = links[near if backwards else behind].length
            for size in range(self.most_points):
                if far == anchor:
                    break
                beyond = links[far].previous if backwards else links[far].next
                far_cut = links[beyond if backwards else far].length
                bridge = distance(self.tour.metric, behind, beyond)
                saving = (cut + far_cut) - bridge
                most = max(most, saving)
                for leftwards in range(
                    0 if anchor == NO_NODE or by_saving and saving <= tie else 2
                ):
                    side = links[anchor].previous if leftwards else links[anchor].next
                    start = side if leftwards else anchor
                    edge = links[start].length
                    if side == near or side == far or (edge <= tie and not by_saving):
                        continue
                    far_tie = distance(self.tour.metric, far, side)
                    gain = saving - ((tie + far_tie) - edge)
                    if gain > 0 and exceeds_tolerance(gain, (
                        fabs(cut) + fabs(far_cut) + fabs(edge)
                        + fabs(bridge) + fabs(tie) + fabs(far_tie)
                    )):
                        self.keep_better(Move(
                            far if backwards else near,
                            near if backwards else far,
                            start,
                            size > 0 and backwards != leftwards,
                            gain,
                        ))
                far = beyond
        return most

    cdef void keep_better(self, Move move) noexcept nogil:
        cdef double key = -move.gain
        if self.by_angle:
            key = cosine_in_edge(self.tour, move.first, move.after)
            if not key < cosine_in_place(self.tour, move.first):
                return
        if key < self.best_key:
            self.best, self.best_key = move, key
