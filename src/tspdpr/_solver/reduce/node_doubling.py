"""Strokes and one-way costs as a symmetric problem, with a node for each end of a stop.

A fixed edge joins the two. Where direction counts, one is the *entry* and the other the *exit*
(Jonker and Volgenant, 1983), and a free edge only ever joins an exit to an entry. Lin-Kernighan's
steps are then the segment swaps that reverse nothing, and EAX is directed EAX.
"""

import numpy as np

from tspdpr._kernels.base.arrays import (
    NO_NODE,
    Indices,
    nodes_along,
    starting_at,
    stops_along,
    unique,
)
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.reduce.contraction import Chains
from tspdpr._solver.reduce.reductions import Constraints
from tspdpr._solver.runtime.budget import Budget

# One-way strokes become a matrix: a few if there is time for it, and more on an ample budget.
_FEW_STROKES, _SECONDS_AN_ENTRY = 1000, 2e-7
_MAX_STROKES, _KICKS_AN_ENTRY = 4000, 0.02


class StrokeNodes:
    """A chain of strokes that ends where it begins is one node, unless direction counts."""

    def __init__(self, chains: Chains) -> None:
        self._chains, stops = chains, chains.stops
        heads, tails = (stops.metric.values[rows] for rows in (chains.heads, chains.tails))
        is_open = (heads != tails).any(axis=1)
        self._directed = stops.directed and bool(is_open.any())
        counts = 1 + (is_open | self._directed)
        self._first_nodes = (np.cumsum(counts) - counts).astype(np.int32)
        self._last_nodes = (self._first_nodes + counts - 1).astype(np.int32)
        self._chain_of = np.repeat(np.arange(len(chains), dtype=np.int32), counts)
        places = np.empty((len(self._chain_of), heads.shape[1]))
        places[self._last_nodes], places[self._first_nodes] = tails, heads
        ports = np.arange(len(places), dtype=np.int32) if self._directed else None
        self.metric = Metric(stops.metric.name, places, ports)
        fixed = np.column_stack([self._first_nodes, self._last_nodes])[counts > 1]
        closed, start, end, *_ = chains.constraints
        self.constraints = Constraints(closed, self._outer(start), self._outer(end, True), fixed)
        # `held` strokes are free to turn round, but these nodes keep them one way.
        is_held = (chains.heads ^ chains.tails != 1) & stops.can_flip
        if stops.can_flip and not closed:
            is_held[chains.chain_of[[row for row in (start, end) if row is not None]]] = True
        held, values = np.append(chains.heads[is_held], chains.tails[is_held]), stops.metric.values
        self.held = unique(held[(values[held] != values[held ^ 1]).any(axis=1)] >> 1)

    @property
    def is_exact(self) -> bool:
        """Whether the best tour of the nodes is the best of the strokes."""
        return not len(self.held)

    def order_of(self, route: Indices) -> Indices:
        chains, backwards = self._chains.order_of(route)
        nodes = np.column_stack([self._first_nodes[chains], self._last_nodes[chains]])
        nodes[backwards] = nodes[backwards, ::-1]
        if not self.constraints.closed:
            for place, end in (0, self.constraints.start), (-1, self.constraints.end):
                if end is not None and nodes[place, place] != end:
                    nodes[place] = nodes[place, ::-1].copy()
        order: Indices = nodes.ravel()
        return order.compress(order != np.roll(order, 1))

    def route_of(self, order: Indices) -> Indices:
        chains = self._chain_of[order]
        is_first = chains != np.roll(chains, 1)
        chains = chains[is_first]
        backwards = order[is_first] != self._first_nodes[chains]
        stops, (closed, start, end, *_) = self._chains.stops, self._chains.constraints
        if stops.directed:
            return self._chains.route(chains[::-1] if backwards[0] else chains)
        # A single node does not say which way its chain runs.
        for place, row in (0, start), (-1, end):
            if row is not None and not closed:
                backwards[place] = self._is_at_tail(row, place < 0) != (place < 0)
        return stops.best_flips(self._chains.route(chains, backwards), closed)

    def _is_at_tail(self, row: int, is_end: bool) -> bool:
        chains = self._chains
        chain = chains.chain_of[row]
        head, tail = chains.heads[chain] >> 1, chains.tails[chain] >> 1
        return is_end if head == tail else bool(row == tail)

    def _outer(self, row: int | None, is_end: bool = False) -> int | None:
        if row is None:
            return None
        nodes = self._last_nodes if self._is_at_tail(row, is_end) else self._first_nodes
        return int(nodes[self._chains.chain_of[row]])


class MatrixNodes:
    """Always a closed tour with no other fixed edges, so that its assignment problem is plain.

    A path has one stop more, the last, which stands for its end, the way back and its start.
    """

    is_exact = True

    def __init__(self, chains: Chains) -> None:
        self._chains, (self._closed, start, end, *_) = chains, chains.constraints
        stops, costs, none = chains.stops, chains.stops.metric.values, np.empty(0, np.int32)
        self._first, self._last = (
            none if self._closed or row is None else chains.chain_of[[row]] for row in (start, end)
        )
        self._inner = np.delete(np.arange(len(chains), dtype=np.int32), [*self._first, *self._last])
        heads, tails = chains.heads[self._inner], chains.tails[self._inner]
        if not self._closed:
            heads = np.append(heads, NO_NODE if end is None else chains.heads[self._last])
            tails = np.append(tails, NO_NODE if start is None else chains.tails[self._first])
        if stops.are_strokes:
            firsts, seconds = np.array([tails, heads], np.int32).clip(0)
            costs = stops.costs(stops.exits(firsts)[:, None], seconds)
        elif not self._closed or len(chains) < len(costs):
            costs = costs[np.ix_(tails, heads)]
        if not self._closed:
            costs[tails == NO_NODE] = costs[:, heads == NO_NODE] = 0
        nodes = np.arange(2 * len(costs), dtype=np.int32)
        self.metric = Metric("matrix", costs, nodes)
        self.constraints = Constraints(fixed=nodes.reshape(-1, 2))

    def order_of(self, route: Indices) -> Indices:
        chains = self._chains.order_of(route)[0]
        chains = chains[len(self._first) : len(chains) - len(self._last)]
        stops = np.searchsorted(self._inner, chains).astype(np.int32)
        return nodes_along(stops if self._closed else np.append(stops, len(stops)))

    def route_of(self, order: Indices) -> Indices:
        stops = stops_along(order)
        if not self._closed:
            stops = starting_at(stops, len(self._inner))[1:]
        return self._chains.route(np.concatenate([self._first, self._inner[stops], self._last]))


def two_nodes(chains: Chains, budget: Budget) -> MatrixNodes | StrokeNodes:
    """Where one-way strokes end far from any start, only the assignment shows where to go on."""
    if not chains.stops.are_strokes:
        return MatrixNodes(chains)
    nodes, size, kicks = StrokeNodes(chains), len(chains), budget.kicks_left()
    is_few = size <= _FEW_STROKES and budget.seconds_left >= _SECONDS_AN_ENTRY * size**2
    is_ample = budget.is_limited and size <= _MAX_STROKES and kicks >= _KICKS_AN_ENTRY * size**2
    is_one_way = nodes.metric.ports is not None
    return MatrixNodes(chains) if is_one_way and kicks and (is_few or is_ample) else nodes
