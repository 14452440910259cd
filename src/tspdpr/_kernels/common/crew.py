"""The threads that share out one call's kernels."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Self, TypeVar

from tspdpr._kernels.common.watch import Watch

Task = TypeVar("Task")
Result = TypeVar("Result")

# How long the calling thread waits on its workers before it polls the watch again.
_WAIT_SECONDS = 0.05
# Points to a task: enough to hide the cost of handing it over.
_CHUNK_POINTS = 1 << 14


class Crew:
    """Runs tasks on `size` threads under one watch. A crew of one starts no thread."""

    def __init__(self, watch: Watch, size: int = 1) -> None:
        self.watch = watch
        self.size = size
        self._pool = ThreadPoolExecutor(size, "tspdpr") if size > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._pool is not None:
            self._pool.shutdown()

    def map(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        """Each `work(task)`, in order. No task outlives it, and an error ends the crew."""
        if self._pool is None or len(tasks) < 2:
            return [work(task) for task in tasks]
        try:
            futures = [self._pool.submit(work, task) for task in tasks]
            while (state := wait(futures, _WAIT_SECONDS, FIRST_EXCEPTION)).not_done:
                self.watch.raise_if_aborted()
                for future in state.done:
                    future.result()
            return [future.result() for future in futures]
        except BaseException as error:
            self.watch.abort(error)
            self._pool.shutdown(cancel_futures=True)
            raise

    def over_range(self, work: Callable[[int, int], object], count: int) -> None:
        """Call `work(begin, end)` on pieces that together cover `range(count)`."""
        self.map(
            lambda begin: work(begin, min(begin + _CHUNK_POINTS, count)),
            range(0, count, _CHUNK_POINTS),
        )
