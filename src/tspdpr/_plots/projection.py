"""Where to draw each point of a problem, and the lines between them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tspdpr._api.problem import Problem
from tspdpr._kernels.base.metric import SPHERICAL, in_degrees

_LANDMARKS = 200


@dataclass(frozen=True)
class Projection:
    positions: NDArray[np.float64]
    geographic: bool = False
    """Positions are (longitude, latitude), and longitudes may run past 180."""
    estimated: bool = False
    """Positions were inferred from a matrix."""

    def flat(self) -> Self:
        """The view from above, if the points are 3-D."""
        return replace(self, positions=self.positions[:, :2])

    def polyline(self, order: ArrayLike, *, closed: bool) -> NDArray[np.float64]:
        """The vertices of a route; a row of NaN lifts the pen."""
        rows = np.asarray(order, dtype=np.intp)
        vertices = self.positions[np.append(rows, rows[:1]) if closed else rows]
        return _break_at_map_edge(vertices) if self.geographic else vertices


def project(problem: Problem) -> Projection:
    if problem.display is not None:
        return Projection(problem.display)
    if problem.matrix is not None:
        return Projection(_embed(problem.matrix), estimated=True)
    assert problem.points is not None
    if problem.metric not in SPHERICAL:
        return Projection(problem.points)
    degrees = in_degrees(problem.metric, problem.points)
    return Projection(np.column_stack([_gather(degrees[:, 1]), degrees[:, 0]]), geographic=True)


def wrap_longitude(longitude: ArrayLike) -> NDArray[np.float64]:
    return (np.asarray(longitude, dtype=np.float64) + 180) % 360 - 180


def _gather(longitudes: NDArray[np.float64]) -> NDArray[np.float64]:
    """Centre the map on the Pacific if that halves its width, as it does for Fiji."""
    usual, pacific = wrap_longitude(longitudes), longitudes % 360
    return pacific if len(usual) and np.ptp(pacific) < np.ptp(usual) / 2 else usual


def _break_at_map_edge(vertices: NDArray[np.float64]) -> NDArray[np.float64]:
    """Send each leg that spans over half the globe off one side and in from the other."""
    spans = np.diff(vertices[:, 0])
    legs = np.flatnonzero(np.abs(spans) > 180)
    turn = np.column_stack([360 * np.sign(spans[legs]), np.zeros(len(legs))])
    detours = np.stack([vertices[legs + 1] - turn, turn * np.nan, vertices[legs] + turn], axis=1)
    return np.insert(vertices, np.repeat(legs + 1, 3), detours.reshape(-1, 2), axis=0)


def _embed(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    """Classical multidimensional scaling, from a few landmark rows so that it stays quick."""
    size = len(matrix)
    if size < 2 or not matrix.any():
        return np.zeros((size, 2))
    landmarks = np.linspace(0, size - 1, min(size, _LANDMARKS)).astype(np.intp)
    squares = (matrix[landmarks] / max(matrix.max(), -matrix.min())) ** 2
    squares -= squares[:, landmarks].mean(axis=1, keepdims=True)
    products = -0.5 * (squares - squares.mean(axis=0))
    values, vectors = np.linalg.eigh(products[:, landmarks])
    lengths = np.sqrt(np.maximum(values[:-3:-1], 1e-12))
    return np.asarray(products.T @ vectors[:, :-3:-1] / lengths)
