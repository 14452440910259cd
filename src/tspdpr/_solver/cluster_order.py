"""Put clusters in a good order.

A point inside a cluster has no candidate outside it, so the search cannot trade one long edge
between clusters for another. The ends of the longest edges are a subproblem of their own, with
candidates among themselves and a fixed edge for each run between them.
"""

from collections.abc import Callable

import numpy as np

from tspdpr._kernels.base.arrays import Floats
from tspdpr._kernels.candidates.table import candidate_table
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.partition import Partition, least
from tspdpr._solver.subproblem import Subproblem
from tspdpr._solver.tuning import Tuning
from tspdpr._solver.workers import Workers

# Clusters can hold clusters, so each round takes the longest few of the last round's edges.
_THINNING = 4
_LEAST_EDGES = 4
_LEAST_POINTS = 8
_NEAREST = 6


def order_clusters(
    whole: Subproblem, search: Callable[[Subproblem], object], workers: Workers, tuning: Tuning
) -> float:
    """Have `search` improve the long edges, at each scale in turn. Return their share."""
    if whole.size < tuning.least_clustered_points:
        return 0
    shares = [0.0]
    lengths = whole.edge_lengths()
    count = _count_long_edges(whole, lengths, tuning.long_edge_ratio)
    while count >= _LEAST_EDGES and not workers.token.has_expired():
        is_long = least(-lengths, count)
        shares.append(lengths[is_long].sum() / lengths.sum())
        if shares[-1] <= tuning.least_long_share:
            break
        is_long |= whole.order == whole.metric.size
        is_long |= np.roll(whole.order == whole.metric.size, -1)
        points = np.sort(whole.order[is_long | np.roll(is_long, 1)])
        points = points[points < whole.metric.size]
        if len(points) >= _LEAST_POINTS:
            partition = Partition(
                whole, [points[renumbered(whole.metric.take(points), workers)[0]]]
            )
            ends = partition.cut(0)
            nearest = nearest_neighbours(ends.metric, _NEAREST, workers)
            ends.candidates = candidate_table(
                ends.metric, nearest, _NEAREST, workers, ends.has_dummy
            )
            ends.active = ends.order.copy()
            try:
                search(ends)
            finally:
                partition.splice(0, ends, ends.order)
        lengths, count = whole.edge_lengths(), count // _THINNING
    return max(shares)


def _count_long_edges(whole: Subproblem, lengths: Floats, ratio: float) -> int:
    points = np.arange(whole.metric.size, dtype=np.int32)
    third = whole.metric.between(points, whole.candidates[: len(points), 2].clip(0))
    reach = ratio * np.append(third, np.inf)[whole.order]
    return int(np.count_nonzero(lengths > np.minimum(reach, np.roll(reach, -1))))
