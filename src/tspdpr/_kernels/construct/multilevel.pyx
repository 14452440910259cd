"""Coarse-to-fine insertion: an evenly spread sample, doubled each round.

A point is placed, and runs are relocated, among its nearest neighbours in that round alone. Nothing
here needs a plane, so it serves every metric.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from tspdpr._kernels.base.metric cimport Metric, distance
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.construct.linked_tour cimport (
    OUTSIDE, Link, Move, LinkedTour, cosine_in_edge, cosine_in_place, insert, relocate
)

from functools import partial

import numpy as np

from tspdpr._kernels.geometry.neighbours import nearest_neighbours


cdef enum:
    NEIGHBOURS = 8
    SCAN_BUDGET = 64    # edges a point, for the coarse rounds that price the whole tour


def multilevel(
    Metric metric, subtour, workers, int max_fragment, fixed=None, bint by_angle=False,
    list steps=None, meanwhile=None
):
    """Grow `subtour` into a tour. Return it, the moves made, and the last round's neighbours.

    Points with coordinates must be in k-d order. `max_fragment` is 0 for no relocation.
    `fixed`, which must leave an edge of the subtour free, and `steps` are as for `LinkedTour`.
    `meanwhile(neighbours)` gives the rest of the workers work during the last round.
    """
    tour = LinkedTour(metric, subtour, fixed, steps)
    builder = _Builder(tour, max_fragment, by_angle, workers.token)
    level = 0
    while metric.size >> level > 2 * NEIGHBOURS:
        level += 1
    following = nearest_neighbours(metric, NEIGHBOURS, workers, 1 << level)
    for level in range(level, -1, -1):
        neighbours = following
        # No neighbour list leads to a hull's long edges, so the coarse rounds try every edge.
        scan = len(neighbours) * (len(neighbours) + len(subtour))
        scans_tour = len(subtour) > 2 and scan // SCAN_BUDGET <= metric.size
        this_round = partial(builder.insert_round, neighbours, level, scans_tour)
        # Insertion keeps only one thread busy, so the others prepare what comes next.
        if level:
            prepare = partial(nearest_neighbours, metric, NEIGHBOURS, workers, 1 << (level - 1))
            following = workers.both(this_round, prepare, len(neighbours))
        elif meanwhile is not None:
            workers.both(this_round, partial(meanwhile, neighbours), len(neighbours))
        else:
            this_round()
    return builder.tour.order(), builder.tour.relocations, neighbours


@cython.final
cdef class _Builder:
    cdef readonly LinkedTour tour
    cdef int max_fragment
    cdef bint by_angle
    cdef StopToken token
    cdef index_t latest                 # a point in the tour, near the one to be inserted
    cdef int level                      # this round takes every 2**level-th point
    cdef const index_t[:, ::1] neighbours
    cdef index_t[::1] unsettled         # a stack of the points with a new edge, each at most once
    cdef unsigned char[::1] is_unsettled
    cdef index_t unsettled_count

    def __init__(self, LinkedTour tour, int max_fragment, bint by_angle, StopToken token):
        self.tour, self.latest, self.token = tour, tour.head, token
        self.max_fragment, self.by_angle = max_fragment, by_angle
        self.unsettled = np.empty(tour.metric.size, np.int32)
        self.is_unsettled = np.zeros(tour.metric.size, np.uint8)

    def insert_round(self, const index_t[:, ::1] neighbours, int level, bint scans_tour):
        cdef index_t row, point
        self.neighbours, self.level = neighbours, level
        with nogil:
            for row in range(neighbours.shape[0]):
                if row % 256 == 0 or scans_tour:
                    self.token.check()
                point = row << level
                if self.tour.links[point].next == OUTSIDE:
                    insert(self.tour, point, self.cheapest_edge(point, scans_tour))
                    if self.max_fragment:
                        self.relocate_around(point)
                self.latest = point

    cdef index_t cheapest_edge(self, index_t point, bint scans_tour) noexcept nogil:
        """Of the edges at the point's neighbours, or failing those the first free one."""
        cdef double least = INFINITY
        cdef index_t after = OUTSIDE, near = self.tour.head, _pair
        cdef int column
        if scans_tour:
            for _pair in range((self.tour.size + 1) // 2):
                near = self.tour.links[near].next
                price_edges_at(self.tour, point, near, &least, &after)
                near = self.tour.links[near].next
            return after
        for column in range(self.neighbours.shape[1]):
            near = self.neighbours[point >> self.level, column]
            if self.tour.links[near].next != OUTSIDE:
                price_edges_at(self.tour, point, near, &least, &after)
        while after == OUTSIDE:
            price_edges_at(self.tour, point, self.latest, &least, &after)
            self.latest = self.tour.links[self.latest].next
        return after

    cdef int relocate_around(self, index_t inserted) except -1 nogil:
        """Make the best move into an edge at the new point, and so on at every end it touches."""
        cdef Move move = Move(0, 0, 0, False, 0)
        cdef index_t anchor, near
        cdef double least_cosine
        cdef int column
        self.unsettle(inserted)
        while self.unsettled_count:
            self.unsettled_count -= 1
            anchor = self.unsettled[self.unsettled_count]
            self.is_unsettled[anchor] = False
            move.gain, least_cosine = 0, INFINITY
            for column in range(self.neighbours.shape[1]):
                near = self.neighbours[anchor >> self.level, column]
                if self.tour.links[near].next == OUTSIDE:
                    continue
                if self.by_angle:
                    find_wider_angle(self.tour, anchor, near, &least_cosine, &move)
                else:
                    find_run_beside(self.tour, anchor, near, self.max_fragment, &move)
            if move.gain > 0:
                self.unsettle(self.tour.links[move.first].previous)
                self.unsettle(self.tour.links[move.last].next)
                self.unsettle(self.tour.links[move.after].next)
                self.unsettle(move.after)
                self.unsettle(move.first)
                self.unsettle(move.last)
                relocate(self.tour, &move)
                if self.tour.relocations % 256 == 0:
                    self.token.check()
        return 0

    cdef inline void unsettle(self, index_t point) noexcept nogil:
        # A point of the first subtour has no neighbour list until its own round.
        if not self.is_unsettled[point] and point >> self.level << self.level == point:
            self.is_unsettled[point] = True
            self.unsettled[self.unsettled_count] = point
            self.unsettled_count += 1


cdef inline void price_edges_at(
    LinkedTour tour, index_t point, index_t near, double* least, index_t* after
) noexcept nogil:
    cdef double tie = distance(tour.metric, point, near)
    cdef index_t previous = tour.links[near].previous
    cdef double cost = tie + distance(tour.metric, point, previous) - tour.links[previous].length
    if cost < least[0]:
        least[0], after[0] = cost, previous
    cost = tie + distance(tour.metric, point, tour.links[near].next) - tour.links[near].length
    if cost < least[0]:
        least[0], after[0] = cost, near


cdef inline void find_run_beside(
    LinkedTour tour, index_t anchor, index_t near, int most_points, Move* best
) noexcept nogil:
    """Try each run that ends at `near` in each edge at `anchor`, with `near` beside the anchor.

    `best` takes a move that gains more than it does. The run goes forwards or backwards:

        behind - near ... far - beyond            behind - beyond
                                           =>
        anchor - side                             anchor - near ... far - side
    """
    cdef const Link* links = &tour.links[0]
    cdef index_t left = links[anchor].previous, right = links[anchor].next, behind, far, beyond
    cdef double tie = distance(tour.metric, anchor, near)
    # An edge that touches the run is no place for it.
    cdef double open_left = -INFINITY if left == near else links[left].length
    cdef double open_right = -INFINITY if right == near else links[anchor].length
    cdef double cut, freed, bridge, on_left, on_right, gain
    cdef int backwards, _points
    for backwards in range(2):
        behind = links[near].next if backwards else links[near].previous
        cut = links[near if backwards else behind].length
        # A move that lengthens the tour at both `anchor` and `near` is rarely worth the search.
        if tie >= max(cut, open_left, open_right):
            continue
        far = near
        for _points in range(most_points):
            beyond = links[far].previous if backwards else links[far].next
            freed = cut + links[beyond if backwards else far].length
            # A run must not carry a fixed edge off.
            if (far == anchor) | (beyond == behind) | (freed == -INFINITY):
                break
            bridge = distance(tour.metric, behind, beyond)
            on_left = -INFINITY if far == left else open_left - distance(tour.metric, far, left)
            on_right = -INFINITY if far == right else open_right - distance(tour.metric, far, right)
            gain = (freed - bridge) + (max(on_left, on_right) - tie)
            if gain > best.gain and exceeds_tolerance(
                gain,
                fabs(freed) + fabs(bridge) + fabs(tie)
                + fabs(open_left if on_left >= on_right else open_right),
            ):
                best.first, best.last = (far, near) if backwards else (near, far)
                best.after = left if on_left >= on_right else anchor
                best.reverse = backwards != (on_left >= on_right)
                best.gain = gain
            far = beyond
        if most_points == 1:
            break   # a single point is the same run in both directions


cdef inline void find_wider_angle(
    LinkedTour tour, index_t anchor, index_t near, double* least_cosine, Move* best
) noexcept nogil:
    """Try `near` in the edge at `anchor` where it gains most, if that widens its angle."""
    cdef Move move = Move(0, 0, 0, False, 0)
    find_run_beside(tour, anchor, near, 1, &move)
    if move.gain > 0:
        cosine = cosine_in_edge(tour, near, move.after)
        if cosine < min(least_cosine[0], cosine_in_place(tour, near)):
            least_cosine[0], best[0] = cosine, move
