"""The first subtours: the hull, the closest pair and the farthest pair."""

import numpy as np

from tspdpr import _core
from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.runtime.workers import Workers


def polar_scan(points: Floats, tolerance: float, token: StopToken) -> tuple[Indices, Indices]:
    """Return the rows in polar order, and the positions in that order of the hull or superhull."""
    rows = _core.polar_order(points, token)
    return rows, _core.graham_scan(points.take(rows, axis=0), tolerance, token)


def hull_corners(points: Floats) -> Indices:
    rows, places = polar_scan(points, 0, StopToken())
    corners = rows[places]
    is_one_point = len(corners) == 2 and np.array_equal(*points[corners])
    return corners[:1] if is_one_point else corners


def closest_pair(metric: Metric, workers: Workers) -> Indices:
    """Return the two closest points. There must be at least two, in k-d order."""
    nearest = nearest_neighbours(metric, 1, workers).ravel()
    first = metric.between(np.arange(metric.size, dtype=np.int32), nearest).argmin()
    return np.array([first, nearest[first]], np.int32)


def farthest_pair(corners: Floats) -> Indices:
    """Two corners at the greatest distance, on a hull that runs anticlockwise from its lowest.

    They touch parallel lines. So each corner is tried with the corners that face it when the
    line runs along its edge, and when the line is midway between its two edges.
    """
    count = len(corners)
    dx, dy = (np.roll(corners, -1, axis=0) - corners).T
    leaving = np.maximum.accumulate(np.arctan2(dy, dx) % (2 * np.pi))
    arriving = np.append(leaving[-1] - 2 * np.pi, leaving[:-1])
    headings = np.concatenate([arriving, (arriving + leaving) / 2, leaving])
    facing = np.searchsorted(leaving, (headings + np.pi) % (2 * np.pi))
    firsts = np.tile(np.arange(count, dtype=np.int32), 9)
    seconds = (np.concatenate([facing - 1, facing, facing + 1]) % count).astype(np.int32)
    lengths = Metric("euclidean", corners).between(firsts, seconds)
    best = np.where(firsts == seconds, -1, lengths).argmax()
    return np.array([firsts[best], seconds[best]], np.int32)
