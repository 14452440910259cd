"""When a search without a `gap` tries to prove its tour optimal, and for how long."""

import math

import numpy as np

from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.exact.branch_and_bound import MAX_NODES, kicks_to_start
from tspdpr._solver.exact.cutoff import TOLERANCE, cutoff_for
from tspdpr._solver.exact.group_bound import shortest_joins
from tspdpr._solver.exact.lower_bound import lower_bound_of
from tspdpr._solver.exact.prover import Prover, ascent_kicks, tree_kicks
from tspdpr._solver.incumbent import Incumbent
from tspdpr._solver.reduce.chain import UnsupportedError
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.run import Run

# The ascent takes one step for each node, within these limits, and as long as this many 1-trees.
_MIN_STEPS, _MAX_STEPS, _TREES_PER_ASCENT = 60, 200, 50
# A problem that is too large for branching gets an ascent only if its tour is this near a 1-tree.
_PROMISING_GAP = 0.005
# The search has converged once this many kicks, for each pair of nodes, have gained nothing.
_IDLE_KICKS_PER_PAIR = 0.2

# This is just under a tenth, because the last step may overrun.
SHARE_OF_BUDGET = 0.095
# Each of these pairs has a value for before the search has converged, and one for after.
_SHARE_OF_SEARCH_SO_FAR = (0.03, 3.0)
_MAX_GAP_IN_SPACINGS = (2.5, 5.0)
_FIRST_KICKS = 600  # allowed however little the search has spent


class Proof:
    """Takes turns with a search that has a budget. Its own work is not charged to the kicks.

    It uses only 1-trees, so that the tour does not depend on which extras are installed.
    """

    def __init__(self, best: Incumbent, run: Run) -> None:
        self._best, self._budget = best, run.budget
        self._run = Run(run.budget, tuning=run.tuning)
        self._prover: Prover | None = None
        self._cost, self._kicks_at_last_gain = math.inf, 0
        self._is_possible, self._has_ascended = True, False
        self._kicks = self._seconds = 0.0  # spent
        self._max_kicks = self._deadline = 0.0  # of this turn

    def attempt(self) -> bool:
        """Take a turn, and say whether the incumbent is now known to be optimal."""
        best, started = self._best, self._budget.token.elapsed
        if self._prover is not None:
            self._prover.look()
        elif self._is_possible:
            self._allot(has_converged=False)
            if not self._can_afford(kicks := tree_kicks(best.model)):
                return False
            if best.model.groups is not None:
                return self._meets_group_bound()
            try:
                self._prover = Prover(best, self._run)
                self._kicks += kicks
            except UnsupportedError:
                self._is_possible = False
        if self._prover is not None and not best.is_optimal:
            self._work(self._prover)
        self._seconds += self._budget.token.elapsed - started
        return best.is_optimal

    def _meets_group_bound(self) -> bool:
        best, model, token = self._best, self._best.model, self._budget.token
        found = best.solution()
        assert found is not None
        assert model.groups is not None
        legs, groups = model.legs(found.route), model.groups[model.items(found.route)]
        joins = legs[(groups != np.roll(groups, -1))[: len(legs)]]
        tolerance = 0 if model.metric.has_integer_costs() else TOLERANCE * abs(found.length)
        # Most routes fail the test of their joins, which needs no ascent.
        if best.lower_bound == -math.inf and all(
            join <= shortest + tolerance
            for join, shortest in zip(joins, shortest_joins(model, token), strict=True)
        ):
            own = Budget(StopToken(self._deadline - token.elapsed, token), 0)
            best.raise_bound(lower_bound_of(model, Run(own, tuning=self._run.tuning)))
        best.is_optimal = best.lower_bound >= found.length - tolerance
        return best.is_optimal

    def _work(self, prover: Prover) -> None:
        budget, size = self._budget, prover.size
        if self._cost == math.inf or prover.cost < cutoff_for(self._cost):
            self._cost, self._kicks_at_last_gain = prover.cost, budget.kicks
        idle_kicks = budget.kicks - self._kicks_at_last_gain
        has_converged = idle_kicks >= _IDLE_KICKS_PER_PAIR * size * size / 2
        self._allot(has_converged)
        can_branch = size <= MAX_NODES
        if not self._has_ascended:
            kicks = ascent_kicks(self._best.model, _TREES_PER_ASCENT)
            is_promising = can_branch or prover.bound >= (1 - _PROMISING_GAP) * prover.cost
            if not (is_promising and self._can_afford(kicks)):
                return
            self._kicks, self._has_ascended = self._kicks + kicks, True
            steps = min(max(size, _MIN_STEPS), _MAX_STEPS)
            prover.ascend(steps, self._deadline - budget.token.elapsed)
        is_narrow = prover.gap_in_spacings <= _MAX_GAP_IN_SPACINGS[has_converged]
        if can_branch and is_narrow and not self._best.is_optimal:
            self._branch(prover)

    def _branch(self, prover: Prover) -> None:
        if prover.tree is None and self._can_afford(kicks_to_start(prover.size)):
            prover.start_branch_and_bound()
            self._kicks += kicks_to_start(prover.size)
        if (tree := prover.tree) is not None:
            while not tree.is_complete and tree.has_room and self._can_afford(0):
                before = tree.kicks
                prover.branch()
                self._kicks += tree.kicks - before
            prover.publish()

    def _allot(self, has_converged: bool) -> None:
        budget, share = self._budget, SHARE_OF_BUDGET
        self._max_kicks = min(
            share * budget.kick_limit,
            max(_SHARE_OF_SEARCH_SO_FAR[has_converged] * budget.kicks, _FIRST_KICKS),
        )
        seconds = min(share * budget.token.time_limit - self._seconds, budget.seconds_left)
        self._deadline = budget.token.elapsed + seconds

    def _can_afford(self, kicks: float) -> bool:
        budget = self._budget
        return (
            self._kicks + kicks < self._max_kicks
            and budget.token.elapsed + budget.seconds_for(kicks) < self._deadline
            and not budget.token.has_expired()
        )
