"""A matrix with the same best tour, in which the cheap entries are the promising ones.

A cost that belongs to a stop, such as its service time, is paid by every tour, but it hides which
stops are near. Potentials take such costs out.
"""

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices, median
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.exact.assignment import assign, cheapest_arcs

NEAREST = 6
_MAX_ROUNDS = 60
# A round that moves the potentials by less than this share of the nearest costs' range is the last.
_SETTLED = 0.5
_STEADY = 0.05
# Entries that the assignment may read: this many, and this many times the matrix.
_FREE_READS = 30_000_000
_MAX_PASSES = 6


def assigned(metric: Metric, token: StopToken) -> tuple[Metric, Indices | None, Floats | None]:
    """For one-way costs: the reduced ones, none of them negative, and the cheapest assignment.

    Last comes what was added to the edges at each node.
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
    """Of the rows, and with `both` of the columns: those that make all stops equally near."""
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
