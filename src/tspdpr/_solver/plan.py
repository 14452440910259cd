"""Decide how to spend a budget: build a tour, descend, and then kick or breed."""

import math
from functools import partial

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.candidates.graph import Graph
from tspdpr._kernels.candidates.table import candidate_table
from tspdpr._solver.budget import Budget
from tspdpr._solver.chained_lk import closing_pin, polish
from tspdpr._solver.cluster_order import order_clusters
from tspdpr._solver.first_tour import build, exact_order
from tspdpr._solver.genetic import affordable_members, breed
from tspdpr._solver.reductions import Instance
from tspdpr._solver.segments import PIECE_POINTS, Pieces

MOST_EXACT_POINTS = 12
# Nearest neighbours among the candidates. More of them slow each move, and pay on a longer run.
_NEAR_ON_A_SHORT_RUN = 3
_NEAR_ON_A_LONG_RUN = 5
_LONG_RUN_KICKS_A_POINT = 0.5
# LinKernighan from a tour this many times as long as a fresh one is slower, and ends no better.
_HOPELESS_RATIO = 1.2
# A large population is slow to overtake the first tour. Some kicks before it cost little beside it,
# and serve whoever stops the run early.
_MEMBERS_TO_WAIT_FOR = 20
_EARLY_KICKS_A_POINT = 0.25


class Search:
    """One run. Once there is a tour, `order` is always the best one so far."""

    def __init__(self, instance: Instance, budget: Budget, given: Indices | None) -> None:
        self.instance = instance
        self.order = given
        self.relocations = 0
        self.is_exact = instance.metric.size <= MOST_EXACT_POINTS
        self.was_built = False
        self._budget = budget
        # One kick to 50 points. Small inputs get more, as all of them take only milliseconds.
        self._default_kicks = max(
            instance.size // 50, min(instance.size, 100, 30_000 // instance.size)
        )

    def run(self) -> None:
        if self.is_exact:
            self.order = exact_order(self.instance)
            return
        order, table = self._prepare()
        budget = self._budget
        # With no budget, the clusters' kicks come out of the default ones.
        kicks_a_round = self._default_kicks // (1 if budget.is_limited else 3)
        order_clusters(self.instance, table, order, kicks_a_round, budget)
        self._default_kicks = max(0, self._default_kicks - budget.kicks)
        budget.token.raise_if_over()
        if self.instance.size > PIECE_POINTS:
            self._search_in_pieces(order, table)
        else:
            self._search_whole(order, table)

    def _prepare(self) -> tuple[Indices, Indices]:
        """Settle on the first tour, and choose the candidates."""
        instance, budget = self.instance, self._budget
        tables: list[Indices] = []

        def choose_early(nearest: Indices) -> None:
            tables.append(self._candidates(nearest))

        # Spare threads start on the candidates, unless that could overrun a time limit.
        built = build(instance, budget.workers, None if budget.is_timed else choose_early)
        # Against the clock there may be no time to make up any ground.
        ratio = 1 if budget.is_timed else _HOPELESS_RATIO
        if self.order is None or instance.length(self.order) > ratio * instance.length(built.order):
            self.order, self.relocations, self.was_built = built.order, built.relocations, True
        budget.follow(partial(instance.true_length, self.order))
        budget.token.has_result = True
        return self.order, tables[0] if tables else self._candidates(built.nearest)

    def _candidates(self, nearest: Indices) -> Indices:
        instance, budget = self.instance, self._budget
        is_long = (
            budget.is_limited and budget.kicks_left() > _LONG_RUN_KICKS_A_POINT * instance.size
        )
        near_count = _NEAR_ON_A_LONG_RUN if is_long else _NEAR_ON_A_SHORT_RUN
        spare_rows = instance.size - instance.metric.size
        return candidate_table(instance.metric, nearest, near_count, budget.workers, spare_rows)

    def _search_in_pieces(self, order: Indices, table: Indices) -> None:
        budget = self._budget
        pieces = Pieces(self.instance, table, order, budget)
        # Against the clock, no piece is kicked until every piece has had its descent.
        pieces.descend(0 if budget.is_timed else budget.allow(self._default_kicks))
        if budget.is_limited:
            pieces.kick(math.inf)

    def _search_whole(self, order: Indices, table: Indices) -> None:
        instance, budget = self.instance, self._budget
        graph = Graph(instance.metric, table, instance.dummy)
        pins = closing_pin(instance.size, instance.pinned)
        pieces = Pieces(instance, table, order, budget)

        def descend_and_kick(unsettled: Indices, kicks: float) -> None:
            polish(graph, order, pins, unsettled, budget.allow(kicks), budget.new_seed(), budget)

        def kick(kicks: float) -> None:
            # Only a time limit frees the tour from the number of threads.
            if budget.is_timed and pieces.can_busy_a_crew:
                pieces.kick(kicks)
            elif not budget.is_spent:
                descend_and_kick(order[:0], kicks)

        descend_and_kick(order, self._default_kicks)
        if budget.is_limited:
            if affordable_members(instance.size, budget) > _MEMBERS_TO_WAIT_FOR:
                kick(_EARLY_KICKS_A_POINT * instance.size)
            breed(instance, graph, order, budget)
            kick(math.inf)
