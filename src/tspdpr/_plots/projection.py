"""Where to draw each point of a problem, and the lines between them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tspdpr._api.modelling import places_of
from tspdpr._api.problem import Problem, metric_of
from tspdpr._api.routes import degrees_of
from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import SPHERICAL, Metric, in_degrees, metric_for
from tspdpr._kernels.sparse.hops import hops_from

_LANDMARKS = 200
_MIN_LANDMARKS = 10
_MAX_PAIRS = 4_000_000
_DETOUR_SWEEPS = 20


@dataclass(frozen=True)
class Projection:
    positions: NDArray[np.float64]
    geographic: bool = False
    """Positions are (longitude, latitude), and longitudes may run past 180."""
    estimated: bool = False
    """Positions were inferred from distances."""

    def flat(self) -> Self:
        """Return the view from above, which drops the third coordinate."""
        return replace(self, positions=self.positions[:, :2])

    def segments(self, firsts: Indices, seconds: Indices) -> NDArray[np.float64]:
        """Return the vertices of separate lines between these places, with NaN after each."""
        starts = self.positions[firsts]
        vertices = np.stack([starts, self.positions[seconds], starts * np.nan], axis=1)
        vertices = vertices.reshape(-1, starts.shape[1])
        return _break_at_map_edge(vertices) if self.geographic else vertices

    def polylines(self, first: Indices) -> NDArray[np.float64]:
        """Return the vertices of the paths that begin at these places, with NaN after each."""
        vertices = np.insert(self.positions[: first[-1]], first[1:], np.nan, axis=0)
        return _break_at_map_edge(vertices) if self.geographic else vertices

    def polyline(self, order: ArrayLike, *, closed: bool) -> NDArray[np.float64]:
        """Return the vertices of a route. A row of NaN breaks the line at the edge of a map."""
        rows = np.asarray(order, dtype=np.intp)
        vertices = self.positions[np.append(rows, rows[:1]) if closed else rows]
        return _break_at_map_edge(vertices) if self.geographic else vertices


def project(problem: Problem) -> Projection:
    """Return a position for each place: a point, a stroke's end, a path's vertex, or home."""
    if problem.display is not None and (degrees := degrees_of(problem)) is not None:
        return Projection(degrees, geographic=True)
    if problem.display is not None:
        return Projection(problem.display)
    points = places_of(problem)
    metric = metric_of(problem) if problem.home is None else metric_for(problem.metric, points)
    if metric.places() is None:
        return Projection(_embed(metric), estimated=True)
    if problem.metric not in SPHERICAL:
        return Projection(points if points.shape[1] > 1 else metric.values)
    degrees = in_degrees(problem.metric, points)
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


def _embed(metric: Metric) -> NDArray[np.float64]:
    """Estimate positions by multidimensional scaling, from a few landmark rows for speed."""
    size = metric.size
    if size < 2:
        return np.zeros((size, 2))
    count = min(size, _LANDMARKS, max(_MAX_PAIRS // size, _MIN_LANDMARKS))
    landmarks = np.linspace(0, size - 1, count).astype(np.int32)
    if metric.arcs is not None:
        graph = metric.arcs.undirected()
        hops = np.array([hops_from(at, graph.first, graph.heads) for at in landmarks])
        rows = np.where(hops < 0, hops.max() + 1.0, hops)
    elif metric.name == "matrix":
        rows = np.minimum(metric.values[landmarks], metric.values[:, landmarks].T)
        if np.isinf(rows).any():
            rows = _by_detours(metric.values, rows)
    else:
        everyone = np.arange(size, dtype=np.int32)
        rows = np.array([metric.between(np.full_like(everyone, at), everyone) for at in landmarks])
    if not rows.any():
        return np.zeros((size, 2))
    squares = (rows / max(rows.max(), -rows.min())) ** 2
    squares -= squares[:, landmarks].mean(axis=1, keepdims=True)
    products = -0.5 * (squares - squares.mean(axis=0))
    values, vectors = np.linalg.eigh(products[:, landmarks])
    lengths = np.sqrt(np.maximum(values[:-3:-1], 1e-12))
    return np.asarray(products.T @ vectors[:, :-3:-1] / lengths)


def _by_detours(matrix: NDArray[np.float64], rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the rows with the length of some detour in place of each missing arc."""
    for sweep in range(_DETOUR_SWEEPS):
        for stop in range(len(matrix))[:: (-1) ** sweep]:
            if np.isinf(rows[:, stop]).any():
                arcs = np.minimum(matrix[stop], matrix[:, stop])
                near = np.flatnonzero(arcs < np.inf)
                rows[:, stop] = (rows[:, near] + np.abs(arcs[near])).min(axis=1)
    return rows.clip(max=2 * rows.max(where=rows < np.inf, initial=0))
