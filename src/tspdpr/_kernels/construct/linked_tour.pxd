# A growing tour as a doubly linked list, and the two moves on it: insertion and relocation.
cimport cython
from libc.math cimport fabs

from tspdpr._kernels.base.metric cimport Metric, distance
from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.construct.rules cimport cosine


cdef enum:
    OUTSIDE = -1    # the `next` of a point that is not in the tour yet


cdef struct Link:
    index_t next
    index_t previous
    double length   # of the edge to `next`; -inf if it is fixed, so that no move breaks it


# Take the run from `first` to `last` out, and put it into the edge that starts at `after`.
cdef struct Move:
    index_t first
    index_t last
    index_t after
    bint reverse    # whether `last` comes to follow `after`
    double gain


@cython.final
cdef class LinkedTour:
    cdef Metric metric
    cdef Link[::1] links
    cdef index_t size
    cdef index_t head       # where the thesis's tour array would begin
    cdef readonly Py_ssize_t relocations
    cdef list steps         # None, or (is a move, the points placed, the point they follow)

    cdef int record(self, bint is_move, index_t after, index_t last) except -1 nogil


cdef inline double join(LinkedTour tour, index_t a, index_t b) noexcept nogil:
    tour.links[a].next = b
    tour.links[a].length = distance(tour.metric, a, b)
    tour.links[b].previous = a
    return tour.links[a].length


cdef inline int insert(LinkedTour tour, index_t point, index_t after) except -1 nogil:
    join(tour, point, tour.links[after].next)
    join(tour, after, point)
    tour.size += 1
    return 0 if tour.steps is None else tour.record(False, after, point)


cdef inline int relocate(LinkedTour tour, const Move* move) except -1 nogil:
    cdef index_t first = move.first, last = move.last, point = first, following
    cdef index_t behind = tour.links[first].previous, beyond = tour.links[last].next
    cdef double length, carried = 0
    cdef double removed = (
        tour.links[behind].length + tour.links[last].length + tour.links[move.after].length
    )
    cdef double added = join(tour, behind, beyond)
    while point != beyond:
        following, length = tour.links[point].next, tour.links[point].length
        if point == tour.head:
            tour.head = beyond
        if move.reverse:
            tour.links[point] = Link(tour.links[point].previous, following, carried)
        point, carried = following, length
    if move.reverse:
        first, last = last, first
    added += join(tour, last, tour.links[move.after].next)
    added += join(tour, move.after, first)
    assert added < removed, "a relocation must shorten the tour"
    # Below 1e-150, squares underflow and distances lose the triangle inequality.
    assert not exceeds_tolerance(
        fabs(removed - added - move.gain) - 1e-150, fabs(removed) + fabs(added)
    ), "a relocation must gain what was computed"
    tour.relocations += 1
    return 0 if tour.steps is None else tour.record(True, move.after, last)


cdef inline double cosine_in_edge(LinkedTour tour, index_t point, index_t start) noexcept nogil:
    """Return the cosine of the angle that a point would make in the edge from `start`."""
    return cosine(
        distance(tour.metric, point, start),
        distance(tour.metric, point, tour.links[start].next),
        tour.links[start].length,
    )


cdef inline double cosine_in_place(LinkedTour tour, index_t point) noexcept nogil:
    """Return the cosine of the angle that a point makes between its present neighbours."""
    cdef Link link = tour.links[point]
    return cosine(
        tour.links[link.previous].length,
        link.length,
        distance(tour.metric, link.previous, link.next),
    )
