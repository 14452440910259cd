"""Order the items with their options held fixed, which is a problem for the other engines."""

from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import NO_EDGES, Indices, inverse
from tspdpr._solver import driver
from tspdpr._solver.incumbent import Incumbent, Solution
from tspdpr._solver.model import Model
from tspdpr._solver.options import Options
from tspdpr._solver.runtime.run import Run


def held_order(model: Model, route: Indices, reverse: Indices | None, run: Run) -> Solution | None:
    """Return a short route of these options, or of their reverses if `reverse` is given.

    With reverses it ignores precedence, which Lin-Kernighan search cannot keep. The route must
    begin with the model's start. The result's `length` is not in this model.
    """
    held, positions = _held_model(model, route, reverse is not None)
    best = Incumbent(held)
    driver.search(best, run)
    if (found := best.solution()) is None:
        return None
    visited = positions[held.items(found.route)]
    taken = route[visited]
    if reverse is not None:
        taken = np.where(held.choices(found.route) > 0, reverse[taken], taken)
    if model.has_dummy:
        taken = np.append(route[0], taken[visited > 0])
    return found._replace(route=taken)


def _held_model(model: Model, route: Indices, can_reverse: bool) -> tuple[Model, Indices]:
    """Return a model of points and strokes, and the position in the route of each of its items."""
    positions = np.arange(model.size, dtype=np.int32)
    entries, exits = model.entries(route), model.exits(route)
    groups = None if model.groups is None else model.groups[model.items(route)]
    start, end = None if model.start is None else 0, None
    pairs = NO_EDGES if can_reverse else inverse(model.items(route))[model.precedence]
    if model.has_dummy:
        # The first item holds the dummy. Its real places become the ends of an open path.
        entries, exits = np.append(entries, entries[0]), np.append(exits, entries[0])
        entries[0], positions = exits[0], np.append(positions, np.int32(0))
        is_real = entries != model.metric.size
        entries, exits, positions = entries[is_real], exits[is_real], positions[is_real]
        start, end = 0 if is_real[0] else None, len(entries) - 1 if is_real[-1] else None
        pairs = pairs - np.int32(start is None)
        if groups is not None:
            groups = np.append(groups, groups[-1])[is_real]
            groups = groups - groups[0]

    is_stroke, options, places = entries != exits, None, entries
    if is_stroke.any():
        is_kept = np.column_stack([np.ones_like(is_stroke), is_stroke & can_reverse])
        ends = np.column_stack([entries, exits])
        first = np.append(0, np.cumsum(is_kept.sum(axis=1))).astype(np.int32)
        options = Options(first, ends[is_kept], ends[:, ::-1][is_kept])
        places, options = options.among(np.arange(len(entries), dtype=np.int32))
    held = replace(
        model,
        metric=model.metric.take(places),
        options=options,
        directed=not can_reverse,
        closed=not model.has_dummy,
        start=start,
        end=end,
        groups=groups,
        precedence=pairs,
        has_dummy=False,
    )
    return held, positions
