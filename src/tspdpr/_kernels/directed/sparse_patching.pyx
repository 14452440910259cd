"""A first tour without a matrix: an assignment along candidate arcs, and its subtours patched."""

from libc.math cimport INFINITY

from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.directed.digraph cimport Arc, Digraph, cost
from tspdpr._kernels.exact.union_find cimport root_of

import numpy as np

from tspdpr._kernels.directed.digraph import components


def auction(Digraph graph, int nearest, double reach, double step, StopToken token):
    """Assign most items a successor among their candidates, by Bertsekas's auction (1988).

    An item's scale is the cost of its candidate of rank `nearest`. It raises a price by at least
    `step` times that, and gives up if every successor costs `reach` times that, price included.
    Returns the successors, with -1 for none, and the prices.
    """
    successors, prices = np.full(graph.size, NO_NODE, np.int32), np.zeros(graph.size)
    cdef index_t[::1] heads = successors, owners = successors.copy()
    cdef double[::1] price = prices
    cdef index_t first, tail, head, outbid
    cdef const Arc* arc
    cdef double value, best, second, scale
    cdef int rank
    with nogil:
        for first in range(graph.size):
            if first % 64 == 0:
                token.check()
            tail = first
            while tail != NO_NODE:
                arc, head, best, second = &graph.candidates[tail, 0], NO_NODE, INFINITY, INFINITY
                rank, scale = 0, 0
                while arc.head != NO_NODE:
                    value = arc.cost + price[arc.head]
                    second = min(second, max(best, value))
                    if value < best or (value == best and owners[arc.head] == NO_NODE):
                        head, best = arc.head, value
                    scale = arc.cost if rank < nearest else scale
                    arc, rank = arc + 1, rank + 1
                if head == NO_NODE or best > reach * scale:
                    break
                value = price[head] + (min(second, reach * scale) - best + step * scale)
                outbid = owners[head]
                if outbid != NO_NODE:
                    if value <= price[head]:
                        break
                    heads[outbid] = NO_NODE
                price[head], owners[head], heads[tail], tail = value, tail, head, outbid
    return successors, prices


def patched_by_candidates(Digraph graph, successors):
    """Return a tour made from an assignment, by joining its subtours where that costs least.

    Subtours that no candidate arc joins are joined in the order of their items.
    """
    cdef index_t size = graph.size, item, a, p, place
    labels = components(size, np.arange(size, dtype=np.int32), successors)
    cdef index_t[::1] after = successors.copy(), before = np.empty(size, np.int32), parents = labels
    cdef index_t[::1] partners = np.empty(size, np.int32)
    cdef const index_t[::1] tails
    cdef double[::1] added
    for item in range(size):
        before[after[item]] = item
    pending = np.flatnonzero(labels != np.bincount(labels).argmax()).astype(np.int32)
    while len(pending):
        tails, added = pending, np.empty(len(pending))
        with nogil:
            for place in range(tails.shape[0]):
                a = tails[place]
                added[place] = cheapest_join(
                    graph, a, &after[0], &before[0], &parents[0], &partners[a]
                )
        ranking = np.argsort(added, kind="stable")[: np.isfinite(added).sum()]
        tails = pending = pending[ranking]
        added = np.asarray(added)[ranking]
        with nogil:
            for place in range(tails.shape[0]):
                a, p = tails[place], partners[tails[place]]
                # An earlier join may have made this one dearer. It then waits for the next round.
                if join_cost(graph, a, p, &after[0]) <= added[place]:
                    join(a, p, &after[0], &before[0], &parents[0])
    order = np.zeros(size, np.int32)
    cdef index_t[::1] out = order
    with nogil:
        for item in range(1, size):
            join(item - 1, item, &after[0], &before[0], &parents[0])
        for place in range(1, size):
            out[place] = after[out[place - 1]]
    return order


cdef inline double cheapest_join(
    Digraph graph, index_t a, const index_t* after, const index_t* before, index_t* parents,
    index_t* partner
) noexcept nogil:
    """Return the least cost of joining an item to another subtour, and write the other tail."""
    cdef const Arc* arc = &graph.candidates[a, 0]
    cdef index_t root = root_of(parents, a)
    cdef double added, least = INFINITY
    while arc.head != NO_NODE:
        if root_of(parents, arc.head) != root:
            added = join_cost(graph, a, before[arc.head], after)
            if added < least:
                least, partner[0] = added, before[arc.head]
        arc += 1
    return least


cdef inline double join_cost(
    Digraph graph, index_t a, index_t p, const index_t* after
) noexcept nogil:
    return (cost(graph, a, after[p]) + cost(graph, p, after[a])) - (
        cost(graph, a, after[a]) + cost(graph, p, after[p])
    )


cdef inline void join(
    index_t a, index_t p, index_t* after, index_t* before, index_t* parents
) noexcept nogil:
    """Exchange the successors of two items, if they are in different subtours."""
    cdef index_t first = root_of(parents, a), second = root_of(parents, p)
    if first != second:
        parents[first] = second
        after[a], after[p] = after[p], after[a]
        before[after[a]], before[after[p]] = a, p
