"""Nearest neighbour tours that respect groups and pairs, and candidate arcs without a matrix."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from tspdpr._kernels.base.rng cimport random_below
from tspdpr._kernels.base.shortlist cimport keep_least
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.directed.digraph cimport Arc, Digraph, cost
from tspdpr._kernels.geometry.kdtree cimport (
    LEAF_SIZE, MAX_DEPTH, MAX_NODES, ROOT, KdTree, first_in, leaf_of
)

import numpy as np


cdef enum:
    MAX_WANTED = 16
    MAX_SCANNED = 8192      # items that one search without a tree looks at


@cython.final
cdef class ItemSet:
    """A changing set of items other than item 0, which finds those nearest to an item's exit.

    `tree` is None, or a k-d tree in which point i is the entry of item i + 1.
    """

    cdef Digraph graph
    cdef KdTree tree
    cdef index_t[::1] items, slots      # the members, and each item's place among them or NO_NODE
    cdef index_t count
    cdef index_t[::1] counts            # the members below each node of the tree

    def __init__(self, Digraph graph, KdTree tree):
        self.graph, self.tree = graph, tree
        self.items, self.slots = np.full((2, graph.size), NO_NODE, np.int32)
        if tree is not None:
            self.counts = np.zeros(2 * tree.first_leaf, np.int32)

    def nearest_heads(
        self, const index_t[::1] tails, const index_t[::1] heads, index_t[:, ::1] table,
        StopToken token
    ):
        """Fill the table's row of each tail with its nearest among `heads`, in an empty set."""
        cdef Py_ssize_t place
        with nogil:
            for place in range(heads.shape[0]):
                self.add(heads[place])
            for place in range(tails.shape[0]):
                if place % 64 == 0:
                    token.check()
                self.nearest(tails[place], <int>table.shape[1], &table[tails[place], 0])
            for place in range(heads.shape[0]):
                self.remove(heads[place])

    cdef inline void add(self, index_t item) noexcept nogil:
        self.items[self.count], self.slots[item] = item, self.count
        self.recount(item, 1)

    cdef inline void remove(self, index_t item) noexcept nogil:
        cdef index_t last = self.items[self.count - 1]
        self.items[self.slots[item]], self.slots[last] = last, self.slots[item]
        self.slots[item] = NO_NODE
        self.recount(item, -1)

    cdef inline void recount(self, index_t item, index_t change) noexcept nogil:
        cdef index_t node = 0 if self.tree is None else leaf_of(self.tree, item - 1)
        self.count += change
        while node:
            self.counts[node] += change
            node >>= 1

    cdef void nearest(self, index_t tail, int wanted, index_t* found) noexcept nogil:
        """Write up to `wanted` members other than `tail`, nearest first."""
        cdef double keys[MAX_WANTED]
        cdef double key, bar = INFINITY
        cdef index_t place, item
        cdef int kept = 0
        if self.tree is not None and self.graph.exits[tail] < self.graph.metric.size:
            # A constant argument lets the compiler make a tight copy for each case.
            if self.tree.dimensions == 2:
                search_tree(self, self.tree, tail, wanted, found, keys, 2)
            else:
                search_tree(self, self.tree, tail, wanted, found, keys, 3)
            return
        for place in range(max(0, self.count - MAX_SCANNED), self.count):
            item = self.items[place]
            key = cost(self.graph, tail, item)
            if key < bar and item != tail:
                kept = keep_least(found, keys, kept, wanted, item, key)
                bar = keys[kept - 1] if kept == wanted else INFINITY


cdef inline void search_tree(
    ItemSet members, KdTree tree, index_t tail, int wanted, index_t* found, double* keys,
    int dimensions
) noexcept nogil:
    cdef const double* centre = &members.graph.metric.data[members.graph.exits[tail], 0]
    cdef index_t pending[MAX_DEPTH + 1]
    cdef double gaps[MAX_DEPTH + 1]
    cdef double bar = INFINITY, square, step, left, right
    cdef index_t node, point, visited = 0
    cdef int depth = 1, kept = 0, axis
    cdef bint goes_left
    pending[0], gaps[0] = ROOT, 0
    while depth and visited < MAX_NODES:
        depth -= 1
        node = pending[depth]
        if gaps[depth] >= bar or not members.counts[node]:
            continue
        visited += kept == wanted
        if node < tree.first_leaf:
            left = gap_to_box(tree, centre, 2 * node, dimensions)
            right = gap_to_box(tree, centre, 2 * node + 1, dimensions)
            # Ties fall differently for each tail, or all at one place would list the same items.
            goes_left = left < right or (left == right and (<uint64_t>tail >> depth) & 1)
            pending[depth], gaps[depth] = 2 * node + goes_left, max(left, right)
            pending[depth + 1], gaps[depth + 1] = 2 * node + 1 - goes_left, min(left, right)
            depth += 2
            continue
        for point in range(first_in(tree, node), min(first_in(tree, node) + LEAF_SIZE, tree.size)):
            square = 0
            for axis in range(dimensions):
                step = tree.places[point, axis] - centre[axis]
                square += step * step
            if square < bar and members.slots[point + 1] != NO_NODE and point + 1 != tail:
                kept = keep_least(found, keys, kept, wanted, point + 1, square)
                bar = keys[kept - 1] if kept == wanted else INFINITY


cdef inline double gap_to_box(
    KdTree tree, const double* centre, index_t node, int dimensions
) noexcept nogil:
    cdef double square = 0, gap
    cdef int axis
    for axis in range(dimensions):
        gap = min(centre[axis], tree.box[node, 2 * axis + 1])
        gap = max(gap, tree.box[node, 2 * axis]) - centre[axis]
        square += gap * gap
    return square


def nearest_neighbour_tour(
    Digraph graph, KdTree tree, const index_t[::1] by_rank, double noise, uint64_t seed,
    StopToken token
):
    """Return a tour that goes on from each item to the nearest one that may come next.

    `by_rank` lists the items in order of their groups, from item 0. A candidate arc is passed over
    with the probability `noise`. Once the token has expired, any item that may come next is taken.
    """
    order = np.zeros(graph.size, np.int32)
    cdef index_t[::1] out = order, waiting = np.ones(graph.size, np.int32)
    cdef ItemSet ready = ItemSet(graph, tree)
    cdef index_t place, item = 0, tail, index, opened = 1
    cdef const Arc* arc
    cdef bint hurries = False
    with nogil:
        # An item waits for its predecessors, and for its group to be opened.
        for index in range(graph.size if graph.has_pairs else 0):
            waiting[index] += graph.earlier.first[index + 1] - graph.earlier.first[index]
        for place in range(1, graph.size):
            if graph.has_pairs:
                for index in range(graph.later.first[item], graph.later.first[item + 1]):
                    release(ready, graph.later.items[index], &waiting[0])
            if place == opened:
                while opened < graph.size and (
                    graph.ranks == NULL
                    or graph.ranks[by_rank[opened]] == graph.ranks[by_rank[place]]
                ):
                    release(ready, by_rank[opened], &waiting[0])
                    opened += 1
            assert ready.count, "the pairs must agree with the groups, and have no cycle"
            tail, item, arc = item, NO_NODE, &graph.candidates[item, 0]
            while arc.head != NO_NODE:
                if ready.slots[arc.head] != NO_NODE:
                    item = arc.head
                    if random_below(&seed, 1024) >= 1024 * noise:
                        break
                arc += 1
            if item == NO_NODE:
                item, hurries = ready.items[ready.count - 1], hurries or token.expired()
                if not hurries or tree is not None:
                    ready.nearest(tail, 1, &item)
            ready.remove(item)
            out[place] = item
    return order


cdef inline void release(ItemSet ready, index_t item, index_t* waiting) noexcept nogil:
    waiting[item] -= 1
    if waiting[item] == 0:
        ready.add(item)
