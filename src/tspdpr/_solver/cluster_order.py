"""Put clusters in a good order.

A point inside a cluster has no candidate outside it, so the search cannot trade one long edge
between clusters for another. This searches the ends of the longest edges alone, with candidates
among themselves and the runs between them held rigid.
"""

import numpy as np
from numpy.typing import NDArray

from tspdpr._kernels.base.arrays import NOBODY, Floats, Indices
from tspdpr._kernels.candidates.table import candidate_table
from tspdpr._kernels.geometry.kdorder import kd_order
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.budget import Budget
from tspdpr._solver.reductions import Instance
from tspdpr._solver.segments import Pieces
from tspdpr._solver.workers import Workers

# A bridge is this many times as long as the way from one of its ends to its third neighbour.
_BRIDGE_RATIO = 2.5
# Clusters can hold clusters, so each round takes the longest few of the last round's edges.
_THINNING = 4
_LEAST_BRIDGES = 4
# Edges that make up less of the tour than this are not worth a round.
_LEAST_SHARE = 0.04
# In a tour this short, ordinary kicks reach from cluster to cluster.
_LEAST_POINTS = 150
_NEAREST = 6


def order_clusters(
    instance: Instance, table: Indices, order: Indices, most_kicks: int, budget: Budget
) -> None:
    """Improve `order` in place, with up to `most_kicks` a round."""
    if instance.size < _LEAST_POINTS:
        return
    lengths = instance.edge_lengths(order)
    count = _count_bridges(instance, table, order, lengths)
    while count >= _LEAST_BRIDGES and not budget.token.has_expired():
        longest = _longest(lengths, count)
        if lengths[longest].sum() <= _LEAST_SHARE * lengths.sum():
            return
        dummy = np.flatnonzero(order == instance.dummy)
        ends = np.concatenate([longest, longest + 1, dummy - 1, dummy, dummy + 1, [0, -1]])
        # Not by np.unique, whose first call imports numpy.ma and so can take a whole time limit.
        places = np.flatnonzero(np.bincount(ends % len(order))).astype(np.int32)
        among = _table_among(instance, order[places], budget.workers)
        kicks = budget.allow(min(count, most_kicks))
        Pieces(instance, among, order, budget).sweep(places, np.ones(len(order), np.bool_), kicks)
        lengths, count = instance.edge_lengths(order), count // _THINNING


def _count_bridges(instance: Instance, table: Indices, order: Indices, lengths: Floats) -> int:
    points = np.arange(instance.metric.size, dtype=np.int32)
    third = instance.metric.between(points, table[: len(points), 2].copy())
    reach = _BRIDGE_RATIO * np.append(third, np.inf)[order]
    return int(np.count_nonzero(lengths > np.minimum(reach, np.roll(reach, -1))))


def _longest(lengths: Floats, count: int) -> NDArray[np.intp]:
    # Not by argpartition, which breaks ties differently on different CPUs.
    places = np.flatnonzero(lengths >= np.partition(lengths, -count)[-count])
    return places[np.argsort(lengths[places], kind="stable")[-count:]]


def _table_among(instance: Instance, points: Indices, workers: Workers) -> Indices:
    """Candidates for these points, among themselves. The other points' rows are left unset."""
    points = points[points != instance.dummy]
    if (places := instance.metric.places()) is not None:
        points = points[kd_order(places[points], workers)]
    metric = instance.metric.take(points)
    own = candidate_table(metric, nearest_neighbours(metric, _NEAREST, workers), _NEAREST, workers)
    table = np.empty((instance.size, own.shape[1]), np.int32)
    table[points] = np.append(points, NOBODY)[own]
    table[instance.metric.size :] = NOBODY
    return table
