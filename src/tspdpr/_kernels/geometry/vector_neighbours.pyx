"""Near neighbours in many dimensions, by matrix products, a block at a time.

They are the nearest, unless there are so many vectors that a forest of random projection trees
(Dasgupta and Freund, 2008) is much quicker: then they are the nearest that share a leaf.
"""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.shortlist cimport keep_least
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t

import random

import numpy as np


cdef enum:
    BLOCK = 512
    TREES = 6
    LEAF_A_DIMENSION = 48
    MIN_LEAF = 256
    MAX_LEAF = 4096

# Vectors of whole numbers up to this length have exact products, in whatever order they are
# summed. So the neighbours do not depend on the BLAS, or on its threads.
cdef double LONGEST = 2.0**25


def straight_line_neighbours(vectors, int wanted, token):
    """A row of `wanted` other vectors for each, nearest first. There must be that many."""
    lists = _Lists(vectors, wanted, token)
    everyone = np.arange(len(vectors), dtype=np.int32)
    leaf = min(max(LEAF_A_DIMENSION * vectors.shape[1], MIN_LEAF), MAX_LEAF)
    if len(vectors) <= TREES * leaf:
        lists.compare(everyone)
        return lists.table
    chance = random.Random(0)
    for _ in range(TREES):
        parts = [everyone]
        while parts:
            rows = parts.pop()
            if len(rows) <= leaf:
                lists.compare(rows)
                continue
            token.raise_if_over()
            first, second = lists.whole[rows[chance.sample(range(len(rows)), 2)]]
            rows = rows[np.argsort(lists.whole[rows] @ (first - second), kind="stable")]
            parts += np.array_split(rows, 2)
    return lists.table


@cython.final
cdef class _Lists:
    cdef readonly object table, whole
    cdef object token
    cdef index_t[:, ::1] found
    cdef double[:, ::1] keys    # half the squared distances

    def __init__(self, vectors, int wanted, token):
        self.whole, self.token = vectors - vectors.mean(axis=0), token
        self.whole /= max(self.whole.max(), -self.whole.min()) or 1
        self.whole *= LONGEST / (np.sqrt(np.einsum("ij,ij->i", self.whole, self.whole).max()) or 1)
        np.rint(self.whole, out=self.whole)
        self.found = self.table = np.full((len(vectors), wanted), NO_NODE, np.int32)
        self.keys = np.full((len(vectors), wanted), INFINITY)

    def compare(self, rows):
        """Each pair of these rows."""
        whole = self.whole if len(rows) == len(self.whole) else self.whole[rows]
        halves = np.einsum("ij,ij->i", whole, whole) / 2
        bars = np.asarray(self.keys)[rows, self.keys.shape[1] - 1]
        for first in range(0, len(rows), BLOCK):
            for second in range(first, len(rows), BLOCK):
                self.token.raise_if_over()
                products = whole[first : first + BLOCK] @ whole[second : second + BLOCK].T
                self.sift(products, first, second, rows, halves, bars)

    cdef sift(
        self, const double[:, ::1] products, index_t first, index_t second,
        const index_t[::1] rows, const double[::1] halves, double[::1] bars
    ):
        cdef index_t a, b, end = second + <index_t>products.shape[1]
        cdef const double* line
        cdef double key, own, bar
        with nogil:
            for a in range(first, first + products.shape[0]):
                line, own, bar = &products[a - first, 0], halves[a], bars[a]
                for b in range(max(second, a + 1), end):
                    key = own + halves[b] - line[b - second]
                    if key < bar:
                        bar = bars[a] = self.offer(rows[a], rows[b], key)
                    if key < bars[b]:
                        bars[b] = self.offer(rows[b], rows[a], key)

    cdef inline double offer(self, index_t row, index_t other, double key) noexcept nogil:
        """Returns the row's last key. Another tree may have offered the same pair."""
        cdef int column, width = <int>self.found.shape[1]
        for column in range(width):
            if self.found[row, column] == other:
                return self.keys[row, width - 1]
        keep_least(&self.found[row, 0], &self.keys[row, 0], width, width, other, key)
        return self.keys[row, width - 1]
