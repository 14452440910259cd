"""The runs of stops that fixed edges join. A stop with no fixed edge is a chain of one."""

import itertools

import numpy as np

from tspdpr._kernels.base.arrays import Flags, Floats, Indices
from tspdpr._kernels.base.links import along_paths, links_of
from tspdpr._kernels.exact.dynamic_programme import optimal_options, optimal_turns
from tspdpr._solver.reduce.reductions import Constraints
from tspdpr._solver.stops import Stops


class Chains:
    """Each is entered at the row `heads[chain]` of the metric, and left at `tails[chain]`."""

    def __init__(self, stops: Stops, constraints: Constraints) -> None:
        self.stops, self.constraints = stops, constraints
        # A whole tour of fixed edges closes with its last one in any case.
        fixed, rows = constraints.fixed[: stops.size - 1], np.arange(stops.size, dtype=np.int32)
        self._route, is_first = stops.route(rows), np.ones(stops.size, np.bool_)
        if len(fixed):
            partners = links_of(fixed, stops.size)
            rows = along_paths(constraints.leading(rows, fixed), partners)
            is_first[1:] = (partners[rows[1:]] != rows[:-1, None]).all(axis=1)
            self._route = stops.best_flips(stops.route(rows), False, is_first)
        self._bounds = np.append(np.flatnonzero(is_first), stops.size)
        self.heads = self._route[is_first]
        self.tails = stops.exits(self._route[self._bounds[1:] - 1])
        self.chain_of = np.empty(stops.size, np.int32)
        self.chain_of[rows] = np.cumsum(is_first) - 1

    def __len__(self) -> int:
        return len(self.heads)

    def inner_legs(self) -> Floats:
        """Those of the fixed edges, with any strokes run the ways that make them least."""
        return np.delete(self.stops.legs(self._route, False), self._bounds[1:-1] - 1)

    def route(self, chains: Indices, backwards: Flags | None = None) -> Indices:
        if len(self) < len(self._route):
            sizes = np.diff(self._bounds)[chains]
            steps = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
            if backwards is not None:
                backwards = np.repeat(backwards, sizes)
                steps = np.where(backwards, np.repeat(sizes, sizes) - 1 - steps, steps)
            chains = np.repeat(self._bounds[chains], sizes) + steps
        route = self._route[chains]
        return route if backwards is None else np.where(backwards, self.stops.exits(route), route)

    def order_of(self, route: Indices) -> tuple[Indices, Flags]:
        """The chains of a route that holds them all, and which it runs backwards."""
        rows = self.stops.rows(route)
        chains = self.chain_of[rows]
        is_first = chains != np.roll(chains, 1)
        chains, entries = chains[is_first], route[is_first]
        is_other_row = rows[is_first] != self.stops.rows(self.heads[chains])
        is_single = np.diff(self._bounds)[chains] == 1
        return chains, np.where(is_single, entries != self.heads[chains], is_other_row)

    def optimal_route(self) -> Indices:
        """By dynamic programming over every way to run each chain."""
        stops, (closed, start, end, *_) = self.stops, self.constraints
        ways = [(chain, way) for chain in range(len(self)) for way in self._ways(chain)]
        firsts, lasts = np.array([way[[0, -1]] for _, way in ways]).T
        items = np.array([chain for chain, _ in ways], np.int32)
        into = stops.costs(lasts, firsts[:, None])
        own = np.array([stops.length(way, False) for _, way in ways])
        groups = np.zeros_like(items) if stops.groups is None else stops.groups[stops.rows(firsts)]
        # A tour takes a programme for each way to begin it, and may begin with any group.
        counts = np.bincount(groups)
        leader = int(counts.argmin()) if closed and start is None else 0
        groups = (groups - leader) % len(counts)
        in_turn = np.where(np.isin(groups[:, None] - groups, (0, 1)), into + own[:, None], np.inf)
        may_start = groups == 0
        if closed and stops.groups is None:
            may_start = items == 0
        elif start is not None:
            may_start = stops.rows(firsts) == start
        routes, turns = [], None if stops.groups is None else groups
        if closed:
            for first in np.flatnonzero(may_start).tolist():
                costs = in_turn.copy()
                costs[first] = into[first]
                routes.append(optimal_options(costs, items, first, turns))
        else:
            costs = np.pad(in_turn, (0, 1))
            costs[:-1, -1] = np.where(may_start, own, np.inf)
            costs[-1, :-1] = 0 if end is None else np.where(stops.rows(lasts) == end, 0, np.inf)
            dummy = np.int32(len(ways))
            routes.append(optimal_options(costs, np.append(items, dummy), int(dummy))[1:])
        joined = [np.concatenate([ways[way][1] for way in route]) for route in routes]
        best = min(joined, key=lambda route: stops.length(route, closed))
        if leader and stops.groups is not None:
            return np.roll(best, -stops.groups[stops.rows(best)].argmin())
        return best

    def _ways(self, chain: int) -> list[Indices]:
        stops, route = self.stops, self._route[self._bounds[chain] : self._bounds[chain + 1]]
        if stops.directed or (len(route) == 1 and not stops.are_strokes):
            return [route]
        ways = [route]
        if stops.can_flip and len(route) > 1:
            both = np.column_stack([route, route ^ 1])
            into, ways = stops.costs(np.roll(both, 1, axis=0)[:, None, :], both[:, :, None]), []
            for first, last in itertools.product((0, 1), repeat=2):
                into[0, first], into[0, 1 - first] = 0, np.inf
                ways.append(route ^ optimal_turns(into, last)[0])
        return ways + [stops.backwards(way) for way in ways]
