cimport cython

from tspdpr._kernels.base.links cimport Links, leads_to
from tspdpr._kernels.base.metric cimport Metric, distance
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t


cdef enum:
    BLOCK = 4   # candidates that the search reads at once, which fill one cache line


cdef struct Candidate:
    double cost
    index_t point


# What the kernels see of a subproblem. No cost is negative. It never changes, so threads share it.
@cython.final
cdef class Graph:
    cdef Metric metric
    cdef readonly index_t size
    # The dummy node closes a path, and costs nothing to reach. It is the point after the metric's
    # last, which no tour holds if there is none.
    cdef index_t dummy
    # A row a point, cheapest first, and filled up to whole blocks with at least one infinite cost.
    cdef Candidate[:, ::1] candidates
    cdef readonly object partners   # each point's fixed edges, as links
    cdef const Links* fixed         # the same
    # What each point adds to the cost of its edges, or NULL. Every tour pays the same in all.
    cdef const double* penalties
    cdef const double[::1] penalty_array

    # Prices and sorts the candidates, from a table of the shape that the graph was made with.
    cdef void fill(self, const index_t[:, ::1] table) noexcept nogil


cdef inline double cost(Graph graph, index_t a, index_t b) noexcept nogil:
    cdef double length = 0 if max(a, b) == graph.dummy else distance(graph.metric, a, b)
    if graph.penalties != NULL:
        length += graph.penalties[a] + graph.penalties[b]
    return length


cdef inline bint is_fixed(Graph graph, index_t a, index_t b) noexcept nogil:
    return leads_to(graph.fixed[a], b)


cdef inline bint has_free_edge(Graph graph, index_t point) noexcept nogil:
    return graph.fixed[point].to[1] == NO_NODE
