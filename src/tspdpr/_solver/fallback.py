"""A quick tour and a quick bound, in case a time limit leaves room for no more.

Without a k-d tree, a good first tour or 1-tree can take longer than the whole limit. For vectors
these work on a few projections instead, and for a matrix they read each entry once.
"""

import math
import sys

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices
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
# For a matrix it takes well under this long for each entry, and no time for this few entries.
_SECONDS_AN_ENTRY, _MIN_ENTRIES = 1e-7, 4e6
_BLOCK_ROWS = 64
_SAMPLE, _POWER_STEPS = 1000, 4
_TOUR_AXES, _BOUND_AXES = 16, 3


def needs_fallback(model: Model, run: Run) -> bool:
    """Say whether there is a time limit that may fall before the usual first result."""
    metric, budget = model.metric, run.budget
    # With missing arcs, a quick tour would hardly ever be feasible.
    if not budget.is_timed or model.has_missing_arcs:
        return False
    if metric.name == "matrix":
        return metric.values.size > max(_MIN_ENTRIES, budget.seconds_left / _SECONDS_AN_ENTRY)
    return metric.values.shape[1] > 3 and metric.size * metric.values.size > _MIN_WORK


def offer_quick_route(best: Incumbent, run: Run) -> None:
    """Offer a matrix's nearest-neighbour tour, or the order of a random projection tree."""
    model, values = best.model, best.model.metric.values
    everyone = model.route(np.arange(model.size, dtype=np.int32))
    places = np.minimum(model.entries(everyone), model.metric.size - 1)  # A dummy has no place.
    if model.metric.name == "matrix":
        order, method = _nearest_neighbour_order(values, places), "nearest-neighbour"
    else:
        projected = values @ _principal_axes(values, _TOUR_AXES)
        order, method = tree_order(projected[places], run.token), "projection"
    best.offer(conforming_route(model, everyone[order]), method)


def quick_bound(model: Model, run: Run) -> float:
    """Return a bound that may be far too low, and that is -inf for items with options."""
    if model.options is not None:
        return -math.inf
    return _row_bound(model) if model.metric.name == "matrix" else _projected_bound(model, run)


def _nearest_neighbour_order(costs: Floats, places: Indices) -> Indices:
    order, barred = np.zeros(len(places), np.int32), np.zeros(len(places))
    for position in range(1, len(places)):
        last = order[position - 1]
        barred[last] = np.inf
        order[position] = (costs[places[last]].take(places) + barred).argmin()
    return order


def _row_bound(model: Model) -> float:
    """Add up each row's least cost. A path does not leave its last row."""
    costs, least = model.metric.values, np.empty(model.size)
    for begin in range(0, len(costs), _BLOCK_ROWS):
        block = costs[begin : begin + _BLOCK_ROWS].copy()
        np.fill_diagonal(block[:, begin:], np.inf)
        least[begin : begin + _BLOCK_ROWS] = block.min(axis=1)
    total = math.fsum(np.sort(least)[: model.size - (not model.closed)].data)
    return math.nextafter(total, -math.inf)


def _projected_bound(model: Model, run: Run) -> float:
    """Return the cost of a minimum spanning tree in three dimensions.

    A projection makes no edge longer, and every tour or path of points holds a spanning tree.
    """
    metric, vectors = model.metric, model.metric.values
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
