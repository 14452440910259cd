"""The minimum spanning tree over all pairs: Boruvka's on the k-d tree, or else Prim's."""

cimport cython
from libc.math cimport INFINITY, asin, fabs, sqrt

from tspdpr._kernels.base.metric cimport (
    MANHATTAN, GREAT_CIRCLE, CHEBYSHEV, PSEUDO_EUCLIDEAN, STRAIGHT_LINE, TSPLIB_GEO, UNROUNDED,
    VECTORS, Metric, distance, rounded
)
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.exact.union_find cimport root_of
from tspdpr._kernels.geometry.kdtree cimport LEAF_SIZE, MAX_DEPTH, ROOT, KdTree, first_in, leaf_of

import numpy as np

# This share of a sphere's radius leaves room for the arcsine's rounding error.
cdef double SAFE_SHARE = 1 - 1e-7
cdef double[2] BARRED = [0, INFINITY]


cdef enum:
    MIXED = -1  # in place of a component: a node of the k-d tree holds several


def minimum_spanning_tree(Metric metric, StopToken token, penalties=None, fixed=None):
    """Return the edges of a minimum spanning tree, as rows of two points.

    Points with coordinates must be in k-d order. An edge costs its length and the `penalties` of
    its two ends. The rows of `fixed` count as joined already, and are not returned.
    """
    cdef _Forest forest
    if metric.places() is None:
        forest = _Prim(metric, token, penalties, fixed)
    else:
        forest = _Boruvka(metric, token, penalties, fixed)
    with nogil:
        forest.complete()
    return np.asarray(forest.edges)


cdef class _Forest:
    cdef Metric metric
    cdef StopToken token
    cdef const double[::1] penalty
    cdef index_t[::1] parent        # of union-find
    cdef index_t[:, ::1] edges
    cdef index_t edge_count

    def __init__(self, Metric metric, StopToken token, penalties, fixed):
        self.metric, self.token = metric, token
        self.penalty = np.zeros(metric.size) if penalties is None else penalties
        self.parent = np.arange(metric.size, dtype=np.int32)
        cdef const index_t[:, :] given = np.empty((0, 2), np.int32) if fixed is None else fixed
        cdef index_t wanted = max(metric.size - 1, 0)
        cdef Py_ssize_t row
        for row in range(given.shape[0]):
            wanted -= self.unite(given[row, 0], given[row, 1])
        self.edges = np.empty((wanted, 2), np.int32)

    cdef int complete(self) except -1 nogil:
        return 0

    @cython.final
    cdef inline bint unite(self, index_t a, index_t b) noexcept nogil:
        a, b = root_of(&self.parent[0], a), root_of(&self.parent[0], b)
        self.parent[max(a, b)] = min(a, b)
        return a != b

    @cython.final
    cdef inline void join(self, index_t a, index_t b) noexcept nogil:
        """Add the edge, unless it closes a cycle."""
        if self.unite(a, b):
            self.edges[self.edge_count, 0], self.edges[self.edge_count, 1] = a, b
            self.edge_count += 1

    @cython.final
    cdef inline void flatten(self) noexcept nogil:
        """Make each point's parent its root. No parent has a higher number than its child."""
        cdef index_t point
        for point in range(self.metric.size):
            self.parent[point] = self.parent[self.parent[point]]

    @cython.final
    cdef inline double cost(self, index_t a, index_t b) noexcept nogil:
        return distance(self.metric, a, b) + (self.penalty[a] + self.penalty[b])


@cython.final
cdef class _Prim(_Forest):
    cdef int complete(self) except -1 nogil:
        cdef index_t[::1] outside, nearest, component
        cdef double[::1] least
        cdef index_t count = self.metric.size, newest = 0, place, point, kept, chosen
        cdef double cost
        self.flatten()
        with gil:
            component = np.array(self.parent)
            outside = np.arange(count, dtype=np.int32)
            nearest, least = np.zeros(count, np.int32), np.full(count, np.inf)
        while count > 1:
            self.token.check()
            kept, chosen = 0, NO_NODE
            for place in range(count):
                point = outside[kept] = outside[place]
                if point == newest:
                    continue
                kept += 1
                cost = self.cost(newest, point)
                if component[point] == component[newest]:
                    cost = -INFINITY
                if cost < least[point]:
                    least[point], nearest[point] = cost, newest
                if chosen == NO_NODE or least[point] < least[chosen]:
                    chosen = point
            self.join(nearest[chosen], chosen)
            count, newest = kept, chosen
        return 0


# A search for the cheapest edge from `point` out of its component that costs less than `reach`.
cdef struct ExitSearch:
    index_t point, component, found
    double centre[3]
    double penalty, reach
    const double* least_penalty     # by node of the k-d tree, among the points that it may find
    double passed   # no edge that the search passed over costs less


@cython.final
cdef class _Boruvka(_Forest):
    """In each round, every component takes the cheapest edge that leaves it.

    Ties need no rule: a cycle of such edges has equal costs all round, so any one may be dropped.
    """

    cdef KdTree tree
    # Without penalties, the squares of straight lines put the edges in the right order.
    cdef bint by_squares
    cdef Metric plain               # with no ports
    # By point: 1 for an exit, or else 0. With ports, a point looks for those of the other side.
    cdef const index_t[::1] side
    cdef bint has_sides
    # By node of the k-d tree:
    cdef double[:, ::1] least_penalty   # by side first
    cdef index_t[::1] node_component
    # By point. No edge from it out of its component costs less than `floor`, and the edge to
    # `nearest`, if any, costs just that. Both last over the rounds, which spares most searches.
    cdef double[::1] floor
    cdef index_t[::1] nearest
    # By component: its cheapest edge so far is from `exit` to that point's nearest.
    cdef index_t[::1] exit

    def __init__(self, Metric metric, StopToken token, penalties, fixed):
        _Forest.__init__(self, metric, token, penalties, fixed)
        self.tree = KdTree(metric.places())
        self.has_sides = metric.ports is not None
        self.plain = metric.plain if self.has_sides else metric
        self.side = metric.ports & 1 if self.has_sides else np.zeros(metric.size, np.int32)
        self.by_squares = penalties is None and not self.has_sides
        self.by_squares &= metric.formula not in (MANHATTAN, CHEBYSHEV)
        self.least_penalty = np.full((1 + self.has_sides, 2 * self.tree.first_leaf), np.inf)
        self.node_component = np.full(2 * self.tree.first_leaf, MIXED, np.int32)
        self.floor = np.full(metric.size, -np.inf)
        self.nearest = np.full(metric.size, NO_NODE, np.int32)
        self.exit = np.empty(metric.size, np.int32)

    cdef int complete(self) except -1 nogil:
        cdef index_t point, node, joined
        cdef double* least
        cdef int side
        for point in range(self.metric.size):
            least = &self.least_penalty[self.side[point], leaf_of(self.tree, point)]
            least[0] = min(least[0], self.penalty[point])
        for side in range(1 + self.has_sides):
            least = &self.least_penalty[side, 0]
            for node in range(self.tree.first_leaf - 1, 0, -1):
                least[node] = min(least[2 * node], least[2 * node + 1])
        while self.edge_count < self.edges.shape[0]:
            self.flatten()
            self.label_nodes()
            self.find_exits()
            joined = self.edge_count
            for point in range(self.metric.size):
                if self.exit[point] != NO_NODE:
                    self.join(self.exit[point], self.nearest[self.exit[point]])
            if self.edge_count == joined:
                raise OverflowError("the points are too far apart to measure")
        return 0

    cdef void label_nodes(self) noexcept nogil:
        cdef index_t node, point, first, label
        for node in range(leaf_of(self.tree, self.metric.size - 1), 0, -1):
            if node < self.tree.first_leaf:
                label = self.node_component[2 * node]
                if label != self.node_component[2 * node + 1]:
                    label = MIXED
            else:
                first = first_in(self.tree, node)
                label = self.parent[first]
                for point in range(first + 1, min(first + LEAF_SIZE, self.metric.size)):
                    if self.parent[point] != label:
                        label = MIXED
            self.node_component[node] = label

    cdef int find_exits(self) except -1 nogil:
        cdef index_t point, best, searches = 0
        cdef ExitSearch search
        for point in range(self.metric.size):
            self.exit[point] = NO_NODE
            if self.nearest[point] == NO_NODE:
                continue
            best = self.exit[self.parent[point]]
            if self.parent[self.nearest[point]] == self.parent[point]:
                self.nearest[point] = NO_NODE
            elif best == NO_NODE or self.floor[point] < self.floor[best]:
                self.exit[self.parent[point]] = point
        for point in range(self.metric.size):
            search.component = self.parent[point]
            best = self.exit[search.component]
            search.reach = INFINITY if best == NO_NODE else self.floor[best]
            if self.floor[point] >= search.reach:
                continue
            if searches % 256 == 0:
                self.token.check()
            searches += 1
            search.point, search.found, search.passed = point, NO_NODE, INFINITY
            # Constant arguments let the compiler make a tight copy for the common cases.
            if self.tree.dimensions != 2:
                self.search_upwards(&search, self.tree.dimensions, self.by_squares)
            elif self.by_squares:
                self.search_upwards(&search, 2, True)
            else:
                self.search_upwards(&search, 2, False)
            self.nearest[point] = search.found
            if search.found == NO_NODE:
                self.floor[point] = search.passed
            else:
                self.floor[point], self.exit[search.component] = search.reach, point
        return 0

    cdef inline void search_upwards(
        self, ExitSearch* search, int dimensions, bint by_squares
    ) noexcept nogil:
        """Start at the point's own leaf, and take in the sibling at each level."""
        cdef index_t pending[MAX_DEPTH]
        cdef double floors[MAX_DEPTH]
        cdef index_t searched = leaf_of(self.tree, search.point), node
        cdef double left, right, outside
        cdef int depth, axis
        for axis in range(dimensions):
            search.centre[axis] = self.tree.places[search.point, axis]
        search.penalty = self.penalty[search.point]
        search.least_penalty = &self.least_penalty[self.side[search.point] ^ self.has_sides, 0]
        if self.node_component[searched] != search.component:
            self.scan_leaf(search, searched, dimensions, by_squares)
        while searched != ROOT:
            # Skipping a sibling in the same component costs nothing, and raises the floor.
            if self.node_component[searched ^ 1] != search.component:
                outside = self.floor_outside(search, searched, dimensions, by_squares)
                if outside >= search.reach:
                    search.passed = min(search.passed, outside)
                    return
            pending[0], depth = searched ^ 1, 1
            floors[0] = self.floor_inside(search, searched ^ 1, dimensions, by_squares)
            while depth:
                depth -= 1
                node = pending[depth]
                if floors[depth] >= search.reach:
                    search.passed = min(search.passed, floors[depth])
                elif node >= self.tree.first_leaf:
                    self.scan_leaf(search, node, dimensions, by_squares)
                else:
                    left = self.floor_inside(search, 2 * node, dimensions, by_squares)
                    right = self.floor_inside(search, 2 * node + 1, dimensions, by_squares)
                    pending[depth], floors[depth] = 2 * node + (left <= right), max(left, right)
                    depth += 1
                    pending[depth], floors[depth] = 2 * node + (left > right), min(left, right)
                    depth += 1
            searched >>= 1

    cdef inline void scan_leaf(
        self, ExitSearch* search, index_t leaf, int dimensions, bint by_squares
    ) noexcept nogil:
        cdef index_t first = first_in(self.tree, leaf), other, found = NO_NODE
        cdef double cost, step, least = INFINITY
        cdef int axis
        for other in range(first, min(first + LEAF_SIZE, self.metric.size)):
            if by_squares:
                cost = 0
                for axis in range(dimensions):
                    step = self.tree.places[other, axis] - search.centre[axis]
                    cost += step * step
            else:
                cost = self.cost(search.point, other)
            # Arithmetic, because a branch here cannot be predicted.
            cost += BARRED[self.parent[other] == search.component]
            found = other if cost < least else found
            least = min(cost, least)
        search.passed = min(search.passed, least)
        if least < search.reach:
            search.reach, search.found = least, found

    cdef inline double floor_inside(
        self, const ExitSearch* search, index_t node, int dimensions, bint by_squares
    ) noexcept nogil:
        """Return a lower bound on the edges from the component to the node's points."""
        if self.node_component[node] == search.component:
            return INFINITY
        cdef const double* box = &self.tree.box[node, 0]
        cdef double gaps[3]
        cdef int axis
        gaps[2] = 0
        for axis in range(dimensions):
            gaps[axis] = max(min(search.centre[axis], box[2 * axis + 1]), box[2 * axis])
            gaps[axis] -= search.centre[axis]
        if by_squares:
            return squared(gaps, dimensions)
        return least_length(self.plain, gaps) + (search.penalty + search.least_penalty[node])

    cdef inline double floor_outside(
        self, const ExitSearch* search, index_t node, int dimensions, bint by_squares
    ) noexcept nogil:
        """Return a lower bound on the edges that leave a node which holds the search's point."""
        cdef const double* box = &self.tree.box[node, 0]
        cdef double gaps[3]
        cdef int axis
        gaps[0], gaps[1], gaps[2] = INFINITY, 0, 0
        for axis in range(dimensions):
            gaps[0] = min(gaps[0], search.centre[axis] - box[2 * axis])
            gaps[0] = min(gaps[0], box[2 * axis + 1] - search.centre[axis])
        if by_squares:
            return gaps[0] * gaps[0]
        return least_length(self.plain, gaps) + (search.penalty + search.least_penalty[ROOT])


cdef inline double squared(const double* gaps, int dimensions) noexcept nogil:
    cdef double square = gaps[0] * gaps[0] + gaps[1] * gaps[1]
    return square + gaps[2] * gaps[2] if dimensions == 3 else square


cdef inline double least_length(Metric metric, const double* gaps) noexcept nogil:
    """Return the least `distance` between points that are at least this far apart on each axis.

    On the plane it rounds just as `distance` does, and every step of that is monotonic.
    """
    cdef double length = 0
    if metric.formula == STRAIGHT_LINE:
        length = sqrt(squared(gaps, 3))
    elif metric.formula == MANHATTAN:
        length = fabs(gaps[0]) + fabs(gaps[1]) + fabs(gaps[2])
    elif metric.formula == CHEBYSHEV:
        length = max(fabs(gaps[0]), fabs(gaps[1]), fabs(gaps[2]))
    elif metric.formula == PSEUDO_EUCLIDEAN:
        length = sqrt(squared(gaps, 2) / 10.0)
    elif metric.formula == VECTORS:
        # With so few coordinates, this can only be the cosine distance.
        length = squared(gaps, 3) / 2
    elif metric.formula == GREAT_CIRCLE or metric.formula == TSPLIB_GEO:
        length = 2 * SAFE_SHARE * metric.radius * asin(min(sqrt(squared(gaps, 3)) / 2, 1))
        return <int>(length + 1) if metric.formula == TSPLIB_GEO else length
    return length if metric.rounding == UNROUNDED else rounded(length, metric.rounding)
