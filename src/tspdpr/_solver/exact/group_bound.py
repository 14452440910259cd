"""The parts of a bound for groups: a path through each group, and the shortest join to the next."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import Indices, ranges, unique
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.exact.spanning_tree import minimum_spanning_tree
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._solver.model import Model
from tspdpr._solver.runtime.workers import Workers

_BLOCK_PAIRS = 1 << 16


def group_paths(model: Model) -> Iterator[Model]:
    """Yield the model of an open path through each group."""
    for items in _members(model):
        start, end = (
            int(items.searchsorted(item)) if item is not None and item in items else None
            for item in (model.start, model.end)
        )
        yield replace(model.among(items), start=start, end=end)


def shortest_joins(model: Model, token: StopToken) -> Iterator[float]:
    """Yield the cost of the shortest leg from each group to the next."""
    options, metric = model.all_options(), model.metric
    ways = [ranges(options.first[items], options.counts[items]) for items in _members(model)]
    for group in range(len(ways) - (not model.closed)):
        exits = unique(options.exits[ways[group]])
        entries = unique(options.entries[ways[(group + 1) % len(ways)]])
        blocks = min(len(exits) * len(entries) // _BLOCK_PAIRS + 1, len(exits))
        if blocks > 1 and metric.places() is not None:
            yield _closest_pair(metric, exits, entries, token)
        else:
            least = math.inf
            for part in np.array_split(exits, blocks):
                token.raise_if_over()
                costs = metric.between(part.repeat(len(entries)), np.tile(entries, len(part)))
                least = min(least, float(costs.min()))
            yield least


def _members(model: Model) -> list[Indices]:
    assert model.groups is not None
    order = np.argsort(model.groups, kind="stable").astype(np.int32)
    return np.split(order, np.cumsum(np.bincount(model.groups))[:-1])


def _closest_pair(metric: Metric, firsts: Indices, seconds: Indices, token: StopToken) -> float:
    """If each side is joined up already, a minimum spanning tree adds just the shortest edge."""
    rows, both = renumbered(metric.take(np.concatenate([firsts, seconds])), Workers(token))
    sides = [np.flatnonzero((rows < len(firsts)) == side).astype(np.int32) for side in (0, 1)]
    joined = np.concatenate([np.column_stack([side[:-1], side[1:]]) for side in sides])
    edge = minimum_spanning_tree(both, token, np.zeros(both.size), joined)
    return float(both.between(*edge.T.copy())[0])
