"""Edges so far below the other costs of a matrix that the best tour must take them."""

from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import NO_EDGES, Floats, Indices, median, unique
from tspdpr._kernels.base.links import along_paths, links_of
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.reduce.reductions import Constraints
from tspdpr._solver.stops import Stops

# Any edge can be brought into a tour by exchanging this many.
_EXCHANGED = 3


def with_smaller_extremes(stops: Stops) -> Stops:
    """Costs of -M and M need only outweigh all the others, and more of them is lost in rounding."""
    if not stops.has_negative_costs:
        return stops
    costs = stops.metric.values
    extreme = -costs.min()
    is_other = (costs > -extreme) & (costs != extreme) & (costs < np.inf)
    low, high = costs.min(where=is_other, initial=0), costs.max(where=is_other, initial=0)
    enough = (stops.size + _EXCHANGED + 1) * (high - low)
    if not 0 < enough < extreme:
        return stops
    costs = np.where(np.abs(costs) == extreme, np.copysign(np.ceil(enough), costs), costs)
    return replace(stops, metric=Metric("matrix", costs))


def with_forced_edges(stops: Stops, constraints: Constraints) -> tuple[Stops, Constraints]:
    """They become fixed edges, and their costs no longer drown the others in rounding."""
    if not stops.has_negative_costs or stops.groups is not None:
        return stops, constraints
    costs, directed = stops.metric.values, stops.directed
    forced = _distinct(_far_below(costs), directed)
    forced = _on_paths(forced, constraints.closing_edges(stops.size), stops.size + 1, directed)
    if not len(forced):
        return stops, constraints
    costs = costs.copy()
    for way in (forced, forced[:, ::-1])[: 2 - directed]:
        costs[way[:, 0], way[:, 1]] = 0
    fixed = _distinct(np.concatenate([constraints.fixed, forced]), directed)
    return replace(stops, metric=Metric("matrix", costs)), constraints._replace(fixed=fixed)


def _far_below(costs: Floats) -> Indices:
    """The edges that save more than any exchange among the other edges can cost."""
    high, low, bar = costs.max(), min(median(costs[:: len(costs) // 8 + 1]), 0), np.inf
    while bar > (bar := low - _EXCHANGED * (high - low)):
        is_ordinary = costs >= bar
        if is_ordinary.all():
            return NO_EDGES
        low = min(low, costs.min(where=is_ordinary, initial=0))
    if costs.size - np.count_nonzero(is_ordinary) > 4 * len(costs):
        return NO_EDGES
    return np.argwhere(~is_ordinary).astype(np.int32)


def _on_paths(edges: Indices, fixed: Indices, size: int, directed: bool) -> Indices:
    """Those that lie on plain paths. Where edges branch or close, the search has to choose."""
    if not len(edges):
        return edges
    joint = _distinct(np.concatenate([edges, fixed]), directed)
    is_faulty = np.bincount(joint.ravel(), minlength=size) > 2
    for ends in joint.T if directed else ():
        is_faulty |= np.bincount(ends, minlength=size) > 1
    is_cut = is_faulty[joint].any(axis=1)
    is_faulty[joint[is_cut]] = True
    # What is left is paths and cycles. A sound path is followed from an end, and a cycle has none.
    partners = links_of(joint[~is_cut], size)
    is_sound = np.zeros(size, np.bool_)
    is_sound[along_paths(np.arange(size, dtype=np.int32), partners)] = True
    is_sound[along_paths(np.flatnonzero(is_faulty).astype(np.int32), partners)] = False
    return edges[is_sound[edges[:, 0]]]


def _distinct(edges: Indices, directed: bool) -> Indices:
    return unique(edges if directed else np.sort(edges, axis=1))
