"""The first subtours that are no hull."""

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.workers import Workers


def closest_pair(metric: Metric, workers: Workers) -> Indices:
    """Two points at the least distance, among at least two in k-d order."""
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
