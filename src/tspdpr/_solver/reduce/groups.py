"""Turn groups into costs, so that one search can move the joins between them.

Each step from one group to the next costs a big M. A route that takes the groups in order has the
fewest such steps, and M is more than any other route could save.
"""

import math
from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import GroupCosts, Metric
from tspdpr._solver.conform import conforming_route
from tspdpr._solver.model import ANY_COSTS, ANY_GROUPS, ANY_OPTIONS, Feature, Model
from tspdpr._solver.reduce.reduced import Reduced, Reduction
from tspdpr._solver.runtime.run import Run


def penalise_groups(model: Model, run: Run) -> Reduced:
    assert model.groups is not None
    groups, metric, options = model.groups, model.metric, model.all_options()
    if model.start is not None and np.count_nonzero(groups == 0) > 1:
        groups = groups + (np.arange(model.size) != model.start)
    count = int(groups.max()) + 1
    numbers = np.zeros(metric.size + 1, np.int32)
    numbers[options.entries] = numbers[options.exits] = groups[options.items]
    any_route = conforming_route(model, model.route(np.arange(model.size, dtype=np.int32)))
    # The greedy tour finishes each group first only if M is above every cost.
    big_m = 2 * max(model.length(any_route), _cost_limit(metric)) or 1.0
    # A power of two keeps integer costs integers, and adds up without rounding.
    big_m = 2.0 ** math.ceil(math.log2(big_m))
    # The dummy costs nothing, so the groups of a path lie on a line and not on a ring.
    period, steps = (2 * count, count - 2) if model.has_dummy else (count, count)
    penalised = metric.with_groups(GroupCosts(numbers[:-1], period, big_m, model.directed))

    def decode(route: Indices) -> Indices:
        if not model.directed and model.start is not None:
            route = model.from_start(route)
            first, last = groups[model.items(route[[1, -1]])]
            route = model.backwards(route) if first > last else route
        return conforming_route(model, route)

    reduced = replace(model, metric=penalised, groups=None)
    return Reduced(reduced, decode=decode, offset=-steps * big_m)


def _cost_limit(metric: Metric) -> float:
    """Return a number that no cost exceeds."""
    if metric.name == "matrix":
        return float(metric.values.max())
    points = np.arange(metric.size, dtype=np.int32)
    return 4 * float(metric.between(np.zeros_like(points), points).max())


PENALISE_GROUPS = Reduction(
    penalise_groups,
    accepts=ANY_COSTS & ~Feature.NEGATIVE_COSTS | ANY_OPTIONS | ANY_GROUPS | Feature.FIXED_EDGES,
    removes=ANY_GROUPS,
)
