"""The thesis's two building blocks, for use on their own."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from tspdpr import _core
from tspdpr._api.derived import as_points
from tspdpr._api.memory import check_matrix_fits
from tspdpr._api.problem import Problem, ProblemLike, as_problem, metric_of, noun_of
from tspdpr._kernels.base.arrays import Floats
from tspdpr._kernels.base.metric import SPHERICAL
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.construction.geometry import hull_corners


def convex_hull(problem: ProblemLike) -> NDArray[np.intp]:
    """Return the row numbers of the corners of the convex hull, in anticlockwise order.

    The points must lie in a plane. The list begins at the lowest corner, or the leftmost of the
    lowest. The hull is computed without rounding errors. A point that lies on an edge is not a
    corner, so points on one line give only its two ends, and identical points give one row.

    >>> convex_hull([(1, 1), (0, 0), (2, 0), (1, 0), (1, 3)]).tolist()
    [1, 2, 4]
    """
    return hull_corners(require_plane(as_problem(problem), "a convex hull")).astype(np.intp)


def distance_matrix(problem: ProblemLike) -> Floats:
    """Return a new (n, n) array of the distances between all points, in the problem's metric.

    If the array would not fit in memory, this raises MemoryError without trying to allocate it.
    Strokes and paths are refused, because their distances depend on where each is entered.

    >>> distance_matrix([(0, 0), (3, 4)]).tolist()
    [[0.0, 5.0], [5.0, 0.0]]
    """
    problem = as_points(as_problem(problem))
    check_matrix_fits(len(problem), "solve, construct and tour_length need no matrix")
    if noun_of(problem) != "points":
        raise ValueError(f"{noun_of(problem)} have no distance matrix, because each has two ends")
    if problem.matrix is not None:
        return problem.matrix.copy()
    return _core.distance_matrix(metric_of(problem), StopToken())


def plane_of(problem: Problem) -> Floats | None:
    """The problem's points, if they lie in a plane."""
    points = as_points(problem).points
    if points is None or points.shape[1] != 2 or problem.metric in (*SPHERICAL, "cosine"):
        return None
    return points


def require_plane(problem: Problem, purpose: str, advice: str = "") -> Floats:
    points = plane_of(problem)
    if points is not None:
        return points
    if noun_of(problem) != "points":
        instead = f"has {noun_of(problem)}"
    elif problem.points is None:
        instead = "is a distance matrix"
    elif problem.metric in (*SPHERICAL, "cosine"):
        instead = f"lies on a sphere ({problem.metric})"
    else:
        instead = f"has {problem.points.shape[1]} coordinates"
    raise ValueError(f"{purpose} needs points in a plane, but this problem {instead}{advice}")
