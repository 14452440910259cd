"""The base class of selection rules, and the two rules that choose a point without rating edges."""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.rng cimport random_below
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.geometry.kdtree cimport LEAF_SIZE, ROOT, first_in
from tspdpr._kernels.insertion.pruning_bounds cimport Box, apart, box_of, squared_gap
from tspdpr._kernels.insertion.subtour cimport Subtour, is_outside

import numpy as np

cdef Entry NO_ENTRY = Entry(INFINITY, LAST_RANK, NO_NODE)


cdef class SelectionRule:
    cdef int choose(self, Choice* choice) except -1 nogil:
        with gil:
            raise NotImplementedError


def shuffled(index_t count, uint64_t seed):
    """Return a random permutation that, unlike NumPy's, is the same in every version."""
    order = np.arange(count, dtype=np.int32)
    cdef index_t[::1] items = order
    cdef index_t place, other
    with nogil:
        for place in range(count - 1, 0, -1):
            other = random_below(&seed, place + 1)
            items[place], items[other] = items[other], items[place]
    return order


@cython.final
cdef class InOrder(SelectionRule):
    """Inserts the points in the order of the given ranks, each into its cheapest edge."""

    cdef const index_t[::1] queue
    cdef index_t served

    def __init__(self, Subtour tour, queue):
        self.tour, self.queue = tour, queue

    cdef int choose(self, Choice* choice) except -1 nogil:
        while not is_outside(self.tour, self.tour.by_rank[self.queue[self.served]]):
            self.served += 1
        choice.point = self.tour.by_rank[self.queue[self.served]]
        choice.after = self.tour.cheapest_edge(choice.point, NO_NODE).start
        return 0


@cython.final
cdef class Farthest(SelectionRule):
    """Inserts the point that is farthest from its nearest tour point, into its cheapest edge."""

    cdef double[::1] clearances     # each outside point's distance from the tour; -1 inside it
    cdef Entry[::1] winners           # each node's farthest point, with its clearance negated

    def __init__(self, Subtour tour):
        self.tour = tour
        self.clearances = np.full(tour.count, np.inf)
        self.winners = np.empty(tour.boxes.shape[0], "f8, i4, i4")
        cdef index_t node, point
        for node in range(tour.boxes.shape[0]):
            self.winners[node] = NO_ENTRY
            if tour.boxes[node].left <= tour.boxes[node].right:
                self.winners[node].key = -INFINITY
        # Shuffled, because in order around a hull each point would come closer to half of the rest.
        inside = np.asarray(tour.linked.order())
        for point in inside[shuffled(len(inside), 0)]:
            tour.token.check()
            self.admit(point)

    cdef int choose(self, Choice* choice) except -1 nogil:
        choice.point = self.winners[ROOT].owner
        choice.after = self.tour.cheapest_edge(choice.point, NO_NODE).start
        self.admit(choice.point)
        return 0

    cdef void admit(self, index_t point) noexcept nogil:
        cdef Box place = box_of(self.tour.points[point], self.tour.points[point])
        self.clearances[point] = -1
        self.approach(ROOT, point, &place, self.tour.tree.first_leaf + point // LEAF_SIZE)

    cdef void approach(
        self, index_t node, index_t point, const Box* place, index_t own_leaf
    ) noexcept nogil:
        """Lower the clearances under `node` to the distances from a new tour point."""
        cdef Entry best = NO_ENTRY
        cdef index_t first, other, child, ancestor = own_leaf
        if node >= self.tour.tree.first_leaf:
            first = first_in(self.tour.tree, node)
            for other in range(first, min(first + LEAF_SIZE, self.tour.count)):
                self.clearances[other] = min(
                    self.clearances[other], apart(self.tour.points[other], self.tour.points[point])
                )
                if comes_before(-self.clearances[other], self.tour.ranks[other], &best):
                    best = Entry(-self.clearances[other], self.tour.ranks[other], other)
        else:
            while ancestor > 2 * node + 1:
                ancestor >>= 1
            for child in range(2 * node, 2 * node + 2):
                if child == ancestor or (
                    sqrt(squared_gap(&self.tour.boxes[child], place)) < -self.winners[child].key
                ):
                    self.approach(child, point, place, own_leaf)
                if comes_before(self.winners[child].key, self.winners[child].rank, &best):
                    best = self.winners[child]
        self.winners[node] = best
