"""One call of `solve` or `improve`: check the options, search, and say why it stopped."""

import math
from contextlib import suppress

import numpy as np

from tspdpr._api.checks import check_amount, check_integer, check_seed, check_workers
from tspdpr._api.ends import starting_at
from tspdpr._api.problem import Problem, metric_of
from tspdpr._api.progress import Progress, ProgressCallback
from tspdpr._api.tour import StopReason, Tour
from tspdpr._kernels.common.arrays import Indices
from tspdpr._kernels.common.crew import Crew
from tspdpr._kernels.common.watch import Expired, Watch
from tspdpr._kernels.search.effort import Effort
from tspdpr._kernels.search.instance import Ends, Instance
from tspdpr._kernels.search.strategy import MOST_EXACT_POINTS, Search

_PROGRESS_SECONDS = 0.19  # every second poll of the watch
# Held back from a time limit, to put the result together.
_WIND_UP_SECONDS_A_POINT = 1e-7
# Under these, no detour through a copy of a point can pay.
_TRIANGLE_METRICS = ("euclidean", "manhattan", "chebyshev", "haversine")


class Run:
    """The clock starts when this is made."""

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
        self._watch = Watch(seconds)
        self._effort = Effort(Crew(self._watch, check_workers(workers)), check_seed(seed), kicks)
        self._progress = progress
        self._next_report = 0.0
        self._was_asked_to_stop = False
        self._search: Search | None = None

    def shorten(self, problem: Problem, ends: Ends, given: Tour | None = None) -> Tour:
        """`given` must have the right ends."""
        self._metric, self._ends, self._given = metric_of(problem), ends, given
        if len(problem) < 2:
            return Tour(range(len(problem)), 0, "held-karp", 0, ends.closed, 0, "optimal")
        self._watch.time_limit -= _WIND_UP_SECONDS_A_POINT * len(problem)
        self._watch.on_poll = self._progress and self._report_progress
        try:
            with self._effort.crew, suppress(Expired):
                self._search_for_tour()
                # A kernel that was interrupted hands over its tour and leaves the error here.
                self._watch.raise_if_aborted()
            tour = self._best_tour(self._stop_reason())
        except KeyboardInterrupt as interrupt:
            vars(interrupt)["tour"] = self._best_tour("interrupt")
            raise
        finally:
            # Both point back here, and would keep large arrays alive until the collector runs.
            self._watch.on_poll = self._search = None
        assert tour is not None
        return tour

    def _search_for_tour(self) -> None:
        is_small = self._metric.size <= MOST_EXACT_POINTS
        if self._given is not None:
            self._effort.length = self._given.length
            self._watch.has_result = not is_small
        ends = Ends(closed=True) if self._ends.closed else self._ends
        instance = Instance(self._metric, ends, self._effort.crew, merge_copies=not is_small)
        given = (
            None if self._given is None else instance.order_of(self._given.order.astype(np.int32))
        )
        self._search = Search(instance, self._effort, given)
        self._search.run()

    def _report_progress(self, elapsed: float) -> bool:
        if self._progress is None or self._was_asked_to_stop or elapsed < self._next_report:
            return False
        self._next_report = elapsed + _PROGRESS_SECONDS
        length = None if math.isnan(self._effort.length) else self._effort.length
        report = Progress(elapsed, length, self._effort.kicks)
        self._was_asked_to_stop = bool(self._progress(report))
        return self._was_asked_to_stop

    def _stop_reason(self) -> StopReason:
        if self._search is not None and self._search.is_exact:
            metric = self._metric
            is_proven = metric.size <= MOST_EXACT_POINTS or metric.name in _TRIANGLE_METRICS
            return "optimal" if is_proven else "converged"
        if self._was_asked_to_stop:
            return "progress"
        if self._watch.elapsed >= self._watch.time_limit:
            return "time_limit"
        return "kicks" if self._effort.is_limited else "converged"

    def _best_tour(self, reason: StopReason) -> Tour | None:
        search, given, closed = self._search, self._given, self._ends.closed
        kicks = self._effort.kicks
        if search is not None and search.order is not None:
            rows = self._turned(search.instance.rows_of(search.order))
            length = self._metric.length(rows, closed)
            # Rounding in the search's sums could otherwise return a tour a hair longer.
            if given is None or length < given.length:
                if search.is_exact:
                    return Tour(rows, length, "held-karp", 0, closed, kicks, reason)
                if given is None or search.was_built:
                    method, relocations = "multilevel+point", search.relocations
                else:
                    method, relocations = given.method.removesuffix("+lk"), given.relocations
                return Tour(rows, length, f"{method}+lk", relocations, closed, kicks, reason)
        if given is None:
            return None
        return Tour(
            given.order, given.length, given.method, given.relocations, closed, kicks, reason
        )

    def _turned(self, rows: Indices) -> Indices:
        if not self._ends.closed:
            return rows
        start = (self._ends.start or 0) if self._given is None else self._given.order[0]
        return starting_at(rows, start)
