"""Number the points as an engine wants them, find the first subtour, and run the engine."""

from typing import NamedTuple, TypeAlias

import numpy as np

from tspdpr import _core
from tspdpr._kernels.base.arrays import Floats, Indices, inverse
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.construct.multilevel import multilevel
from tspdpr._kernels.construct.or_opt import or_opt
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._kernels.insertion.engine import insert_with_tree
from tspdpr._kernels.insertion.selection import shuffled
from tspdpr._solver.construction.classic import classic_tour
from tspdpr._solver.construction.geometry import closest_pair, farthest_pair, polar_scan
from tspdpr._solver.construction.recipe import CLASSIC_METHODS, Recipe
from tspdpr._solver.runtime.workers import Workers

# The log has an entry for each step: whether it is a move, the points placed, and the point before
# them.
Log: TypeAlias = list[tuple[bool, list[int], int]]

# The most points for which the matrix engine is the faster: `python -m bench.construct` shows it.
_MATRIX_ENGINE_POINTS = 300
_MAX_MATRIX_POINTS = 10_000  # 0.8 GB


class Built(NamedTuple):
    """The result of an engine. Like the log, it uses the engine's own numbers for the points."""

    rows: Indices  # the problem's row for each of the engine's points
    start: Indices  # the first subtour, or a classic construction's whole tour
    order: Indices
    moves: int


def build(metric: Metric, recipe: Recipe, log: Log | None = None) -> Built:
    """Build a tour. The metric must be Euclidean in a plane if the recipe needs a plane."""
    workers = Workers(StopToken())
    if metric.size <= 1:
        everything = np.arange(metric.size, dtype=np.int32)
        return Built(everything, everything, everything, 0)
    if recipe.method in CLASSIC_METHODS:
        return _build_classic(metric, recipe, log, workers)
    if recipe.method == "multilevel":
        return _build_multilevel(metric, recipe, log, workers)
    if recipe.engine == "matrix" or (recipe.engine == "auto" and _matrix_is_faster(metric, recipe)):
        return _build_with_matrix(metric.values, recipe, log, workers.token)
    return _build_with_tree(metric.values, recipe, log, workers)


def _matrix_is_faster(metric: Metric, recipe: Recipe) -> bool:
    if not recipe.suits_matrix_engine or metric.size > _MAX_MATRIX_POINTS:
        return False
    return metric.size <= _MATRIX_ENGINE_POINTS or _has_absurd_outlier(metric.values)


def _has_absurd_outlier(points: Floats) -> bool:
    """Say whether a point is so far away that rounding would keep the k-d tree from pruning."""
    sample = np.sort(points[:: len(points) // 32], axis=0)
    return bool(0 < 1e15 * (sample[-4] - sample[3]).max() < points.max() - points.min())


def _build_with_matrix(points: Floats, recipe: Recipe, log: Log | None, token: StopToken) -> Built:
    rows, start = polar_scan(points, recipe.superhull_tolerance, token)
    matrix = _core.distance_matrix(Metric("euclidean", points.take(rows, axis=0)), token)
    order, moves = _core.insert_with_matrix(
        matrix, start, recipe.method, recipe.relocate is not None, log, token
    )
    return Built(rows, start, order, moves)


def _build_with_tree(points: Floats, recipe: Recipe, log: Log | None, workers: Workers) -> Built:
    polar, hull = polar_scan(points, recipe.superhull_tolerance, workers.token)
    rows, metric = renumbered(Metric("euclidean", points), workers)
    ranks = inverse(polar)[rows]
    by_rank = inverse(ranks)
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


def _build_classic(metric: Metric, recipe: Recipe, log: Log | None, workers: Workers) -> Built:
    if (places := metric.places()) is not None:
        metric = Metric("euclidean", places)
    tour = classic_tour(metric, recipe.method, workers)
    if recipe.relocate is None:
        return Built(np.arange(metric.size, dtype=np.int32), tour, tour, 0)
    rows, metric = renumbered(metric, workers)
    start, by_angle = inverse(rows)[tour], recipe.relocate == "angle"
    order, moves = or_opt(metric, start, recipe.max_fragment, by_angle, log, workers.token)
    return Built(rows, start, order, moves)


def _build_multilevel(metric: Metric, recipe: Recipe, log: Log | None, workers: Workers) -> Built:
    rows, metric = renumbered(metric, workers)
    start = np.zeros(1, np.int32)
    if recipe.subtour is not None:
        polar, hull = polar_scan(metric.values, recipe.superhull_tolerance, workers.token)
        start = polar[hull]
    max_fragment = recipe.max_fragment if recipe.relocate else 0
    order, moves, _ = multilevel(
        metric, start, workers, max_fragment, by_angle=recipe.relocate == "angle", steps=log
    )
    return Built(rows, start, order, moves)
