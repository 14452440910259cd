"""Share out one call's work among threads, or send its tasks to an executor."""

import math
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    FIRST_EXCEPTION,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import closing, contextmanager
from functools import partial
from typing import Self, TypeVar

from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.search.subproblem import Result, Task, run_task

Item = TypeVar("Item")
Value = TypeVar("Value")

# How long the calling thread waits on its workers before it polls the token again.
_WAIT_SECONDS = 0.05
# A task has this many points, which is enough to hide the cost of handing it over.
_CHUNK_POINTS = 1 << 14
# An executor's size is not known, so up to this many untimed tasks may wait for it.
_MAX_PENDING = 256
# A result that is on its way back at the time limit is lost, so a task stops this much sooner.
_RETURN_SECONDS, _RETURN_SHARE = 0.5, 0.25


class ExecutorError(RuntimeError):
    """The executor could run none of the tasks."""


class Workers:
    """Runs work on `size` threads under one token. A size of one starts no thread."""

    def __init__(self, token: StopToken, size: int = 1, executor: Executor | None = None) -> None:
        self.token = token
        self.size = size
        self._executor = executor
        self._has_answered = False
        self._was_working = False  # whether the executor ran a task of the last sweep
        # How many tasks run at once. For an executor, the workers that the last tasks ran on.
        self.parallelism = size if executor is None else 1
        self._pool = ThreadPoolExecutor(size, "tspdpr") if size > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._pool is not None:
            self._pool.shutdown()

    def map(self, work: Callable[[Item], Value], tasks: Sequence[Item]) -> list[Value]:
        """Return `work(task)` for each task, in order."""
        if self._pool is None or len(tasks) < 2:
            return [work(task) for task in tasks]
        with self._ending_on_error(self._pool):
            return self._results([self._pool.submit(work, task) for task in tasks])

    def both(self, lone: Callable[[], object], other: Callable[[], Value], points: int) -> Value:
        """Run a job for one thread beside one that may use them all. Return the second's result."""
        if self._pool is None or points < _CHUNK_POINTS:
            lone()
            return other()
        with self._ending_on_error(self._pool):
            future = self._pool.submit(lone)
            result = other()
            self._results([future])
            return result

    def over_range(self, work: Callable[[int, int], object], count: int) -> None:
        """Call `work(begin, end)` on pieces that together cover `range(count)`."""
        self.map(
            lambda begin: work(begin, min(begin + _CHUNK_POINTS, count)),
            range(0, count, _CHUNK_POINTS),
        )

    def run_tasks(
        self,
        tasks: Iterator[Task],
        count: int,
        take: Callable[[int, Task, Result | None], None],
        *,
        is_timed: bool,
    ) -> None:
        """Pass each task's result to `take`, in order, until the token expires.

        A task is made only when it is needed, to save memory. If it fails, its result is None.
        """
        if count > 1 and self._executor is not None:
            self._run_remotely(self._executor, tasks, count, take, is_timed)
        elif count > 1 and self._pool is not None:
            with self._ending_on_error(self._pool):
                submit = partial(self._pool.submit, partial(run_task, parent=self.token))
                for index, task, future in self._finished(submit, tasks, count, is_timed):
                    take(index, task, future.result())
        else:
            for index in range(count):
                if not self.token.has_expired():
                    take(index, task := next(tasks), run_task(task, self.token))

    def _run_remotely(
        self,
        executor: Executor,
        tasks: Iterator[Task],
        count: int,
        take: Callable[[int, Task, Result | None], None],
        is_timed: bool,
    ) -> None:
        def submit(task: Task) -> Future[Result]:
            if task.seconds < math.inf:
                left = self.token.time_limit - self.token.elapsed
                task.seconds = min(task.seconds, left - min(_RETURN_SECONDS, _RETURN_SHARE * left))
            try:
                return executor.submit(run_task, task)
            except Exception as error:
                failed: Future[Result] = Future()
                failed.set_exception(error)
                return failed

        workers, errors = set(), []
        with closing(self._finished(submit, tasks, count, is_timed)) as finished:
            for index, task, future in finished:
                self._has_answered = True
                error = CancelledError() if future.cancelled() else future.exception()
                if error is not None:
                    errors.append(error)
                else:
                    workers.add(future.result().worker)
                    self.parallelism = max(self.parallelism, len(workers))
                take(index, task, None if error else future.result())
        # A sweep may have only two tasks, so one that fails whole gets a second chance.
        was_working, self._was_working = self._was_working, len(errors) < count
        if not (was_working or self._was_working):
            raise ExecutorError(f"the executor could run no task: {errors[0]!r}") from errors[0]
        if errors:
            self.parallelism = max(len(workers), 1)
            warnings.warn(
                f"{len(errors)} of {count} tasks failed on the executor, and their regions were "
                f"left as they were: {errors[0]!r}",
                stacklevel=2,
            )
        elif not self._has_answered and self.token.elapsed >= self.token.time_limit:
            warnings.warn("no task came back from the executor within the time limit", stacklevel=2)

    def _finished(
        self,
        submit: Callable[[Task], Future[Result]],
        tasks: Iterator[Task],
        count: int,
        is_timed: bool,
    ) -> Generator[tuple[int, Task, Future[Result]], None, None]:
        """Yield the tasks in order, each once it is done, and cancel any that are left."""
        pending: deque[tuple[int, Task, Future[Result]]] = deque()
        drawn, is_remote = 0, self._executor is not None
        try:
            while (pending or drawn < count) and not self.token.has_expired():
                running = [future for *_, future in pending if not future.done()]
                room = _MAX_PENDING if is_remote else self.size + 1
                if is_timed:
                    # A task's seconds are set as it is drawn, so it should not wait. But one more
                    # than there seem to be workers finds those that have joined.
                    room = self.parallelism + (is_remote and count - drawn > 2 * self.parallelism)
                if drawn < count and len(running) < room:
                    pending.append((drawn, task := next(tasks), submit(task)))
                    drawn += 1
                elif pending[0][2].done():
                    yield pending.popleft()
                else:
                    try:
                        wait(running, _WAIT_SECONDS, FIRST_COMPLETED)
                    except KeyboardInterrupt as interrupt:
                        self.token.abort(interrupt)
            # This process's threads heed the token, and are about to hand over what they have.
            yield from [
                each
                for each in reversed(pending)
                if (each[2].done() if is_remote else not each[2].cancel())
            ][::-1]
        finally:
            for *_, future in reversed(pending):
                future.cancel()

    def _results(self, futures: list[Future[Value]]) -> list[Value]:
        while (state := wait(futures, _WAIT_SECONDS, FIRST_EXCEPTION)).not_done:
            self.token.raise_if_over()
            for future in state.done:
                future.result()
        return [future.result() for future in futures]

    @contextmanager
    def _ending_on_error(self, pool: ThreadPoolExecutor) -> Iterator[None]:
        """Stop all tasks if there is an error, so that none outlives the call."""
        try:
            yield
        except BaseException as error:
            self.token.abort(error)
            pool.shutdown(cancel_futures=True)
            raise
