"""Warn when a cost probably stands for "no road", as 0, -1 or 2147483647 do in many programs."""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tspdpr._api.tour import Tour
from tspdpr._kernels.base.arrays import Floats

# The largest values of the usual number types, and the rows of nines that people type.
_SENTINELS = {
    *(float(2**bits - less) for bits in (15, 16, 31, 32, 53, 63, 64) for less in (0, 1)),
    *(float(10**digits - 1) for digits in range(3, 16)),
    float(np.finfo(np.float32).max),
}
# A sentinel is at least this many times any real cost.
_SENTINEL_RATIO = 5
_MIN_STOPS = 5
_SAMPLE_ROWS = 64


def with_missing_arcs(costs: Floats, missing: float | None) -> Floats:
    """Return the costs with infinity in the place of each one that equals `missing`."""
    if missing is None:
        return costs
    with np.errstate(over="ignore"):  # In float32, 2147483647 was stored as 2147483648.
        mark = costs.dtype.type(missing) if costs.dtype.kind == "f" else missing
    return np.where(costs == mark, np.inf, costs)


def doubt_matrix(costs: Floats, labels: Sequence[str] | None, *, has_negative_costs: bool) -> None:
    """Warn if -1, or a great many zeros, seem to mark the missing arcs of a matrix."""
    if has_negative_costs:
        if costs.min() == -1 and 1 < costs.max() < np.inf and (costs[costs < 0] == -1).all():
            _warn("the matrix has", np.argwhere(costs < 0), -1, labels)
    elif _has_many_zeros(costs):
        _doubt_zeros(costs, labels)


def doubt_few_zeros(costs: Floats, labels: Sequence[str] | None) -> None:
    """Warn of stray zeros in a file. A program may well use a few zeros to force edges."""
    if not _has_many_zeros(costs) and costs.min(initial=0) == 0:
        _doubt_zeros(costs, labels)


def doubt_tour(costs: Floats | None, labels: Sequence[str] | None, tour: Tour) -> None:
    """Warn if a tour takes an arc whose cost is a sentinel, far above every other cost."""
    if costs is None:
        return
    origins = tour.order if tour.closed else tour.order[:-1]
    destinations = np.concatenate([tour.order[1:], tour.order[:1]])[: len(origins)]
    legs = costs[origins, destinations]
    if (worst := float(legs.max(initial=0))) in _SENTINELS:
        others = costs.max(where=(costs != worst) & (costs < np.inf), initial=0)
        if 0 < _SENTINEL_RATIO * others <= worst:
            arcs = np.column_stack([origins, destinations])[legs == worst]
            _warn("the tour takes", arcs, worst, labels)


def _has_many_zeros(costs: Floats) -> bool:
    sample = costs[:: len(costs) // _SAMPLE_ROWS + 1]
    return bool(np.count_nonzero(sample == 0) > len(sample) + sample.size / 4)


def _doubt_zeros(costs: Floats, labels: Sequence[str] | None) -> None:
    zeros = costs == 0
    # A whole row or column of zeros is the usual way to ask for an open path.
    zeros &= ~(zeros.all(axis=0) | zeros.all(axis=1, keepdims=True))
    np.fill_diagonal(zeros, False)
    if len(costs) >= _MIN_STOPS and zeros.any() and _are_gaps(costs, zeros):
        _warn("the matrix has", np.argwhere(zeros), 0, labels)


def _are_gaps(costs: Floats, zeros: NDArray[np.bool_]) -> bool:
    """Tell whether the zeros do not fit in with the other costs."""
    rows = np.flatnonzero(zeros.any(axis=1))[:_SAMPLE_ROWS]
    sample = costs[rows]
    values, counts = np.unique(sample[sample > 0], return_counts=True)
    if not len(values) or values[-1] == np.inf or values[-1] in _SENTINELS:
        return False  # Missing arcs are already marked in another way.
    # Two stops at one place have nearly the same costs to all others.
    slack = values[-1] / 10
    if np.mean(np.abs(sample - costs[zeros[rows].argmax(axis=1)]).max(axis=1) <= slack) > 0.5:
        return False
    if len(values) == 1:
        return bool(values[0] > 1)
    # Real zeros are the low end of a range of costs, and about as frequent as the other values.
    stand_apart = values[0] > 3 * np.diff(values[:4]).max()
    if stand_apart or (_has_many_zeros(costs) and zeros[rows].sum() > 3 * counts.max()):
        return True
    # If the other costs obey the triangle inequality, as roads do, these zeros cannot be real.
    roads = costs[:_SAMPLE_ROWS, :_SAMPLE_ROWS]
    roads = np.where(roads > 0, roads, np.inf)
    detours = (roads[:, :, None] + roads).min(axis=1)
    return len(values) > _MIN_STOPS and bool(np.all(roads <= detours + slack, where=roads < np.inf))


def _warn(verb: str, arcs: NDArray[np.intp], value: float, labels: Sequence[str] | None) -> None:
    origin, destination = (f"{labels[at]!r:.40}" if labels else f"row {at}" for at in arcs[0])
    others = f" (and {len(arcs) - 1:,} more)" if len(arcs) > 1 else ""
    number = f"{value:.17g}"
    warnings.warn(
        f"{verb} {number} from {origin} to {destination}{others}, which counts as a real cost; "
        "if it means that there is no road, write inf in its place, or read the file with "
        f"missing={number} (--missing {number})",
        stacklevel=4,
    )
