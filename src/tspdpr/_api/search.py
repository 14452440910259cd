"""What `solve` and `improve` share: check the options, run the search, and make the `Tour`."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.checks import (
    check_amount,
    check_executor,
    check_integer,
    check_seed,
    check_workers,
)
from tspdpr._api.constraints import checked_constraints
from tspdpr._api.measure import as_route
from tspdpr._api.problem import ProblemLike, as_problem, stops_of
from tspdpr._api.progress import ProgressCallback, Reporter
from tspdpr._api.tour import NoTourError, StopReason, Tour
from tspdpr._kernels.base.arrays import Indices, starting_at
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.decompose.groups import in_turn
from tspdpr._solver.job import Job
from tspdpr._solver.reduce.missing_arcs import obstacle
from tspdpr._solver.reduce.reductions import Constraints
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.workers import ExecutorError
from tspdpr._solver.search.plan import Search
from tspdpr._solver.search.tuning import DEFAULT, Tuning
from tspdpr._solver.stops import Stops

SOLVING = object()  # in place of a tour to improve
_MAX_LEGS = 5  # that a message lists


def find_tour(
    problem: ProblemLike,
    tour: Tour | ArrayLike | object = SOLVING,
    *,
    time_limit: float | None = None,
    kicks: int | None = None,
    seed: int = 0,
    workers: int = 1,
    start: int | None = None,
    end: int | None = None,
    closed: bool = True,
    progress: ProgressCallback | None = None,
    executor: Executor | None = None,
    tuning: Tuning = DEFAULT,
    clock: Callable[[], float] | None = None,
) -> Tour:
    seconds = math.inf if time_limit is None else check_amount("time_limit", time_limit)
    token = StopToken(seconds, clock=clock)
    kick_limit = math.inf if kicks is None else check_integer("kicks", kicks)
    budget = Budget(token, check_seed(seed), kick_limit)
    job = Job(budget, check_workers(workers), check_executor(executor), tuning)
    reporter = token.on_poll = Reporter(progress, budget)
    given: Tour | None = None
    try:
        problem = as_problem(problem)
        stops = stops_of(problem)
        constraints = checked_constraints(stops, problem.fixed_edges, closed, start, end)
        if tour is not SOLVING:
            given = _given_tour(stops, constraints, tour)  # type: ignore[arg-type]
            reporter.length = given.length
        if len(problem) < 2:
            route = stops.route(np.arange(len(problem), dtype=np.int32))
            return _tour_of(stops, route, constraints.closed, "held-karp", 0, 0, "optimal")
        proof = obstacle(stops, constraints) if stops.has_missing_arcs else None
        if proof is not None:
            budget.kick_limit = 0
        reporter.measure = lambda: (
            None if (route := job.route()) is None else stops.length(route, constraints.closed)
        )
        job.run(stops, constraints, None if given is None else as_route(stops, given))
        best = _best_tour(job, stops, constraints, given, _stop_reason(job, reporter))
        assert best is not None
        if best.length == math.inf:
            raise NoTourError(_no_tour_message(stops, best, proof, job.has_converged), best)
        return best
    except (KeyboardInterrupt, ExecutorError) as error:
        began = job.route() is not None or given is not None
        vars(error)["tour"] = (
            _best_tour(job, stops, constraints, given, "interrupt") if began else None
        )
        raise
    finally:
        # A cycle of references would keep the large arrays until the collector runs.
        token.on_poll = None


def _tour_of(
    stops: Stops,
    route: Indices,
    closed: bool,
    method: str,
    relocations: int,
    kicks: int = 0,
    reason: StopReason | None = None,
) -> Tour:
    rows, length = stops.rows(route), stops.length(route, closed)
    return Tour(rows, length, method, relocations, closed, kicks, reason, stops.flipped(route))


def _given_tour(stops: Stops, constraints: Constraints, tour: Tour | ArrayLike) -> Tour:
    """Checked, made to satisfy the constraints, and measured."""
    making = (tour.method, tour.relocations) if isinstance(tour, Tour) else ("given", 0)
    route = as_route(stops, tour)
    rows = in_turn(stops, constraints, stops.rows(route))
    if not np.array_equal(rows, stops.rows(route)):
        route = stops.route(rows)
    return _tour_of(stops, stops.best_flips(route, constraints.closed), constraints.closed, *making)


def _stop_reason(job: Job, reporter: Reporter) -> StopReason:
    budget = job.budget
    if job.has_converged:
        return "optimal" if job.search.is_optimal else "converged"
    if reporter.was_asked_to_stop:
        return "progress"
    if not budget.seconds_left or (budget.is_timed and budget.kicks < budget.kick_limit):
        return "time_limit"
    return "kicks" if budget.is_limited else "converged"


def _best_tour(
    job: Job, stops: Stops, constraints: Constraints, given: Tour | None, reason: StopReason
) -> Tour | None:
    closed, kicks = constraints.closed, job.budget.kicks
    if (route := job.route()) is not None:
        if closed and stops.groups is None:
            first = (constraints.start or 0) if given is None else given.order[0]
            route = starting_at(route, route[(stops.rows(route) == first).argmax()])
        tour = _tour_of(stops, route, closed, *_making(job.search, stops, given), kicks, reason)
        # Rounding in the search's sums could otherwise return a tour a hair longer.
        if given is None or tour.length < given.length or given.length == math.inf:
            return tour
    return None if given is None else replace(given, kicks=kicks, stop_reason=reason)


def _no_tour_message(stops: Stops, best: Tour, proof: str | None, has_converged: bool) -> str:
    rows = best.order.astype(np.int32)
    places = np.flatnonzero(stops.legs(rows, best.closed) == math.inf)
    legs = ", ".join(f"{rows[at]} to {rows[(at + 1) % len(rows)]}" for at in places[:_MAX_LEGS])
    more = f" and {len(places) - _MAX_LEGS:,} more" if len(places) > _MAX_LEGS else ""
    noun = "tour" if best.closed else "path"
    if proof is not None or best.stop_reason == "optimal":
        verdict = f"no {noun} exists: {proof or 'every order takes a missing arc'}"
    else:
        verdict = f"no {noun} was found, though one may exist"
        verdict += "" if has_converged else ": a larger budget may find it"
    return f"{verdict}. The best attempt lacks the legs from row {legs}{more}"


def _making(search: Search, stops: Stops, given: Tour | None) -> tuple[str, int]:
    """The method, and the relocations made during construction."""
    if search.is_exact:
        return "held-karp", 0
    method, relocations = search.construction, search.relocations or 0
    if search.relocations is None and (stops.are_strokes or stops.directed):
        method = "greedy" if stops.are_strokes else "patching"
    if given is not None and search.relocations is None:
        method, relocations = given.method, given.relocations
    eax = "+eax" if search.used_eax or method.endswith("+eax") else ""
    return method.removesuffix("+eax").removesuffix("+lk") + "+lk" + eax, relocations
