cimport cython

from tspdpr._kernels.base.metric cimport Metric, distance
from tspdpr._kernels.base.typedefs cimport index_t


cdef struct Candidate:
    double cost
    index_t point


# What the search sees of a problem. No cost is negative. It never changes, so threads may share it.
@cython.final
cdef class Graph:
    cdef Metric metric
    cdef readonly index_t size
    # A path with a free end is searched as a closed tour through one more point, the dummy, which
    # costs nothing to reach. NOBODY if there is none.
    cdef index_t dummy
    # A row a point, cheapest first, and filled up with at least one infinite cost.
    cdef Candidate[:, ::1] candidates


cdef inline double cost(Graph graph, index_t a, index_t b) noexcept nogil:
    return 0 if a == graph.dummy or b == graph.dummy else distance(graph.metric, a, b)
