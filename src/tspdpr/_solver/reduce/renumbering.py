"""Number the points in k-d order, so that near points are near in memory too."""

from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import NO_NODE, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.reduce.reduced import Reduced, Reduction
from tspdpr._solver.runtime.run import Run


def renumber(model: Model, run: Run) -> Reduced | None:
    if model.metric.places() is None:
        return None
    return with_points(model, *renumbered(model.metric, run.workers))


def with_points(model: Model, rows: Indices, metric: Metric) -> Reduced:
    """Reduce a closed model to these rows, in this order. `metric` is the metric among them."""
    if model.has_dummy:
        rows = np.append(rows, np.int32(model.metric.size))

    def numbers() -> Indices:
        table = np.full(model.size, NO_NODE, np.int32)
        table[rows] = np.arange(len(rows), dtype=np.int32)
        return table

    def encode(route: Indices) -> Indices:
        points = numbers()[route]
        return points.compress(points != NO_NODE)

    fixed = numbers()[model.fixed] if len(model.fixed) else model.fixed
    return Reduced(replace(model, metric=metric, fixed=fixed, start=None), encode, rows.__getitem__)


RENUMBER = Reduction(renumber, accepts=Feature.FIXED_EDGES)
