cimport cython
from libc.stdint cimport uint8_t, uint64_t

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.exact.cut cimport Draft, Support
from tspdpr._kernels.exact.shrinking cimport ShrunkGraph


cdef struct Domino:
    uint64_t label
    double slack        # the value of the edges between its three parts, less 3
    # From `start`, the store lists half A, half B, and the support's edges between the two.
    index_t start, size_a, size_b, edge_count


@cython.final
cdef class Dominoes:
    cdef Support support
    # A spanning forest: the nodes with parents first, and each node's edge to its parent.
    cdef index_t[::1] order, parent_edge
    # Random labels for the edges, such that the labels of any cut cancel under exclusive or.
    cdef uint64_t[::1] labels

    cdef Domino* items
    cdef index_t count, capacity
    cdef object memory
    cdef index_t[::1] store
    cdef index_t stored
    cdef index_t[::1] table         # a hash table of the items, by label
    cdef uint8_t[::1] is_marked

    cdef void add_links(self, ShrunkGraph graph) noexcept nogil
    cdef void add_from(self, Draft draft) noexcept nogil


cdef inline double rank_of(double slack, index_t size) noexcept nogil:
    """Lower is better. A large domino makes a dense row in the LP."""
    return slack + 0.04 * size / (size + 30.0)
