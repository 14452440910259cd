"""One call of `solve` or `improve`: its budget, its progress reports, and why it stopped."""

import math
from contextlib import suppress
from typing import Self

from tspdpr._api.checks import check_amount, check_integer, check_seed, check_workers
from tspdpr._api.job import Job
from tspdpr._api.progress import Progress, ProgressCallback
from tspdpr._api.tour import StopReason, Tour
from tspdpr._kernels.base.stop_token import Expired, StopToken
from tspdpr._solver.budget import Budget
from tspdpr._solver.plan import Search
from tspdpr._solver.workers import Workers

_PROGRESS_SECONDS = 0.19  # every second poll of the token
# Held back from a time limit, to put the result together.
_WIND_UP_SECONDS_A_POINT = 1e-7


class Run:
    """The clock starts when this is made. As a context, it gives Ctrl-C the best tour so far."""

    def __init__(
        self,
        time_limit: float | None,
        kicks: int | None,
        seed: int,
        workers: int,
        progress: ProgressCallback | None,
    ) -> None:
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be a function or None, not {progress!r}")
        seconds = math.inf if time_limit is None else check_amount("time_limit", time_limit)
        kicks = None if kicks is None else check_integer("kicks", kicks)
        self._token = StopToken(seconds)
        self._budget = Budget(Workers(self._token, check_workers(workers)), check_seed(seed), kicks)
        self._progress = progress
        self._next_report = 0.0
        self._was_asked_to_stop = False
        self._job: Job | None = None
        self._search: Search | None = None

    def __enter__(self) -> Self:
        self._token.on_poll = self._report_progress
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, KeyboardInterrupt):
            vars(error)["tour"] = self._best_tour("interrupt")
        # Cycles of references would keep the large arrays until the collector runs.
        self._token.on_poll = self._search = self._job = None

    def complete(self, job: Job) -> Tour:
        size = job.metric.size
        if size < 2:
            return Tour(range(size), 0, "held-karp", 0, job.ends.closed, 0, "optimal")
        self._job = job
        self._token.time_limit -= _WIND_UP_SECONDS_A_POINT * size
        if job.given is not None:
            self._budget.length = job.given.length
            self._token.has_result = not job.is_small
        with self._budget.workers, suppress(Expired):
            self._search = job.new_search(self._budget)
            self._search.run()
            # A kernel that was interrupted hands over its tour, and leaves the error here.
            self._token.raise_if_over()
        tour = self._best_tour(self._stop_reason())
        assert tour is not None
        return tour

    def _best_tour(self, reason: StopReason) -> Tour | None:
        if self._job is None:
            return None
        return self._job.best_tour(self._search, self._budget.kicks, reason)

    def _report_progress(self, elapsed: float) -> bool:
        if self._progress is None or self._was_asked_to_stop or elapsed < self._next_report:
            return False
        self._next_report = elapsed + _PROGRESS_SECONDS
        length = None if math.isnan(self._budget.length) else self._budget.length
        report = Progress(elapsed, length, self._budget.kicks)
        self._was_asked_to_stop = bool(self._progress(report))
        return self._was_asked_to_stop

    def _stop_reason(self) -> StopReason:
        if self._was_asked_to_stop:
            return "progress"
        if self._token.elapsed >= self._token.time_limit:
            return "time_limit"
        return "kicks" if self._budget.is_limited else "converged"
