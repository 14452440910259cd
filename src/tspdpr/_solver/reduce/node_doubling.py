"""Turn strokes and directed costs into a symmetric problem, with two nodes for each item.

A fixed edge joins an item's two nodes. In a directed model one is the *in node* and the other the
*out node* (Jonker and Volgenant, 1983), and the metric forbids every edge between two of a kind.
"""

import math
from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import Indices, nodes_along, stops_along
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.options import Options
from tspdpr._solver.reduce.choices import best_choices
from tspdpr._solver.reduce.reduced import Reduced, Reduction
from tspdpr._solver.runtime.run import Run

# Directed strokes become a matrix if they are few and there is time to fill it. Where strokes end
# far from any start, only the assignment problem shows where to go on.
_MAX_MATRIX_STROKES, _SECONDS_AN_ENTRY = 2000, 2e-7


def double_nodes(model: Model, run: Run) -> Reduced:
    options = model.options
    own = (
        np.zeros(0)
        if options is None or options.costs is None
        else options.costs[options.first[:-1]]
    )
    reduced = (
        _in_matrix(model) if model.directed and _affords_matrix(model, run) else _at_places(model)
    )
    return reduced._replace(offset=math.fsum(own), magnitude=float(np.abs(own).sum()))


def _affords_matrix(model: Model, run: Run) -> bool:
    if model.metric.name == "matrix" or model.metric.groups is not None:
        return True
    size = model.size - model.has_dummy
    return size <= _MAX_MATRIX_STROKES and run.budget.seconds_left >= _SECONDS_AN_ENTRY * size**2


def _in_matrix(model: Model) -> Reduced:
    """Item i has the in node 2i and the out node 2i + 1. Each item has a single option."""
    metric, items = model.metric, np.arange(model.size, dtype=np.int32)
    if metric.name != "matrix" or metric.groups is not None:
        costs = model.costs(items[:, None], items)
    elif model.options is None and not model.has_dummy:
        costs = metric.values
    else:
        exits, entries, last = model.exits(items), model.entries(items), metric.size - 1
        costs = metric.values[np.ix_(exits.clip(max=last), entries.clip(max=last))]
        costs[exits > last] = costs[:, entries > last] = 0
    nodes = np.arange(2 * model.size, dtype=np.int32)
    doubled = Model(
        metric=Metric("matrix", costs, nodes), fixed=nodes.reshape(-1, 2), has_free_fixed_edges=True
    )
    return Reduced(doubled, nodes_along, stops_along)


def _with_separate_exits(model: Model) -> Model:
    """Copy each place at which an item is both entered and left, and leave it from the copy."""
    options, size = model.all_options(), model.metric.size
    is_dot = (options.entries == options.exits) & (options.exits < size)
    if not is_dot.any():
        return model
    places = np.append(np.arange(size, dtype=np.int32), options.exits[is_dot])
    entries, exits = options.entries.copy(), options.exits.copy()
    entries[entries == size] = exits[exits == size] = len(places)  # The dummy's place stays last.
    exits[is_dot] = np.arange(size, len(places))
    options = Options(options.first, entries, exits, options.costs)
    return replace(model, metric=model.metric.take(places), options=options)


def _at_places(model: Model) -> Reduced:
    """The nodes are the places in use. A point needs only one, unless the model is directed."""
    model = _with_separate_exits(model) if model.directed else model
    options, size = model.all_options(), model.metric.size
    heads, tails = options.entries[options.first[:-1]], options.exits[options.first[:-1]]
    # For each place in use, the option that is entered there, or else the one that is left there.
    entered = np.full(size + 1, -1, np.int32)
    entered[options.exits] = entered[options.entries] = np.arange(len(options.entries))
    places = np.flatnonzero(entered >= 0).astype(np.int32)
    nodes = (np.cumsum(entered >= 0) - 1).astype(np.int32)
    real = places[places < size]
    metric = model.metric if len(real) == size else model.metric.take(real)
    if model.directed:
        is_exit = options.entries[entered[real]] != real
        metric = Metric(metric.name, metric.values, (2 * real + is_exit).astype(np.int32))
    doubled = Model(
        metric=metric,
        fixed=nodes[np.column_stack([heads, tails])[heads != tails]],
        has_dummy=len(real) < len(places),
        has_free_fixed_edges=True,
    )

    def encode(route: Indices) -> Indices:
        order = nodes[np.column_stack([model.entries(route), model.exits(route)]).ravel()]
        return order.compress(order != np.roll(order, 1))

    def decode(order: Indices) -> Indices:
        taken = entered[places[order]]
        items = options.items[taken]
        is_first = items != np.roll(items, 1)
        route = taken[is_first] if is_first.any() else taken[:1]
        if not model.directed:
            return best_choices(model, route)
        is_backwards = (options.entries[taken] != places[order])[is_first].any()
        return route[::-1].copy() if is_backwards else route

    return Reduced(doubled, encode, decode)


_REMOVES = Feature.DIRECTED_COSTS | Feature.OPTIONS
DOUBLE_NODES = Reduction(double_nodes, accepts=_REMOVES, removes=_REMOVES)
