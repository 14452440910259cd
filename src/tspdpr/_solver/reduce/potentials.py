"""Remove node potentials from a matrix, so that its cheap entries are the promising ones.

A *potential* is a cost that belongs to a stop, such as its service time. Every tour pays it, so it
does not change which tour is best, but it hides which stops are near each other.
"""

import math
import sys
from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices, median
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.visit_prices import visit_prices
from tspdpr._kernels.exact.assignment import assign, cheapest_arcs
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.reduce.reduced import Reduced, Reduction
from tspdpr._solver.runtime.run import Run

NEAREST = 6
_MAX_ROUNDS = 60
# A round that moves the potentials by less than this share of the nearest costs' range is the last.
_SETTLED = 0.5
_STEADY = 0.05
# Entries that the assignment may read: this many, and this many times the matrix.
_FREE_READS = 30_000_000
_MAX_PASSES = 6
# This many stops are sampled to look for potentials. A matrix has them if the price of a visit
# varies by this share of the range of the nearest costs, or if most stops are near to a single one.
_SAMPLE = 24
_UNEVEN = 0.14
# A small problem gets enough kicks to cope with more. Its share is raised by this over its size.
_SMALL_ALLOWANCE, _MAX_UNEVEN = 30, 0.5


def remove_potentials(model: Model, run: Run) -> Reduced | None:
    """A path pays only half the potentials of its ends, so its dummy becomes a row with costs."""
    costs, size = model.metric.values, model.metric.size
    if model.metric.name != "matrix" or not has_potentials(costs):
        return None
    (potentials,) = even_potentials(costs, run.token, both=False)
    if model.metric.has_integer_costs():
        # A proof can then still round its bounds up.
        potentials = np.rint(potentials)
    without = np.empty((model.size, model.size))
    inner = np.add.outer(potentials, potentials, out=without[:size, :size])
    np.subtract(costs, inner, out=inner)
    np.fill_diagonal(inner, np.inf)
    inner -= (low := inner.min())
    without[size:, :size] = without.T[size:, :size] = potentials.max() - potentials
    np.fill_diagonal(without, 0)
    terms = np.append(2 * potentials, (size - model.has_dummy) * low)
    terms = np.append(terms, -2 * model.has_dummy * potentials.max())
    reduced = replace(model, metric=Metric("matrix", without), has_dummy=False)
    return Reduced(reduced, offset=math.fsum(terms), magnitude=float(np.abs(terms).sum()))


REMOVE_POTENTIALS = Reduction(
    remove_potentials, accepts=Feature.FIXED_EDGES | Feature.GROUPS | Feature.CYCLIC_GROUPS
)


def has_potentials(costs: Floats) -> bool:
    """Say whether the stops of a symmetric matrix seem to have costs of their own."""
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


def assigned(metric: Metric, token: StopToken) -> tuple[Metric, Indices | None, Floats | None]:
    """Solve the assignment problem of a matrix whose nodes are doubled.

    Return the reduced costs, each item's successor, and what was added to the edges at each node.
    """
    if metric.name != "matrix" or metric.ports is None:
        return metric, None, None
    costs, size = metric.values, len(metric.values)
    entering = even_potentials(costs, token, both=True)[1]
    successors = assign(costs, entering, _MAX_PASSES * size + _FREE_READS // size, token)
    costs = costs - entering
    np.fill_diagonal(costs, np.inf)
    leaving = costs.min(axis=1)
    costs -= leaving[:, None]
    np.fill_diagonal(costs, 0)
    added = -np.column_stack([entering, leaving]).ravel()[metric.ports]
    return Metric(metric.name, costs, metric.ports), successors, added


def even_potentials(costs: Floats, token: StopToken, *, both: bool) -> Floats:
    """Return potentials for the rows, and with `both` the columns, that even out nearest costs."""
    potentials, spacing = np.zeros((1 + both, len(costs))), np.inf
    for done in range(_MAX_ROUNDS):
        if len(costs) <= NEAREST or token.has_expired():
            break
        nearest = cheapest_arcs(costs, potentials[0], potentials[-1], NEAREST, both, token)[1]
        before, spacing = spacing, median(nearest[:, :, -1] - nearest[:, :, 0])
        # A stop's cheapest edge may be forced, and all but two may be prohibitive.
        steps = nearest[:, :, 1]
        if not both:
            steps = np.minimum(nearest[:, :, 1:], steps[:, :, None] + 4 * spacing).mean(axis=2)
        # Each end of an edge takes half. But at first all are nearest to the same few cheap stops.
        steps = steps / 2 if done or both else steps - steps.min() / 2
        potentials += steps
        # The assignment goes on from here, and mends the few that are still far off.
        if both and steps.std() <= _SETTLED * spacing:
            break
        # While the cheap stops are everyone's nearest, the spacing is theirs, and keeps falling.
        if np.ptp(steps) <= _SETTLED * spacing and np.isclose(before, spacing, _STEADY, 0):
            break
    return potentials
