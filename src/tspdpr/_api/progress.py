"""Tell the caller how a search is going."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from tspdpr._solver.plan import Search

_REPORT_SECONDS = 0.19  # every second poll of the token
# Between measurements of the tour, so that they take a few percent of the time at most.
_MEASURE_SECONDS_A_POINT = 3e-7


@dataclass(frozen=True)
class Progress:
    """What `solve` and `improve` pass to `progress`."""

    elapsed: float
    """Seconds since the call began."""
    length: float | None
    """Of the best tour so far; None while the first is being built."""
    kicks: int
    """How much of the budget is spent, in kicks."""


ProgressCallback: TypeAlias = Callable[[Progress], object]


class Reporter:
    """Calls `progress` when the stop token polls. A true result stops the search."""

    def __init__(self, progress: ProgressCallback | None, search: Search) -> None:
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be a function or None, not {progress!r}")
        self._progress, self._search = progress, search
        self._next_report = self._next_measure = 0.0
        self.length: float | None = None
        self.was_asked_to_stop = False

    def __call__(self, elapsed: float) -> bool:
        if self._progress is None or self.was_asked_to_stop or elapsed < self._next_report:
            return False
        self._next_report = elapsed + _REPORT_SECONDS
        search = self._search
        if search.problem and search.order is not None and elapsed >= self._next_measure:
            length = search.problem.length(search.order)
            # The same tour from another first point may round the other way.
            self.length = length if self.length is None else min(length, self.length)
            self._next_measure = elapsed + _MEASURE_SECONDS_A_POINT * len(search.order)
        report = Progress(elapsed, self.length, search.budget.kicks)
        self.was_asked_to_stop = bool(self._progress(report))
        return self.was_asked_to_stop
