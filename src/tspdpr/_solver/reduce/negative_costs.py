"""Add one amount to every cost of a matrix, so that none is negative. The best tour stays best."""

from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.reduce.reduced import Reduced, Reduction
from tspdpr._solver.runtime.run import Run


def shift_costs(model: Model, run: Run) -> Reduced:
    shift = -float(model.metric.values.min())
    shifted = model.metric.values + shift
    np.fill_diagonal(shifted, 0)
    reduced = replace(model, metric=Metric("matrix", shifted), has_negative_costs=False)
    return Reduced(reduced, offset=-shift * (model.size - (not model.closed)))


SHIFT_COSTS = Reduction(shift_costs, accepts=~Feature.NONE, removes=Feature.NEGATIVE_COSTS)
