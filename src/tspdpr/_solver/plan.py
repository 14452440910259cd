"""How `solve` spends a budget. `Search.run` is the whole of it."""

import math
from contextlib import suppress

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import Expired
from tspdpr._kernels.candidates.table import candidate_table
from tspdpr._solver.budget import Budget
from tspdpr._solver.chained_lk import chained_lk
from tspdpr._solver.cluster_order import order_clusters
from tspdpr._solver.first_tour import exact_order, first_tour
from tspdpr._solver.genetic import MEMBER_KICKS_A_POINT, genetic_search
from tspdpr._solver.reductions import Constraints, Reduction
from tspdpr._solver.regions import Regions
from tspdpr._solver.subproblem import Subproblem
from tspdpr._solver.tuning import Tuning
from tspdpr._solver.workers import Workers

# Held back from a time limit, to put the result together.
_WIND_UP_SECONDS_A_POINT = 1e-7


class Search:
    """One call. Once there is a tour, `order` is always the best one so far."""

    def __init__(self, budget: Budget, workers: Workers, tuning: Tuning) -> None:
        self.budget, self._workers, self._tuning = budget, workers, tuning
        self.problem: Reduction | None = None
        self.order: Indices | None = None
        self.relocations: int | None = None  # None if the search began from a given tour
        self.is_exact = self.is_optimal = self.used_eax = False

    def run(self, metric: Metric, constraints: Constraints, given: Indices | None) -> None:
        budget, workers, tuning = self.budget, self._workers, self._tuning
        is_small = metric.size - len(constraints.fixed) <= tuning.exact_points
        budget.token.time_limit -= _WIND_UP_SECONDS_A_POINT * metric.size
        budget.token.has_result = given is not None and not is_small
        with workers, suppress(Expired):
            problem = self.problem = Reduction(metric, constraints, workers, merge=not is_small)
            if problem.metric.size - len(constraints.fixed) <= tuning.exact_points:
                self.order, self.is_exact = exact_order(problem), True
                # Without the triangle inequality, a detour through a duplicate can pay.
                self.is_optimal = is_small or metric.has_triangle_inequality
                return
            whole = self._first_subproblem(problem, given)
            self._order_clusters(whole)
            self._lin_kernighan(whole, _default_kicks(whole.size) - budget.kicks)
            while budget.is_limited and not budget.is_spent:
                self._improve(whole)
            # A kernel that was interrupted hands over its tour, and leaves the error here.
            budget.token.raise_if_over()

    def _first_subproblem(self, problem: Reduction, given: Indices | None) -> Subproblem:
        """Settle on the first tour, and choose the candidates."""
        budget, tuning = self.budget, self._tuning
        tables: list[Indices] = []

        def choose_candidates(nearest: Indices) -> None:
            kicks = budget.kicks_left() if budget.is_limited else 0
            is_long = kicks > tuning.long_run_kicks_a_point * problem.size
            near = tuning.near_on_a_long_run if is_long else tuning.near_on_a_short_run
            dummies = problem.size - problem.metric.size
            tables.append(candidate_table(problem.metric, nearest, near, self._workers, dummies))

        if given is not None:
            self.order = problem.order_of(given)
        # Spare threads start on the candidates, unless that could overrun a time limit.
        built = first_tour(problem, self._workers, None if budget.is_timed else choose_candidates)
        # Against the clock there may be no time to make up any ground.
        ratio = 1 if budget.is_timed else tuning.hopeless_ratio
        if self.order is None or problem.cost(self.order) > ratio * problem.cost(built.order):
            self.order, self.relocations = built.order, built.relocations
        budget.token.has_result = True
        if not tables:
            choose_candidates(built.nearest)
        return Subproblem(problem.metric, tables[0], problem.fixed, self.order, self.order.copy())

    def _order_clusters(self, whole: Subproblem) -> None:
        # With no budget, these kicks come out of the default ones.
        most = _default_kicks(whole.size) // (1 if self.budget.is_limited else 3)
        order_clusters(
            whole,
            lambda ends: self._lin_kernighan(ends, min(ends.free_edges, most)),
            self._workers,
            self._tuning,
        )

    def _lin_kernighan(self, subproblem: Subproblem, kicks: int) -> None:
        """From the active points to a local optimum, and then some kicks."""
        budget, kicks = self.budget, max(kicks, 0)
        budget.token.raise_if_over()
        if self._is_whole(subproblem):
            chained_lk(subproblem, budget, self._tuning, kicks)
        else:
            # Against the clock, no region is kicked until each has reached a local optimum.
            regions = Regions(subproblem, budget, self._workers, self._tuning)
            regions.lin_kernighan(0 if budget.is_timed else kicks)

    def _improve(self, whole: Subproblem) -> None:
        budget, tuning = self.budget, self._tuning
        is_whole = self._is_whole(whole)
        left = budget.kicks_left(self._workers.size if is_whole else self._workers.parallelism)
        kicks: float = max(3 * budget.kicks, 5 * whole.size)
        kicks = kicks if left > 3 * kicks else math.inf
        members = tuning.initial_share * left / (MEMBER_KICKS_A_POINT * whole.size)
        use_eax = members >= tuning.least_members
        self.used_eax |= use_eax
        if not is_whole:
            regions = Regions(whole, budget, self._workers, tuning)
            method = genetic_search if use_eax else chained_lk
            regions.sweep(regions.partition(), method, kicks, budget.seconds_left)
        elif use_eax:
            genetic_search(whole, budget, tuning, kicks, self._workers)
        else:
            chained_lk(whole, budget, tuning)

    def _is_whole(self, subproblem: Subproblem) -> bool:
        tuning, is_matrix = self._tuning, subproblem.metric.name == "matrix"
        return subproblem.size <= (tuning.matrix_whole_points if is_matrix else tuning.whole_points)


def _default_kicks(size: int) -> int:
    """One to 50 points. Small inputs get more, as all of them take only milliseconds."""
    return max(size // 50, min(size, 100, 30_000 // size))
