# The tour under search: an array, with a short stack of trial flips on top of it.
#
# Most flips that the search tries are undone at once, and reversing part of an array for each would
# cost more than all the rest. So a trial flip only relinks its four points and notes the range that
# it would reverse. `commit` reverses the array; `discard` takes the links back.
cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.common.typedefs cimport index_t
from tspdpr._kernels.search.graph cimport Graph


cdef enum:
    MOST_TRIALS = 75


cdef struct Node:
    # An edge that must stay has length -inf, so that no gain survives its removal. That marks the
    # pinned edges, and the edges that trial flips have added.
    double length[2]
    index_t link[2]
    # Twice the point's place in the array, plus the side of `link` that leads to the next place.
    # Mirroring a seat within a range thus both moves the point and turns it round.
    index_t seat


#   a - b ... c - d   =>   a - c ... b - d
cdef struct Flip:
    index_t a, b, c, d
    double ab, cd   # the lengths that were cut


# The seats from `first` to `first + span`.
cdef struct Range:
    unsigned int first, span


@cython.final
cdef class Cycle:
    cdef Graph graph
    cdef index_t size
    cdef Node[::1] nodes
    cdef index_t[::1] seated    # by place: twice the point, plus the side that leads on
    cdef int trial_count
    cdef Flip trials[MOST_TRIALS]
    cdef Range ranges[MOST_TRIALS]
    # Each point's links at `remember`, and the flips committed since.
    cdef index_t[:, ::1] remembered
    cdef Flip[::1] history
    cdef index_t history_count  # -1 until the first `remember`

    cdef void commit(self) noexcept nogil
    cdef void discard(self) noexcept nogil
    cdef void remember(self) noexcept nogil
    cdef bint can_remember_more(self) noexcept nogil
    cdef void roll_back(self) noexcept nogil


cdef inline index_t seat_of(Cycle cycle, index_t point) noexcept nogil:
    """The seat that the point would have after the trial flips."""
    cdef unsigned int seat = cycle.nodes[point].seat, offset
    cdef int trial
    for trial in range(cycle.trial_count):
        offset = seat - cycle.ranges[trial].first
        seat = (
            cycle.ranges[trial].first + cycle.ranges[trial].span - offset
            if offset <= cycle.ranges[trial].span
            else seat
        )
    return seat


cdef inline bint are_linked(Cycle cycle, index_t a, index_t b) noexcept nogil:
    return (cycle.nodes[a].link[0] == b) | (cycle.nodes[a].link[1] == b)


cdef inline bint were_linked(Cycle cycle, index_t a, index_t b) noexcept nogil:
    """At `remember`; false if that was never called."""
    return cycle.history_count >= 0 and (cycle.remembered[a, 0] == b or cycle.remembered[a, 1] == b)


cdef inline double relink(
    Cycle cycle, index_t point, index_t old, index_t new, double length
) noexcept nogil:
    """Returns the length of the old link."""
    cdef Node* node = &cycle.nodes[point]
    cdef int side = node.link[1] == old
    node.link[side] = new
    node.length[side], length = length, node.length[side]
    return length


cdef inline void try_flip(Cycle cycle, index_t a, index_t b, index_t c, index_t d) noexcept nogil:
    """Replace a-b and c-d by a-c and b-d. They come in that order, one way round or the other."""
    if b == c or a == d:
        return
    cdef index_t seat_a = seat_of(cycle, a), seat_c = seat_of(cycle, c)
    # Of the two arcs, mirror the one that does not wrap round the end of the array.
    cdef bint forwards = cycle.nodes[a].link[seat_a & 1] == b
    cdef index_t low = (min(seat_a, seat_c) >> 1) + forwards
    cdef index_t high = (max(seat_a, seat_c) >> 1) + forwards
    cycle.ranges[cycle.trial_count] = Range(2 * low, 2 * (high - low) - 1)

    cdef Flip* flip = &cycle.trials[cycle.trial_count]
    flip.a, flip.b, flip.c, flip.d = a, b, c, d
    flip.ab = relink(cycle, a, b, c, -INFINITY)
    flip.cd = relink(cycle, c, d, a, -INFINITY)
    relink(cycle, b, a, d, -INFINITY)
    relink(cycle, d, c, b, -INFINITY)
    cycle.trial_count += 1
