# The tour under search: an array of points, and trial changes on top of it.
#
# Each point has two *ports*, numbered 2 * point and 2 * point + 1, and an edge joins two ports. A
# port's *position* counts ports along the tour, so an even port faces backwards and an odd one
# forwards:
#
#   point       a       b       c
#   position  0   1 - 2   3 - 4   5
#
# The search undoes nearly every change that it tries, so a trial only reconnects ports and logs
# what they held. `commit` brings the array into line, and `discard` plays the log backwards.
cimport cython

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.candidates.graph cimport Graph


cdef enum:
    MAX_LOGGED = 768


cdef struct Port:
    double length       # of its edge; -inf if the edge must stay, so that no gain survives a cut
    index_t mate        # the port at the other end of that edge
    index_t remembered  # its mate at `remember`, or NO_NODE before the first call


cdef struct Logged:
    double length
    index_t mate, port


@cython.final
cdef class ArrayTour:
    cdef Graph graph
    cdef index_t size
    cdef Port[::1] ports
    cdef index_t[::1] entries       # by place in the array: the port that faces backwards
    cdef index_t[::1] positions     # by point: the position of its first port
    cdef int log_count
    cdef Logged log[MAX_LOGGED]
    # The ports that have changed since `remember`. The count is -1 before the first call.
    cdef index_t[::1] history
    cdef index_t history_count
    # Scratch space for `reorder`.
    cdef index_t[::1] cuts, segment_of, old_entries

    # `load` starts afresh from an order, which must hold the graph's fixed edges.
    cdef void load(self, const index_t* order) noexcept nogil
    cdef void store(self, index_t* order) noexcept nogil
    cdef bint trial_gains(self, double gain, double magnitude) noexcept nogil     # for assertions
    cdef void commit(self) noexcept nogil
    cdef void remember(self) noexcept nogil
    cdef bint can_remember_more(self) noexcept nogil
    cdef void roll_back(self) noexcept nogil


cdef inline index_t position_of(ArrayTour tour, index_t port) noexcept nogil:
    """The port's position in the array, which a trial does not change."""
    return tour.positions[port >> 1] ^ (port & 1)


cdef inline bint has_new_mate(ArrayTour tour, index_t port) noexcept nogil:
    """Whether the port is joined to any other than the one beside it in the array."""
    cdef index_t position = position_of(tour, port), other = tour.ports[port].mate
    cdef index_t step = (position_of(tour, other) - position) * (2 * (position & 1) - 1)
    return step != 1 and step != 1 - 2 * tour.size


cdef inline void connect(ArrayTour tour, index_t a, index_t b, double length) noexcept nogil:
    """Join two ports on trial. An edge of length -inf stays for the rest of the trial."""
    cdef Port* first = &tour.ports[a]
    cdef Port* second = &tour.ports[b]
    assert tour.log_count + 2 <= MAX_LOGGED, "the log must have room for a whole trial"
    tour.log[tour.log_count] = Logged(first.length, first.mate, a)
    tour.log[tour.log_count + 1] = Logged(second.length, second.mate, b)
    tour.log_count += 2
    first.mate, second.mate = b, a
    first.length = second.length = length


cdef inline void discard(ArrayTour tour, int kept) noexcept nogil:
    """Undo the trial, but for the first `kept` entries of the log."""
    cdef Logged entry
    cdef int index
    for index in range(tour.log_count - 1, kept - 1, -1):
        entry = tour.log[index]
        tour.ports[entry.port].length, tour.ports[entry.port].mate = entry.length, entry.mate
    tour.log_count = kept
