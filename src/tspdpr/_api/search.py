"""What `solve` and `improve` share: check the options, run the search, and make the `Tour`."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace

from numpy.typing import ArrayLike

from tspdpr._api.checks import (
    check_amount,
    check_executor,
    check_integer,
    check_seed,
    check_workers,
)
from tspdpr._api.constraints import checked_constraints
from tspdpr._api.conversion import as_order
from tspdpr._api.problem import Problem, ProblemLike, as_problem, metric_of
from tspdpr._api.progress import ProgressCallback, Reporter
from tspdpr._api.tour import StopReason, Tour
from tspdpr._kernels.base.arrays import starting_at
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.budget import Budget
from tspdpr._solver.plan import Search
from tspdpr._solver.reductions import Constraints
from tspdpr._solver.tuning import DEFAULT, Tuning
from tspdpr._solver.workers import ExecutorError, Workers

SOLVING = object()  # in place of a tour to improve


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
    search = Search(
        Budget(token, check_seed(seed), kick_limit),
        Workers(token, check_workers(workers), check_executor(executor)),
        tuning,
    )
    reporter = token.on_poll = Reporter(progress, search)
    given: Tour | None = None
    try:
        problem = as_problem(problem)
        metric = metric_of(problem)
        constraints = checked_constraints(len(problem), problem.fixed_edges, closed, start, end)
        if tour is not SOLVING:
            given = _given_tour(problem, metric, constraints, tour)
            reporter.length = given.length
        if len(problem) < 2:
            return Tour(range(len(problem)), 0, "held-karp", 0, constraints.closed, 0, "optimal")
        search.run(metric, constraints, None if given is None else given.order.astype("int32"))
        best = _best_tour(search, metric, constraints, given, _stop_reason(search, reporter))
        assert best is not None
        return best
    except (KeyboardInterrupt, ExecutorError) as error:
        began = search.order is not None or given is not None
        vars(error)["tour"] = (
            _best_tour(search, metric, constraints, given, "interrupt") if began else None
        )
        raise
    finally:
        # A cycle of references would keep the large arrays until the collector runs.
        token.on_poll = None


def _given_tour(problem: Problem, metric: Metric, constraints: Constraints, tour: object) -> Tour:
    """Checked, made to satisfy the constraints, and measured."""
    order, making = tour, ("given", 0)
    if isinstance(tour, Tour):
        order, making = tour.order, (tour.method, tour.relocations)
    rows = constraints.imposed_on(as_order(order, len(problem)))  # type: ignore[arg-type]
    return Tour(rows, metric.length(rows, constraints.closed), *making, constraints.closed)


def _stop_reason(search: Search, reporter: Reporter) -> StopReason:
    budget = search.budget
    if search.is_optimal or search.is_exact:
        return "optimal" if search.is_optimal else "converged"
    if reporter.was_asked_to_stop:
        return "progress"
    if not budget.seconds_left:
        return "time_limit"
    return "kicks" if budget.is_limited else "converged"


def _best_tour(
    search: Search, metric: Metric, constraints: Constraints, given: Tour | None, reason: StopReason
) -> Tour | None:
    closed, kicks = constraints.closed, search.budget.kicks
    if search.problem is not None and search.order is not None:
        rows = search.problem.rows_of(search.order)
        if closed:
            rows = starting_at(rows, (constraints.start or 0) if given is None else given.order[0])
        length = metric.length(rows, closed)
        # Rounding in the search's sums could otherwise return a tour a hair longer.
        if given is None or length < given.length:
            return Tour(rows, length, *_making(search, given), closed, kicks, reason)
    return None if given is None else replace(given, kicks=kicks, stop_reason=reason)


def _making(search: Search, given: Tour | None) -> tuple[str, int]:
    """The method, and the relocations made during construction."""
    if search.is_exact:
        return "held-karp", 0
    method, relocations = "multilevel+point", search.relocations or 0
    if given is not None and search.relocations is None:
        method, relocations = given.method, given.relocations
    eax = "+eax" if search.used_eax or method.endswith("+eax") else ""
    return method.removesuffix("+eax").removesuffix("+lk") + "+lk" + eax, relocations
