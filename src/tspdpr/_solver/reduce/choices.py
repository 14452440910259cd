"""Reductions that leave items fewer options, and the best options for a given order."""

from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import NO_EDGES, NO_NODE, Indices, unique
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.entries.layers import Layers
from tspdpr._kernels.entries.route import Route
from tspdpr._solver.model import ANY_COSTS, ANY_OPTIONS, ANY_ORDER, Feature, Model
from tspdpr._solver.options import Options
from tspdpr._solver.reduce.reduced import Reduced, Reduction
from tspdpr._solver.runtime.run import Run

# The layered shortest path is exact if it takes at most this many steps. Otherwise it samples the
# options of large items, and is repeated. Trying each option at its start has a limit of its own.
_MAX_STEPS, _MAX_STEPS_FOR_STARTS = 50_000_000, 2_000_000
_MAX_PASSES = 40
_FEW_OPTIONS = 8
_NO_CANDIDATES = np.empty((0, 0), np.int32)


def best_choices(model: Model, route: Indices, token: StopToken | None = None) -> Indices:
    """Return the route that visits the items in the same order, each by its best option."""
    options, size = model.options, len(route)
    if options is None or options.are_single or not size:
        return route
    if not model.closed:
        options, route = options.with_point(model.metric.size), np.append(route, options.first[-1])
    no_reverse = np.full(len(options.entries), NO_NODE, np.int32)
    tour = Route(model.metric, options, no_reverse, _NO_CANDIDATES, NO_EDGES)
    tour.load(route)
    layers = Layers(tour, token or StopToken())
    counts = options.counts[options.items[route]].astype(float)
    steps = counts @ np.roll(counts, 1)
    try_each_start = counts.min() <= _FEW_OPTIONS or steps * counts.min() <= _MAX_STEPS_FOR_STARTS
    limit = int(counts.max() if steps <= _MAX_STEPS else (_MAX_STEPS / _MAX_PASSES / size) ** 0.5)
    for _ in range(1 if limit >= counts.max() and try_each_start else _MAX_PASSES):
        before = tour.length
        layers.choose_all(limit, try_each_start)
        if not tour.length < before - 1e-9 * abs(before):
            break
    return tour.options()[:size]


def merge_equal_ends(model: Model, run: Run) -> Reduced | None:
    """Give a stroke that ends where it begins one option at one place, as a point has."""
    options, values = model.options, model.metric.values
    if options is None or model.metric.name == "matrix":
        return None
    is_dot = (values[options.entries] == values[options.exits]).all(axis=1)
    if model.directed and is_dot.all() and not len(model.fixed):
        model = replace(model, directed=False)
    if model.directed or not is_dot.any():
        return None
    numbers = np.arange(len(is_dot), dtype=np.int32)
    reverse = options.find(options.exits, options.entries)
    twins = np.where(is_dot & (reverse >= 0), np.minimum(numbers, reverse), numbers)
    kept = numbers[twins == numbers]
    only = options.only(kept)
    merged = Options(
        only.first, only.entries, np.where(is_dot[kept], only.entries, only.exits), only.costs
    )
    return Reduced(
        replace(model, options=merged),
        lambda route: kept.searchsorted(twins[route]).astype(np.int32),
        kept.__getitem__,
    )


def hold_choices(model: Model, run: Run) -> Reduced:
    """Keep only each item's cheapest option and its reverse, and choose again when decoding."""
    options = model.all_options()
    own = np.zeros(len(options.entries)) if options.costs is None else options.costs
    cheapest = np.lexsort((own, options.items))[options.first[:-1]].astype(np.int32)
    kept = cheapest if model.directed else unique(np.append(cheapest, options.reverse[cheapest]))
    held = replace(model, options=options.only(kept))
    return Reduced(
        held,
        lambda route: best_choices(held, held.route(model.items(route))),
        lambda route: best_choices(model, kept[route]),
        offset=-_possible_savings(model, cheapest)
        if model.metric.has_triangle_inequality
        else None,
        keeps_optimum=False,
    )


def cheapest_legs(model: Model) -> Model:
    """Return a model of points in which each leg costs the least that any two options give.

    No route of the original is shorter than this model's best. The original's options must have
    no costs of their own.
    """
    options = model.all_options()
    everyone, firsts = np.arange(len(options.entries), dtype=np.int32), options.first[:-1]
    costs = np.empty((model.size, model.size))
    for item, own in enumerate(np.split(everyone, firsts[1:])):
        costs[item] = np.minimum.reduceat(model.costs(own[:, None], everyone).min(axis=0), firsts)
    np.fill_diagonal(costs, 0)
    return replace(model, metric=Metric("matrix", costs), options=None)


def _possible_savings(model: Model, held: Indices) -> float:
    """Return a limit on what other options could save, by the triangle inequality."""
    options, dummy = model.all_options(), model.metric.size
    own = np.zeros(len(options.entries)) if options.costs is None else options.costs
    savings = np.full(len(own), np.inf)
    for way in [held] if model.directed else [held, options.reverse[held]]:
        ours = way[options.items]
        detours = own[ours] - own
        for places in options.entries, options.exits:
            detours += model.metric.between(places, places[ours])
            detours[(places == dummy) != (places[ours] == dummy)] = np.inf
        savings = np.minimum(savings, detours)
    return float(np.maximum.reduceat(savings, options.first[:-1]).sum()) * (1 + 1e-9)


_ACCEPTS = ANY_COSTS | ANY_OPTIONS | ANY_ORDER | Feature.OPEN_PATH
MERGE_EQUAL_ENDS = Reduction(merge_equal_ends, accepts=_ACCEPTS | Feature.FIXED_EDGES)
HOLD_CHOICES = Reduction(hold_choices, accepts=_ACCEPTS, removes=Feature.CHOICES)
