"""Finish one group before the next. Each is a path, from where the last ended towards the next."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.construct.greedy import nearest_neighbour_tour
from tspdpr._kernels.exact.dynamic_programme import optimal_turns
from tspdpr._kernels.geometry.kdorder import kd_order
from tspdpr._solver.decompose.partition import least
from tspdpr._solver.reduce.reductions import Constraints
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.stops import Stops

# The places at which a group's path may be cut afresh, and the pairs of them priced in all.
_MAX_CUTS = 256
_MAX_PAIRS = 2_000_000
_MAX_ROUNDS = 3
_FEW_STOPS = 3


def in_turn(stops: Stops, constraints: Constraints, rows: Indices) -> Indices:
    """Any order, changed as little as is simple so that it satisfies the constraints and groups."""
    if (groups := stops.groups) is None:
        return constraints.imposed_on(rows)
    for way in (rows, rows[::-1])[: 2 - stops.directed]:
        if constraints.closed:
            way = np.roll(way, -int((groups[way] < groups[np.roll(way, 1)]).argmax()))
        if (np.diff(groups[way]) >= 0).all():
            rows = way.copy()
            break
    rows = constraints._replace(closed=False).imposed_on(rows)
    return rows[np.argsort(groups[rows], kind="stable")]


def by_group(items: Indices, groups: Indices) -> list[Indices]:
    """Rows, or edges that stay within their groups, in a list for each group."""
    owners = groups[items if items.ndim == 1 else items[:, 0]]
    counts = np.bincount(owners, minlength=groups.max() + 1)
    return np.split(items[np.argsort(owners, kind="stable")], np.cumsum(counts)[:-1])


def _rough_order(stops: Stops, token: StopToken) -> Indices:
    """Rows that are near their neighbours in the group, for when there is no time to search it."""
    assert stops.groups is not None
    rows = np.arange(stops.size, dtype=np.int32)
    if (places := stops.metric.places()) is not None:
        return kd_order(places[stops.route(rows)], Workers(token))
    paths = by_group(rows, stops.groups)
    for path in paths:
        if _FEW_STOPS < len(path) <= _MAX_CUTS:
            among = stops.metric.take(stops.route(path))
            path[:] = path[nearest_neighbour_tour(among, rows[: len(path)], token)]
    return np.concatenate(paths)


class Groups:
    def __init__(
        self, stops: Stops, constraints: Constraints, given: Indices | None, token: StopToken
    ) -> None:
        assert stops.groups is not None
        self._stops, self._constraints, self._is_given = stops, constraints, given is not None
        if given is None:
            given = stops.route(in_turn(stops, constraints, _rough_order(stops, token)))
        self._shown, self._route = given, given.copy()
        self._paths = np.split(self._route, np.cumsum(np.bincount(stops.groups))[:-1])
        self._fixed = by_group(constraints.fixed, stops.groups)
        self._places = np.empty(stops.size, np.int32)

    def route(self) -> Indices:
        """The best so far: until they are joined, better paths can make a longer route."""
        length = partial(self._stops.length, closed=self._constraints.closed)
        self._shown = min(self._route, self._shown, key=length).copy()
        return self._shown.copy()

    def search(self, budget: Budget, solve: Callable[..., bool]) -> bool:
        """A quick path through each group, the best joins of them, and then the real search.

        Return whether that converged in every group.
        """
        for group in range(0 if self._is_given else len(self._paths)):
            # Out of time, a large group still gets a first tour.
            if len(self._paths[group]) > _MAX_CUTS or not budget.token.has_expired():
                self._solve(group, partial(solve, kicks=0), is_alone=True)
        # The largest come last, and so have the use of what the others leave.
        groups = sorted(range(len(self._paths)), key=lambda group: len(self._paths[group]))
        for _ in range(_MAX_ROUNDS):
            if budget.token.has_expired():
                return False
            before = self._stops.length(self._route, self._constraints.closed)
            self._join()
            self._sweep(groups, budget, partial(solve, kicks=0))
            if self._stops.length(self._route, self._constraints.closed) > before - 1e-3 * abs(
                before
            ):
                break
        groups = self._sweep(groups, budget, solve, shares_budget=True)
        while groups and budget.is_limited and not budget.is_spent:
            groups = self._sweep(groups, budget, solve, shares_budget=True)
        if not budget.token.has_expired():
            self._join()
            # A finished search must not depend on when it was watched.
            self._shown = self._route
        return not groups

    def _sweep(
        self,
        groups: list[int],
        budget: Budget,
        solve: Callable[..., bool],
        shares_budget: bool = False,
    ) -> list[int]:
        """Return those that have not converged."""
        left = sum(len(self._paths[group]) for group in groups)
        unsettled: list[int] = []
        for place, group in enumerate(groups):
            if budget.token.has_expired():
                return unsettled + groups[place:]
            share, limits = len(self._paths[group]) / left, {}
            if shares_budget:
                kicks = share * (budget.kick_limit - budget.kicks)
                limits["kicks"] = math.ceil(kicks) if kicks < math.inf else kicks
                limits["seconds"] = share * budget.seconds_left
            if not self._solve(group, partial(solve, **limits)):
                unsettled.append(group)
            left -= len(self._paths[group])
        return unsettled

    def _solve(self, group: int, solve: Callable[..., bool], is_alone: bool = False) -> bool:
        """The path's neighbours in the route join it, as fixed ends that have no length."""
        stops, path, paths = self._stops, self._paths[group], self._paths
        closed, start, end, *_ = self._constraints
        if len(path) == 1:
            return True
        is_first, is_last, none = group == 0, group == len(paths) - 1, path[:0]
        is_pinned = is_first and start is not None, is_last and end is not None
        before = none if is_alone or (is_first and not closed) else paths[group - 1][-1:]
        before = none if is_pinned[0] else stops.exits(before)
        after = (
            none if is_alone or (is_last and not closed) else paths[(group + 1) % len(paths)][:1]
        )
        entries = np.concatenate([before, path, after])
        exits = np.concatenate([before, stops.exits(path), after])
        self._places[stops.rows(path)] = np.arange(len(path)) + len(before)
        part = stops.take(entries, exits)
        constraints = Constraints(
            False,
            0 if len(before) or is_pinned[0] else None,
            part.size - 1 if len(after) or is_pinned[1] else None,
            self._places[self._fixed[group]],
            stops.directed,
        )

        def keep(route: Indices) -> None:
            route = route[len(before) : len(route) - len(after)]
            visits = entries[part.rows(route)]
            path[:] = visits ^ (route & 1) if stops.are_strokes else visits

        given = None if is_alone else part.route(np.arange(part.size, dtype=np.int32))
        return solve(part, constraints, given, keep)

    def _join(self) -> None:
        """Close each path, and cut it open where, and run it whichever way, suits all best."""
        stops, paths, closed = self._stops, self._paths, self._constraints.closed
        count = min(_MAX_CUTS, math.isqrt(_MAX_PAIRS // len(paths)) // 2, max(map(len, paths)))
        count = max(count, 1)
        cuts = np.array([self._cuts(group, count) for group in range(len(paths))])
        firsts = np.array([path[own] for path, own in zip(paths, cuts, strict=True)])
        lasts = np.array([path[own - 1] for path, own in zip(paths, cuts, strict=True)])
        own = -stops.costs(lasts, firsts)
        if not stops.directed:
            own = np.hstack([own, own])
            firsts, lasts = (
                np.hstack([firsts, stops.exits(lasts)]),
                np.hstack([lasts, stops.exits(firsts)]),
            )
        for group, end in (0, self._constraints.start), (-1, self._constraints.end):
            if end is not None:
                own[group, 1:] = np.inf
        into = stops.costs(np.roll(lasts, 1, axis=0)[:, None, :], firsts[:, :, None])
        if not closed:
            into[0] = 0
        into += own[:, :, None]
        # The programme needs the last group's turn beforehand: try the one that an open ring picks.
        open_ring = np.concatenate([into, np.zeros_like(into[:1])])
        open_ring[0] = into[0].min(axis=1, keepdims=True)
        tries = [optimal_turns(into, last) for last in (0, optimal_turns(open_ring, 0)[0][-2])]
        for path, own_cuts, turn in zip(
            paths, cuts, min(tries, key=lambda t: t[1])[0], strict=True
        ):
            path[:] = np.roll(path, -own_cuts[turn % count])
            if turn >= count:
                path[:] = stops.backwards(path)
        self._route[:] = stops.best_flips(self._route, closed)

    def _cuts(self, group: int, count: int) -> Indices:
        """Places to begin at: the present one, after the longest legs, and evenly spread ones."""
        path = self._paths[group]
        if len(path) <= count:
            cuts = np.arange(count) % len(path)
        else:
            legs = self._stops.legs(path, False)
            longest = 1 + np.flatnonzero(least(-legs, count // 2 + 1))[: count // 2]
            spread = count - len(longest)
            cuts = np.concatenate([np.arange(spread) * len(path) // spread, longest])
        self._places[self._stops.rows(path)] = np.arange(len(path))
        cuts[np.isin(cuts, self._places[self._fixed[group]].max(axis=1))] = 0
        return cuts.astype(np.int32)
