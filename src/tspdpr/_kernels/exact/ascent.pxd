cimport cython
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.exact.one_tree cimport SparseGraph


@cython.final
cdef class Ascent:
    cdef index_t count      # of the nodes that move: all but the special one
    cdef readonly object penalties, mean_penalties
    cdef double[::1] current, mean, momentum
    # By cluster. The nodes are the first.
    cdef index_t[::1] parent
    cdef double[::1] width, shift
    # Room to find the clusters in.
    cdef uint64_t[:, ::1] keys
    cdef index_t[::1] leader, cluster_of
    cdef SparseGraph core   # the edges that the next few steps could bring into the tree

    cdef void choose_core(self, SparseGraph graph, double reach) noexcept nogil
    cdef void find_clusters(self, SparseGraph graph) noexcept nogil
    cdef void move(self, SparseGraph graph, double node_step, double cluster_step) noexcept nogil
