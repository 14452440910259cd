"""Find costs that belong to the stops of a symmetric matrix, and search without them."""

import numpy as np
from numpy.typing import NDArray

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.one_trees import has_whole_lengths
from tspdpr._solver.partition import least
from tspdpr._solver.potentials import NEAREST, even_potentials
from tspdpr._solver.reductions import Constraints

# Stops that are looked at to see whether levelling is needed. It is if a visit's price varies by
# this share of the nearest costs' range, or if most of them are near to one and the same stop.
_SAMPLE = 24
_UNEVEN = 0.12


def needs_levelling(costs: Floats) -> bool:
    """Whether the stops of a symmetric matrix seem to have costs of their own."""
    if len(costs) <= 2 * NEAREST:
        return False
    stops = np.arange(0, len(costs), max(len(costs) // _SAMPLE, 8))
    rows = _without_diagonal(costs, stops)
    bars = np.partition(rows, NEAREST - 1)[:, NEAREST - 1]
    near = np.array([np.flatnonzero(least(row, NEAREST)) for row in rows])
    nearest = np.take_along_axis(rows, near, axis=1)
    ranges = bars - nearest.min(axis=1)
    if np.bincount(near[nearest < bars[:, None]]).max(initial=0) > len(stops) / 2 + 2:
        return True
    # Where hardly any edge is allowed, all that are become candidates in any case.
    if 2 * np.median(ranges) > costs[stops].max() - np.median(nearest.min(axis=1)):
        return False
    prices = np.empty(len(stops))
    for place, (row, others) in enumerate(zip(rows, near, strict=True)):
        theirs = _without_diagonal(costs, others)
        # The least detour by way of a stop: in a plane next to nothing, but for its own cost.
        theirs[np.arange(NEAREST), others] = -np.inf
        theirs[:, stops[place]] = 0
        prices[place] = (row[others] + (row - theirs).min(axis=1)).min() / 2
    spread = np.abs(prices - np.median(prices))
    shares = spread / np.maximum(np.maximum(ranges, spread), np.finfo(float).tiny)
    return bool(shares.mean() > _UNEVEN)


def _without_diagonal(costs: Floats, stops: NDArray[np.intp]) -> Floats:
    rows = costs[stops]
    rows[np.arange(len(stops)), stops] = np.inf
    return rows


class LevelledNodes:
    """A symmetric matrix less its potentials.

    A path pays only half of those of its ends. So it gets a real node to close it, the last.
    """

    is_exact = True

    def __init__(self, metric: Metric, constraints: Constraints, token: StopToken) -> None:
        self._constraints, costs, size = constraints, metric.values, metric.size
        (potentials,) = even_potentials(costs, token, both=False)
        if has_whole_lengths(metric):
            # A proof may then still round its bounds up.
            potentials = np.rint(potentials)
        levelled = np.empty((size + (not constraints.closed),) * 2)
        inner = np.add.outer(potentials, potentials, out=levelled[:size, :size])
        np.subtract(costs, inner, out=inner)
        np.fill_diagonal(inner, np.inf)
        inner -= inner.min()
        levelled[size:, :size] = levelled.T[size:, :size] = potentials.max() - potentials
        np.fill_diagonal(levelled, 0)
        self.metric = Metric("matrix", levelled)
        self.constraints = Constraints(fixed=constraints.closing_edges(size))

    def order_of(self, route: Indices) -> Indices:
        return self._constraints.closed_up(route)

    def route_of(self, order: Indices) -> Indices:
        return self._constraints.turned(self._constraints.opened(order))
