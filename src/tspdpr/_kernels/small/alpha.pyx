"""Each point's alpha-nearest neighbours (Helsgaun, 2000), from a small matrix of all costs.

An edge's alpha is how much dearer the minimum spanning tree gets if it must hold that edge. It is
the edge's cost less beta, the cost of the dearest edge on the tree's path between its ends.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from tspdpr._kernels.base.typedefs cimport index_t

import numpy as np


cdef enum:
    # Between the columns of keys. As a constant it shows the compiler that they do not overlap,
    # and the extra cache line keeps them from competing for one set of the cache.
    STRIDE = MAX_SIZE + 8

# Just under 1, so that of two edges with the same alpha the cheaper comes first.
cdef double BETA_WEIGHT = 0.99


@cython.final
cdef class AlphaNeighbours:
    """Fills `table` from `costs`, which may change between calls and has more than WIDTH rows."""

    def __init__(self, costs, table):
        self.costs, self.table, self.size = costs, table, len(costs)
        self.point_at, self.parent_rank = np.empty((2, self.size), np.int32)
        self.joining_cost, self.keys = np.empty((2, self.size))
        self.beta, self.least = np.empty((self.size, self.size)), np.empty((WIDTH, STRIDE))

    def fill(self):
        """Call `find` from Python."""
        self.find()

    cdef void find(self) noexcept nogil:
        """Rank each point's edges by alpha, with the edge to its parent in the tree first."""
        cdef index_t size = self.size, rank, other
        cdef const index_t* point_at = &self.point_at[0]
        cdef double* keys = &self.keys[0]
        cdef double* least = &self.least[0, 0]
        cdef const double* row
        cdef const double* beta
        cdef int column
        self.span()
        for column in range(WIDTH):
            for rank in range(size):
                least[column * STRIDE + rank] = INFINITY
        # Costs are symmetric, so one row offers a key to every point's list at once.
        for rank in range(size):
            row, beta = &self.costs[point_at[rank], 0], &self.beta[rank, 0]
            for other in range(size):
                keys[other] = tagged(row[point_at[other]] - BETA_WEIGHT * beta[other], rank ^ other)
            keys[rank] = INFINITY
            for other in range(rank + 1, size):
                if self.parent_rank[other] == rank:
                    keys[other] = tagged(-1, rank ^ other)
            keep_least_keys(least, keys, size)
        for rank in range(size):
            for column in range(WIDTH):
                other = tag_of(least[column * STRIDE + rank]) ^ rank
                self.table[point_at[rank], column] = point_at[other]

    cdef double clustered_share(self) noexcept nogil:
        """The share of the tree's cost in edges that are not among an end's WIDTH cheapest."""
        cdef double total = 0, between_clusters = 0, cost
        cdef index_t rank, point
        cdef int side
        for rank in range(1, self.size):
            cost = self.joining_cost[rank]
            total += cost
            for side in range(2):
                point = self.point_at[self.parent_rank[rank] if side else rank]
                if count_below(&self.costs[point, 0], self.size, cost) >= WIDTH:
                    between_clusters += cost
                    break
        return between_clusters / total

    cdef void span(self) noexcept nogil:
        """Find the tree by Prim's algorithm. The points outside it have the ranks still to give."""
        cdef index_t size = self.size, rank, other, nearest, point, parent
        cdef index_t* point_at = &self.point_at[0]
        cdef index_t* parent_rank = &self.parent_rank[0]
        cdef double* joining = &self.joining_cost[0]
        cdef const double* row
        cdef double cost, least
        for rank in range(size):
            point_at[rank], parent_rank[rank], joining[rank] = rank, 0, INFINITY
        self.beta[0, 0] = 0
        for rank in range(1, size):
            point, least, nearest = point_at[rank - 1], INFINITY, rank
            row = &self.costs[point, 0]
            for other in range(rank, size):
                cost = row[point_at[other]]
                parent_rank[other] = chosen(cost < joining[other], rank - 1, parent_rank[other])
                joining[other] = cost = min(cost, joining[other])
                nearest = chosen(cost < least, other, nearest)
                least = min(cost, least)
            parent = parent_rank[nearest]
            point_at[rank], point_at[nearest] = point_at[nearest], point_at[rank]
            parent_rank[nearest], joining[nearest] = parent_rank[rank], joining[rank]
            parent_rank[rank], joining[rank] = parent, least
            for other in range(rank):
                self.beta[rank, other] = self.beta[other, rank] = max(
                    self.beta[parent, other], least
                )
            self.beta[rank, rank] = 0


cdef inline index_t chosen(bint condition, index_t if_true, index_t if_false) noexcept nogil:
    """Choose by arithmetic, where a branch could not be predicted."""
    return if_false + ((if_true - if_false) & -(<index_t>condition))


cdef inline index_t count_below(const double* row, index_t size, double limit) noexcept nogil:
    cdef index_t count = 0, other
    for other in range(size):
        count += row[other] < limit
    return count


cdef inline void keep_least_keys(double* least, const double* keys, index_t size) noexcept nogil:
    """Insert a key into each point's sorted list. With no branch, the compiler vectorises this."""
    cdef index_t rank
    cdef int column
    cdef double key, kept
    for rank in range(size):
        key = keys[rank]
        for column in range(WIDTH):
            kept = least[column * STRIDE + rank]
            least[column * STRIDE + rank] = key if key < kept else kept
            key = key if key > kept else kept


cdef inline double tagged(double key, index_t tag) noexcept nogil:
    """Put a number in a key's last bits, so that sorting the keys sorts the numbers with them."""
    cdef uint64_t bits
    memcpy(&bits, &key, sizeof(bits))
    bits = bits & ~(<uint64_t>MAX_SIZE - 1) | <uint64_t>tag
    memcpy(&key, &bits, sizeof(bits))
    return key


cdef inline index_t tag_of(double key) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &key, sizeof(bits))
    return bits & (MAX_SIZE - 1)
