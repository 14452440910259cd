cimport cython
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.directed.digraph cimport Digraph
from tspdpr._kernels.directed.labelled_tour cimport Node


# An arc of the parent that the offspring has replaced.
cdef struct Cut:
    index_t position, tail, head
    double length


# An offspring is made in its parent's own nodes, whose labels are their positions in the parent.
# The cuts part the parent into segments: segment i runs from the head of cut i to the tail of the
# next cut. So the subtours can be found in time that depends only on the number of cuts.
@cython.final
cdef class Offspring:
    cdef Digraph graph
    cdef Node* nodes
    cdef Cut[::1] cuts
    cdef index_t cut_count
    cdef unsigned char[::1] is_cut      # by tail
    cdef index_t[::1] segment_of        # by the head of a cut
    cdef index_t[::1] sizes             # by segment: its items, or 0 once it has been counted
    cdef uint64_t[::1] marks            # equal to `mark` for the items of the current subtour
    cdef uint64_t mark
    cdef long long work

    cdef void relink(self, index_t tail, index_t head, double length) noexcept nogil
    cdef double merge_subtours(self, double limit, double leeway) noexcept nogil
    cdef bint is_feasible(self) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void revert(self) noexcept nogil
