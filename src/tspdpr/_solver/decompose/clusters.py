"""Put clusters in a good order.

A point inside a cluster has no candidate outside it, so the search cannot trade one long edge
between clusters for another. The ends of the longest edges are a subproblem of their own, with
candidates among themselves and a fixed edge for each run between them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tspdpr._kernels.candidates.table import candidate_table
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.decompose.partition import Partition, least
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.subproblem import Subproblem
from tspdpr._solver.search.tuning import Tuning

# Clusters can hold clusters, so each round takes the longest few of the last round's edges.
_THINNING = 4
_MIN_EDGES = 4
_MIN_POINTS = 8
_NEAREST = 6


class LongEdges(NamedTuple):
    number: int  # that are long for their surroundings
    # Whether as many of the longest edges make up a notable share of the tour, or a large one.
    are_uneven: bool
    are_between_clusters: bool


def long_edges(whole: Subproblem, tuning: Tuning) -> LongEdges:
    """Count the tour's edges that are long for their surroundings, and weigh them."""
    if whole.size < tuning.min_clustered_points:
        return LongEdges(0, False, False)
    lengths, points = whole.edge_lengths(), np.arange(whole.metric.size, dtype=np.int32)
    third = whole.metric.between(points, whole.candidates[: len(points), 2].clip(0))
    if (groups := whole.metric.groups) is not None:
        lengths, third = lengths % groups.big_m, third % groups.big_m
    reach = tuning.long_edge_ratio * np.append(third, np.inf)[whole.order]
    count = int(np.count_nonzero(lengths > np.minimum(reach, np.roll(reach, -1))))
    share = float(lengths[least(-lengths, count)].sum() / lengths.sum()) if count else 0
    return LongEdges(count, share > tuning.uneven_share, share > tuning.clustered_share)


def order_clusters(
    whole: Subproblem,
    count: int,
    search: Callable[[Subproblem], object],
    workers: Workers,
    tuning: Tuning,
) -> None:
    """Have `search` improve the `count` longest edges, and then those at each larger scale."""
    while count >= _MIN_EDGES and not workers.token.has_expired():
        lengths = whole.edge_lengths()
        is_long = least(-lengths, count)
        if lengths[is_long].sum() <= tuning.uneven_share * lengths.sum():
            break
        is_long |= whole.order == whole.metric.size
        is_long |= np.roll(whole.order == whole.metric.size, -1)
        points = np.sort(whole.order[is_long | np.roll(is_long, 1)])
        points = points[points < whole.metric.size]
        if len(points) >= _MIN_POINTS:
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
        count //= _THINNING
