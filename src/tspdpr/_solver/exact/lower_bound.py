"""A lower bound for any kind of problem, from Held and Karp's bounds for its parts."""

import math
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.exact.spanning_tree import minimum_spanning_tree
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._solver.decompose.groups import by_group
from tspdpr._solver.exact.branch_and_bound import TOLERANCE
from tspdpr._solver.exact.held_karp import Bound
from tspdpr._solver.exact.one_trees import Relaxation, has_integer_costs
from tspdpr._solver.reduce.contraction import Chains
from tspdpr._solver.reduce.missing_arcs import obstacle, with_penalties
from tspdpr._solver.reduce.node_doubling import MatrixNodes, StrokeNodes
from tspdpr._solver.reduce.reductions import Constraints, Reduction
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.tuning import DEFAULT
from tspdpr._solver.stops import Stops

# With no time limit: steps times nodes, and the least and the most steps.
_USUAL_WORK = 8_000_000
_MIN_STEPS, _USUAL_STEPS = 60, 600
_MAX_STEPS = 3000  # given the time. More would gain next to nothing.
_MAX_MATRIX_STROKES = 2000
_BLOCK_PAIRS = 1 << 16
_EPSILON = sys.float_info.epsilon


class BoundLimits(NamedTuple):
    steps: int  # of each ascent
    exact_points: int = DEFAULT.exact_points  # three or more

    @classmethod
    def usual(cls, size: int, is_timed: bool = False) -> "BoundLimits":
        steps = min(max(_USUAL_WORK // size, _MIN_STEPS), _USUAL_STEPS)
        return cls(_MAX_STEPS if is_timed else steps)


def lower_bound_of(
    stops: Stops, constraints: Constraints, token: StopToken, limits: BoundLimits
) -> float:
    """No tour or path of two stops or more is shorter. The token has the time limit."""
    if stops.has_missing_arcs and obstacle(stops, constraints) is not None:
        return math.inf
    stops = with_penalties(stops)
    if stops.size - len(constraints.fixed) <= limits.exact_points:
        terms = _optimum(stops, constraints)
    elif stops.groups is not None:
        terms = [*_paths(stops, constraints, token, limits), *_links(stops, constraints, token)]
    elif stops.are_strokes:
        terms = _strokes(stops, constraints, token, limits)
    else:
        terms = stops.costs(*constraints.fixed.T).tolist()
        if stops.directed:
            nodes = MatrixNodes(Chains(stops, constraints))
            terms += _free_edges(nodes.metric, nodes.constraints, token, limits)
        else:
            terms += _free_edges(stops.metric, constraints, token, limits)
    value = math.fsum(terms) - 4 * _EPSILON * math.fsum(map(abs, terms))
    return float(np.ceil(value)) + 0 if has_integer_costs(stops.metric) else value


def meets_bound(stops: Stops, constraints: Constraints, route: Indices, token: StopToken) -> bool:
    """Whether the bound proves a route through groups optimal."""
    assert stops.groups is not None
    legs, turns = stops.legs(route, constraints.closed), stops.groups[stops.rows(route)]
    links = legs[(turns != np.roll(turns, -1))[: len(legs)]]
    length = stops.length(route, constraints.closed)
    tolerance = 0 if has_integer_costs(stops.metric) else TOLERANCE * abs(length)
    # Most routes fail this test, which needs no ascent.
    for link, least in zip(links, _links(stops, constraints, token), strict=True):
        if link > least + tolerance or token.has_expired():
            return False
    return (
        lower_bound_of(stops, constraints, token, BoundLimits.usual(stops.size))
        >= length - tolerance
    )


def _optimum(stops: Stops, constraints: Constraints) -> list[float]:
    """Terms, as all of these return: the least length, and the dynamic programme's rounding."""
    length = stops.length(Chains(stops, constraints).optimal_route(), constraints.closed)
    least = float(stops.metric.values.min()) if stops.metric.name == "matrix" else 0
    return [length, -2 * stops.size * _EPSILON * (length - 2 * stops.size * min(least, 0))]


def _free_edges(
    metric: Metric, constraints: Constraints, token: StopToken, limits: BoundLimits
) -> list[float]:
    own = _share_of(token, 1)
    workers = Workers(own)
    problem = Reduction(metric, constraints, workers, merge=metric.has_triangle_inequality)
    if problem.size < 3:
        return [problem.cost(np.arange(problem.size, dtype=np.int32)), problem.offset]
    bound = Bound(Relaxation.of(problem), workers)
    own.has_result = True
    bound.ascend(limits.steps, own.time_limit - own.elapsed)
    token.raise_if_over()
    return [bound.value, problem.offset]


def _strokes(
    stops: Stops, constraints: Constraints, token: StopToken, limits: BoundLimits
) -> list[float]:
    if stops.directed and stops.size <= _MAX_MATRIX_STROKES:
        # Where ends lie far from their starts, an ascent gets nowhere near the assignment bound.
        route = stops.route(np.arange(stops.size, dtype=np.int32))
        costs = stops.costs(route[:, None], route)
        np.fill_diagonal(costs, 0)
        matrix = Stops(Metric("matrix", costs), directed=True)
        return [lower_bound_of(matrix, constraints, token, limits)]
    chains = Chains(stops, constraints)
    nodes, inner_legs = StrokeNodes(chains), chains.inner_legs().tolist()
    if nodes.is_exact:
        return [*inner_legs, *_free_edges(nodes.metric, nodes.constraints, token, limits)]
    choices = []
    if stops.metric.has_triangle_inequality:
        # To turn a stroke round saves no more at its outer end than the stroke's own length.
        savings = stops.metric.between(2 * nodes.held, 2 * nodes.held + 1)
        free = _free_edges(nodes.metric, nodes.constraints, _share_of(token, 0.5), limits)
        choices.append([*inner_legs, *free, *(-savings).tolist()])
    choices.append(_strokes(stops, Constraints(constraints.closed), token, limits))
    return max(choices, key=math.fsum)


def _paths(
    stops: Stops, constraints: Constraints, token: StopToken, limits: BoundLimits
) -> Iterator[float]:
    """Each group's bound as an open path."""
    assert stops.groups is not None
    groups, places, left = stops.groups, np.empty(stops.size, np.int32), stops.size
    members = by_group(np.arange(stops.size, dtype=np.int32), groups)
    for group, (rows, fixed) in enumerate(
        zip(members, by_group(constraints.fixed, groups), strict=True)
    ):
        places[rows] = np.arange(len(rows))
        start, end = (
            int(places[row]) if row is not None and groups[row] == group else None
            for row in (constraints.start, constraints.end)
        )
        if len(rows) > 1:
            route = stops.route(rows)
            part = stops.take(route, stops.exits(route))
            own = Constraints(False, start, end, places[fixed], stops.directed)
            yield lower_bound_of(part, own, _share_of(token, len(rows) / left), limits)
        token.raise_if_over()
        left -= len(rows)


def _links(stops: Stops, constraints: Constraints, token: StopToken) -> Iterator[float]:
    """The shortest leg from each group to the next."""
    assert stops.groups is not None
    visits = [
        np.concatenate([route, route ^ 1]) if stops.can_flip else route
        for route in map(stops.route, by_group(np.arange(stops.size, dtype=np.int32), stops.groups))
    ]
    for group in range(len(visits) - (not constraints.closed)):
        firsts, seconds = visits[group], visits[(group + 1) % len(visits)]
        blocks = min(len(firsts) * len(seconds) // _BLOCK_PAIRS + 1, len(firsts))
        if blocks > 1 and stops.metric.places() is not None:
            yield _closest_pair(stops.metric, stops.exits(firsts), seconds, token)
        else:
            parts = np.array_split(firsts[:, None], blocks)
            yield min(float(stops.costs(part, seconds).min()) for part in parts)


def _closest_pair(metric: Metric, firsts: Indices, seconds: Indices, token: StopToken) -> float:
    """With each side joined up already, a spanning tree lacks just that one edge."""
    rows, both = renumbered(metric.take(np.concatenate([firsts, seconds])), Workers(token))
    sides = [np.flatnonzero((rows < len(firsts)) == side).astype(np.int32) for side in (0, 1)]
    joined = np.concatenate([np.column_stack([side[:-1], side[1:]]) for side in sides])
    edge = minimum_spanning_tree(both, token, np.zeros(both.size), joined)
    return float(both.between(*edge.T.copy())[0])


def _share_of(token: StopToken, share: float) -> StopToken:
    return StopToken(share * (token.time_limit - token.elapsed), token)
