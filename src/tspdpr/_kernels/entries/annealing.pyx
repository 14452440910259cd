"""Local search and kicks, whose results are accepted as in simulated annealing."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.stdlib cimport abs

from tspdpr._kernels.base.rng cimport random_below, random_bits
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.entries.crossover cimport copy_path
from tspdpr._kernels.entries.layers cimport Layers
from tspdpr._kernels.entries.moves cimport REVERSE_A, REVERSE_B, SWAP, improve_item, reconnect
from tspdpr._kernels.entries.route cimport Route, item_at, touch
from tspdpr._kernels.entries.ruin cimport MAX_REMOVED, Ruin

# After a kick that adds more than this share of a mean leg, the moves seldom win it back.
cdef double PROMISING = 0.4


cdef enum:
    # A move takes time in proportion to the positions that it spans, so long ones are left out.
    DESCENT_SPAN = 25_000
    KICK_SPAN = 2_500
    MAX_STRIDE = 32     # from the centre of one kick to the next, whose data is then in cache
    CHECK_EVERY = 64
    MIN_REMOVED = 8
    EXCHANGE_EVERY = 16     # one kick in so many is a random 3-opt move


@cython.final
cdef class Annealer:
    cdef Route route
    cdef readonly Layers layers
    cdef Ruin ruin
    cdef StopToken token
    cdef uint64_t state
    cdef index_t centre

    def __init__(self, Route route, uint64_t seed, StopToken token):
        self.route, self.state, self.token = route, seed, token
        self.layers, self.ruin = Layers(route, token), Ruin(route)

    def descend(self):
        """Make improving moves at every item until none is left, or the token expires."""
        cdef index_t place
        with nogil:
            for place in range(self.route.size):
                touch(self.route, item_at(self.route, place))
            self.local_search(DESCENT_SPAN)
            self.route.length = self.route.measure()
            self.route.keep()

    def run(self, long long kicks, double threshold):
        """Kick the route. Return the best options seen, their length, and the number of kicks.

        A result is kept unless it is longer by more than a random share of `threshold`.
        """
        best = self.route.options()
        cdef index_t[::1] out = best
        cdef double shortest = self.route.length, share
        cdef long long done = 0
        cdef index_t first = self.route.size, last = -1, place    # where `best` is out of date
        with nogil:
            while done < kicks and not self.token.expired():
                done += 1
                self.kick()
                share = (random_bits(&self.state) >> 11) / 9007199254740992.0
                if self.route.length > self.route.kept_length + share * threshold:
                    self.route.undo()
                    continue
                first = min(first, self.route.changed_first)
                last = max(last, self.route.changed_last)
                self.route.keep()
                if self.route.length < shortest:
                    for place in range(first, last + 1):
                        out[place] = self.route.visits[place]
                    shortest, first, last = self.route.length, self.route.size, -1
        return best, shortest, done

    def cross(self, const index_t[::1] donor, int tries):
        """Copy random paths of the donor into the route, and keep those that shorten it."""
        cdef index_t start, count, _attempt
        with nogil:
            for _attempt in range(tries):
                start = random_below(&self.state, self.route.size)
                count = 2 + random_below(&self.state, self.route.size // 3 + 1)
                if copy_path(self.route, &donor[0], start, min(count, self.route.size - 1)):
                    self.local_search(KICK_SPAN)
                    if self.route.length < self.route.kept_length:
                        self.route.keep()
                self.route.undo()

    cdef void kick(self) noexcept nogil:
        self.centre += 1 + random_below(&self.state, MAX_STRIDE)
        self.centre %= self.route.size
        cdef int most = min(<int>MAX_REMOVED, self.route.size), least = min(MIN_REMOVED, most // 3)
        cdef double limit = PROMISING * fabs(self.route.length) / self.route.size
        if random_below(&self.state, EXCHANGE_EVERY) or not self.exchange_at_random():
            least += 1 + random_below(&self.state, most - least)
            self.ruin.kick(self.centre, least, KICK_SPAN, &self.state)
            self.layers.refresh()
            while self.route.active_count and self.route.length > self.route.kept_length + limit:
                self.route.active_count -= 1
                self.route.is_active[self.route.active[self.route.active_count]] = False
        self.local_search(KICK_SPAN)

    cdef bint exchange_at_random(self) noexcept nogil:
        """Make a random 2-opt or 3-opt move among nearby gaps. Return whether one was allowed."""
        cdef index_t a = self.centre, b = self.gap_near(a), c = self.gap_near(b)
        cdef index_t i = min(a, b, c), k = max(a, b, c), j = a + b + c - i - k
        cdef int how = SWAP
        if i == k:
            return False
        if i == j or j == k:
            return reconnect(self.route, i, k, k, REVERSE_A)
        if self.route.can_reverse:
            how = 1 + random_below(&self.state, SWAP | REVERSE_A | REVERSE_B)
        return reconnect(self.route, i, j, k, how)

    cdef index_t gap_near(self, index_t gap) noexcept nogil:
        cdef index_t column = random_below(&self.state, self.route.near.shape[1])
        cdef index_t item = self.route.near[item_at(self.route, gap), column], other
        if item == NO_NODE:
            return gap
        other = max(self.route.position[item] - random_below(&self.state, 2), 0)
        return other if abs(other - gap) <= KICK_SPAN else gap

    cdef void local_search(self, index_t span) noexcept nogil:
        cdef index_t item, steps = 0
        self.layers.refresh()
        while self.route.active_count:
            steps += 1
            if steps % CHECK_EVERY == 0 and self.token.expired():
                return
            self.route.active_count -= 1
            item = self.route.active[self.route.active_count]
            self.route.is_active[item] = False
            if improve_item(self.route, item, span):
                touch(self.route, item)
            if not self.route.active_count:
                self.layers.refresh()
