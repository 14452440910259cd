"""A short perfect matching, by PyMatching's sparse blossom algorithm.

PyMatching rounds the weights to 24 bits, cannot be interrupted, and takes minutes when one far
point makes a blossom of all the rest. So only a small set is matched whole. A larger one is matched
in rounds, a block at a time, and a point that has no near partner waits for the next round.
"""

from types import ModuleType

import numpy as np

from tspdpr._extras import require
from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.runtime.workers import Workers

EXACT_POINTS = 500
_BLOCK_POINTS = 4096  # each takes about 0.1 s at most
_NEIGHBOURS = 12
# The longest edge of a graph may be this many times the smallest radius of a point's neighbours.
_MAX_SPREAD = 2.0**20


def require_matcher() -> ModuleType:
    return require("pymatching", "the matching of method 'christofides'")


def perfect_matching(metric: Metric, workers: Workers) -> Indices:
    """Return the matched pairs of points. There must be an even number of points."""
    waiting = np.arange(metric.size, dtype=np.int32)
    matched = [np.empty((0, 2), np.int32)]
    while len(waiting):
        rows, left = renumbered(metric.take(waiting), workers)
        waiting = waiting[rows]
        is_matched = np.zeros(len(waiting), bool)
        for begin in range(0, len(waiting) - 1, _BLOCK_POINTS):
            block = np.arange(begin, min(begin + _BLOCK_POINTS, len(waiting)), dtype=np.int32)
            pairs = block[_match_block(left.take(block), len(block) == len(waiting), workers)]
            is_matched[pairs] = True
            matched.append(waiting[pairs])
        waiting = waiting[~is_matched]
    return np.concatenate(matched)


def _match_block(metric: Metric, is_all: bool, workers: Workers) -> Indices:
    """Match points of one block, and return at least one pair."""
    near = nearest_neighbours(metric, _NEIGHBOURS, workers)
    points = np.arange(metric.size, dtype=np.int32)
    lengths = metric.between(points.repeat(near.shape[1]), near.ravel()).reshape(near.shape)
    floor = min(lengths.min(), 0)  # a matrix may have negative entries
    reach = lengths[:, -1] - floor
    unit = reach[reach > 0].min() if reach.any() else 1.0

    if is_all and metric.size <= EXACT_POINTS:
        firsts, seconds = (ends.astype(np.int32) for ends in np.triu_indices(metric.size, 1))
        weights = metric.between(firsts, seconds) - floor
        if weights.max() <= _MAX_SPREAD * unit:
            return _blossom(firsts, seconds, weights / unit, np.empty(0))

    # Leaving a point for the next round costs as much as matching it with its farthest neighbour.
    is_close = reach <= _MAX_SPREAD * unit
    firsts, seconds = points[is_close].repeat(near.shape[1]), near[is_close].ravel()
    weights = (lengths[is_close].ravel() - floor) / unit
    return _blossom(firsts, seconds, weights, reach.clip(unit, _MAX_SPREAD * unit) / unit)


def _blossom(firsts: Indices, seconds: Indices, weights: Floats, waits: Floats) -> Indices:
    """Return a minimum matching, in which a point may stay single at its cost in `waits`."""
    csc_matrix = require("scipy.sparse", "pymatching").csc_matrix
    count = max(len(waits), seconds.max() + 1)
    # A column for each edge, and one with a single entry for each way to wait.
    ends = np.append(np.column_stack([firsts, seconds]), np.arange(len(waits)))
    starts = np.append(np.arange(0, 2 * len(firsts), 2), np.arange(2 * len(firsts), len(ends) + 1))
    columns = len(starts) - 1
    matcher = require_matcher().Matching.from_check_matrix(
        csc_matrix((np.ones(len(ends), np.uint8), ends, starts), (count, columns)),
        np.append(weights, waits),
        faults_matrix=csc_matrix((1, columns), dtype=np.uint8),
        merge_strategy="smallest-weight",
        use_virtual_boundary_node=True,
    )
    pairs: Indices = matcher.decode_to_matched_dets_array(np.ones(count, np.uint8)).astype(np.int32)
    return pairs.compress(pairs.min(axis=1) >= 0, axis=0)
