"""What `solve` and `improve` share: check the options, run the search, and make the `Tour`."""

import math
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.checks import (
    check_amount,
    check_executor,
    check_integer,
    check_seed,
    check_workers,
)
from tspdpr._api.claims import signed
from tspdpr._api.measure import as_route, visits_of
from tspdpr._api.modelling import posed
from tspdpr._api.problem import Problem, ProblemLike, as_problem, held_matrix
from tspdpr._api.progress import ProgressCallback, Reporter
from tspdpr._api.sentinels import doubt_tour
from tspdpr._api.tour import NoTourError, StopReason, Tour
from tspdpr._kernels.base.arrays import starting_at
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.conform import conforming_route
from tspdpr._solver.driver import solve_model
from tspdpr._solver.incumbent import Incumbent
from tspdpr._solver.model import Model
from tspdpr._solver.reduce.choices import best_choices
from tspdpr._solver.reduce.missing_arcs import obstacle
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.run import Run
from tspdpr._solver.runtime.workers import ExecutorError
from tspdpr._solver.search.tuning import DEFAULT, Tuning

SOLVING = object()  # in place of a tour to improve
_MAX_LEGS = 5  # that a message lists


def find_tour(
    problem: ProblemLike,
    tour: Tour | ArrayLike | object = SOLVING,
    *,
    time_limit: float | None = None,
    kicks: int | None = None,
    gap: float | None = None,
    seed: int = 0,
    workers: int = 1,
    start: int | None = None,
    end: int | None = None,
    closed: bool = True,
    progress: ProgressCallback | None = None,
    executor: Executor | None = None,
    tuning: Tuning = DEFAULT,
    clock: Callable[[], float] | None = None,
    parent: StopToken | None = None,
) -> Tour:
    seconds = math.inf if time_limit is None else check_amount("time_limit", time_limit)
    token = StopToken(seconds, parent, clock=clock)
    kick_limit = math.inf if kicks is None else check_integer("kicks", kicks)
    gap = None if gap is None else check_amount("gap", gap)
    budget = Budget(token, check_seed(seed), kick_limit)
    run = Run(budget, check_workers(workers), check_executor(executor), tuning)
    reporter = token.on_poll = Reporter(progress, budget)
    best, first = None, 0
    try:
        problem = as_problem(problem)
        model = posed(problem, closed, start, end)
        best = Incumbent(model)
        if tour is not SOLVING:
            first = _offer_given(problem, best, tour)  # type: ignore[arg-type]
        if model.size < 2:
            best = Incumbent(model)
            best.offer(model.route(np.arange(model.size, dtype=np.int32)), "held-karp")
            best.is_optimal = True
            return _tour_of(problem, best, first, 0, "optimal")
        if (proof := obstacle(model)) is not None:
            budget.kick_limit, gap = 0, None
        reporter.best = best
        has_converged = solve_model(best, run, gap)
        reason = _stop_reason(best, has_converged, gap, reporter, budget)
        result = _tour_of(problem, best, first, budget.kicks, reason)
        if result.length == math.inf:
            raise NoTourError(
                _no_tour_message(problem, model, result, proof, has_converged), result
            )
        doubt_tour(held_matrix(problem), problem.labels, result)
        return signed(problem, result)
    except (KeyboardInterrupt, ExecutorError, ImportError) as error:
        vars(error)["tour"] = None
        if best is not None and best.has_route and isinstance(problem, Problem):
            vars(error)["tour"] = _tour_of(problem, best, first, budget.kicks, "interrupt")
        raise
    finally:
        # A cycle of references would keep the large arrays until the collector runs.
        token.on_poll = None


def _offer_given(problem: Problem, best: Incumbent, tour: Tour | ArrayLike) -> int:
    """Check the tour, make it satisfy the constraints and offer it. Return its first item."""
    model = best.model
    route = best_choices(model, conforming_route(model, as_route(problem, model, tour)))
    best.offer(
        route, *((tour.method, tour.relocations) if isinstance(tour, Tour) else ("given", 0))
    )
    return int(model.items(route)[0]) if len(route) else 0


def _tour_of(problem: Problem, best: Incumbent, first: int, kicks: int, reason: StopReason) -> Tour:
    """A closed tour that may begin anywhere begins with the item `first`."""
    model, found = best.model, best.solution()
    assert found is not None
    route = found.route
    is_free = model.closed and model.start is None and not model.is_ordered
    if is_free and len(route) and model.items(route)[0] != first:
        route = starting_at(route, route[(model.items(route) == first).argmax()])
    visits = visits_of(problem, model, route)
    details = found.length, found.method, found.relocations, model.closed, kicks, reason
    return Tour(visits.pop("order"), *details, **visits, lower_bound=best.bound_for(found.length))


def _stop_reason(
    best: Incumbent, has_converged: bool, gap: float | None, reporter: Reporter, budget: Budget
) -> StopReason:
    if gap is not None and not best.is_optimal and (found := best.solution()) is not None:
        best.is_optimal = found.length <= best.lower_bound
        if best.is_within(gap, found.length):
            return "optimal" if best.is_optimal else "gap"
    if has_converged:
        return "optimal" if best.is_optimal else "converged"
    if reporter.was_asked_to_stop:
        return "progress"
    if not budget.seconds_left or (budget.is_timed and budget.kicks < budget.kick_limit):
        return "time_limit"
    return "kicks" if budget.is_limited else "converged"


def _no_tour_message(
    problem: Problem, model: Model, best: Tour, proof: str | None, has_converged: bool
) -> str:
    rows = best.order
    places = np.flatnonzero(model.legs(as_route(problem, model, best)) == math.inf)
    legs = ", ".join(f"{rows[at]} to {rows[(at + 1) % len(rows)]}" for at in places[:_MAX_LEGS])
    more = f" and {len(places) - _MAX_LEGS:,} more" if len(places) > _MAX_LEGS else ""
    noun = "tour" if best.closed else "path"
    if proof is not None or best.stop_reason == "optimal":
        verdict = f"no {noun} exists: {proof or 'every order takes a missing arc'}"
    else:
        verdict = f"no {noun} was found, though one may exist"
        verdict += "" if has_converged else ": a larger budget may find it"
    return (
        f"{verdict}. The best attempt lacks the legs from row {legs}{more}. If a stop may be "
        "passed more than once, as on streets, use Problem.from_graph"
    )
