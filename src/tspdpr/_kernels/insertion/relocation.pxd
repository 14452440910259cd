from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.construct.linked_tour cimport Move
from tspdpr._kernels.insertion.pruning_bounds cimport Box, EdgeFrame
from tspdpr._kernels.insertion.subtour cimport Subtour


cdef class RelocationRule:
    cdef Subtour tour
    # The two edges at the new point, and the best move into one of them so far.
    cdef index_t starts[2]
    cdef EdgeFrame frames[2]
    cdef Box edge_box
    cdef double longer
    cdef Move best          # its `first` is NO_NODE until there is one

    # Makes the rule's moves into the edges at a point that has just been inserted.
    cdef int relocate_towards(self, index_t new) except -1 nogil
    cdef int find_move(self, index_t new) except -1 nogil
    # Replaces `best` if the point, which costs this much in the two edges, has a better move.
    cdef int consider(self, index_t point, const double* costs) except -1 nogil
