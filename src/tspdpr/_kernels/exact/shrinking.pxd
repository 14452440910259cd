cimport cython
from libc.stdint cimport uint8_t, uint64_t

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.exact.cut cimport Support


# All the edges between two sets.
cdef struct Link:
    index_t a, b
    double value
    uint64_t label      # the exclusive or of the edges' labels


# A support graph in which disjoint sets of nodes are shrunk. A set is named by its first node.
@cython.final
cdef class ShrunkGraph:
    cdef Support support
    cdef const uint64_t[::1] labels     # by edge
    cdef Link* links
    cdef index_t link_count
    cdef object memory

    # By set. Its nodes are the first `sizes[s]` of the chain s, following[s], and so on. That stays
    # true of a former set, because joining two sets only appends one chain to the other.
    cdef index_t[::1] sizes, following, last
    cdef double[::1] degrees            # the value of the edges that leave it
    cdef index_t[::1] mates             # what it will be joined to by `shrink`, or NO_NODE
    cdef uint8_t[::1] is_new            # whether the last `shrink` made it

    # The sets since `reset` that violate their subtour constraints: first node and size.
    cdef index_t[:, ::1] violated
    cdef index_t violated_count

    # Scratch space.
    cdef index_t[::1] first_arc, next_arc, frontier
    cdef double[::1] keys, link_keys

    cdef void reset(self) noexcept nogil
    cdef void shrink(self) noexcept nogil
    cdef void pair_at_random(self, double noise, uint64_t* random) noexcept nogil
    cdef bint pair_safely(self) noexcept nogil
    cdef void pair_by_adjacency(self) noexcept nogil
