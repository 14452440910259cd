"""Change any order of the items as little as is simple, so that it satisfies a model."""

from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import Indices, inverse, starting_at
from tspdpr._kernels.base.links import along_paths, links_of
from tspdpr._solver.model import Model
from tspdpr._solver.precedence import with_precedence
from tspdpr._solver.reduce.open_path import edges_with_dummy, towards_end


def conforming_route(model: Model, route: Indices) -> Indices:
    """Return a route that has the model's ends, fixed edges, groups and precedence.

    A route that has them already keeps its length, but may be rotated or reversed.
    """
    given = model.items(route)
    items = _in_group_order(model, given)
    if len(model.precedence):
        items = with_precedence(model, items)
    if model.options is None:
        return items
    positions = inverse(given)[items]
    is_reversed = len(items) > 2 and (positions[0] - positions[1]) % len(items) == 1
    taken = route[positions]
    return model.options.reverse[taken] if is_reversed and not model.directed else taken


def fixed_paths(items: Indices, fixed: Indices, directed: bool) -> Indices:
    """List the paths of fixed edges one after another, in the order in which `items` has them."""
    # If the fixed edges are a whole tour, the last one closes it in any case.
    fixed = fixed[: len(items) - 1]
    heads = items[~np.isin(items, fixed[:, 1])] if directed else items
    return along_paths(heads, links_of(fixed, len(items)))


def _in_group_order(model: Model, items: Indices) -> Indices:
    if (groups := model.groups) is None:
        return _with_ends_and_fixed_edges(model, items, model.closed)
    for way in (items, items[::-1])[: 2 - model.directed]:
        if model.closed:
            way = np.roll(way, -int((groups[way] < groups[np.roll(way, 1)]).argmax()))
        if (np.diff(groups[way]) >= 0).all():
            items = way.copy()
            break
    # Only the dummy of a closed path has a fixed edge from the last item back to the first.
    is_closing = groups[model.fixed[:, 0]] > groups[model.fixed[:, 1]]
    if is_closing.any():
        model = replace(
            model, end=int(model.fixed[is_closing][0, 0]), fixed=model.fixed[~is_closing]
        )
    items = _with_ends_and_fixed_edges(model, items, closed=False)
    return items[np.argsort(groups[items], kind="stable")]


def _with_ends_and_fixed_edges(model: Model, items: Indices, closed: bool) -> Indices:
    items = items if closed else towards_end(model, items)
    if model.start is not None:
        items = starting_at(items, model.start)
    elif model.end is not None:
        items = starting_at(items[::-1], model.end)[::-1].copy()
    order = items if closed else np.append(items, np.int32(len(items)))
    fixed = model.fixed if closed else edges_with_dummy(model)
    positions = inverse(order)
    steps = (positions[fixed[:, 1]] - positions[fixed[:, 0]]) % len(order)
    if ((steps == 1) | ((steps == len(order) - 1) & (not model.directed))).all():
        return items
    order = fixed_paths(order, fixed, model.directed)
    if closed:
        return order if model.start is None else starting_at(order, model.start)
    items = starting_at(order, len(items))[1:]
    return towards_end(model, items)
