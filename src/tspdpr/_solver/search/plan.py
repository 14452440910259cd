"""How `solve` spends a budget. `Search.run` is the whole of it."""

import math
from contextlib import suppress
from dataclasses import replace

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import Expired, StopToken
from tspdpr._kernels.candidates.table import candidate_table
from tspdpr._solver.decompose.clusters import LongEdges, long_edges, order_clusters
from tspdpr._solver.decompose.regions import Regions
from tspdpr._solver.exact.proof import Proof
from tspdpr._solver.reduce.reductions import Constraints, Reduction
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.chained_lk import chained_lk, restarted_lk
from tspdpr._solver.search.first_tour import exact_order, first_tour, takes_a_sample
from tspdpr._solver.search.genetic import genetic_search, initial_tours_for, kicks_for
from tspdpr._solver.search.subproblem import Subproblem
from tspdpr._solver.search.tuning import Tuning

# Held back from a time limit, to put the result together.
_WIND_UP_SECONDS_A_POINT = 1e-7


class Search:
    """One call. Once there is a tour, `order` is always the best one so far."""

    def __init__(self, budget: Budget, workers: Workers, tuning: Tuning) -> None:
        self.budget, self._workers, self._tuning = budget, workers, tuning
        self.problem: Reduction | None = None
        self.order: Indices | None = None
        self.construction = "multilevel+point"
        self.relocations: int | None = None  # None if the search began from a given tour
        self.is_exact = self.is_optimal = self.used_eax = False
        self._max_initial_tours = 0
        self._regions: Regions | None = None
        self._greedy: Indices | None = None

    def run(self, metric: Metric, constraints: Constraints, given: Indices | None) -> None:
        if metric.ports is not None and metric.name == "matrix":
            self._tuning = self._tuning.for_one_way_matrices()
        budget, workers, tuning = self.budget, self._workers, self._tuning
        is_small = metric.size - len(constraints.fixed) <= tuning.exact_points
        budget.token.time_limit -= _WIND_UP_SECONDS_A_POINT * metric.size
        budget.token.has_result = given is not None and not is_small
        with workers, suppress(Expired):
            problem = self.problem = Reduction(metric, constraints, workers, merge=not is_small)
            if problem.path_count <= tuning.exact_points:
                self.order, self.is_exact = exact_order(problem), True
                # Without the triangle inequality, a detour through a duplicate can pay.
                self.is_optimal = is_small or metric.has_triangle_inequality
                return
            whole = self._first_subproblem(problem, given)
            long = long_edges(whole, tuning)
            self._order_clusters(problem, whole, long)
            kicks, tours = (0, 0) if budget.is_limited else _default(whole.size, long, tuning)
            self._first_pass(whole, kicks, self._should_restart(whole, long))
            if self._greedy is not None:
                self._try_greedy(problem, whole, self._greedy, kicks)
            if tours:
                self._improve(whole, kicks_for(tours, whole.size, tuning))
            proof = Proof(metric, constraints, problem, budget)
            while budget.is_limited and not budget.is_spent:
                if proof.attempt(whole.order):
                    self.is_optimal = True
                    break
                self._improve(whole, self._next_round(whole))
            # A kernel that was interrupted hands over its tour, and leaves the error here.
            budget.token.raise_if_over()

    def rows(self) -> Indices | None:
        """The best tour so far, in the caller's rows."""
        if self.problem is None or self.order is None:
            return None
        return self.problem.rows_of(self.order)

    def _first_subproblem(self, problem: Reduction, given: Indices | None) -> Subproblem:
        """Settle on the first tour, and choose the candidates."""
        budget, tuning = self.budget, self._tuning
        tables: list[Indices] = []

        def choose_candidates(nearest: Indices) -> None:
            near, dummies = tuning.near_candidates, problem.size - problem.metric.size
            tables.append(candidate_table(problem.metric, nearest, near, self._workers, dummies))

        if given is not None:
            self.order = problem.order_of(given)
        # Spare threads start on the candidates, unless that could overrun a time limit.
        built = first_tour(problem, self._workers, None if budget.is_timed else choose_candidates)
        # Against the clock there may be no time to make up any ground.
        ratio = 1 if budget.is_timed else tuning.hopeless_ratio
        if self.order is None or problem.cost(self.order) > ratio * problem.cost(built.order):
            self.order, self.construction, self.relocations, _, self._greedy = built
        budget.token.has_result = True
        if not tables:
            choose_candidates(built.nearest)
        return Subproblem(problem.metric, tables[0], problem.fixed, self.order, self.order.copy())

    def _order_clusters(self, problem: Reduction, whole: Subproblem, long: LongEdges) -> None:
        budget, tuning = self.budget, self._tuning
        has_time = not budget.is_spent and budget.seconds_left > 3 * budget.token.elapsed
        is_sizable = whole.size >= tuning.sizable_points
        is_fresh = self.relocations is not None and is_sizable
        if long.are_between_clusters and has_time and is_fresh and takes_a_sample(problem):
            built = first_tour(problem, self._workers, sample_tour=self._sample_tour)
            if problem.cost(built.order) < problem.cost(whole.order):
                whole.order[:], self.relocations = built.order, built.relocations
        most = max(whole.size // 150, min(whole.size, 100, 30_000 // whole.size) // 3)

        def search(ends: Subproblem) -> None:
            self._first_pass(ends, kicks=min(ends.free_edges, most))

        if long.are_between_clusters or (is_sizable and long.share > tuning.min_long_share):
            order_clusters(whole, long.number, search, self._workers, tuning)

    def _sample_tour(self, sample: Metric, fixed: Indices) -> Indices:
        """Once clusters are filled in, the way from each to the next is hard to change."""
        budget, tuning = self.budget, self._tuning
        least, most = (sample.size * each for each in tuning.sample_kicks_a_point)
        share = tuning.sample_share * budget.kicks_left() if budget.is_limited else 0
        kicks = budget.allow(min(max(share, least), most))
        own = Budget(StopToken(parent=budget.token), budget.new_seed(), kicks)
        search = Search(own, Workers(own.token, self._workers.size), tuning)
        search.run(sample, Constraints(fixed=fixed), None)
        budget.spend(own.kicks)
        rows = search.rows()
        assert rows is not None
        return rows

    def _should_restart(self, whole: Subproblem, long: LongEdges) -> bool:
        """From a greedy tour, which takes about three times as long as the work so far."""
        budget, tuning = self.budget, self._tuning
        is_fresh = self.relocations is not None and self._greedy is None
        # A region that is cut short has nothing to show.
        region_share = min(1, tuning.whole_points / whole.size)
        has_time = budget.seconds_left > 4 * region_share * budget.token.elapsed
        is_large = whole.size > tuning.max_default_mating_points
        return is_large and is_fresh and has_time and not long.are_between_clusters

    def _first_pass(self, subproblem: Subproblem, kicks: int = 0, restart: bool = False) -> None:
        """From the active points to a local optimum, and then some kicks."""
        budget, tuning = self.budget, self._tuning
        budget.token.raise_if_over()
        method = restarted_lk if restart else chained_lk
        if self._is_whole(subproblem):
            method(subproblem, budget, tuning, kicks)
        else:
            # Against the clock, no region is kicked until each has reached a local optimum.
            regions = Regions(subproblem, budget, self._workers, tuning)
            regions.lin_kernighan(method, 0 if budget.is_timed else kicks)

    def _try_greedy(
        self, problem: Reduction, whole: Subproblem, order: Indices, kicks: int
    ) -> None:
        """On cross-hatching, the shorter first tour often leads to the longer local optimum."""
        other = replace(whole, order=order, active=order.copy())
        self._order_clusters(problem, other, long_edges(other, self._tuning))
        self._first_pass(other, kicks)
        if problem.cost(other.order) < problem.cost(whole.order):
            whole.order[:], whole.active, self.construction = other.order, other.active, "greedy"

    def _next_round(self, whole: Subproblem) -> float:
        """Its kicks. Each round is several times the one before, and the last ends on time."""
        budget, tuning = self.budget, self._tuning
        kicks = left = self._kicks_left(whole)
        growth = tuning.growth if self._is_whole(whole) else tuning.sweep_growth
        while kicks / growth > max(budget.kicks, kicks_for(3, whole.size, tuning)):
            kicks /= growth
        return math.inf if kicks == left else kicks

    def _kicks_left(self, whole: Subproblem) -> float:
        workers = self._workers
        return self.budget.kicks_left(
            workers.size if self._is_whole(whole) else workers.parallelism
        )

    def _improve(self, whole: Subproblem, kicks: float) -> None:
        """One round of EAX, or of chained Lin-Kernighan if the kicks pay for no population."""
        budget, tuning, workers = self.budget, self._tuning, self._workers
        tours = initial_tours_for(min(kicks, self._kicks_left(whole)), whole.size, tuning)
        # A population much smaller than an earlier one has nothing to add to its tour.
        use_eax = tours > self._max_initial_tours / 4
        use_eax &= tours * whole.size >= tuning.min_population_points
        self._max_initial_tours = max(self._max_initial_tours, tours * use_eax)
        self.used_eax |= use_eax
        if not self._is_whole(whole):
            self._regions = self._regions or Regions(whole, budget, workers, tuning)
            method = genetic_search if use_eax else chained_lk
            seconds = budget.seconds_left
            self._regions.sweep(self._regions.partition(), method, kicks, seconds)
        elif use_eax:
            genetic_search(whole, budget, tuning, kicks, workers)
        else:
            chained_lk(whole, budget, tuning, kicks)

    def _is_whole(self, subproblem: Subproblem) -> bool:
        tuning, has_tree = self._tuning, subproblem.metric.places() is not None
        return subproblem.size <= (tuning.whole_points if has_tree else tuning.matrix_whole_points)


def _default(size: int, long: LongEdges, tuning: Tuning) -> tuple[int, int]:
    """Kicks and initial tours. Smaller inputs get more, as all of them take only milliseconds."""
    if size < tuning.min_population_points:
        return min(size, 90, 30_000 // size), 0
    if size <= tuning.max_default_mating_points:
        return 0, 1 + (long.are_between_clusters and size >= tuning.sizable_points)
    return min(long.number, size // 40) * (long.share > tuning.min_long_share), 0
