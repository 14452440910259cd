"""Spend a budget in rounds that grow, so that there is a good tour whenever the search stops."""

import math

from tspdpr._solver.decompose.regions import Regions
from tspdpr._solver.runtime.run import Run
from tspdpr._solver.search.chained_lk import chained_lk
from tspdpr._solver.search.genetic import genetic_search, initial_tours_for, kicks_for
from tspdpr._solver.search.subproblem import Subproblem


class Rounds:
    """Each round is EAX, or chained Lin-Kernighan if its kicks pay for no population."""

    def __init__(self, whole: Subproblem, run: Run, *, is_uneven: bool) -> None:
        self._whole, self._run = whole, run
        self._regions: Regions | None = None
        self._max_initial_tours = 0
        tuning, workers = run.tuning, run.workers
        # Against the clock, it is better to keep an executor's workers busy with small regions.
        is_spread = run.budget.is_timed and workers.parallelism > workers.size
        if is_uneven and not is_spread and whole.metric.places() is not None:
            self._is_eax_whole = whole.size <= tuning.uneven_whole_points
            self._eax_region_points = tuning.uneven_region_points
        else:
            self._is_eax_whole = whole.fits_in_one_piece(tuning)
            self._eax_region_points = tuning.region_points

    def next_kicks(self) -> float:
        """Return the next round's kicks, or infinity for a last round that takes what is left."""
        tuning = self._run.tuning
        kicks = left = self._kicks_left()
        growth = tuning.growth if self._is_eax_whole else tuning.sweep_growth
        while kicks / growth > max(self._run.budget.kicks, kicks_for(3, self._whole.size, tuning)):
            kicks /= growth
        return math.inf if kicks == left else kicks

    def uses_eax(self, kicks: float) -> bool:
        """A population much smaller than an earlier one has nothing to add to that one's tour."""
        tours, least = self._initial_tours(kicks), self._run.tuning.min_population_points
        return tours > self._max_initial_tours / 4 and tours * self._whole.size >= least

    def spend(self, kicks: float) -> None:
        """Run one round."""
        whole, budget, tuning = self._whole, self._run.budget, self._run.tuning
        if uses_eax := self.uses_eax(kicks):
            self._max_initial_tours = max(self._max_initial_tours, self._initial_tours(kicks))
        if uses_eax and self._is_eax_whole:
            genetic_search(whole, budget, tuning, kicks, self._run.workers)
        elif whole.fits_in_one_piece(tuning):
            chained_lk(whole, budget, tuning, kicks)
        else:
            self._regions = self._regions or Regions(whole, budget, self._run.workers, tuning)
            method = genetic_search if uses_eax else chained_lk
            regions = self._regions.partition(size=self._eax_region_points if uses_eax else 0)
            self._regions.sweep(regions, method, kicks, budget.seconds_left)

    def _initial_tours(self, kicks: float) -> int:
        size, kicks = self._whole.size, min(kicks, self._kicks_left())
        piece = size if self._is_eax_whole else min(size, self._eax_region_points)
        return initial_tours_for(kicks * piece / size, piece, self._run.tuning)

    def _kicks_left(self) -> float:
        workers = self._run.workers
        return self._run.budget.kicks_left(
            workers.size if self._is_eax_whole else workers.parallelism
        )
