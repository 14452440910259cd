"""Number the points as an engine wants them, find the first subtour, and run the engine."""

from typing import NamedTuple, TypeAlias

from tspdpr import _core
from tspdpr._api.geometry import require_plane
from tspdpr._api.memory import check_matrix_fits
from tspdpr._api.problem import Problem, metric_of
from tspdpr._api.recipe import Recipe
from tspdpr._api.tour import Tour
from tspdpr._kernels.common.arrays import Indices
from tspdpr._kernels.common.metric import Metric
from tspdpr._kernels.common.watch import Watch

# An entry a step: whether it is a move, the points placed, and the point that they follow.
Log: TypeAlias = list[tuple[bool, list[int], int]]


class Built(NamedTuple):
    tour: Tour
    rows: Indices  # the problem's row for each of the engine's points
    start: Indices  # the first subtour, in the engine's numbers, as is the log


def build(problem: Problem, recipe: Recipe, log: Log | None = None) -> Built:
    points = require_plane(problem, recipe.name, ": use solve")
    if not recipe.suits_matrix_engine:
        raise NotImplementedError(f"{recipe.name} needs the spatial engine")
    watch = Watch()
    check_matrix_fits(len(points), "use engine 'spatial', which builds the same tour")
    rows = _core.polar_order(points, watch)
    points = points.take(rows, axis=0)
    start = _core.graham_scan(points, recipe.superhull_tolerance, watch)
    matrix = _core.distance_matrix(Metric("euclidean", points), watch)
    order, moves = _core.insert_with_matrix(
        matrix, start, recipe.method, recipe.relocate is not None, log, watch
    )
    order = rows[order]
    return Built(Tour(order, metric_of(problem).length(order), recipe.name, moves), rows, start)
