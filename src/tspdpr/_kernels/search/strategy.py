"""Decide how to spend a budget: build a tour, descend, and then kick or breed."""

import math

import numpy as np

from tspdpr._kernels.common.arrays import Indices
from tspdpr._kernels.insertion.multilevel import multilevel
from tspdpr._kernels.search.bridges import order_clusters
from tspdpr._kernels.search.candidates import candidate_table
from tspdpr._kernels.search.effort import Effort
from tspdpr._kernels.search.exact import optimal_order
from tspdpr._kernels.search.graph import Graph
from tspdpr._kernels.search.instance import NOBODY, Instance
from tspdpr._kernels.search.local import closing_pin, polish
from tspdpr._kernels.search.pieces import PIECE_POINTS, Pieces
from tspdpr._kernels.search.population import affordable_members, breed

MOST_EXACT_POINTS = 12
# Nearest neighbours among the candidates. More of them slow each move, and pay on a longer run.
_NEAR_BY_DEFAULT = 3
_NEAR_ON_A_BUDGET = 5
_KICKS_A_POINT_FOR_MORE_NEAR = 0.5
# Descent from a tour this many times as long as a fresh one is slow, and ends no better.
_HOPELESS_RATIO = 2
# A large population is slow to overtake the first tour. Some kicks before it cost little beside it,
# and serve whoever stops the run early.
_MEMBERS_TO_WAIT_FOR = 20
_EARLY_KICKS_A_POINT = 0.25


class Search:
    """One run. Once there is a tour, `order` is always the best one so far."""

    def __init__(self, instance: Instance, effort: Effort, given: Indices | None) -> None:
        self.instance = instance
        self.order = given
        self.relocations = 0
        self.is_exact = instance.metric.size <= MOST_EXACT_POINTS
        self.was_built = given is None
        self._effort = effort

    def run(self) -> None:
        instance, effort = self.instance, self._effort
        if self.is_exact:
            self.order = _exact_order(instance)
            return
        order, table = self._prepare()
        order_clusters(instance, table, order, _default_kicks(instance.size), effort)
        first_kicks = effort.allow(_default_kicks(instance.size))
        pieces = Pieces(instance, table, order, effort)
        if instance.size > PIECE_POINTS:
            pieces.descend(first_kicks)
            pieces.kick(math.inf if effort.is_limited else 0)
            return

        graph = Graph(instance.metric, table, instance.hub)
        pins = closing_pin(instance.size, instance.pinned)

        def kick(kicks: float) -> None:
            # Only a time limit frees the tour from the number of threads.
            if effort.is_timed and pieces.can_busy_a_crew:
                pieces.kick(kicks)
            elif not effort.is_spent:
                polish(
                    graph, order, pins, order[:0], effort.allow(kicks), effort.new_seed(), effort
                )

        polish(graph, order, pins, order, first_kicks, effort.new_seed(), effort)
        if effort.is_limited:
            if affordable_members(instance.size, effort) > _MEMBERS_TO_WAIT_FOR:
                kick(_EARLY_KICKS_A_POINT * instance.size)
            breed(instance, graph, order, effort)
            kick(math.inf)

    def _prepare(self) -> tuple[Indices, Indices]:
        """Settle on the first tour, and choose the candidates."""
        instance, effort = self.instance, self._effort
        path, relocations, nearest = multilevel(
            instance.metric, _first_subtour(instance), effort.crew, 1, not instance.closed
        )
        built = instance.closed_up(path)
        length = instance.length(built)
        if self.order is None or instance.length(self.order) > _HOPELESS_RATIO * length:
            self.order, self.relocations, self.was_built = built, relocations, True
        else:
            length = instance.length(self.order)
        effort.length = length
        effort.watch.has_result = True
        is_long = (
            effort.is_limited and effort.kicks_left() > _KICKS_A_POINT_FOR_MORE_NEAR * instance.size
        )
        near_count = _NEAR_ON_A_BUDGET if is_long else _NEAR_BY_DEFAULT
        spare_rows = instance.size - instance.metric.size
        return self.order, candidate_table(
            instance.metric, nearest, near_count, effort.crew, spare_rows
        )


def _default_kicks(size: int) -> int:
    """One to 50 points. Small inputs get more, as all of them take only milliseconds."""
    return max(size // 50, min(size, 100, 30_000 // size))


def _first_subtour(instance: Instance) -> Indices:
    """A path is built between two ends far apart, as a tour cut open can be twice as long."""
    if instance.closed:
        return np.zeros(1, np.int32)
    ends = instance.fixed or [_farthest_from(0, instance)]
    return np.array(
        ends if len(ends) == 2 else [*ends, _farthest_from(ends[0], instance)], np.int32
    )


def _farthest_from(point: int, instance: Instance) -> int:
    others = np.arange(instance.metric.size, dtype=np.int32)
    distances = instance.metric.between(np.full_like(others, point), others)
    distances[point] = -1
    return int(distances.argmax())


def _exact_order(instance: Instance) -> Indices:
    count = instance.metric.size
    firsts, seconds = np.indices((count, count), np.int32).reshape(2, -1)
    costs = np.zeros((instance.size, instance.size))
    costs[:count, :count] = instance.metric.between(firsts, seconds).reshape(count, count)
    first, last, *_ = (*instance.fixed, instance.hub) if instance.pinned else (0, NOBODY)
    return optimal_order(costs, first, last)
