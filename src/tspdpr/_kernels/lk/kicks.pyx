"""Iterated search: kick the tour with a local double bridge, descend, and keep it if no longer."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from tspdpr._kernels.base.rng cimport random_below
from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.candidates.graph cimport cost
from tspdpr._kernels.lk.array_tour cimport ArrayTour, connect
from tspdpr._kernels.lk.lin_kernighan cimport LinKernighan


cdef enum:
    # No one scale suits every input, so each kick draws its own, from this many doublings.
    SHORTEST_SPAN = 8
    SPAN_DOUBLINGS = 7
    TOURNAMENT_DOUBLINGS = 7
    HUGE_RATIO = 1_000_000


@cython.final
cdef class Kicker:
    """Kicks a settled tour of 8 points or more."""

    def __init__(self, LinKernighan search, uint64_t seed):
        self.search, self.state = search, seed

    def run(self, int64_t wanted):
        """Kick until that many are done or the token expires. Return how many, and the gain."""
        cdef int64_t done = 0
        cdef double total = 0
        with nogil:
            while done < wanted and not self.search.token.expired():
                done += 1
                total += self.kick()
        return done, total

    cdef double kick(self) noexcept nogil:
        cdef double gain, removed = 0, added = 0
        self.search.tour.remember()
        if not try_double_bridge(self.search.tour, &self.state, &removed, &added):
            return 0
        self.search.accept()
        gain = (removed - added) + self.search.settle()
        # A tie is kept, to cross plateaus, unless huge edges may have hidden a loss in it.
        if exceeds_tolerance(gain, added) or (gain >= 0 and added <= HUGE_RATIO * removed):
            return gain
        self.search.tour.roll_back()
        return 0


cdef index_t place_of_slack_edge(ArrayTour tour, uint64_t* state) noexcept nogil:
    """Of a random few edges, the one that is longest beside the near neighbours of its tail."""
    cdef double slack, most_slack = -INFINITY
    cdef index_t point, winner = 0
    cdef int _entrant
    for _entrant in range(1 << random_below(state, TOURNAMENT_DOUBLINGS)):
        point = random_below(state, tour.size)
        slack = tour.ports[2 * point + 1 - (tour.positions[point] & 1)].length
        slack -= tour.graph.candidates[point, 1].cost
        if slack > most_slack:
            most_slack, winner = slack, point
    return tour.positions[winner] >> 1


cdef bint try_double_bridge(
    ArrayTour tour, uint64_t* state, double* removed, double* added
) noexcept nogil:
    """Make a double bridge on trial and sum its edges. Return whether it found four free ones.

        tail0 - head0 .A. tail1 - head1 .B. tail2 - head2 .C. tail3 - head3
    =>  tail0 - head2 .C. tail3 - head1 .B. tail2 - head0 .A. tail1 - head3

    No chain of sequential moves undoes that in one go.
    """
    cdef index_t tails[4]
    cdef index_t heads[4]
    cdef index_t span = SHORTEST_SPAN << random_below(state, SPAN_DOUBLINGS)
    cdef index_t place = place_of_slack_edge(tour, state)
    cdef index_t first = place
    cdef double length
    cdef int cut
    removed[0] = added[0] = 0
    span = min(span, (tour.size - 5) // 3)
    for cut in range(4):
        while True:
            if place - first > tour.size - 2:
                return False
            tails[cut] = tour.entries[place - (tour.size if place >= tour.size else 0)] ^ 1
            if tour.ports[tails[cut]].length != -INFINITY:
                break
            place += 1
        heads[cut] = tour.ports[tails[cut]].mate
        removed[0] += tour.ports[tails[cut]].length
        place += 1 + random_below(state, span)
    for cut in range(4):
        length = cost(tour.graph, tails[cut] >> 1, heads[(cut + 2) % 4] >> 1)
        connect(tour, tails[cut], heads[(cut + 2) % 4], length)
        added[0] += length
    return True
