"""Arcs that do not exist, which a matrix marks with infinity or with a prohibitive cost."""

import math
from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import Flags
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.reduce.reductions import Constraints
from tspdpr._solver.stops import Stops

_SAMPLE = 32
# Costs are prohibitive if this share of a matrix lies within this much of its range from the top.
_USUAL_SHARE, _TOP = 0.6, 0.1
# Of the arcs of a sparse graph, those that must have one back for it to be solved two-way first.
_RETURN_SHARE = 0.8


def with_penalties(stops: Stops) -> Stops:
    """Each missing arc costs more than any choice among the real ones can save."""
    if not stops.has_missing_arcs:
        return stops
    costs = stops.metric.values
    exists = costs < np.inf
    low, high = costs.min(), costs.max(where=exists, initial=0)
    costs = np.where(exists, costs, high + (stops.size * (high - low) or 1))
    return replace(stops, metric=Metric("matrix", costs), has_missing_arcs=False)


def prohibitive_cost(stops: Stops) -> float:
    """An arc that costs this much is not meant to be taken, even `with_penalties`."""
    if stops.metric.name != "matrix":
        return math.inf
    costs = stops.metric.values
    if stops.has_missing_arcs:
        return float(np.nextafter(costs.max(where=costs < np.inf, initial=0), np.inf))
    step = len(costs) // _SAMPLE + 1
    sample = costs[::step].copy()
    diagonal = sample.reshape(-1)[:: len(costs) + step]
    diagonal[:] = np.inf
    low = float(sample.min())
    diagonal[:] = low
    high = float(sample.max())
    bar = high - _TOP * (high - low)
    is_usual = np.count_nonzero(sample >= bar) > _USUAL_SHARE * (sample.size - len(sample))
    return bar if low < bar and is_usual else math.inf


def two_way(stops: Stops, prohibitive: float) -> Stops | None:
    """For a sparse graph in which most arcs have one back: the costs there and back."""
    if not stops.directed or prohibitive == math.inf:
        return None
    costs, step = stops.metric.values, stops.size // _SAMPLE + 1
    there, back = costs[::step] < prohibitive, costs.T[::step] < prohibitive
    arcs = there.sum() - len(there)
    if there.mean() > 1 - _USUAL_SHARE or (there & back).sum() - len(there) < _RETURN_SHARE * arcs:
        return None
    return Stops(Metric("matrix", np.ascontiguousarray(costs + costs.T)), groups=stops.groups)


def obstacle(stops: Stops, constraints: Constraints) -> str | None:
    """Why no tour exists, if that is easy to see."""
    closed, start, end, fixed, _ = constraints
    arcs = stops.metric.values < np.inf
    np.fill_diagonal(arcs, False)
    if len(lacking := fixed[~arcs[fixed[:, 0], fixed[:, 1]]]):
        return f"the fixed edge from row {lacking[0, 0]} to row {lacking[0, 1]} is missing"
    ways: list[tuple[Flags, int | None, str]]
    if not stops.directed:
        degrees = arcs.sum(axis=1)
        if not degrees.all():
            return f"row {degrees.argmin()} has no way in or out"
        ends = [] if closed else [row for row in (start, end) if row is not None]
        dead_ends = np.setdiff1d(np.flatnonzero(degrees == 1), ends, assume_unique=True)
        if stops.size > 2 and len(dead_ends) > (0 if closed else 2 - len(ends)):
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
