"""For each item, the nearby items of its own group, next to which the search tries to put it."""

import numpy as np

from tspdpr._kernels.base.arrays import NO_NODE, Indices, inverse
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.entries.candidates import merge_neighbours
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.model import Model
from tspdpr._solver.options import Options
from tspdpr._solver.runtime.workers import Workers

CANDIDATES = 10
# An item is represented by the places of a sample of its options. The sample is as large as this
# total allows, within these limits.
_SAMPLED_OPTIONS = 50_000
_MIN_SAMPLE, _MAX_SAMPLE = 2, 12


def candidate_items(model: Model, workers: Workers) -> Indices:
    """Return a row of candidates for each item, padded with NO_NODE."""
    metric, options, size = model.metric, model.all_options(), model.size
    groups = np.zeros(size, np.int32) if model.groups is None else model.groups
    members = np.argsort(groups, kind="stable").astype(np.int32)
    counts = np.bincount(groups)
    firsts = np.cumsum(counts) - counts
    near = np.full((size, CANDIDATES), NO_NODE, np.int32)

    # In a small group, every other item is a candidate.
    small = np.flatnonzero(counts[groups] <= CANDIDATES + 1)
    first, count = firsts[groups[small], None], counts[groups[small], None]
    steps = np.arange(1, CANDIDATES + 1)
    others = members[first + (inverse(members)[small, None] - first + steps) % count]
    near[small] = np.where(steps < count, others, NO_NODE)

    sample = min(max(_SAMPLED_OPTIONS // size, _MIN_SAMPLE), _MAX_SAMPLE)
    for group in np.flatnonzero(counts > CANDIDATES + 1):
        items = members[firsts[group] : firsts[group] + counts[group]]
        owners, places = _sampled_places(options, items, sample, metric.size)
        rows, among = renumbered(metric.take(places), workers)
        wanted = CANDIDATES + int(np.bincount(owners).max()) - 1
        table = nearest_neighbours(among, wanted, workers)
        if model.directed and among.name == "matrix":
            backwards = Metric("matrix", np.ascontiguousarray(among.values.T))
            table = np.dstack([table, nearest_neighbours(backwards, wanted, workers)])
        merge_neighbours(table.reshape(len(rows), -1), owners[rows], items, near)
    return near


def _sampled_places(
    options: Options, items: Indices, sample: int, dummy: int
) -> tuple[Indices, Indices]:
    """Return the distinct places of evenly spaced options, and their owners' indices in `items`."""
    first, count = options.first[items, None], options.counts[items, None].astype(np.int64)
    chosen = first + np.arange(sample) * count // sample
    places = np.sort(np.hstack([options.entries[chosen], options.exits[chosen]]), axis=1)
    is_wanted = (np.diff(places, axis=1, prepend=NO_NODE) > 0) & (places != dummy)
    return np.nonzero(is_wanted)[0].astype(np.int32), places[is_wanted]
