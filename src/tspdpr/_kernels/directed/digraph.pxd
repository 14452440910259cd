cimport cython

from tspdpr._kernels.base.metric cimport Metric, distance
from tspdpr._kernels.base.typedefs cimport index_t


cdef struct Arc:
    double cost
    index_t head


# The items linked to item i are items[first[i]:first[i + 1]].
cdef struct Adjacency:
    const index_t* first
    const index_t* items


@cython.final
cdef class Digraph:
    cdef readonly index_t size
    cdef Metric metric
    cdef const index_t[::1] entries, exits      # each item's places in the metric
    cdef const double* matrix                   # NULL unless the items are the rows of a matrix
    cdef const double[::1] prices               # added to each arc into an item, unless `matrix`
    # Each item's candidate arcs, cheapest first. An arc of infinite cost ends each row.
    cdef Arc[:, ::1] candidates
    cdef const index_t* ranks                   # of each item's group, or NULL
    cdef index_t outsider                       # an item that is not in item 0's group
    cdef Adjacency earlier, later               # the items that must come before and after each
    cdef bint has_pairs
    cdef readonly bint is_constrained           # by groups or by pairs
    cdef list arrays                            # keeps the pointers above alive


cdef inline double cost(Digraph graph, index_t tail, index_t head) noexcept nogil:
    """The cost from the exit of one item to the entry of another."""
    if graph.matrix != NULL:
        return graph.matrix[<Py_ssize_t>tail * graph.size + head]
    cdef index_t a = graph.exits[tail], b = graph.entries[head]
    if max(a, b) == graph.metric.size:
        return graph.prices[head]
    return graph.prices[head] + distance(graph.metric, a, b)
