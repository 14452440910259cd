"""Arcs that do not exist, which a matrix marks with infinity."""

from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import Flags
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.reduce.reduced import Reduced, Reduction
from tspdpr._solver.runtime.run import Run


def penalise_missing_arcs(model: Model, run: Run) -> Reduced:
    """Give each missing arc a big-M cost, which is more than any choice of real arcs can save."""
    costs = model.metric.values
    exists = costs < np.inf
    low, high = costs.min(), costs.max(where=exists, initial=0)
    costs = np.where(exists, costs, high + (model.size * (high - low) or 1))
    return Reduced(replace(model, metric=Metric("matrix", costs), has_missing_arcs=False))


PENALISE_MISSING_ARCS = Reduction(
    penalise_missing_arcs, accepts=~Feature.NONE, removes=Feature.MISSING_ARCS
)


def obstacle(model: Model) -> str | None:
    """Return the reason why no tour exists, if there is one that is easy to see."""
    if not model.has_missing_arcs or model.options is not None:
        return None
    closed, start, end, fixed = model.closed, model.start, model.end, model.fixed
    arcs = model.metric.values < np.inf
    np.fill_diagonal(arcs, False)
    if len(lacking := fixed[~arcs[fixed[:, 0], fixed[:, 1]]]):
        return f"the fixed edge from row {lacking[0, 0]} to row {lacking[0, 1]} is missing"
    ways: list[tuple[Flags, int | None, str]]
    if not model.directed:
        degrees = arcs.sum(axis=1)
        if not degrees.all():
            return f"row {degrees.argmin()} has no way in or out"
        ends = [] if closed else [row for row in (start, end) if row is not None]
        dead_ends = np.setdiff1d(np.flatnonzero(degrees == 1), ends, assume_unique=True)
        if model.size > 2 and len(dead_ends) > (0 if closed else 2 - len(ends)):
            return f"row {dead_ends[0]} is a dead end" + (
                "" if closed else ", and a path has two ends"
            )
        ways = [(arcs, 0, "in")]
    else:
        ways = [(arcs, start, "in"), (arcs.T, end, "out")]
    for way, origin, word in ways:
        cut_off = np.flatnonzero(~way.any(axis=0))
        if not closed and origin is None and len(cut_off):
            origin = int(cut_off[0])
        if len(cut_off := cut_off if closed else cut_off[cut_off != origin]):
            return f"row {cut_off[0]} has no way {word}"
        if origin is None and not closed:
            way, origin = way | way.T, 0
        if not (reached := _reachable(way, origin or 0)).all():
            first, second = (origin or 0, int(reached.argmin()))[:: 1 if word == "in" else -1]
            return f"no way leads from row {first} to row {second}"
    return None


def _reachable(arcs: Flags, origin: int) -> Flags:
    reached = np.zeros(len(arcs), np.bool_)
    reached[origin], front = True, np.array([origin])
    while len(front) and not reached.all():
        front = np.flatnonzero(arcs[front].any(axis=0) & ~reached)
        reached[front] = True
    return reached
