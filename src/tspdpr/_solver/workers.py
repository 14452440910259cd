"""The threads that share out one call's kernels."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Self, TypeVar

from tspdpr._kernels.base.stop_token import StopToken

Task = TypeVar("Task")
Result = TypeVar("Result")

# How long the calling thread waits on its workers before it polls the token again.
_WAIT_SECONDS = 0.05
# Points to a task: enough to hide the cost of handing it over.
_CHUNK_POINTS = 1 << 14


class Workers:
    """Runs tasks on `size` threads under one token. A workers of one starts no thread."""

    def __init__(self, token: StopToken, size: int = 1) -> None:
        self.token = token
        self.size = size
        self._pool = ThreadPoolExecutor(size, "tspdpr") if size > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._pool is not None:
            self._pool.shutdown()

    def map(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        """Return `work(task)` for each task, in order."""
        if self._pool is None or len(tasks) < 2:
            return [work(task) for task in tasks]
        with self._ending_on_error(self._pool):
            return self._results([self._pool.submit(work, task) for task in tasks])

    def both(self, lone: Callable[[], object], other: Callable[[], Result], points: int) -> Result:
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

    def _results(self, futures: list[Future[Result]]) -> list[Result]:
        while (state := wait(futures, _WAIT_SECONDS, FIRST_EXCEPTION)).not_done:
            self.token.raise_if_over()
            for future in state.done:
                future.result()
        return [future.result() for future in futures]

    @contextmanager
    def _ending_on_error(self, pool: ThreadPoolExecutor) -> Iterator[None]:
        """No task may outlive the call that started it."""
        try:
            yield
        except BaseException as error:
            self.token.abort(error)
            pool.shutdown(cancel_futures=True)
            raise
