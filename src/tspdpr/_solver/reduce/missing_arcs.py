"""Handle the arcs that do not exist: infinite entries of a matrix, or absent ones of a graph."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from tspdpr._kernels.base.arcs import Arcs
from tspdpr._kernels.base.arrays import Flags
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.sparse.hops import hops_from
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.reduce.reduced import Reduced, Reduction
from tspdpr._solver.runtime.run import Run


def penalise_missing_arcs(model: Model, run: Run) -> Reduced:
    """Give each missing arc a big-M cost, which is more than any choice of real arcs can save."""
    costs = model.metric.values
    exists = costs < np.inf
    low, high = costs.min(), costs.max(where=exists, initial=0)
    costs = np.where(exists, costs, _big_m(model, low, high))
    return Reduced(replace(model, metric=Metric("matrix", costs), has_missing_arcs=False))


def penalise_absent_arcs(model: Model, run: Run) -> Reduced | None:
    """Do the same for a sparse graph, and shift its costs so that none is negative."""
    if (arcs := model.metric.arcs) is None:
        return None
    shift = -float(arcs.costs.min(initial=0))
    costs = arcs.costs + shift if shift else arcs.costs
    arcs = replace(arcs, costs=costs, absent=_big_m(model, 0, costs.max(initial=0)))
    metric = Metric("sparse", arcs)
    reduced = replace(model, metric=metric, has_missing_arcs=False, has_negative_costs=False)
    return Reduced(reduced, offset=-shift * (model.size - (not model.closed)))


def _big_m(model: Model, low: float, high: float) -> float:
    return float(high + (model.size * (high - low) or 1))


PENALISE_MISSING_ARCS = Reduction(
    penalise_missing_arcs, accepts=~Feature.SPARSE_COSTS, removes=Feature.MISSING_ARCS
)
PENALISE_ABSENT_ARCS = Reduction(
    penalise_absent_arcs, accepts=~Feature.NONE, removes=Feature.MISSING_ARCS
)


def obstacle(model: Model) -> str | None:
    """Return the reason why no tour exists, if there is one that is easy to see."""
    if not model.has_missing_arcs or model.options is not None:
        return None
    closed, start, end, fixed = model.closed, model.start, model.end, model.fixed
    if len(lacking := fixed[np.isinf(model.costs(*fixed.T))]):
        return f"the fixed edge from row {lacking[0, 0]} to row {lacking[0, 1]} is missing"
    arcs = _Mask.of(model.metric.values) if model.metric.arcs is None else model.metric.arcs
    back = arcs.reversed() if model.directed else arcs
    if not model.directed:
        degrees = arcs.degrees()
        if not degrees.all():
            return f"row {degrees.argmin()} has no way in or out"
        ends = [] if closed else [row for row in (start, end) if row is not None]
        dead_ends = np.setdiff1d(np.flatnonzero(degrees == 1), ends, assume_unique=True)
        if model.size > 2 and len(dead_ends) > (0 if closed else 2 - len(ends)):
            return f"row {dead_ends[0]} is a dead end" + (
                "" if closed else ", and a path has two ends"
            )
    ways = [(arcs, back, start, "in"), (back, arcs, end, "out")]
    for way, opposite, origin, word in ways if model.directed else [(arcs, arcs, 0, "in")]:
        cut_off = np.flatnonzero(opposite.degrees() == 0)
        if not closed and origin is None and len(cut_off):
            origin = int(cut_off[0])
        if len(cut_off := cut_off if closed else cut_off[cut_off != origin]):
            return f"row {cut_off[0]} has no way {word}"
        if origin is None and not closed:
            way, origin = way.undirected(), 0
        if not (reached := _reachable(way, origin or 0)).all():
            first, second = (origin or 0, int(reached.argmin()))[:: 1 if word == "in" else -1]
            return f"no way leads from row {first} to row {second}"
    return None


class _Mask:
    """The arcs of a matrix, with the methods of `Arcs` that `obstacle` needs, in less memory."""

    def __init__(self, exists: Flags) -> None:
        self.exists = exists

    @classmethod
    def of(cls, costs: NDArray[np.float64]) -> "_Mask":
        exists = costs < np.inf
        np.fill_diagonal(exists, False)
        return cls(exists)

    def degrees(self) -> NDArray[np.intp]:
        return np.asarray(np.count_nonzero(self.exists, axis=1))

    def reversed(self) -> "_Mask":
        return _Mask(self.exists.T)

    def undirected(self) -> "_Mask":
        return _Mask(self.exists | self.exists.T)


def _reachable(arcs: Arcs | _Mask, origin: int) -> Flags:
    if isinstance(arcs, Arcs):
        return hops_from(origin, arcs.first, arcs.heads) >= 0
    reached = np.zeros(len(arcs.exists), np.bool_)
    reached[origin], front = True, np.array([origin])
    while len(front) and not reached.all():
        front = np.flatnonzero(arcs.exists[front].any(axis=0) & ~reached)
        reached[front] = True
    return reached
