"""Solve many problems side by side."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial

from tspdpr._api.checks import check_executor, check_workers
from tspdpr._api.constraints import with_ends
from tspdpr._api.problem import Problem, ProblemLike, as_problem, model_of
from tspdpr._api.solve import solve
from tspdpr._api.tour import NoTourError, Tour

# On Windows, Ctrl-C does not break a wait that has no timeout.
_WAIT_SECONDS = 0.2


def solve_many(
    problems: Iterable[ProblemLike],
    *,
    executor: Executor | None = None,
    time_limit: float | None = None,
    kicks: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    start: int | None = None,
    end: int | None = None,
    closed: bool = True,
) -> list[Tour]:
    """The tours that `solve` gives for these problems and options, in the order of the problems.

    Every problem is checked before any is solved. Ctrl-C raises KeyboardInterrupt, whose `tours`
    attribute has each finished problem's tour, and None for the others. If some problems have
    no tour, the rest are still solved: NoTourError then names the first, and has `tours` too.

    Args:
        problems: Each is anything that `solve` takes.
        executor: Any `concurrent.futures.Executor`, which is left open. By default, threads.
        time_limit: For each problem, as are `kicks`, `seed`, `start`, `end` and `closed`.
        workers: Without an executor, how many problems to solve at once: by default one a core.
            With one, how many threads each problem gets: by default one.

    >>> [tour.length for tour in solve_many([[(0, 0), (3, 4)], [(0, 0), (3, 0), (3, 4)]])]
    [10.0, 12.0]
    """
    check_executor(executor)
    if isinstance(problems, Problem):
        raise TypeError("solve_many takes a collection of problems: use solve for a single one")
    solve_one = partial(solve, time_limit=time_limit, kicks=kicks, seed=seed, closed=closed)
    # An empty problem takes no time, and has the options checked here and not on a worker.
    solve_one([], workers=1 if workers is None else workers)
    solve_one = partial(solve_one, start=start, end=end)
    checked = [_checked(*numbered, closed, start, end) for numbered in enumerate(problems)]

    if executor is not None:
        return _gather(executor, partial(solve_one, workers=workers or 1), checked)
    given_up = threading.Event()
    with ThreadPoolExecutor(check_workers(workers or -1), "tspdpr") as threads:
        try:
            return _gather(
                threads, partial(solve_one, progress=lambda _: given_up.is_set()), checked
            )
        finally:
            given_up.set()


def _checked(
    index: int, problem: ProblemLike, closed: bool, start: int | None, end: int | None
) -> Problem:
    try:
        problem = as_problem(problem)
        with_ends(model_of(problem), closed, start, end)
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"problem {index}: {error}") from error
    return problem


def _gather(
    executor: Executor, solve_one: Callable[[Problem], Tour], problems: list[Problem]
) -> list[Tour]:
    futures: list[Future[Tour]] = []
    try:
        for problem in problems:
            futures.append(executor.submit(solve_one, problem))
        return _tours([_outcome(future) for future in futures])
    except KeyboardInterrupt as interrupt:
        tours = [future.result() if _succeeded(future) else None for future in futures]
        vars(interrupt)["tours"] = tours + [None] * (len(problems) - len(futures))
        raise
    finally:
        for future in reversed(futures):
            future.cancel()


def _tours(outcomes: list[Tour | NoTourError]) -> list[Tour]:
    for index, outcome in enumerate(outcomes):
        if isinstance(outcome, NoTourError):
            error = NoTourError(f"problem {index}: {outcome}", outcome.tour)
            vars(error)["tours"] = [each if isinstance(each, Tour) else None for each in outcomes]
            raise error
    return [each for each in outcomes if isinstance(each, Tour)]


def _outcome(future: Future[Tour]) -> Tour | NoTourError:
    try:
        return _result(future)
    except NoTourError as error:
        return error


def _result(future: Future[Tour]) -> Tour:
    while not future.done():
        with suppress(TimeoutError):
            return future.result(_WAIT_SECONDS)
    return future.result()


def _succeeded(future: Future[Tour]) -> bool:
    return future.done() and not future.cancelled() and future.exception() is None
