"""Iterated search: kick the tour with a local double bridge, descend, and keep it if no longer."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from tspdpr._kernels.base.rng cimport random_below
from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.candidates.graph cimport cost
from tspdpr._kernels.lk.array_tour cimport ArrayTour, Node, try_flip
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

    cdef LinKernighan search
    cdef uint64_t state

    def __init__(self, LinKernighan search, uint64_t seed):
        self.search, self.state = search, seed

    def run(self, int64_t wanted):
        """Kick until that many are done or the token expires. Return how many, and the gain."""
        cdef ArrayTour tour = self.search.tour
        cdef int64_t done = 0
        cdef double total = 0, gain, removed = 0, added = 0
        with nogil:
            while done < wanted and not self.search.token.expired():
                done += 1
                tour.remember()
                if not try_double_bridge(tour, &self.state, &removed, &added):
                    continue
                self.search.accept()
                gain = (removed - added) + self.search.settle()
                # A tie is kept, to cross plateaus, unless huge edges may have hidden a loss in it.
                if exceeds_tolerance(gain, added) or (gain >= 0 and added <= HUGE_RATIO * removed):
                    total += gain
                else:
                    tour.roll_back()
        return done, total


cdef index_t place_of_slack_edge(ArrayTour tour, uint64_t* state) noexcept nogil:
    """Of a random few edges, the one that is longest beside the near neighbours of its tail."""
    cdef double slack, most_slack = -INFINITY
    cdef index_t point, winner = 0
    cdef int _entrant
    for _entrant in range(1 << random_below(state, TOURNAMENT_DOUBLINGS)):
        point = random_below(state, tour.size)
        slack = tour.nodes[point].length[tour.nodes[point].position & 1]
        slack -= tour.graph.candidates[point, 1].cost
        if slack > most_slack:
            most_slack, winner = slack, point
    return tour.nodes[winner].position >> 1


cdef bint try_double_bridge(
    ArrayTour tour, uint64_t* state, double* removed, double* added
) noexcept nogil:
    """Leave a double bridge as trial flips and sum its edges, if it finds four free ones.

        tail0 - head0 .A. tail1 - head1 .B. tail2 - head2 .C. tail3 - head3
    =>  tail0 - head2 .C. tail3 - head1 .B. tail2 - head0 .A. tail1 - head3

    No chain of sequential moves undoes that in one go.
    """
    cdef index_t tails[4]
    cdef index_t heads[4]
    cdef index_t span = SHORTEST_SPAN << random_below(state, SPAN_DOUBLINGS)
    cdef index_t place = place_of_slack_edge(tour, state)
    cdef index_t first = place
    cdef Node* node
    cdef int cut
    removed[0] = added[0] = 0
    span = min(span, (tour.size - 5) // 3)
    for cut in range(4):
        while True:
            if place - first > tour.size - 2:
                return False
            tails[cut] = tour.entries[place - (tour.size if place >= tour.size else 0)] >> 1
            node = &tour.nodes[tails[cut]]
            if node.length[node.position & 1] != -INFINITY:
                break
            place += 1
        heads[cut] = node.link[node.position & 1]
        removed[0] += node.length[node.position & 1]
        place += 1 + random_below(state, span)
    for cut in range(4):
        added[0] += cost(tour.graph, tails[cut], heads[(cut + 2) % 4])
    try_flip(tour, tails[0], heads[0], tails[3], heads[3])
    try_flip(tour, tails[0], tails[3], heads[2], tails[2])
    try_flip(tour, tails[3], tails[2], heads[1], tails[1])
    try_flip(tour, tails[2], tails[1], heads[0], heads[3])
    return True
