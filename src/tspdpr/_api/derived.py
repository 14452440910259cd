"""Problems that readers derive from other problems, such as the same stops on a street map."""

import copy
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.conversion import as_coordinates
from tspdpr._api.home import as_home
from tspdpr._api.matrices import as_matrix
from tspdpr._api.network import Network
from tspdpr._api.paths import EachPath
from tspdpr._api.problem import Problem
from tspdpr._kernels.base.arrays import Flags, Floats


def with_starts_as_points(problem: Problem) -> Problem:
    """Return a copy of a problem of strokes, whose starts serve wherever points are needed.

    A drill file is a problem of points to its users, even if a few of its rows are slots.
    """
    problem = copy.copy(problem)
    problem._starts_are_points = True
    return problem


def as_points(problem: Problem) -> Problem:
    """Return the problem of the starts if they serve as points, and any other problem as it is."""
    if not problem._starts_are_points:
        return problem
    return Problem(problem._rows[::2], problem.metric, groups=problem.groups, home=problem.home)


def paths_problem(
    paths: Iterable[ArrayLike], can_flip: Flags, can_move_seam: Flags, **keywords: Any
) -> Problem:
    """Return the problem of `from_paths`, but with freedoms that differ from path to path."""
    freedoms: Any = EachPath(can_flip), EachPath(can_move_seam)
    return Problem.from_paths(paths, keywords.pop("metric", None), *freedoms, **keywords)


def with_home(problem: Problem, home: ArrayLike) -> Problem:
    """Return a copy of the problem with this home."""
    problem = copy.copy(problem)
    problem._home = as_home(home, problem.metric, problem._rows)
    return problem


def on_network(problem: Problem, network: Network) -> Problem:
    """Return a copy of a problem of points, with the network's shortest paths for its costs."""
    if problem._home is not None:
        raise ValueError("a home cannot be used on streets: add it as a stop, and start there")
    moved = copy.copy(problem)
    moved._rows, moved._symmetric, *_ = as_matrix(network.costs())
    moved._metric, moved._network = "matrix", network
    return moved


def with_degrees(problem: Problem, places: Floats) -> Problem:
    """Give a matrix that a reader has just made the longitude and latitude of each row."""
    problem._display = as_coordinates(places, "EUC_2D")
    problem._display_in_degrees = bool((np.abs(places) <= (360, 90)).all())
    return problem
