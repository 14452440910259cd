"""Tell the caller how a search is going."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from tspdpr._solver.incumbent import Incumbent
from tspdpr._solver.runtime.budget import Budget

_REPORT_SECONDS = 0.19  # every second poll of the token
# Between measurements of the tour, so that they take a few percent of the time at most.
_MEASURE_RATIO = 25


@dataclass(frozen=True)
class Progress:
    """The state of a search, which `solve` and `improve` pass to the `progress` function."""

    elapsed: float
    """The number of seconds since the call began."""
    length: float | None
    """The length of the best tour so far; None while the first tour is being built."""
    kicks: int
    """The work done so far, in the unit of the `kicks` option."""
    lower_bound: float | None = None
    """A length that no tour can beat; None until the search has proven one."""


ProgressCallback: TypeAlias = Callable[[Progress], object]


class Reporter:
    """Calls `progress` when the stop token polls. A true result stops the search."""

    def __init__(self, progress: ProgressCallback | None, budget: Budget) -> None:
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be a function or None, not {progress!r}")
        self._progress, self._budget = progress, budget
        self.best: Incumbent | None = None
        self._next_report = self._next_measure = 0.0
        self.length: float | None = None
        self.was_asked_to_stop = False

    def __call__(self, elapsed: float) -> bool:
        if self._progress is None or self.was_asked_to_stop or elapsed < self._next_report:
            return False
        self._next_report = elapsed + _REPORT_SECONDS
        started = time.perf_counter()
        if elapsed >= self._next_measure and self.best and (found := self.best.solution()):
            # The same tour from another first point may round the other way.
            self.length = found.length if self.length is None else min(found.length, self.length)
            self._next_measure = elapsed + _MEASURE_RATIO * (time.perf_counter() - started)
        bound = None
        if self.best is not None and self.length is not None:
            bound = self.best.bound_for(self.length)
        report = Progress(elapsed, self.length, self._budget.kicks, bound)
        self.was_asked_to_stop = bool(self._progress(report))
        return self.was_asked_to_stop
