"""The engine for symmetric costs: Lin-Kernighan search, kicks and EAX, whole or in regions."""

import math
from dataclasses import replace
from functools import partial

from tspdpr._kernels.base.arrays import NO_EDGES, Indices
from tspdpr._kernels.base.links import links_of
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import Expired
from tspdpr._kernels.candidates.graph import free_lengths
from tspdpr._kernels.candidates.table import candidate_table
from tspdpr._solver import driver
from tspdpr._solver.decompose.blocks import relinked
from tspdpr._solver.decompose.clusters import LongEdges, long_edges, order_clusters
from tspdpr._solver.decompose.regions import Regions
from tspdpr._solver.engine import Engine
from tspdpr._solver.incumbent import Incumbent, ReducedIncumbent
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.reduce.chain import SYMMETRIC_REDUCTIONS
from tspdpr._solver.runtime.run import Run
from tspdpr._solver.search.chained_lk import chained_lk, penalised_lk, restarted_lk
from tspdpr._solver.search.first_tour import first_tour, takes_a_sample
from tspdpr._solver.search.genetic import kicks_for
from tspdpr._solver.search.group_candidates import group_candidates
from tspdpr._solver.search.hatching import HATCHING_TOURS, is_hatching
from tspdpr._solver.search.rounds import Rounds
from tspdpr._solver.search.subproblem import Improver, Subproblem
from tspdpr._solver.search.tuning import Tuning

# What `penalised_lk` costs beyond the first pass that every call makes.
_PENALISED_KICKS_A_POINT = 0.08


class SymmetricSearch(Engine):
    supports, wants = Feature.FIXED_EDGES, SYMMETRIC_REDUCTIONS

    def __init__(self, model: Model, best: ReducedIncumbent, run: Run) -> None:
        super().__init__(model, best, run)
        self.budget, self._workers, self._tuning = run.budget, run.workers, run.tuning
        self._is_fresh = True  # False if the search goes on from a given tour
        self._construction, self._relocations, self._has_used_eax = "", 0, False
        self._offers_seen = best.original.offers
        self._greedy: Indices | None = None

    def start(self) -> None:
        budget, tuning = self.budget, self._tuning
        whole = self._whole = self._first_subproblem()
        long = long_edges(whole, tuning)
        self._order_clusters(whole, long)
        kicks, tours = (0, 0) if budget.is_limited else _default(whole.size, long, tuning)
        if tours and is_hatching(self.model, whole.order):
            tours = HATCHING_TOURS
        self._first_pass(whole, kicks, self._first_method(whole, long))
        if self._greedy is not None:
            self._try_greedy(whole, self._greedy, kicks)
        self._relink_blocks(whole, kicks)
        self._rounds = Rounds(whole, self.run, is_uneven=long.are_uneven)
        if tours:
            self._spend_round(kicks_for(tours, whole.size, tuning))

    def advance(self) -> bool:
        whole = self._whole
        if self._offers_seen < self.best.original.offers:
            # A proof has found a tour, which may be shorter than this search's.
            self._offers_seen, found = self.best.original.offers, self.best.solution()
            if found is not None and self._cost(found.route) < self._cost(whole.order):
                whole.order[:] = found.route
        self._spend_round(self._rounds.next_kicks())
        return True

    def _first_subproblem(self) -> Subproblem:
        """Choose between the given tour and a new one, and choose the candidates."""
        model, budget, tuning, workers = self.model, self.budget, self._tuning, self._workers
        tables: list[Indices] = []

        def choose_candidates(nearest: Indices) -> None:
            near, metric = tuning.near_candidates, model.metric
            if metric.groups is None:
                is_hurried = budget.seconds_left < 2 * budget.token.elapsed
                tables.append(
                    candidate_table(metric, nearest, near, workers, model.has_dummy, is_hurried)
                )
            else:
                tables.append(group_candidates(metric, nearest, workers, model.has_dummy))

        # Spare threads start on the candidates, unless that could overrun a time limit.
        meanwhile = None if budget.is_timed else choose_candidates
        built = first_tour(model, workers, meanwhile)
        # Against the clock there may be no time to make up any ground.
        ratio, given = 1 if budget.is_timed else tuning.hopeless_ratio, self.best.solution()
        if given is None or self._travel(given.route) > ratio * self._travel(built.order):
            order, self._construction, self._relocations, _, self._greedy = built
        else:
            order, self._relocations, self._is_fresh = given.route, given.relocations, False
            self._has_used_eax = given.method.endswith("+eax")
            self._construction = given.method.removesuffix("+eax").removesuffix("+lk")
        self._show(order)
        budget.token.has_result = True
        if not tables:
            choose_candidates(built.nearest)
        return Subproblem(model.metric, tables[0], model.fixed, order, order.copy())

    def _show(self, order: Indices) -> None:
        """Let the incumbent follow the order, and tell it how the order has been made so far."""
        method = self._construction + "+lk" + "+eax" * self._has_used_eax
        self.best.watch(order, method, self._relocations)

    def _cost(self, order: Indices) -> float:
        """Return the length of the edges that are not fixed."""
        partners = links_of(self.model.fixed, self.model.size)
        return float(free_lengths(self.model.metric, order, partners).sum())

    def _travel(self, order: Indices) -> float:
        """Return the cost without the big M that every tour pays between groups."""
        groups = self.model.metric.groups
        return self._cost(order) if groups is None else self._cost(order) % groups.big_m

    def _order_clusters(self, whole: Subproblem, long: LongEdges) -> None:
        budget, tuning = self.budget, self._tuning
        has_time = not budget.is_spent and budget.seconds_left > 3 * budget.token.elapsed
        is_sizable = whole.size >= tuning.sizable_points
        is_fresh = self._is_fresh and is_sizable
        if long.are_between_clusters and has_time and is_fresh and takes_a_sample(self.model):
            built = first_tour(self.model, self._workers, sample_tour=self._sample_tour)
            if self._cost(built.order) < self._cost(whole.order):
                whole.order[:], self._relocations = built.order, built.relocations
                self._show(whole.order)
        most = max(whole.size // 150, min(whole.size, 100, 30_000 // whole.size) // 3)

        def search(ends: Subproblem) -> None:
            self._first_pass(ends, kicks=min(ends.free_edges, most))

        if long.are_between_clusters or (is_sizable and long.are_uneven):
            order_clusters(whole, long.number, search, self._workers, tuning)

    def _sample_tour(self, sample: Metric, fixed: Indices) -> Indices:
        """Order a sample of the points first, as filled clusters are hard to put in a new order."""
        budget, tuning = self.budget, self._tuning
        least, most = (sample.size * each for each in tuning.sample_kicks_a_point)
        share = tuning.sample_share * budget.kicks_left() if budget.is_limited else 0
        return self._tour_of(sample, fixed, budget.allow(min(max(share, least), most)))

    def _first_method(self, whole: Subproblem, long: LongEdges) -> Improver:
        """Choose how to reach the first local optimum. The better methods take longer."""
        budget, tuning = self.budget, self._tuning
        is_fresh = self._is_fresh and self._greedy is None
        if (
            not is_fresh
            or long.are_between_clusters
            or whole.size <= tuning.max_default_mating_points
        ):
            return chained_lk
        # The work so far measures the machine's speed.
        elapsed, kicks = budget.token.elapsed, _PENALISED_KICKS_A_POINT * whole.size
        if budget.is_limited and budget.seconds_left > 3 * elapsed and budget.allow(kicks) >= kicks:
            budget.spend(kicks)
            return penalised_lk
        # A region that is cut short has nothing to show.
        has_time = budget.seconds_left > 4 * min(1, tuning.whole_points / whole.size) * elapsed
        return restarted_lk if long.are_uneven and has_time else chained_lk

    def _first_pass(
        self, subproblem: Subproblem, kicks: int = 0, method: Improver = chained_lk
    ) -> None:
        """Search from the active points to a local optimum, and then make some kicks."""
        budget, tuning = self.budget, self._tuning
        budget.token.raise_if_over()
        if subproblem.fits_in_one_piece(tuning):
            method(subproblem, budget, tuning, kicks)
        else:
            # Against the clock, no region is kicked until each has reached a local optimum.
            regions = Regions(subproblem, budget, self._workers, tuning)
            regions.lin_kernighan(method, 0 if budget.is_timed else kicks)

    def _try_greedy(self, whole: Subproblem, order: Indices, kicks: int) -> None:
        """Search from the greedy tour too, as on hatching the longer first tour often wins."""
        other = replace(whole, order=order, active=order.copy())
        self._order_clusters(other, long_edges(other, self._tuning))
        self._first_pass(other, kicks)
        if self._cost(other.order) < self._cost(whole.order):
            whole.order[:], whole.active, self._construction = other.order, other.active, "greedy"
            self._show(whole.order)

    def _relink_blocks(self, whole: Subproblem, kicks: int) -> None:
        """Try a tour that joins the blocks of a matrix by their cheapest edges."""
        metric = whole.metric
        if metric.name != "matrix" or len(whole.fixed) or metric.groups is not None:
            return
        self.budget.token.raise_if_over()
        if (other := relinked(whole, self._tour_of, self.model.start)) is not None:
            self._first_pass(other, kicks, partial(chained_lk, is_thorough=True))
            other.fixed, other.active = whole.fixed, other.fixed.ravel()
            self._first_pass(other)
            if self._cost(other.order) < self._cost(whole.order):
                whole.order[:] = other.order

    def _tour_of(
        self, metric: Metric, fixed: Indices = NO_EDGES, kicks: float = math.inf
    ) -> Indices:
        """Solve a smaller problem, by default with the effort of a call with no budget."""
        best = Incumbent(Model(metric=metric, fixed=fixed))
        with self.run.part(kicks) as part:
            driver.search(best, part)
        if (found := best.solution()) is None:
            raise Expired
        return found.route

    def _spend_round(self, kicks: float) -> None:
        self._has_used_eax |= self._rounds.uses_eax(kicks)
        self._show(self._whole.order)
        self._rounds.spend(kicks)


def _default(size: int, long: LongEdges, tuning: Tuning) -> tuple[int, int]:
    """Return the kicks and the initial tours for a call with no budget."""
    if size < tuning.min_population_points:
        return min(size, 60, 15_000 // size), 0
    if size <= tuning.max_default_mating_points:
        return 0, 1 + (long.are_between_clusters and size >= tuning.sizable_points)
    return min(long.number, size // 40) * long.are_uneven, 0
