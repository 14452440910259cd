"""Close the gap between tour and bound, by giving each turn to the one that gains faster."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from tspdpr._solver.engine import Engine
from tspdpr._solver.exact.bound_stages import BoundStages
from tspdpr._solver.exact.cutoff import TOLERANCE
from tspdpr._solver.incumbent import Incumbent
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.run import Run

# The first round of the search has this many kicks a place, up to a limit, or else this few.
_FIRST_KICKS_PER_PLACE, _MAX_FIRST_KICKS, _MIN_KICKS_PER_PLACE = 3, 3000, 0.1
# Each round is this many times as long as the last, and gains about this share of what that did.
_GROWTH, _NEXT_GAIN = 2.5, 0.5
# Gains come in jumps, so the tour and the bound each get this share of the other's work at least.
_MIN_SHARE = 0.3
# When the bound can rise no more, a search with no budget gives up after this many rounds in a row
# that each close less than this share of what is left.
_MAX_SLOW_ROUNDS, _SLOW_SHARE = 2, 0.1


def close_gap(engine: Engine, best: Incumbent, run: Run, gap: float) -> bool:
    """Start the engine, and go on until the gap is closed or the budget is spent.

    Return whether it ended sooner than the budget.
    """
    budget, model = run.budget, best.model
    low = float(model.metric.values.min()) if model.has_negative_costs else 0.0
    best.raise_bound(low and math.nextafter(low * model.size, -math.inf))
    search, bounds = _Rounds(engine, best, budget), BoundStages(best, run)
    run.token.has_result, ceiling, slow_rounds = True, _longest_tour(best), 0
    search.advance()
    while not (best.is_optimal or best.is_within(gap, search.length)):
        is_met = best.is_within(TOLERANCE, search.length) and not model.metric.has_integer_costs()
        if is_met or best.lower_bound > ceiling:
            best.is_optimal = True
        elif budget.is_spent and bounds.kicks:
            break
        elif not _is_turn_of_search(search, bounds):
            if bounds.rate is None:
                break
            offers = best.offers
            bounds.advance()
            if best.offers > offers:
                search.measure()
        elif bounds.rate is None and slow_rounds >= _MAX_SLOW_ROUNDS and not budget.is_limited:
            break
        else:
            gain = search.advance()
            bounds.look()
            left = search.length - best.lower_bound - gap * abs(best.lower_bound)
            slow_rounds = 0 if gain > _SLOW_SHARE * left else slow_rounds + 1
    else:
        return True
    if (error := bounds.missing_extra) is not None:
        if not budget.is_limited:
            raise error
        warnings.warn(f"the gap was not reached. {error}", stacklevel=2)
    return not budget.is_spent


class _Rounds:
    """Runs an engine in ever longer rounds, each of which looks to it like its whole budget."""

    def __init__(self, engine: Engine, best: Incumbent, budget: Budget) -> None:
        self._engine, self._best, self._budget = engine, best, budget
        size = best.model.size
        self.next_kicks = max(
            min(_FIRST_KICKS_PER_PLACE * size, _MAX_FIRST_KICKS), _MIN_KICKS_PER_PLACE * size
        )
        with _limited(budget, self.next_kicks):
            engine.start()
        self.kicks = 0
        # What the next round is expected to gain for each kick. It is None after the last round.
        self.rate: float | None = math.inf
        self.measure()

    def measure(self) -> None:
        found = self._best.solution()
        assert found is not None
        self.length = found.length

    def advance(self) -> float:
        """Run a round, and return what it gained."""
        budget, length, has_more = self._budget, self.length, True
        with _limited(budget, self.next_kicks):
            while has_more and not (budget.is_spent or self._best.is_optimal):
                has_more = self._engine.advance()
        self.measure()
        gain = length - self.length if self.length < length else 0
        self.kicks += math.ceil(self.next_kicks)
        self.next_kicks *= _GROWTH
        self.rate = _NEXT_GAIN * gain / self.next_kicks if has_more else None
        return gain


def _is_turn_of_search(search: _Rounds, bounds: BoundStages) -> bool:
    if search.rate is None or bounds.rate is None:
        return search.rate is not None
    if search.kicks + search.next_kicks <= _MIN_SHARE * bounds.kicks:
        return True
    return bounds.kicks >= _MIN_SHARE * search.kicks and search.rate > bounds.rate


@contextmanager
def _limited(budget: Budget, kicks: float) -> Iterator[None]:
    saved = budget.kick_limit, budget.is_limited
    budget.kick_limit, budget.is_limited = budget.kicks + budget.allow(kicks), True
    try:
        yield
    finally:
        budget.kick_limit, budget.is_limited = saved


def _longest_tour(best: Incumbent) -> float:
    """Return a length such that a bound above it shows that missing arcs leave no tour."""
    model = best.model
    if not model.has_missing_arcs:
        return math.inf
    costs = model.metric.values
    return model.size * float(costs.max(where=np.isfinite(costs), initial=0)) * (1 + 1e-9)
