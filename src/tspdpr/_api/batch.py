"""Solve many problems side by side, on threads or on an executor."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeAlias

from tspdpr._api.checks import check_executor, check_flag, check_workers
from tspdpr._api.modelling import posed
from tspdpr._api.problem import Problem, ProblemLike, as_problem
from tspdpr._api.search import find_tour
from tspdpr._api.tour import NoTourError, Tour
from tspdpr._kernels.base.stop_token import StopToken

Outcome: TypeAlias = Tour | Exception
Solver: TypeAlias = Callable[[Problem], Tour]

# On Windows, Ctrl-C does not break a wait that has no timeout.
_WAIT_SECONDS = 0.1
# Work is counted in points that are solved with no budget. A kick is about two of them.
_WORK_A_KICK, _WORK_A_SECOND = 2, 150_000
# A chunk is about 20 ms of work. It is less if the batch would otherwise have few chunks.
_CHUNK_WORK, _MIN_CHUNKS = 3000, 64


def solve_many(
    problems: Iterable[ProblemLike],
    *,
    executor: Executor | None = None,
    time_limit: float | None = None,
    kicks: int | None = None,
    gap: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    start: int | None = None,
    end: int | None = None,
    closed: bool = True,
    progress: bool = False,
) -> list[Tour]:
    """Solve many problems in parallel, and return a list of their tours in the same order.

    Each tour is the one that `solve` would give. The options `time_limit`, `kicks`, `gap`, `seed`,
    `start`, `end` and `closed` are those of `solve`, and apply to each problem separately.

    Every problem is checked before any is solved. If one fails later, for example with NoTourError,
    the others are still solved and the first error is raised at the end. Every error, including the
    KeyboardInterrupt of Ctrl-C, has the attribute `tours`. That list holds the tour of each
    finished problem, and None for the others.

    Args:
        problems: A collection of anything that `solve` takes, or an array of shape (m, n, 2) or (m,
            n, 3) that holds m problems of n points.
        executor: A `concurrent.futures.Executor` to run the problems on, in place of threads. Quick
            problems are sent to it several at a time. It is not shut down afterwards.
        workers: Without an executor, this is how many problems are solved at once, by default one
            for each core. With an executor, it is how many threads each problem gets, by default 1.
        progress: True shows a bar on standard error that counts the finished problems.

    >>> [tour.length for tour in solve_many([[(0, 0), (3, 4)], [(0, 0), (3, 0), (3, 4)]])]
    [10.0, 12.0]
    """
    outcomes: list[Outcome | None] = []
    try:
        check_executor(executor)
        check_flag("progress", progress)
        if isinstance(problems, Problem):
            raise TypeError("solve_many takes a collection of problems: use solve for a single one")
        solve = partial(
            find_tour, time_limit=time_limit, kicks=kicks, gap=gap, seed=seed, closed=closed
        )
        # An empty problem takes no time, and has the options checked here and not on a worker.
        solve([], workers=1 if workers is None else workers)
        solve = partial(solve, start=start, end=end)
        given = list(problems)
        outcomes = [None] * len(given)
        checked = [_checked(*numbered, closed, start, end) for numbered in enumerate(given)]
        # A proof can take any time, so each gets a task of its own.
        work = _work_of_budget(time_limit, kicks) if gap is None else _CHUNK_WORK
        chunks = list(_chunks(checked, work))
        with _progress_bar(len(checked), progress) as advance:
            batch = _Batch(checked, chunks, outcomes, advance)
            if executor is None:
                batch.run_on_threads(check_workers(workers or -1), solve)
            else:
                batch.run_on_executor(executor, partial(solve, workers=workers or 1))
        return _tours(outcomes)
    except BaseException as error:
        vars(error)["tours"] = [each if isinstance(each, Tour) else None for each in outcomes]
        raise


class _Batch:
    """Fills `outcomes` with each problem's tour or error, a chunk of problems to a task."""

    def __init__(
        self,
        problems: list[Problem],
        chunks: list[slice],
        outcomes: list[Outcome | None],
        advance: Callable[[int], object],
    ) -> None:
        self._problems, self._chunks, self._outcomes = problems, chunks, outcomes
        self._advance = advance

    def run_on_threads(self, count: int, solve: Callable[..., Tour]) -> None:
        token = StopToken()
        solve = partial(solve, parent=token)

        def solve_chunk(chunk: slice) -> None:
            # Each tour is stored at once, so that Ctrl-C loses none.
            for index in range(chunk.start, chunk.stop):
                if token.error is None:
                    self._outcomes[index] = _outcome(solve, self._problems[index])

        with ThreadPoolExecutor(count, "tspdpr") as threads:
            try:
                self._run(lambda chunk: threads.submit(solve_chunk, chunk))
            finally:
                token.abort(CancelledError())

    def run_on_executor(self, executor: Executor, solve: Solver) -> None:
        self._run(lambda chunk: executor.submit(_solve_each, solve, self._problems[chunk]))

    def _run(self, submit: Callable[[slice], Future[Any]]) -> None:
        pending: dict[Future[Any], slice] = {}
        # `concurrent.futures.wait` would never return for a future that was cancelled unstarted.
        finished: SimpleQueue[Future[Any]] = SimpleQueue()
        try:
            for chunk in self._chunks:
                try:
                    future = submit(chunk)
                except Exception as error:
                    self._fail(chunk, error)
                else:
                    pending[future] = chunk
                    future.add_done_callback(finished.put)
            while pending:
                with suppress(Empty):
                    future = finished.get(timeout=_WAIT_SECONDS)
                    self._collect(future, pending[future])
                    del pending[future]
        finally:
            for future, chunk in reversed(pending.items()):
                if not future.cancel() and future.done() and future.exception() is None:
                    self._collect(future, chunk)

    def _collect(self, future: Future[list[Outcome] | None], chunk: slice) -> None:
        try:
            if (outcomes := future.result()) is not None:
                self._outcomes[chunk] = outcomes
        except Exception as error:
            self._fail(chunk, error)
        self._advance(chunk.stop - chunk.start)

    def _fail(self, chunk: slice, error: Exception) -> None:
        self._outcomes[chunk] = [error] * (chunk.stop - chunk.start)


def _checked(
    index: int, problem: ProblemLike, closed: bool, start: int | None, end: int | None
) -> Problem:
    try:
        problem = as_problem(problem)
        posed(problem, closed, start, end)
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"problem {index}: {error}") from error
    return problem


def _work_of_budget(time_limit: float | None, kicks: int | None) -> float:
    limits = [math.inf if time_limit is None else _WORK_A_SECOND * time_limit]
    limits.append(math.inf if kicks is None else _WORK_A_KICK * int(kicks))
    return 0 if min(limits) == math.inf else min(limits)


def _chunks(problems: list[Problem], extra_work: float) -> Iterator[slice]:
    """Cut the batch into runs of problems, so that handing over a task is a small part of it."""
    works = [1 + len(problem) + extra_work for problem in problems]
    limit = min(_CHUNK_WORK, sum(works) / _MIN_CHUNKS)
    first, total = 0, 0.0
    for index, work in enumerate(works):
        if total and total + work > limit:
            yield slice(first, index)
            first, total = index, 0
        total += work
    if works:
        yield slice(first, len(works))


def _solve_each(solve: Solver, problems: list[Problem]) -> list[Outcome]:
    return [_outcome(solve, problem) for problem in problems]


def _outcome(solve: Solver, problem: Problem) -> Outcome:
    try:
        return solve(problem)
    except Exception as error:
        return error


def _tours(outcomes: list[Outcome | None]) -> list[Tour]:
    """Return the tours, or raise the first error with the number of its problem."""
    for index, outcome in enumerate(outcomes):
        if isinstance(outcome, NoTourError):
            raise NoTourError(f"problem {index}: {outcome}", outcome.tour)
        if isinstance(outcome, Exception):
            outcome.add_note(f"Problem {index} was not solved. The finished tours are in `tours`.")
            raise outcome
    return [each for each in outcomes if isinstance(each, Tour)]


@contextmanager
def _progress_bar(total: int, is_wanted: bool) -> Iterator[Callable[[int], object]]:
    """Give a function that counts finished problems."""
    if not is_wanted:
        yield lambda _: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=" problems") as bar:
        yield bar.update
