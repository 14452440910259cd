"""Solve a small symmetric problem: candidates, penalties, a few local optima, and a few kicks.

Each point's candidates are its alpha-nearest neighbours. Some steps of the Held-Karp ascent give
node penalties, which lead Lin-Kernighan to better local optima. The ascent also estimates the best
tour's length, so that the work goes to the problems that need it.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.links cimport Links, at_rest
from tspdpr._kernels.base.metric cimport Metric, distance
from tspdpr._kernels.base.rng cimport random_below
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.candidates.graph cimport Graph
from tspdpr._kernels.exact.ascent cimport Ascent
from tspdpr._kernels.exact.one_tree cimport SparseGraph
from tspdpr._kernels.lk.array_tour cimport ArrayTour
from tspdpr._kernels.lk.kicks cimport Kicker
from tspdpr._kernels.lk.lin_kernighan cimport LinKernighan
from tspdpr._kernels.small.alpha cimport WIDTH, AlphaNeighbours

import numpy as np


cdef enum:
    MAX_DESCENTS = 3
    MAX_KICKS = 100
    MAX_IDLE_KICKS = 40
    TINY = 24           # points
    FEW_POINTS = 32


# A tour's *excess* is its distance from the estimate, in percent of the points' summed spacing.
cdef struct Effort:
    int ascent_steps, steps_a_climb     # each climb chooses the clusters and the core's edges anew
    double first_step
    int chain_steps
    double usual_excess     # of the best tour, for each point up to 100
    double idle_kicks       # in a row that may gain nothing, for each percent above that excess


cdef Effort USUAL_EFFORT = Effort(15, 5, 0.25, 12, 0.007, 6)
# One thorough descent nearly always solves a tiny problem, so a rough estimate serves.
cdef Effort TINY_EFFORT = Effort(6, 6, 0.35, 5, 0.2, 2)

# These two are as in `Ascent.climb`.
cdef double LONGEST_CLUSTER_STEP = 0.15, DRIFT = 0.3
# The search declines if more of the spanning tree than this lies between clusters.
cdef double MAX_CLUSTERED_SHARE = 0.1, MAX_CLUSTERED_SHARE_OF_FEW = 0.35
# It also declines a tour with more excess than this, which probably holds a huge edge.
cdef double MAX_EXCESS = 30


@cython.final
cdef class SmallSearch:
    """The memory to solve problems of one size in, one after another and on one thread.

    The size must be above `alpha.WIDTH`, and at most `alpha.MAX_SIZE`.
    """

    cdef readonly index_t size
    cdef readonly bint closed
    cdef readonly int kicks     # that the last search made
    cdef index_t nodes          # a path has one more than `size`, the dummy
    cdef double[:, ::1] costs
    cdef double[::1] penalties
    cdef index_t[:, ::1] table, partners
    cdef index_t[::1] order, best
    cdef unsigned char[::1] is_visited
    # The estimate of the best tour's length, and one percent of excess.
    cdef double estimate, unit
    cdef Effort effort
    cdef AlphaNeighbours alpha
    cdef SparseGraph edges
    cdef Ascent ascent
    cdef Graph graph
    cdef ArrayTour tour
    cdef LinKernighan search
    cdef Kicker kicker

    def __init__(self, index_t size, bint closed):
        self.size, self.closed, self.nodes = size, closed, size + (not closed)
        self.costs = costs = np.zeros((size, size))
        self.penalties = penalties = np.zeros(self.nodes)
        self.table = table = np.full((self.nodes, WIDTH), NO_NODE, np.int32)
        self.order = order = np.arange(self.nodes, dtype=np.int32)
        self.best = np.empty(self.nodes, np.int32)
        self.is_visited = np.empty(size, np.uint8)
        self.alpha = AlphaNeighbours(costs, table)
        self.ascent = Ascent(penalties, penalties)
        self.edges, self.ascent.core = empty_graph(self.nodes), empty_graph(self.nodes)
        self.graph = Graph(Metric("matrix", costs), table, np.empty((0, 2), np.int32), penalties)
        self.partners = self.graph.partners
        self.tour = ArrayTour(self.graph, order)
        self.search = LinKernighan(self.tour, None)
        self.effort = USUAL_EFFORT if size > TINY else TINY_EFFORT
        self.search.max_steps = self.effort.chain_steps
        if size <= TINY:
            self.search.may_undo, self.search.max_patched = True, 0
        self.kicker = Kicker(self.search, 0)

    def run(self, Metric metric, index_t start, index_t end, uint64_t seed, StopToken token):
        """Return a short order, or None if the problem needs the general search.

        It does if points repeat or form clusters, which few candidates cannot serve. Costs must be
        finite and not negative. `start` and `end` may be -1 for any point.
        """
        order = np.empty(self.size, np.int32)
        cdef index_t[::1] out = order
        cdef bint is_solved
        self.search.token, self.kicker.state = token, seed
        with nogil:
            is_solved = self.solve(metric, NO_NODE if self.closed else start, end)
            if is_solved:
                self.write(start, end, &out[0])
        self.search.token = None
        return order if is_solved else None

    cdef bint solve(self, Metric metric, index_t start, index_t end) noexcept nogil:
        if not self.measure(metric):
            return False
        self.alpha.find()
        if self.alpha.clustered_share() > (
            MAX_CLUSTERED_SHARE if self.size > FEW_POINTS else MAX_CLUSTERED_SHARE_OF_FEW
        ):
            return False
        if not self.closed:
            self.fix_ends(start, end)
        self.penalise()
        self.graph.fill(self.table)
        return self.improve(start, end) <= MAX_EXCESS

    cdef bint measure(self, Metric metric) noexcept nogil:
        """Fill the matrix of costs, and return whether they are all positive."""
        cdef index_t a, b
        cdef double length
        cdef bint is_positive = True
        for a in range(self.size):
            self.penalties[a] = 0
            for b in range(a):
                self.costs[a, b] = self.costs[b, a] = length = distance(metric, a, b)
                is_positive &= length > 0
        return is_positive

    cdef void fix_ends(self, index_t start, index_t end) noexcept nogil:
        cdef Links* links = <Links*>&self.partners[0, 0]
        cdef index_t point
        for point in range(self.size):
            links[point] = at_rest(self.size if point in (start, end) else NO_NODE, NO_NODE)
        links[self.size] = at_rest(start, end)

    cdef void penalise(self) noexcept nogil:
        """Run the ascent on the neighbours' edges. Set the penalties, the estimate and the unit."""
        cdef double* found = &self.ascent.current[0]
        cdef double least = INFINITY, step, left
        cdef index_t point
        cdef int taken, steps = self.effort.ascent_steps, climb = self.effort.steps_a_climb
        self.list_edges()
        self.unit, self.estimate = 0, -INFINITY
        for point in range(self.nodes - 1):
            found[point] = self.ascent.momentum[point] = 0
            self.ascent.width[point] = self.spacing(point)
            self.unit += self.ascent.width[point] / 100
        for taken in range(steps):
            left = 1.05 - taken / <double>steps
            step = self.effort.first_step * left * sqrt(left)
            if taken % climb:
                if self.ascent.core.minimise(found):
                    self.ascent.move(self.ascent.core, step, min(step, LONGEST_CLUSTER_STEP))
            elif self.edges.minimise(found):
                self.ascent.find_clusters(self.edges)
                self.ascent.choose_core(self.edges, DRIFT * climb * step)
                self.ascent.move(self.edges, step, min(step, LONGEST_CLUSTER_STEP))
            else:
                return
        if self.edges.minimise(found):
            self.estimate = self.edges.tree_bound(found)
        for point in range(self.size):
            least = min(least, found[point])
        for point in range(self.size):
            self.penalties[point] = found[point] - least

    cdef double spacing(self, index_t point) noexcept nogil:
        """How far a point's penalty must move to matter: from its nearest neighbour to the mean."""
        cdef double least = INFINITY, total = 0, length
        cdef int column
        for column in range(WIDTH):
            length = self.costs[point, self.table[point, column]]
            least, total = min(least, length), total + length
        return max(total / WIDTH - least, 0)

    cdef void list_edges(self) noexcept nogil:
        """List each neighbour's edge once, and then every edge of the 1-tree's special node."""
        cdef index_t special = self.nodes - 1, point, other, count = 0
        cdef int column, back
        cdef bint is_mutual
        for point in range(special):
            for column in range(WIDTH):
                other, is_mutual = self.table[point, column], False
                for back in range(WIDTH):
                    is_mutual |= self.table[other, back] == point
                self.put_edge(count, min(point, other), max(point, other))
                count += (other != special) & ((point < other) | (not is_mutual))
        for point in range(special):
            self.put_edge(count + point, point, special)
        self.edges.edge_count = count + special

    cdef inline void put_edge(self, index_t edge, index_t low, index_t high) noexcept nogil:
        self.edges.ends[edge, 0], self.edges.ends[edge, 1] = low, high
        self.edges.lengths[edge] = self.costs[low, high] if high < self.size else 0
        self.edges.is_fixed[edge] = self.partners[low, 0] == high

    cdef double improve(self, index_t start, index_t end) noexcept nogil:
        """Search for `self.best`, the longer the greater its excess, and return that excess.

        The first local optima come from new tours, which at this size gain more than kicks do.
        """
        cdef double least = INFINITY, length, gain
        cdef double usual = self.effort.usual_excess * min(self.size, 100)
        cdef index_t offset = random_below(&self.kicker.state, self.size), point
        cdef int descent, idle = 0
        for descent in range(MAX_DESCENTS):
            self.walk((offset + descent * self.size // MAX_DESCENTS) % self.size, start, end)
            self.tour.load(&self.order[0])
            for point in range(self.nodes):
                self.search.activate(point)
            self.search.settle()
            self.tour.store(&self.order[0])
            length = self.length(&self.order[0])
            if length < least:
                least = length
                self.tour.store(&self.best[0])
            if self.excess(least) <= 1.2 * usual:
                break
        self.tour.load(&self.best[0])
        self.kicks = 0
        while (
            idle < min(self.effort.idle_kicks * (self.excess(least) - usual), MAX_IDLE_KICKS)
            and self.kicks < MAX_KICKS
            and not self.search.token.expired()
        ):
            gain = self.kicker.kick()
            least -= gain
            idle = 0 if gain > 1e-9 * self.unit else idle + 1
            self.kicks += 1
        self.tour.store(&self.best[0])
        return self.excess(least)

    cdef inline double excess(self, double length) noexcept nogil:
        """The estimate is from a sparse graph, so it may lie above a tour too."""
        return fabs(length - self.estimate) / self.unit if self.unit > 0 else INFINITY

    cdef double length(self, const index_t* order) noexcept nogil:
        cdef index_t place, a, b
        cdef double total = 0
        for place in range(self.nodes):
            a, b = order[place], order[place + 1 if place + 1 < self.nodes else 0]
            total += self.costs[a, b] if max(a, b) < self.size else 0
        return total

    cdef void walk(self, index_t first, index_t start, index_t end) noexcept nogil:
        """Make a nearest-neighbour tour from `first`, and then give a path its ends."""
        cdef index_t place, point = first, other
        cdef index_t begin = start != NO_NODE, stop = self.size - (end != NO_NODE)
        for other in range(self.size):
            self.is_visited[other] = other in (start, end)
        self.order[self.nodes - 1] = self.size
        self.order[0], self.order[self.size - 1] = start, end
        for place in range(begin, stop):
            if self.is_visited[point]:
                point = self.nearest_unvisited(point)
            self.order[place], self.is_visited[point] = point, True

    cdef inline index_t nearest_unvisited(self, index_t point) noexcept nogil:
        cdef index_t other, nearest = NO_NODE
        cdef double least = INFINITY, cost
        cdef int column
        for column in range(WIDTH):
            other = self.graph.candidates[point, column].point
            if 0 <= other < self.size and not self.is_visited[other]:
                return other
        for other in range(self.size):
            cost = self.costs[point, other] + self.penalties[other]
            if cost < least and not self.is_visited[other]:
                nearest, least = other, cost
        return nearest

    cdef void write(self, index_t start, index_t end, index_t* order) noexcept nogil:
        """Write a tour from `start` or row 0, and a path from its start to its end."""
        cdef index_t first = max(start, 0) if self.closed else self.size, at = 0, step = 1, place
        while self.best[at] != first:
            at += 1
        if not self.closed:
            if end == self.best[(at + 1) % self.nodes] or (
                start == self.best[(at + self.size) % self.nodes]
            ):
                step = self.size    # one step backwards
            at += step
        for place in range(self.size):
            order[place] = self.best[(at + place * step) % self.nodes]


cdef SparseGraph empty_graph(index_t nodes):
    room = (WIDTH + 1) * nodes
    ends = np.empty((room, 2), np.int32)
    return SparseGraph(nodes, ends, np.empty(room), np.zeros(room, np.bool_))
