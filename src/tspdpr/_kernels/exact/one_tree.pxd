cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint8_t

from tspdpr._kernels.base.typedefs cimport index_t


# An edge while Boruvka's algorithm contracts the graph: its ends are components.
cdef struct TreeEdge:
    index_t a, b, edge
    double cost


# A 1-tree is a spanning tree of every node but the last, the special node, and two edges at that
# one. Every tour is a 1-tree. An edge costs its length and the penalties of its two ends.
@cython.final
cdef class SparseGraph:
    cdef index_t size
    cdef index_t edge_count             # the rows in use of these three:
    cdef index_t[:, ::1] ends           # the lower first; the special node's edges come last
    cdef double[::1] lengths            # an infinite one is never taken
    cdef uint8_t[::1] is_fixed

    # The least 1-tree that holds the fixed edges, as `minimise` last found it.
    cdef index_t[::1] chosen            # its edges; the special node's come last, the dearer second
    cdef index_t[::1] excess            # by node: its degree less 2

    # The components of every round, one round after another. The first are the nodes.
    cdef double[::1] cheapest           # the cost of the edge that it took
    cdef index_t[::1] merged_into
    cdef index_t[::1] taken, hook
    cdef double[:, ::1] links           # room for a TreeEdge an edge

    # Find the least 1-tree. Return False if there is none.
    cdef bint minimise(self, const double* penalties) noexcept nogil
    # Return that tree's bound on the graph's tours, less a margin for rounding.
    cdef double tree_bound(self, const double* penalties) noexcept nogil
    cdef index_t choose_special_edges(self, const double* penalties) noexcept nogil
    cdef index_t merge(self, TreeEdge* links, index_t first, index_t count) noexcept nogil


cdef inline double cost_of(SparseGraph graph, index_t edge, const double* penalties) noexcept nogil:
    """Return the penalised cost, or minus infinity for a fixed edge so that trees take it."""
    if graph.is_fixed[edge]:
        return -INFINITY
    return graph.lengths[edge] + (penalties[graph.ends[edge, 0]] + penalties[graph.ends[edge, 1]])


cdef inline double bottleneck(SparseGraph graph, index_t a, index_t b) noexcept nogil:
    """The cost of the dearest edge on the tree's path between two nodes (King, 1997)."""
    cdef double dearest = -INFINITY
    while a != b:
        dearest = max(dearest, graph.cheapest[a], graph.cheapest[b])
        a, b = graph.merged_into[a], graph.merged_into[b]
    return dearest


cdef inline double replaced_by(
    SparseGraph graph, index_t edge, const double* penalties
) noexcept nogil:
    """The cost of the edge that would leave the least 1-tree to make room for this one."""
    if graph.ends[edge, 1] == graph.size - 1:
        return cost_of(graph, graph.chosen[graph.size - 1], penalties)
    return bottleneck(graph, graph.ends[edge, 0], graph.ends[edge, 1])


cdef inline void copy_edge(
    SparseGraph source, index_t edge, SparseGraph target, index_t place
) noexcept nogil:
    target.ends[place, 0], target.ends[place, 1] = source.ends[edge, 0], source.ends[edge, 1]
    target.lengths[place], target.is_fixed[place] = source.lengths[edge], source.is_fixed[edge]
