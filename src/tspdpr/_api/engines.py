"""Number the points as an engine wants them, find the first subtour, and run the engine."""

from typing import NamedTuple, TypeAlias

import numpy as np

from tspdpr import _core
from tspdpr._api.geometry import plane_of, require_plane
from tspdpr._api.memory import check_fits, check_matrix_fits
from tspdpr._api.problem import Problem, metric_of
from tspdpr._api.recipe import Recipe
from tspdpr._api.starts import closest_pair, farthest_pair
from tspdpr._api.tour import Tour
from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.construct.multilevel import multilevel
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._kernels.insertion.engine import insert_with_tree
from tspdpr._kernels.insertion.selection import shuffled
from tspdpr._solver.workers import Workers

# An entry a step: whether it is a move, the points placed, and the point that they follow.
Log: TypeAlias = list[tuple[bool, list[int], int]]

# The most points for which the matrix engine is the faster: see docs/construct-speed.md.
MATRIX_ENGINE_POINTS = 300
_SPATIAL_BYTES_A_POINT = 250
# Points times the longest run. This many take some minutes.
_MOST_FRAGMENT_WORK = 10**9


class Built(NamedTuple):
    """What an engine made, in its own numbers for the points, as is the log."""

    rows: Indices  # the problem's row for each of the engine's points
    start: Indices  # the first subtour
    order: Indices
    moves: int

    def tour(self, problem: Problem, recipe: Recipe) -> Tour:
        order = self.rows[self.order]
        return Tour(order, metric_of(problem).length(order), recipe.name, self.moves)


def build(problem: Problem, recipe: Recipe, log: Log | None = None) -> Built:
    count = len(problem)
    _check_fragment_work(count, recipe.max_fragment)
    workers = Workers(StopToken())
    if recipe.method == "multilevel" and count > 1:
        return _build_multilevel(problem, recipe, log, workers)
    if recipe.method != "multilevel":
        points = require_plane(problem, recipe.name, ": use method 'multilevel', or solve")
    if count <= 1:
        everything = np.arange(count, dtype=np.int32)
        return Built(everything, everything, everything, 0)
    is_small = count <= MATRIX_ENGINE_POINTS and recipe.suits_matrix_engine
    if recipe.engine == "matrix" or (recipe.engine == "auto" and is_small):
        return _build_with_matrix(points, recipe, log, workers.token)
    return _build_with_tree(points, recipe, log, workers)


def _check_fragment_work(count: int, max_fragment: int) -> None:
    most = max(_MOST_FRAGMENT_WORK // max(count, 1), 50)
    if min(max_fragment, count) > most:
        raise ValueError(
            f"{count:,} points are too many for runs of {max_fragment:,}: lower max_fragment to "
            f"{most:,} or less, or use solve, which moves runs of any length"
        )


def _polar_scan(points: Floats, recipe: Recipe, token: StopToken) -> tuple[Indices, Indices]:
    """The rows in polar order, and the places in that order of the hull or superhull."""
    rows = _core.polar_order(points, token)
    return rows, _core.graham_scan(points.take(rows, axis=0), recipe.superhull_tolerance, token)


def _inverse(order: Indices) -> Indices:
    places = np.empty_like(order)
    places[order] = np.arange(len(order), dtype=np.int32)
    return places


def _build_with_matrix(points: Floats, recipe: Recipe, log: Log | None, token: StopToken) -> Built:
    check_matrix_fits(len(points), "use engine 'spatial', which builds the same tour")
    rows, start = _polar_scan(points, recipe, token)
    matrix = _core.distance_matrix(Metric("euclidean", points.take(rows, axis=0)), token)
    order, moves = _core.insert_with_matrix(
        matrix, start, recipe.method, recipe.relocate is not None, log, token
    )
    return Built(rows, start, order, moves)


def _build_with_tree(points: Floats, recipe: Recipe, log: Log | None, workers: Workers) -> Built:
    check_fits(
        _SPATIAL_BYTES_A_POINT * len(points),
        f"{recipe.name} on {len(points):,} points",
        "method 'multilevel' needs half as much",
    )
    polar, hull = _polar_scan(points, recipe, workers.token)
    rows, metric = renumbered(Metric("euclidean", points), workers)
    ranks = _inverse(polar)[rows]
    by_rank = _inverse(ranks)
    if recipe.subtour is not None:
        start = by_rank[hull]
    elif recipe.method == "farthest":
        start = by_rank[np.sort(hull[farthest_pair(points[polar[hull]])])]
    elif recipe.method == "arbitrary":
        start = by_rank[shuffled(len(points), recipe.seed)[:1]]
    else:
        start = by_rank[np.sort(ranks[closest_pair(metric, workers)])]
    rules = (recipe.method, recipe.relocate, recipe.max_fragment, recipe.seed)
    return Built(rows, start, *insert_with_tree(metric, ranks, start, *rules, log, workers.token))


def _build_multilevel(problem: Problem, recipe: Recipe, log: Log | None, workers: Workers) -> Built:
    plane = plane_of(problem)
    metric = metric_of(problem) if plane is None else Metric("euclidean", plane)
    rows, metric = renumbered(metric, workers)
    start = np.zeros(1, np.int32)
    if recipe.subtour is not None:
        require_plane(problem, f"subtour {recipe.subtour!r}", ": leave subtour out")
        polar, hull = _polar_scan(metric.values, recipe, workers.token)
        start = polar[hull]
    max_fragment = recipe.max_fragment if recipe.relocate else 0
    order, moves, _ = multilevel(
        metric, start, workers, max_fragment, by_angle=recipe.relocate == "angle", steps=log
    )
    return Built(rows, start, order, moves)
