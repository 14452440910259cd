cimport cython

from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.directed.digraph cimport Digraph
from tspdpr._kernels.directed.labelled_tour cimport LabelledTour


@cython.final
cdef class LocalSearch:
    cdef readonly LabelledTour tour
    cdef Digraph graph
    cdef StopToken token
    cdef int max_depth              # segment swaps in one chain
    # A ring of the items to search from.
    cdef index_t[::1] queue
    cdef unsigned char[::1] is_queued
    cdef index_t queue_head, queue_count
    cdef long long max_work
    cdef long long next_poll        # the tour's work at which to ask the token again
    cdef unsigned char[::1] is_tabu     # whether the current chain added the arc from an item

    cdef double run_queue(self) noexcept nogil


cdef inline void enqueue(LocalSearch search, index_t item) noexcept nogil:
    cdef index_t place = search.queue_head + search.queue_count, size = search.graph.size
    if not search.is_queued[item]:
        search.is_queued[item] = True
        search.queue[place - size if place >= size else place] = item
        search.queue_count += 1
