"""Candidate edges for a metric with groups: inside each group, and to the groups beside it."""

import numpy as np

from tspdpr._kernels.base.arrays import NO_NODE, Indices
from tspdpr._kernels.base.metric import GroupCosts, Metric
from tspdpr._kernels.candidates.table import candidate_table
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.runtime.workers import Workers

# How many of a point's nearest are candidates in its own group, and in each adjacent group.
_WITHIN, _ACROSS = 6, 3
# Without a k-d tree, a point is compared with at most this many points of another group.
_MAX_COMPARED = 256


def group_candidates(metric: Metric, nearest: Indices, workers: Workers, dummies: int) -> Indices:
    """Return `candidate_table` within each group, with the nearest of the adjacent groups added."""
    assert metric.groups is not None
    apart = metric
    if metric.name != "matrix" and metric.places() is None:
        apart = Metric("euclidean", metric.values_apart())
        nearest = nearest_neighbours(apart, nearest.shape[1], workers)
    table = candidate_table(apart, nearest, _WITHIN, workers, dummies)
    find = _scan_across if metric.places() is None else _search_across
    joins = np.full((len(table), 2 * _ACROSS), NO_NODE, np.int32)
    joins[: metric.size] = find(metric, metric.groups, workers)
    # On a ring of two groups, the next group is also the one before.
    joins[:, _ACROSS:][joins[:, _ACROSS:] == joins[:, :_ACROSS]] = NO_NODE
    joins[:, 1:][joins[:, 1:] == joins[:, :-1]] = NO_NODE
    return _packed(np.hstack([without_joins(metric, table)[1], joins]))


def without_joins(metric: Metric, table: Indices) -> tuple[Metric, Indices]:
    """Return the metric without the costs of groups, and the candidates within each group.

    A greedy matching or an ascent needs these, as the big M on a join would mislead it.
    """
    if metric.groups is None:
        return metric, table
    numbers = np.append(metric.groups.numbers, NO_NODE)
    within = np.where(numbers[table] == numbers[: len(table), None], table, np.int32(NO_NODE))
    return Metric(metric.name, metric.values), _packed(within)


def _packed(table: Indices) -> Indices:
    """Move the padding to the end of each row."""
    return np.take_along_axis(table, np.argsort(table == NO_NODE, axis=1, kind="stable"), axis=1)


def _search_across(metric: Metric, groups: GroupCosts, workers: Workers) -> Indices:
    """Lay a copy of each group over the next, and find the neighbours between the two layers."""
    size, following = metric.size, (groups.numbers + 1) % groups.period
    layers = groups._replace(numbers=np.append(groups.numbers, following))
    places = Metric("euclidean", np.vstack([metric.values] * 2), None, layers).values_apart()
    sides = np.repeat(np.arange(2, dtype=np.int32), size)
    near = nearest_neighbours(Metric("euclidean", places, sides), _ACROSS, workers)
    near[layers.numbers[near] != layers.numbers[:, None]] = NO_NODE
    return np.hstack([near[size:], np.maximum(near[:size] - size, NO_NODE)])


def _scan_across(metric: Metric, groups: GroupCosts, workers: Workers) -> Indices:
    order = np.argsort(groups.numbers, kind="stable").astype(np.int32)
    members = np.split(order, np.cumsum(np.bincount(groups.numbers, minlength=groups.period))[:-1])
    joins = np.full((metric.size, 2, _ACROSS), NO_NODE, np.int32)
    for number, own in enumerate(members):
        workers.token.raise_if_over()
        for side, step in enumerate((1, -1) if len(own) else ()):
            others = members[(number + step) % groups.period]
            others = others[:: len(others) // _MAX_COMPARED + 1]
            costs = metric.between(own.repeat(len(others)), np.tile(others, len(own)))
            nearest = np.argsort(costs.reshape(len(own), -1), axis=1, kind="stable")[:, :_ACROSS]
            joins[own, side, : nearest.shape[1]] = others[nearest]
    return joins.reshape(metric.size, -1)
