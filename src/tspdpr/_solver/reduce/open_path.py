"""Close an open path with a dummy item, which costs nothing to reach from anywhere."""

from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import Indices, starting_at
from tspdpr._solver.model import ANY_COSTS, ANY_OPTIONS, ANY_ORDER, Feature, Model
from tspdpr._solver.reduce.reduced import Reduced, Reduction
from tspdpr._solver.runtime.run import Run


def close_path(model: Model, run: Run) -> Reduced:
    """The dummy is the last item, and the closed tour's `start`. It has a group of its own."""
    options, groups, dummy = model.options, model.groups, model.size
    if options is not None:
        dummy, options = len(options.entries), options.with_point(model.metric.size)
    closed = replace(
        model,
        options=options,
        closed=True,
        start=model.size,
        end=None,
        fixed=edges_with_dummy(model),
        groups=None if groups is None else np.append(groups + 1, np.int32(0)),
        has_dummy=True,
    )

    def decode(route: Indices) -> Indices:
        path = starting_at(route, dummy)[1:]
        return model.backwards(path) if _is_backwards(model, model.items(path[[0, -1]])) else path

    return Reduced(closed, lambda route: np.append(route, np.int32(dummy)), decode)


def edges_with_dummy(model: Model) -> Indices:
    """Return the fixed edges, and those from the dummy to `start` and from `end` to the dummy."""
    ties = [(model.size, model.start), (model.end, model.size)]
    ties_made = np.array([tie for tie in ties if None not in tie], np.int32).reshape(-1, 2)
    return np.concatenate([model.fixed, ties_made])


def towards_end(model: Model, items: Indices) -> Indices:
    """Reverse a path of items if it ends at `start` or begins at `end`."""
    return items[::-1].copy() if len(items) > 1 and _is_backwards(model, items) else items


def _is_backwards(model: Model, items: Indices) -> bool:
    return not model.directed and bool(items[-1] == model.start or items[0] == model.end)


CLOSE_PATH = Reduction(
    close_path,
    accepts=ANY_COSTS | ANY_OPTIONS | ANY_ORDER | Feature.FIXED_EDGES | Feature.OPEN_PATH,
    removes=Feature.OPEN_PATH,
)
