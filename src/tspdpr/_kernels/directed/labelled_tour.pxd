cimport cython
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.directed.digraph cimport Digraph, cost


cdef enum:
    MAX_TRIALS = 32
    MAX_LOGGED = 2048


cdef struct Node:
    uint64_t label      # grows along the tour, modulo 2**64
    double length       # of the arc to `next`
    index_t next, previous


# A segment swap replaces the arcs that leave a, p and q, which are in tour order:
#
#     a -> h .. p -> b .. q -> d      becomes      a -> b .. q -> h .. p -> d
#
# In the log, q is NO_NODE for the reversal of h .. p.
cdef struct Move:
    index_t a, p, q


# A trial swap changes the links at once, but the labels only when it is committed.
cdef struct Trial:
    Move move
    double lengths[3]               # of the removed arcs
    uint64_t start, middle, end     # the labels of h, and of b and d counted from h


@cython.final
cdef class LabelledTour:
    cdef Digraph graph
    cdef Node[::1] array
    cdef Node* nodes
    cdef Trial trials[MAX_TRIALS]
    cdef int trial_count
    cdef Move log[MAX_LOGGED]       # the moves since `logged` was last set to 0
    cdef int logged                 # -1 while no log is kept
    cdef readonly long long work    # a count of basic steps, which stands in for the time

    cdef void load(self, const index_t* order) noexcept nogil
    cdef void store(self, index_t* order) noexcept nogil
    cdef double swap(self, index_t a, index_t p, index_t q) noexcept nogil
    cdef void reverse(self, index_t a, index_t p) noexcept nogil
    cdef void discard(self) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void undo(self) noexcept nogil
    cdef bint may_swap(self, index_t a, index_t p, index_t q) noexcept nogil
    cdef bint may_reverse(self, index_t a, index_t p) noexcept nogil


cdef inline uint64_t label_of(LabelledTour tour, index_t item) noexcept nogil:
    """The label that an item would have after the trial swaps."""
    cdef uint64_t label = tour.nodes[item].label, offset
    cdef const Trial* trial
    cdef int index
    for index in range(tour.trial_count):
        trial = &tour.trials[index]
        offset = label - trial.start
        label += (trial.end & -<uint64_t>(offset < trial.middle)) - (
            trial.middle & -<uint64_t>(offset < trial.end)
        )
    return label


cdef inline void link(Node* nodes, index_t tail, index_t head, double length) noexcept nogil:
    nodes[tail].next, nodes[tail].length, nodes[head].previous = head, length, tail


cdef inline void try_swap(LabelledTour tour, index_t a, index_t p, index_t q) noexcept nogil:
    cdef Node* nodes = tour.nodes
    cdef Trial* trial = &tour.trials[tour.trial_count]
    cdef index_t h = nodes[a].next, b = nodes[p].next, d = nodes[q].next
    trial.move, trial.start = Move(a, p, q), label_of(tour, h)
    trial.middle, trial.end = label_of(tour, b) - trial.start, label_of(tour, d) - trial.start
    trial.lengths[0], trial.lengths[1] = nodes[a].length, nodes[p].length
    trial.lengths[2] = nodes[q].length
    tour.trial_count += 1
    link(nodes, a, b, cost(tour.graph, a, b))
    link(nodes, p, d, cost(tour.graph, p, d))
    link(nodes, q, h, cost(tour.graph, q, h))
