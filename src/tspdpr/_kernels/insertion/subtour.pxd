cimport cython
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.construct.linked_tour cimport OUTSIDE, Link, Move, LinkedTour
from tspdpr._kernels.construct.rules cimport insertion_cost
from tspdpr._kernels.geometry.kdtree cimport KdTree
from tspdpr._kernels.insertion.pruning_bounds cimport Box, Point, apart


# Relocation considers a point only if its cost in an edge is under its *slack*, which is one of:
cdef enum Slack:
    FIXED       # none: nothing moves
    SAVING      # what removing the point saves
    RUN_END     # enough for any run that ends at it, and whose other cut edge is no longer


# An edge, named by its start, and a point's cost in it.
cdef struct Placement:
    index_t start
    double cost


# What a node of the tree knows of the tour points in it, and of the edges that start at them.
cdef struct Summary:
    Box edges
    double longest      # negative if there is no edge
    double slack        # the greatest


@cython.final
cdef class Subtour:
    cdef readonly LinkedTour linked
    cdef StopToken token
    cdef KdTree tree
    cdef index_t count                  # of all points, which are in k-d order
    cdef const Point[::1] points
    cdef const Box[::1] boxes           # the tree's
    cdef const index_t[::1] ranks       # each point's place in polar order, which settles ties
    cdef index_t[::1] by_rank
    cdef Link[::1] links                # the linked tour's
    cdef uint64_t[::1] labels           # rise round the tour, modulo 2**64
    cdef Slack slack_rule
    cdef double[::1] slacks
    cdef Summary[::1] summaries
    # Of a run of edges between copies of one point, only the first can ever win a tie. The others
    # are not *open*, and no search sees them.
    cdef unsigned char[::1] is_open
    # A stack of the edges that have been replaced, opened or closed, each at most once.
    cdef index_t[::1] changed
    cdef unsigned char[::1] is_changed
    cdef index_t changed_count

    cdef int insert(self, index_t point, index_t after) except -1 nogil
    cdef int relocate(self, const Move* move) except -1 nogil
    # The point's cheapest edge, the first on a tie. An open edge as a guess shortens the search.
    cdef Placement cheapest_edge(self, index_t point, index_t guess) noexcept nogil
    # A rule may lower a slack, and must then restore it once its reason is gone.
    cdef void set_slack(self, index_t point, double slack) noexcept nogil


cdef inline bint is_outside(Subtour tour, index_t point) noexcept nogil:
    return tour.links[point].next == OUTSIDE


cdef inline double run_end_slack(Subtour tour, index_t point) noexcept nogil:
    return 4 * max(tour.links[tour.links[point].previous].length, tour.links[point].length)


cdef inline bint stands_before(Subtour tour, index_t a, index_t b) noexcept nogil:
    """Say whether `a` comes before `b` in the thesis's tour array."""
    cdef uint64_t origin = tour.labels[tour.linked.head]
    return tour.labels[a] - origin < tour.labels[b] - origin


cdef inline Placement placement_in(Subtour tour, index_t point, index_t start) noexcept nogil:
    cdef Point place = tour.points[point]
    cdef double to_start = apart(place, tour.points[start])
    cdef double to_end = apart(place, tour.points[tour.links[start].next])
    return Placement(start, insertion_cost(to_start, to_end, tour.links[start].length))


cdef inline bint is_cheaper(Subtour tour, Placement a, Placement b) noexcept nogil:
    return a.cost < b.cost or (a.cost == b.cost and stands_before(tour, a.start, b.start))


cdef inline index_t pop_changed(Subtour tour) noexcept nogil:
    tour.changed_count -= 1
    tour.is_changed[tour.changed[tour.changed_count]] = False
    return tour.changed[tour.changed_count]
