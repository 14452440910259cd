"""Reductions that leave items fewer options, and the best options for a given order."""

from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import Indices, unique
from tspdpr._kernels.exact.dynamic_programme import optimal_choices
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.options import Options
from tspdpr._solver.reduce.reduced import Reduced, Reduction
from tspdpr._solver.runtime.run import Run


def best_choices(model: Model, route: Indices) -> Indices:
    """Return the route that visits the items in the same order, each by its best option."""
    options = model.options
    if options is None or options.are_single or not len(route):
        return route
    items = options.items[route]
    counts = options.counts[items, None]
    # The present option comes first, so that it is kept in a tie.
    choices = (model.choices(route)[:, None] + np.arange(counts.max())) % counts
    table = (options.first[items, None] + choices).astype(np.int32)
    into = model.costs(np.roll(table, 1, axis=0)[:, None, :], table[:, :, None])
    if not model.closed:
        into[0] = 0
    if options.costs is not None:
        into += options.costs[table][:, :, None]
    tries = [optimal_choices(into, last) for last in range(counts[-1, 0])]
    return table[np.arange(len(route)), min(tries, key=lambda each: each[1])[0]]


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


MERGE_EQUAL_ENDS = Reduction(merge_equal_ends, accepts=~Feature.NONE)
HOLD_CHOICES = Reduction(hold_choices, accepts=~Feature.FIXED_EDGES, removes=Feature.CHOICES)
