"""Costs of -M and M, with which users force and forbid edges in a matrix."""

import math
from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import NO_EDGES, Floats, Indices, edges_of, median, unique
from tspdpr._kernels.base.links import along_paths, links_of
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.conform import conforming_route
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.reduce.open_path import edges_with_dummy
from tspdpr._solver.reduce.reduced import Reduced, Reduction
from tspdpr._solver.runtime.run import Run
from tspdpr._solver.search.greedy_lk import greedy_tour

# Any edge can be brought into a tour by exchanging this many.
_EXCHANGED = 3


def shrink_extremes(model: Model, run: Run) -> Reduced | None:
    """Make M just large enough to outweigh the other costs, which would be lost in rounding."""
    if not model.has_negative_costs:
        return None
    costs = model.metric.values
    extreme = -costs.min()
    is_other = (costs > -extreme) & (costs != extreme) & (costs < np.inf)
    low, high = costs.min(where=is_other, initial=0), costs.max(where=is_other, initial=0)
    enough = (model.size + _EXCHANGED + 1) * (high - low)
    if not 0 < enough < extreme:
        return None
    costs = np.where(np.abs(costs) == extreme, np.copysign(np.ceil(enough), costs), costs)
    return Reduced(replace(model, metric=Metric("matrix", costs)), offset=None)


def fix_forced_edges(model: Model, run: Run) -> Reduced | None:
    """Turn edges that are so cheap that the best tour must take them into fixed edges."""
    if not model.has_negative_costs:
        return None
    forced = _usable(model, _far_below(model.metric.values))
    if not len(forced) and not model.directed:
        forced = _forced_by_example(model, run)
    if not len(forced):
        return None
    costs = model.metric.values.copy()
    offset = math.fsum(costs[forced[:, 0], forced[:, 1]])
    for way in (forced, forced[:, ::-1])[: 2 - model.directed]:
        costs[way[:, 0], way[:, 1]] = 0
    reduced = replace(
        model,
        metric=Metric("matrix", costs),
        fixed=_distinct(np.concatenate([model.fixed, forced]), model.directed),
        has_negative_costs=bool(costs.min() < 0),
    )
    return Reduced(reduced, lambda route: conforming_route(reduced, route), offset=offset)


def _usable(model: Model, edges: Indices) -> Indices:
    fixed = model.fixed if model.closed else edges_with_dummy(model)
    return _on_paths(_distinct(edges, model.directed), fixed, model.size + 1, model.directed)


def _forced_by_example(model: Model, run: Run) -> Indices:
    """Return the cheapest edges, if a greedy tour with all of them beats any tour without one.

    This finds them also where other edges are forbidden, so that an exchange could cost as much.
    """
    costs, size = model.metric.values, model.size
    is_cheap = costs < costs.min() / 2
    if not 0 < np.count_nonzero(is_cheap) <= 2 * size:
        return NO_EDGES
    cheap = _distinct(np.argwhere(is_cheap).astype(np.int32), directed=False)
    fixed = _distinct(np.concatenate([model.fixed, cheap]), directed=False)
    if len(_usable(model, cheap)) < len(cheap) or len(fixed) > size - 2:
        return NO_EDGES
    tour = greedy_tour(model.metric, fixed, run.workers)
    if not model.closed:
        # Cut the tour at its dearest edge that is not fixed.
        legs = np.where(is_cheap[tour, np.roll(tour, -1)], -np.inf, model.costs(*edges_of(tour).T))
        tour = np.roll(tour, -1 - int(legs.argmax()))
    legs = model.legs(conforming_route(replace(model, fixed=fixed), tour))
    others, low = legs[legs >= costs.min() / 2], costs.min(where=~is_cheap, initial=0)
    return cheap if others.sum() + costs[is_cheap].max() < (len(others) + 1) * low else NO_EDGES


def _far_below(costs: Floats) -> Indices:
    """Return the edges that save more than any exchange among the other edges can cost."""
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
    """Return the edges that lie on simple paths. At a branch or a cycle the search must choose."""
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


SHRINK_EXTREMES = Reduction(shrink_extremes, accepts=~Feature.NONE)
# An exchange of edges could break an order, so these are accepted only with no order to keep.
FIX_FORCED_EDGES = Reduction(
    fix_forced_edges,
    accepts=Feature.OPEN_PATH
    | Feature.FIXED_EDGES
    | Feature.DIRECTED_COSTS
    | Feature.NEGATIVE_COSTS,
)
