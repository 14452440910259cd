"""A quick tour and a quick bound for many vectors, in case a time limit leaves room for no more.

In many dimensions no tree finds neighbours quickly, so a good first tour or 1-tree can take longer
than the whole limit. These work on a few projections of the vectors instead.
"""

import math
import sys

import numpy as np

from tspdpr._kernels.base.arrays import Floats
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.exact.spanning_tree import minimum_spanning_tree
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._kernels.geometry.vector_neighbours import tree_order
from tspdpr._solver.conform import conforming_route
from tspdpr._solver.incumbent import Incumbent
from tspdpr._solver.model import Model
from tspdpr._solver.runtime.run import Run

# With fewer coordinates than this in all pairs, the usual first tour or bound takes no time.
_MIN_WORK = 2e8
_SAMPLE, _POWER_STEPS = 1000, 4
_TOUR_AXES, _BOUND_AXES = 16, 3


def needs_fallback(model: Model, run: Run) -> bool:
    """Say whether there is a time limit, and so many vectors that it may fall too soon."""
    metric = model.metric
    if not run.budget.is_timed or metric.name in ("matrix", "sparse"):
        return False
    return metric.values.shape[1] > 3 and metric.size * metric.values.size > _MIN_WORK


def offer_projected_route(best: Incumbent, run: Run) -> None:
    """Offer the order of the leaves of a random projection tree."""
    model = best.model
    projected = model.metric.values @ _principal_axes(model.metric.values, _TOUR_AXES)
    everyone = model.route(np.arange(model.size, dtype=np.int32))
    places = np.minimum(model.entries(everyone), model.metric.size - 1)  # A dummy has no place.
    order = tree_order(projected[places], run.token)
    best.offer(conforming_route(model, everyone[order]), "projection")


def projected_bound(model: Model, run: Run) -> float:
    """Return the cost of a minimum spanning tree in three dimensions.

    A projection makes no edge longer, and every tour or path of points holds a spanning tree.
    """
    metric, vectors = model.metric, model.metric.values
    if model.options is not None:
        return 0.0
    if metric.name in ("euclidean", "cosine"):
        projected = Metric("euclidean", vectors @ _principal_axes(vectors, _BOUND_AXES))
    else:
        widest = np.argsort(_sample(vectors).var(axis=0))[-_BOUND_AXES:]
        projected = Metric(metric.name, np.ascontiguousarray(vectors[:, widest]))
    projected = renumbered(projected, run.workers)[1]
    lengths = projected.between(*minimum_spanning_tree(projected, run.token).T.copy())
    # This is far more than the rounding error of a product, and of the axes.
    error = 8 * sys.float_info.epsilon * vectors.shape[1] ** 2 * max(vectors.max(), -vectors.min())
    lengths = np.maximum(lengths - error, 0)
    return math.fsum((lengths**2 / 2 if metric.name == "cosine" else lengths).data)


def _sample(vectors: Floats) -> Floats:
    sample = vectors[:: len(vectors) // _SAMPLE + 1]
    sample = sample - sample.mean(axis=0)
    return np.asarray(sample / (np.abs(sample).max() or 1))


def _principal_axes(vectors: Floats, count: int) -> Floats:
    """Return orthonormal columns along which the vectors vary most, by subspace iteration."""
    sample = _sample(vectors)
    axes = sample[:count].T
    for _ in range(_POWER_STEPS):
        axes = np.linalg.qr(sample.T @ (sample @ axes))[0]
    return np.ascontiguousarray(axes)
