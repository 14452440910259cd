"""Find costs that belong to the stops of a symmetric matrix, and search without them."""

import sys

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices, median
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.visit_prices import visit_prices
from tspdpr._solver.exact.one_trees import has_integer_costs
from tspdpr._solver.reduce.potentials import NEAREST, even_potentials
from tspdpr._solver.reduce.reductions import Constraints

# Stops that are looked at to see whether levelling is needed. It is if a visit's price varies by
# this share of the nearest costs' range, or if most of them are near to one and the same stop.
_SAMPLE = 24
_UNEVEN = 0.14
# The kicks that a small problem gets make up for more: this over its size, up to a limit.
_SMALL_ALLOWANCE, _MAX_UNEVEN = 30, 0.5


def needs_levelling(costs: Floats) -> bool:
    """Whether the stops of a symmetric matrix seem to have costs of their own."""
    if len(costs) <= 2 * NEAREST:
        return False
    stride = max(len(costs) // _SAMPLE, 8)
    prices, near, nearest = visit_prices(costs, stride, NEAREST)
    if np.bincount(near[nearest < nearest[:, -1:]]).max(initial=0) > len(near) / 2 + 2:
        return True
    ranges, spread = nearest[:, -1] - nearest[:, 0], np.abs(prices - median(prices))
    shares = spread / np.maximum(np.maximum(ranges, spread), sys.float_info.min)
    if shares.sum() <= min(_UNEVEN + _SMALL_ALLOWANCE / len(costs), _MAX_UNEVEN) * len(shares):
        return False
    # Where hardly any edge is allowed, all that are become candidates in any case.
    return bool(2 * median(ranges) <= costs[::stride].max() - median(nearest[:, 0]))


class LevelledNodes:
    """A symmetric matrix less its potentials.

    A path pays only half of those of its ends. So it gets a real node to close it, the last.
    """

    is_exact = True

    def __init__(self, metric: Metric, constraints: Constraints, token: StopToken) -> None:
        self._constraints, costs, size = constraints, metric.values, metric.size
        (potentials,) = even_potentials(costs, token, both=False)
        if has_integer_costs(metric):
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
