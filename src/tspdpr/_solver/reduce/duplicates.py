"""Merge points that are at the same place, as they would fill each other's candidate lists."""

import numpy as np

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.geometry.duplicates import first_duplicates, with_duplicates
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.reduce.reduced import Reduced, Reduction
from tspdpr._solver.reduce.renumbering import with_points
from tspdpr._solver.runtime.run import Run

# Without the triangle inequality, a second visit to a place can be a short cut between two others.
# A problem of up to this many points then keeps all of its duplicates.
_MAX_UNMERGED_POINTS = 32
# Such short cuts are the rule under the cosine distance, so each place keeps this many copies.
_COSINE_COPIES = 3
# A matrix is not merged if a duplicate is a short cut between two of this many neighbours. The
# ratio is above what rounding the distances to integers does to all but the shortest.
_SHORT_CUT_NEIGHBOURS = 8
_SHORT_CUT_RATIO = 1.5


def merge_duplicates(model: Model, run: Run) -> Reduced | None:
    metric, is_exact = model.metric, model.metric.has_triangle_inequality
    if metric.ports is not None or not (is_exact or metric.size > _MAX_UNMERGED_POINTS):
        return None
    if (firsts := _first_copies(model, run)) is None:
        return None
    rows = np.flatnonzero(firsts == np.arange(metric.size)).astype(np.int32)
    step = with_points(model, rows, metric.take(rows))
    if model.has_dummy:
        firsts = np.append(firsts, np.int32(metric.size))
    return step._replace(
        decode=lambda route: with_duplicates(step.decode(route), firsts),
        offset=0.0 if is_exact else None,
        keeps_optimum=is_exact,
    )


def _first_copies(model: Model, run: Run) -> Indices | None:
    """Return the row into which each row is merged, or None if none is."""
    metric, values = model.metric, model.metric.values
    is_matrix = metric.name == "matrix"
    if is_matrix and np.count_nonzero(values) == metric.size * (metric.size - 1):
        return None
    if metric.groups is not None:
        values = np.column_stack([values, metric.groups.numbers])
    firsts = first_duplicates(values, model.fixed[model.fixed < metric.size], run.token)
    if firsts is None or (is_matrix and _has_short_cuts(metric, firsts, run)):
        return None
    if metric.name == "cosine":
        order = np.argsort(firsts, kind="stable").astype(np.int32)
        kept = order[
            np.arange(len(order)) - firsts[order].searchsorted(firsts[order]) < _COSINE_COPIES
        ]
        if len(kept) == len(order):
            return None
        firsts[kept] = kept
    return firsts


def _has_short_cuts(metric: Metric, firsts: Indices, run: Run) -> bool:
    copies = np.bincount(firsts)
    rows = np.flatnonzero(copies).astype(np.int32)
    distinct = metric.take(rows)
    shared = np.flatnonzero(copies[rows] > 1)
    near = nearest_neighbours(distinct, _SHORT_CUT_NEIGHBOURS, run.workers)[shared]
    spokes = distinct.values[shared[:, None], near]
    direct = distinct.values[near[:, :, None], near[:, None, :]]
    return bool((direct > _SHORT_CUT_RATIO * (spokes[:, :, None] + spokes[:, None, :])).any())


MERGE_DUPLICATES = Reduction(merge_duplicates, accepts=Feature.FIXED_EDGES)
