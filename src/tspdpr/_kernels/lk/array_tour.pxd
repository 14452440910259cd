# The tour under search: an array, with a short stack of trial flips on top of it.
#
# Most flips that the search tries are undone at once, and reversing part of an array for each would
# cost more than all the rest. So a trial flip only relinks its four points and notes the range that
# it would reverse. `commit` reverses the array; `discard` takes the links back.
cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.candidates.graph cimport Graph


cdef enum:
    MAX_TRIALS = 75


cdef struct Node:
    # An edge that must stay has length -inf, so that no gain survives its removal. That marks the
    # fixed edges, and the edges that trial flips have added.
    double length[2]
    index_t link[2]
    # Twice the point's place in the array, plus the side of `link` that leads to the next place.
    # Mirroring a position within a range thus both moves the point and turns it round.
    index_t position


#   a - b ... c - d   =>   a - c ... b - d
cdef struct Flip:
    index_t a, b, c, d
    double ab, cd   # the lengths that were cut


# The positions from `first` to `first + span`.
cdef struct Range:
    unsigned int first, span


@cython.final
cdef class ArrayTour:
    cdef Graph graph
    cdef index_t size
    cdef Node[::1] nodes
    cdef index_t[::1] entries    # by place: twice the point, plus the side that leads on
    cdef int trial_count
    cdef Flip trials[MAX_TRIALS]
    cdef Range ranges[MAX_TRIALS]
    # Each point's links at `remember`, and the flips committed since.
    cdef index_t[:, ::1] remembered
    cdef Flip[::1] history
    cdef index_t history_count  # -1 until the first `remember`

    cdef bint trials_gain(self, double gain, double magnitude) noexcept nogil     # for assertions
    cdef void commit(self) noexcept nogil
    cdef void discard(self) noexcept nogil
    cdef void remember(self) noexcept nogil
    cdef bint can_remember_more(self) noexcept nogil
    cdef void roll_back(self) noexcept nogil


cdef inline index_t position_of(ArrayTour tour, index_t point) noexcept nogil:
    """The position that the point would have after the trial flips."""
    cdef unsigned int position = tour.nodes[point].position, offset
    cdef int trial
    for trial in range(tour.trial_count):
        offset = position - tour.ranges[trial].first
        position = (
            tour.ranges[trial].first + tour.ranges[trial].span - offset
            if offset <= tour.ranges[trial].span
            else position
        )
    return position


cdef inline bint are_linked(ArrayTour tour, index_t a, index_t b) noexcept nogil:
    return (tour.nodes[a].link[0] == b) | (tour.nodes[a].link[1] == b)


cdef inline bint were_linked(ArrayTour tour, index_t a, index_t b) noexcept nogil:
    """At `remember`; false if that was never called."""
    return tour.history_count >= 0 and (tour.remembered[a, 0] == b or tour.remembered[a, 1] == b)


cdef inline double relink(
    ArrayTour tour, index_t point, index_t old, index_t new, double length
) noexcept nogil:
    """Returns the length of the old link."""
    cdef Node* node = &tour.nodes[point]
    cdef int side = node.link[1] == old
    node.link[side] = new
    node.length[side], length = length, node.length[side]
    return length


cdef inline void try_flip(
    ArrayTour tour, index_t a, index_t b, index_t c, index_t d
) noexcept nogil:
    """Replace a-b and c-d by a-c and b-d. They come in that order, one way round or the other."""
    if b == c or a == d:
        return
    cdef index_t at_a = position_of(tour, a), at_c = position_of(tour, c)
    # Of the two arcs, mirror the one that does not wrap round the end of the array.
    cdef bint forwards = tour.nodes[a].link[at_a & 1] == b
    cdef index_t low = (min(at_a, at_c) >> 1) + forwards
    cdef index_t high = (max(at_a, at_c) >> 1) + forwards
    tour.ranges[tour.trial_count] = Range(2 * low, 2 * (high - low) - 1)

    cdef Flip* flip = &tour.trials[tour.trial_count]
    flip.a, flip.b, flip.c, flip.d = a, b, c, d
    flip.ab = relink(tour, a, b, c, -INFINITY)
    flip.cd = relink(tour, c, d, a, -INFINITY)
    relink(tour, b, a, d, -INFINITY)
    relink(tour, d, c, b, -INFINITY)
    tour.trial_count += 1
