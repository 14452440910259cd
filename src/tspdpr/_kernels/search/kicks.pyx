"""Iterated search: kick the tour with a local double bridge, descend, and keep it if no longer."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from tspdpr._kernels.common.noise cimport beats_noise
from tspdpr._kernels.common.rng cimport random_below
from tspdpr._kernels.common.typedefs cimport index_t
from tspdpr._kernels.search.cycle cimport Cycle, try_flip
from tspdpr._kernels.search.descent cimport Descent
from tspdpr._kernels.search.graph cimport cost


cdef enum:
    # No one scale suits every input, so each kick draws its own, from this many doublings.
    SHORTEST_SPAN = 8
    SPAN_DOUBLINGS = 7
    TOURNAMENT_DOUBLINGS = 7
    HUGE_RATIO = 1_000_000


@cython.final
cdef class Kicker:
    """Kicks a settled cycle of 8 points or more."""

    cdef Descent descent
    cdef uint64_t state

    def __init__(self, Descent descent, uint64_t seed):
        self.descent, self.state = descent, seed

    def run(self, int64_t wanted):
        """Kick until that many are done or the watch expires. Return how many, and the gain."""
        cdef Cycle cycle = self.descent.cycle
        cdef int64_t done = 0
        cdef double total = 0, gain, removed = 0, added = 0
        with nogil:
            while done < wanted and not self.descent.watch.expired():
                done += 1
                cycle.remember()
                if not try_double_bridge(cycle, &self.state, &removed, &added):
                    continue
                self.descent.accept()
                gain = (removed - added) + self.descent.settle()
                # A tie is kept, to cross plateaus, unless huge edges may have hidden a loss in it.
                if beats_noise(gain, added) or (gain >= 0 and added <= HUGE_RATIO * removed):
                    total += gain
                else:
                    cycle.roll_back()
        return done, total


cdef index_t place_of_slack_edge(Cycle cycle, uint64_t* state) noexcept nogil:
    """Of a random few edges, the one that is longest beside the near neighbours of its tail."""
    cdef double slack, most_slack = -INFINITY
    cdef index_t point, winner = 0
    cdef int _entrant
    for _entrant in range(1 << random_below(state, TOURNAMENT_DOUBLINGS)):
        point = random_below(state, cycle.size)
        slack = cycle.nodes[point].length[cycle.nodes[point].seat & 1]
        slack -= cycle.graph.candidates[point, 1].cost
        if slack > most_slack:
            most_slack, winner = slack, point
    return cycle.nodes[winner].seat >> 1


cdef bint try_double_bridge(
    Cycle cycle, uint64_t* state, double* removed, double* added
) noexcept nogil:
    """Leave a double bridge as trial flips and sum its edges, unless it would cut a pinned one.

        tail0 - head0 .A. tail1 - head1 .B. tail2 - head2 .C. tail3 - head3
    =>  tail0 - head2 .C. tail3 - head1 .B. tail2 - head0 .A. tail1 - head3

    No chain of sequential moves undoes that in one go.
    """
    cdef index_t tails[4]
    cdef index_t heads[4]
    cdef index_t span = SHORTEST_SPAN << random_below(state, SPAN_DOUBLINGS)
    cdef index_t place = place_of_slack_edge(cycle, state)
    cdef int cut, side
    removed[0] = added[0] = 0
    span = min(span, (cycle.size - 5) // 3)
    for cut in range(4):
        # Where runs are held rigid, every other edge is pinned.
        if cycle.nodes[cycle.seated[place] >> 1].length[cycle.seated[place] & 1] == -INFINITY:
            place = (place + 1) % cycle.size
        tails[cut], side = cycle.seated[place] >> 1, cycle.seated[place] & 1
        heads[cut] = cycle.nodes[tails[cut]].link[side]
        removed[0] += cycle.nodes[tails[cut]].length[side]
        place = (place + 1 + random_below(state, span)) % cycle.size
    if removed[0] == -INFINITY:
        return False
    for cut in range(4):
        added[0] += cost(cycle.graph, tails[cut], heads[(cut + 2) % 4])
    try_flip(cycle, tails[0], heads[0], tails[3], heads[3])
    try_flip(cycle, tails[0], tails[3], heads[2], tails[2])
    try_flip(cycle, tails[3], tails[2], heads[1], tails[1])
    try_flip(cycle, tails[2], tails[1], heads[0], heads[3])
    return True
