"""The points outside the tour, and the branch-and-bound search for an edge's best one."""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.construct.rules cimport NEARNESS, Key, key_of, least_key
from tspdpr._kernels.geometry.kdtree cimport LEAF_SIZE, ROOT, first_in, leaf_of
from tspdpr._kernels.insertion.deferred_points cimport DeferredPoints
from tspdpr._kernels.insertion.strip_bounds cimport (
    Strip, least_margin, misses_bound, strip_of, thinness_of
)
from tspdpr._kernels.insertion.pruning_bounds cimport (
    Box, EdgeFrame, Point, PruningBound, apart, bound_of, box_of, coincide, frame_of, merged,
    remoteness, rounding_error, squared_gap
)
from tspdpr._kernels.insertion.selection cimport LAST_RANK, Entry, comes_before
from tspdpr._kernels.insertion.subtour cimport (
    Placement, Subtour, is_cheaper, is_outside, placement_in
)

import numpy as np


cdef struct EdgeQuery:
    EdgeFrame frame
    Point end
    Box edge_box
    PruningBound bound     # where a better point could be
    Entry best
    bint checks_cheapest
    index_t skips


@cython.final
cdef class BestPointSearch:
    def __init__(self, Subtour tour, Key key, DeferredPoints deferred):
        cdef index_t rank, point, latest = NO_NODE
        self.tour, self.key, self.deferred, self.other_edge = tour, key, deferred, tour.linked.head
        self.error = error_within(&tour.boxes[ROOT])
        self.candidates = np.zeros(tour.boxes.shape[0], np.uint8)
        self.least_ranks = np.full(tour.boxes.shape[0], LAST_RANK, np.int32)
        self.thinness = np.zeros(tour.boxes.shape[0], np.float32)
        with nogil:
            measure_thinness(self, ROOT, 0, tour.tree.first_leaf * <Py_ssize_t>LEAF_SIZE)
            for rank in range(tour.count):
                if rank % 1024 == 0:
                    tour.token.check()
                point = tour.by_rank[rank]
                if is_outside(tour, point):
                    if latest == NO_NODE or not coincide(tour.points[point], tour.points[latest]):
                        toggle_candidate(self, point)
                    latest = point

    cdef index_t find(self, Entry* entry, index_t item, bint checks_cheapest) except -1 nogil:
        cdef EdgeQuery query
        cdef Point start = self.tour.points[entry.owner]
        cdef index_t node = leaf_of(self.tour.tree, entry.owner), copy
        cdef double length = 0
        query.end = start
        if self.key != NEARNESS:
            query.end = self.tour.points[self.tour.links[entry.owner].next]
            length = self.tour.links[entry.owner].length
        query.frame = frame_of(start, query.end, length)
        query.edge_box = box_of(start, query.end)
        query.bound = bound_of(self.key, entry.key, length)
        query.best, query.checks_cheapest, query.skips = entry[0], checks_cheapest, 0
        if item == ROOT:
            # Search outwards from the edge, which finds a good bound early.
            scan_leaf(self, &query, node)
            while node != ROOT and not encloses(&self.tour.boxes[node], &query):
                if remoteness_of(self, &query, node ^ 1) <= 1:
                    descend(self, &query, node ^ 1)
                node >>= 1
        elif item < 0:
            copy = first_outside_copy(self.tour, ~item, self.tour.ranks[~item])
            if copy != NO_NODE:
                try_point(self, &query, copy)
        elif remoteness_of(self, &query, item) <= 1:
            descend(self, &query, item)
        entry[0] = query.best
        return query.skips

    cdef void remove(self, index_t point) noexcept nogil:
        cdef index_t copy = first_outside_copy(self.tour, point, self.tour.ranks[point] + 1)
        toggle_candidate(self, point)
        if copy != NO_NODE:
            toggle_candidate(self, copy)


cdef inline bint encloses(const Box* box, const EdgeQuery* query) noexcept nogil:
    """Say whether the bound lies within a node's box, so that no other node has a point in it."""
    return query.bound.reach < min(
        min(query.edge_box.left - box.left, box.right - query.edge_box.right),
        min(query.edge_box.bottom - box.bottom, box.top - query.edge_box.top),
    )


cdef inline double remoteness_of(
    BestPointSearch search, const EdgeQuery* query, index_t node
) noexcept nogil:
    cdef const Box* box = &search.tour.boxes[node]
    if (search.least_ranks[node] == LAST_RANK) | (
        squared_gap(box, &query.edge_box) > query.bound.reach * query.bound.reach
    ):
        return INFINITY
    return remoteness(&query.frame, &query.bound, box)


cdef int descend(BestPointSearch search, EdgeQuery* query, index_t node) except -1 nogil:
    # Once the best key is the least possible, only ranks decide. On a line that is always so.
    cdef bint only_ranks_count = query.best.key == least_key(search.key)
    cdef Strip strip
    if only_ranks_count and search.least_ranks[node] >= query.best.rank:
        return 0
    if node >= search.tour.tree.first_leaf:
        return scan_leaf(search, query, node)
    if search.thinness[node] or query.skips:
        strip = strip_of(&search.tour.boxes[node], search.thinness[node])
        if misses_bound(&strip, &query.frame, &query.bound):
            return 0
        if query.skips and skips_node(search, query, node, &strip):
            return 0
    cdef double left = remoteness_of(search, query, 2 * node)
    cdef double right = remoteness_of(search, query, 2 * node + 1), key = query.best.key
    cdef index_t first = 2 * node + (
        search.least_ranks[2 * node + 1] < search.least_ranks[2 * node]
        if only_ranks_count and max(left, right) <= 1
        else right < left
    )
    if min(left, right) <= 1:
        descend(search, query, first)
    if max(left, right) <= 1 and (
        query.best.key == key or remoteness_of(search, query, first ^ 1) <= 1
    ):
        descend(search, query, first ^ 1)
    return 0


cdef inline int scan_leaf(BestPointSearch search, EdgeQuery* query, index_t leaf) except -1 nogil:
    cdef unsigned int remaining = search.candidates[leaf]
    cdef index_t first = first_in(search.tour.tree, leaf)
    cdef double before = query.best.key
    while remaining:
        try_point(search, query, first + lowest_bit(remaining))
        remaining &= remaining - 1
    if query.best.key < before:
        query.bound = bound_of(search.key, query.best.key, query.frame.length)
    return 0


cdef inline int try_point(BestPointSearch search, EdgeQuery* query, index_t point) except -1 nogil:
    cdef Point place = search.tour.points[point]
    cdef double key = key_of(
        search.key, apart(place, query.frame.start), apart(place, query.end), query.frame.length
    )
    if comes_before(key, search.tour.ranks[point], &query.best):
        if query.checks_cheapest and skips_point(search, query.best.owner, point):
            query.skips += 1
        else:
            query.best.key, query.best.rank = key, search.tour.ranks[point]
    return 0


# Points never leave the tour, and an edge at a tour point at distance d never costs more than 2d.
# So a point that is skipped because of the other edge's end alone is skipped for good.

cdef int skips_point(BestPointSearch search, index_t edge, index_t point) except -1 nogil:
    """Say whether the edge can skip the point, because the point has a cheaper edge."""
    cdef Placement own = placement_in(search.tour, point, edge)
    cdef index_t cheapest
    if not search.tour.is_open[search.other_edge] or not is_cheaper(
        search.tour, placement_in(search.tour, point, search.other_edge), own
    ):
        cheapest = search.tour.cheapest_edge(point, edge).start
        if cheapest == edge:
            return False
        search.other_edge = cheapest
    cdef Point place = search.tour.points[point]
    if own.cost <= 2 * apart(place, nearer_end_of_other(search, place)) + search.error:
        search.deferred.defer(edge, ~point, search.other_edge)
    return True


cdef int skips_node(
    BestPointSearch search, EdgeQuery* query, index_t node, const Strip* strip
) except -1 nogil:
    """Say whether the other edge is cheaper than this one for all of a node's points."""
    cdef Point start = search.tour.points[search.other_edge]
    cdef Point end = search.tour.points[search.tour.links[search.other_edge].next]
    cdef Box whole = merged(merged(query.edge_box, box_of(start, end)), search.tour.boxes[node])
    cdef double error = error_within(&whole)
    if node % 16 == 0:
        search.tour.token.check()
    if least_margin(strip, query.frame.start, query.end, start, end) <= error:
        return False
    start = nearer_end_of_other(search, strip.origin)
    if least_margin(strip, query.frame.start, query.end, start, start) <= search.error:
        search.deferred.defer(query.best.owner, node, search.other_edge)
    query.skips += 1
    return True


cdef inline double error_within(const Box* box) noexcept nogil:
    return 4 * rounding_error((box.right - box.left) + (box.top - box.bottom))


cdef inline Point nearer_end_of_other(BestPointSearch search, Point place) noexcept nogil:
    cdef Point start = search.tour.points[search.other_edge]
    cdef Point end = search.tour.points[search.tour.links[search.other_edge].next]
    return start if apart(place, start) < apart(place, end) else end


# Keeping the candidates up to date

cdef inline index_t first_outside_copy(Subtour tour, index_t point, index_t rank) noexcept nogil:
    """Return the first copy outside the tour from `rank` on. Copies are adjacent in polar order."""
    while rank < tour.count and coincide(tour.points[tour.by_rank[rank]], tour.points[point]):
        if is_outside(tour, tour.by_rank[rank]):
            return tour.by_rank[rank]
        rank += 1
    return NO_NODE


cdef void toggle_candidate(BestPointSearch search, index_t point) noexcept nogil:
    cdef index_t node = leaf_of(search.tour.tree, point), least = LAST_RANK
    cdef index_t first = first_in(search.tour.tree, node)
    search.candidates[node] ^= 1 << (point - first)
    cdef unsigned int remaining = search.candidates[node]
    while remaining:
        least = min(least, search.tour.ranks[first + lowest_bit(remaining)])
        remaining &= remaining - 1
    while node and search.least_ranks[node] != least:
        search.least_ranks[node] = least
        least = min(least, search.least_ranks[node ^ 1])
        node >>= 1


cdef int measure_thinness(
    BestPointSearch search, index_t node, Py_ssize_t first, Py_ssize_t span
) except -1 nogil:
    if node >= search.tour.tree.first_leaf or first >= search.tour.count:
        return 0
    if span >= 1024:
        search.tour.token.check()
    search.thinness[node] = thinness_of(
        &search.tour.points[first],
        <index_t>min(span, search.tour.count - first),
        &search.tour.boxes[node],
    )
    measure_thinness(search, 2 * node, first, span // 2)
    return measure_thinness(search, 2 * node + 1, first + span // 2, span // 2)


cdef inline int lowest_bit(unsigned int byte) noexcept nogil:
    byte &= 0 - byte
    return ((byte & 0xF0) != 0) * 4 + ((byte & 0xCC) != 0) * 2 + ((byte & 0xAA) != 0)
