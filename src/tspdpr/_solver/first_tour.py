"""A tour from nothing: the optimum of a few points, or multilevel insertion's for more."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tspdpr._kernels.base.arrays import NOBODY, Indices
from tspdpr._kernels.construct.exact import optimal_order
from tspdpr._kernels.construct.multilevel import multilevel
from tspdpr._solver.reductions import Instance
from tspdpr._solver.workers import Workers

# Moving longer runs makes a shorter first tour, but no shorter a tour after the descent.
_MAX_FRAGMENT = 1


class FirstTour(NamedTuple):
    order: Indices
    relocations: int
    nearest: Indices  # each point's nearest neighbours, found on the way


def exact_order(instance: Instance) -> Indices:
    count = instance.metric.size
    firsts, seconds = np.indices((count, count), np.int32).reshape(2, -1)
    costs = np.zeros((instance.size, instance.size))
    costs[:count, :count] = instance.metric.between(firsts, seconds).reshape(count, count)
    first, last, *_ = (*instance.fixed, instance.dummy) if instance.pinned else (0, NOBODY)
    return optimal_order(costs, first, last)


def build(
    instance: Instance, workers: Workers, meanwhile: Callable[[Indices], object] | None
) -> FirstTour:
    subtour = np.array([0] if instance.closed else _path_ends(instance), np.int32)
    path, relocations, nearest = multilevel(
        instance.metric, subtour, workers, _MAX_FRAGMENT, not instance.closed, meanwhile=meanwhile
    )
    return FirstTour(instance.closed_up(path), relocations, nearest)


def _path_ends(instance: Instance) -> list[int]:
    """Free ends start out far apart: a tour cut open can be twice as long as a good path."""
    ends = instance.fixed or [_farthest_from(0, instance)]
    return ends if len(ends) == 2 else [*ends, _farthest_from(ends[0], instance)]


def _farthest_from(point: int, instance: Instance) -> int:
    others = np.arange(instance.metric.size, dtype=np.int32)
    distances = instance.metric.between(np.full_like(others, point), others)
    distances[point] = -1
    return int(distances.argmax())
