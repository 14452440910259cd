"""The costs, candidate arcs and order constraints that the directed search works on."""

cimport cython
from libc.math cimport INFINITY

from tspdpr._kernels.base.metric cimport LOOKUP, Metric
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.exact.union_find cimport root_of

import numpy as np

cdef object ARC = np.dtype([("cost", "f8"), ("head", "i4")], align=True)


@cython.final
cdef class Digraph:
    """Items, each with an entry and an exit place. The place `metric.size` costs nothing.

    `ranks` is None or has each item's group. A tour takes two or more groups in turn, and item 0
    is anywhere in the first. In each row of `pairs` the first item must come before the second,
    counting from item 0. `prices` are added to the arcs into each item, and are for metrics other
    than a matrix. Threads may share a graph.
    """

    def __init__(self, Metric metric, entries, exits, ranks, pairs, prices=None):
        self.metric, self.entries, self.exits, self.size = metric, entries, exits, len(entries)
        self.arrays, self.prices = [], np.zeros(self.size) if prices is None else prices
        rows = np.arange(metric.size) if metric.formula == LOOKUP else None
        if np.array_equal(entries, rows) and np.array_equal(exits, rows):
            self.matrix = &metric.data[0, 0]
        if ranks is not None:
            self.ranks, self.outsider = pointer_to(ranks, self.arrays), ranks.argmax()
        self.has_pairs = len(pairs) > 0
        self.is_constrained = self.has_pairs or ranks is not None
        if self.has_pairs:
            self.later = adjacency(pairs[:, 0], pairs[:, 1], self.size, self.arrays)
            self.earlier = adjacency(pairs[:, 1], pairs[:, 0], self.size, self.arrays)
        self.choose_candidates(0)

    def choose_candidates(self, int width, *tables):
        """Give each item up to `width` candidate arcs, taken from the tables in turn.

        A table is `(ends, are_heads)`. Row i of `ends` has the other ends of arcs that leave
        item i, or that enter it if `are_heads` is false, and may be padded with -1.
        """
        arcs = np.empty((self.size, width + 1), ARC)
        arcs["cost"], arcs["head"] = INFINITY, NO_NODE
        self.candidates = arcs
        cdef const index_t[:, ::1] ends
        cdef bint are_heads
        cdef index_t item, other
        cdef Py_ssize_t column
        for ends, are_heads in tables:
            with nogil:
                for item in range(self.size):
                    for column in range(ends.shape[1]):
                        other = ends[item, column]
                        if other != NO_NODE and other != item:
                            add_arc(
                                self, item if are_heads else other, other if are_heads else item
                            )

    def arc_costs(self, const index_t[::1] order):
        """Return the cost from each position of a tour to the next."""
        costs = np.empty(self.size)
        cdef double[::1] out = costs
        cdef index_t place
        with nogil:
            for place in range(self.size):
                out[place] = cost(self, order[place], order[(place + 1) % self.size])
        return costs

    def length(self, const index_t[::1] order):
        cdef index_t place
        cdef double total = cost(self, order[self.size - 1], order[0])
        with nogil:
            for place in range(1, self.size):
                total += cost(self, order[place - 1], order[place])
        return total

    def cost_matrix(self, token):
        """Return a new matrix of the costs between the items."""
        costs = np.empty((self.size, self.size))
        cdef double[:, ::1] out = costs
        cdef index_t tail, head
        for tail in range(self.size):
            token.raise_if_over()
            with nogil:
                for head in range(self.size):
                    out[tail, head] = cost(self, tail, head)
        return costs


def components(index_t size, const index_t[::1] tails, const index_t[::1] heads):
    """Label each item with one item of its weakly connected component under these arcs."""
    labels = np.arange(size, dtype=np.int32)
    cdef index_t[::1] parents = labels
    cdef Py_ssize_t arc
    cdef index_t item, root
    with nogil:
        for arc in range(tails.shape[0]):
            root = root_of(&parents[0], tails[arc])
            parents[root] = root_of(&parents[0], heads[arc])
        for item in range(size):
            parents[item] = root_of(&parents[0], item)
    return labels


def topological_order(pairs, const index_t[::1] order):
    """Return `order` with each item delayed until all that must precede it have come.

    Items that are on a cycle of pairs, or must follow one, are left out.
    """
    if not len(pairs):
        return np.array(order)
    cdef index_t size = <index_t>order.shape[0], place, item, link, filled = 0, done = 0
    arrays, result = [], np.empty(size, np.int32)
    cdef Adjacency later = adjacency(pairs[:, 0], pairs[:, 1], size, arrays)
    # An item waits for its predecessors, and for its own turn.
    cdef index_t[::1] waiting = np.bincount(pairs[:, 1], minlength=size).astype(np.int32) + 1
    cdef index_t[::1] out = result
    with nogil:
        for place in range(size):
            filled = release(order[place], &waiting[0], &out[0], filled)
            while done < filled:
                item = out[done]
                done += 1
                for link in range(later.first[item], later.first[item + 1]):
                    filled = release(later.items[link], &waiting[0], &out[0], filled)
    return result[:filled]


cdef inline index_t release(
    index_t item, index_t* waiting, index_t* order, index_t filled
) noexcept nogil:
    waiting[item] -= 1
    if waiting[item] == 0:
        order[filled] = item
    return filled + (waiting[item] == 0)


cdef inline void add_arc(Digraph graph, index_t tail, index_t head) noexcept nogil:
    """Insert an arc into its tail's sorted row, unless it is there already or the row is full."""
    cdef Arc* row = &graph.candidates[tail, 0]
    cdef Py_ssize_t column = 0
    while row[column].head != NO_NODE:
        if row[column].head == head:
            return
        column += 1
    if column == graph.candidates.shape[1] - 1:
        return
    cdef Arc arc = Arc(cost(graph, tail, head), head)
    while column and row[column - 1].cost > arc.cost:
        row[column] = row[column - 1]
        column -= 1
    row[column] = arc


cdef const index_t* pointer_to(values, list owner) except NULL:
    cdef const index_t[::1] view = np.ascontiguousarray(values, np.int32)
    owner.append(view)
    return &view[0]


cdef Adjacency adjacency(sources, targets, index_t size, list owner) except *:
    first = np.append(0, np.bincount(sources, minlength=size).cumsum())
    items = targets[np.argsort(sources, kind="stable")]
    return Adjacency(pointer_to(first, owner), pointer_to(items, owner))
