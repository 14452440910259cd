"""Find near neighbours in many dimensions, by matrix products of a block of vectors at a time.

They are the nearest, unless there are so many vectors that a forest of random projection trees
(Dasgupta and Freund, 2008) is much quicker. Then they are the nearest that share a leaf.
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
    FIRST_TIMED_LEAF = 128
    ORDERED_LEAF = 12

# Vectors of whole numbers up to this length have exact products, in whatever order they are
# summed. So the neighbours do not depend on the BLAS, or on its threads.
cdef double LONGEST = 2.0**25
# Under a time limit, a search for neighbours takes about this share of the time that is left.
cdef double SHARE_OF_TIME = 0.4


def straight_line_neighbours(vectors, int wanted, token, double share=1):
    """Return a row of `wanted` other vectors for each, nearest first. There must be that many.

    Under a time limit the first trees have small leaves, and there may be no time for the others.
    `share` is the part of the whole problem that these vectors are.
    """
    started = token.elapsed
    deadline = started + share * SHARE_OF_TIME * (token.time_limit - started)
    lists, chance = _Lists(vectors, wanted, token), random.Random(0)
    leaf = min(max(LEAF_A_DIMENSION * vectors.shape[1], MIN_LEAF), MAX_LEAF)
    leaves = [len(vectors)] if len(vectors) <= TREES * leaf else [leaf] * TREES
    if deadline < INFINITY and len(vectors) > BLOCK:
        first = max(FIRST_TIMED_LEAF, 2 * wanted + 2)
        leaves = [first, 4 * first][: 1 + (leaves[0] >= 16 * first)] + leaves
    for tree, size in enumerate(leaves):
        for rows in _leaves(lists.whole, size, chance, token):
            if tree and token.elapsed >= deadline:
                return lists.table
            lists.compare(rows, deadline if tree else INFINITY)
    return lists.table


def tree_order(vectors, token):
    """Return the rows in the order of a random projection tree's leaves."""
    return np.concatenate(list(_leaves(vectors, ORDERED_LEAF, random.Random(0), token)))


def _leaves(vectors, int size, chance, token):
    """Yield the rows in each leaf of a random projection tree: over half `size`, or all."""
    parts = [np.arange(len(vectors), dtype=np.int32)]
    while parts:
        rows = parts.pop()
        if len(rows) <= size:
            yield rows
            continue
        token.raise_if_over()
        first, second = vectors[rows[chance.sample(range(len(rows)), 2)]]
        rows = rows[np.argsort(_products(vectors, rows, first - second), kind="stable")]
        parts += [rows[: (len(rows) + 1) // 2], rows[(len(rows) + 1) // 2 :]]


cdef _products(const double[:, ::1] vectors, const index_t[::1] rows, const double[::1] axis):
    """Multiply these rows by the axis. NumPy would first copy them, which takes longer."""
    cdef double[::1] products = np.empty(rows.shape[0])
    cdef double lanes[8]
    cdef const double* vector
    cdef Py_ssize_t place, block, lane, width = axis.shape[0]
    with nogil:
        for place in range(rows.shape[0]):
            vector, products[place] = &vectors[rows[place], 0], 0
            for lane in range(8):
                lanes[lane] = 0
            for block in range(width >> 3):
                for lane in range(8):
                    lanes[lane] += vector[8 * block + lane] * axis[8 * block + lane]
            for lane in range(width & ~7, width):
                products[place] += vector[lane] * axis[lane]
            for lane in range(8):
                products[place] += lanes[lane]
    return products.base


@cython.final
cdef class _Lists:
    cdef readonly object table, whole
    cdef object token
    cdef index_t[:, ::1] found
    cdef double[:, ::1] keys    # half the squared distances

    def __init__(self, vectors, int wanted, token):
        self.token, self.whole = token, np.empty(vectors.shape)
        # By blocks, which stay in the cache and let the token be heard.
        count = vectors.size // (1 << 16) + 1
        blocks = list(zip(np.array_split(vectors, count), np.array_split(self.whole, count)))
        mean, widest, longest = vectors.mean(axis=0), 0, 0
        for block, whole in blocks:
            token.raise_if_over()
            widest = max(widest, np.abs(np.subtract(block, mean, out=whole)).max(initial=0))
        for _, whole in blocks:
            token.raise_if_over()
            whole /= widest or 1
            longest = max(longest, np.einsum("ij,ij->i", whole, whole).max(initial=0))
        for _, whole in blocks:
            token.raise_if_over()
            whole *= LONGEST / (np.sqrt(longest) or 1)
            np.rint(whole, out=whole)
        self.found = self.table = np.full((len(vectors), wanted), NO_NODE, np.int32)
        self.keys = np.full((len(vectors), wanted), INFINITY)

    def compare(self, rows, double deadline):
        """Offer each pair of these rows to both of their lists, until the deadline."""
        whole = self.whole if len(rows) == len(self.whole) else self.whole[rows]
        halves = np.einsum("ij,ij->i", whole, whole) / 2
        bars = np.asarray(self.keys)[rows, self.keys.shape[1] - 1]
        for first in range(0, len(rows), BLOCK):
            for second in range(first, len(rows), BLOCK):
                self.token.raise_if_over()
                if deadline < INFINITY and self.token.elapsed >= deadline:
                    return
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
        """Return the row's last key. Another tree may have offered the same pair."""
        cdef int column, width = <int>self.found.shape[1]
        for column in range(width):
            if self.found[row, column] == other:
                return self.keys[row, width - 1]
        keep_least(&self.found[row, 0], &self.keys[row, 0], width, width, other, key)
        return self.keys[row, width - 1]
