"""When to try to prove the search's tour optimal, and for how long."""

import math
from functools import cached_property

import numpy as np

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.links import links_of
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.graph import free_lengths
from tspdpr._solver.exact.branch_and_bound import TOLERANCE, BranchAndBound, cutoff_for
from tspdpr._solver.exact.group_bound import shortest_joins
from tspdpr._solver.exact.held_karp import Bound
from tspdpr._solver.exact.lower_bound import HeldKarpBound, lower_bound_of
from tspdpr._solver.exact.one_trees import Relaxation
from tspdpr._solver.incumbent import Incumbent, ReducedIncumbent, Solution
from tspdpr._solver.reduce.chain import UnsupportedError, reduce_for
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.run import Run

_MAX_BRANCHING_NODES = 1000
_MIN_STEPS, _MAX_STEPS = 60, 200  # of the ascent, which takes one a node
# Beyond branching, only a tour that is this near the plain 1-tree is worth an ascent.
_PROMISING_GAP = 0.005
# The search has converged once this many kicks, for each pair of nodes, have gained nothing.
_IDLE_KICKS_A_PAIR = 0.2

# Just under a tenth, as the last step may overrun.
SHARE_OF_BUDGET = 0.095
# Each pair is for before the search has converged, and for after.
_SHARE_OF_SEARCH_SO_FAR = (0.03, 3.0)
# The work of branching grows exponentially with the gap, measured in nodes' spacings.
_WIDEST_GAP = (2.5, 5.0)
_FIRST_KICKS = 600  # allowed however little the search has spent

# What the work costs, in kicks.
_KICKS_A_TREE_NODE = 0.05
_KICKS_A_TREE_PAIR = 2e-4  # with no k-d tree
_KICKS_AN_EDGE = 4e-4
_KICKS_A_BRANCH = 2
_KICKS_AN_ASCENT, _TREES_AN_ASCENT = 200, 50


class Proof:
    """Takes turns with a search that has a budget. Its own work is not charged to the kicks."""

    def __init__(self, best: Incumbent, run: Run) -> None:
        self._original, self._budget = best, run.budget
        self._run = Run(run.budget, tuning=run.tuning)
        self._cost = math.inf  # of the shortest tour seen, without its fixed edges
        self._kicks_at_last_gain = 0
        self._bound: Bound | None = None
        self._is_possible, self._has_ascended = True, False
        self._branches: BranchAndBound | None = None
        self._kicks = self._seconds = 0.0  # spent
        self._max_kicks = self._deadline = 0.0  # of this turn

    def attempt(self) -> bool:
        """Take a turn, and say whether the incumbent is now known to be optimal."""
        token = self._budget.token
        started = token.elapsed
        if self._bound is None:
            self._allot(has_converged=False)
            if not self._can_afford(self._tree_kicks):
                return False
            if self._original.model.groups is not None:
                return self._meets_group_bound()
            self._bound = self._first_bound() if self._is_possible else None
        if self._bound is not None:
            found = self._best.solution()
            assert found is not None
            self._note(self._cost_of(found.route))
            self._work(self._bound, found)
            if self._is_proven(self._bound):
                self._best.mark_optimal()
        self._seconds += token.elapsed - started
        return self._original.is_optimal

    def _first_bound(self) -> Bound | None:
        best, run = self._original, self._run
        try:
            reduced = reduce_for([HeldKarpBound], best.model, run, lambda step: step.keeps_optimum)[
                1
            ]
        except UnsupportedError:
            self._is_possible = False
            return None
        self._model, self._best = reduced.model, ReducedIncumbent(best, reduced)
        self._relaxation = Relaxation.of(self._model, run.token)
        self._kicks += self._tree_kicks
        return Bound(self._relaxation, run.workers)

    def _meets_group_bound(self) -> bool:
        best, model, token = self._original, self._original.model, self._budget.token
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

    def _work(self, bound: Bound, best: Solution) -> None:
        budget, size = self._budget, self._model.size
        idle_kicks = budget.kicks - self._kicks_at_last_gain
        has_converged = idle_kicks >= _IDLE_KICKS_A_PAIR * size * size / 2
        self._allot(has_converged)
        can_branch = size <= _MAX_BRANCHING_NODES
        if not self._has_ascended:
            kicks = _KICKS_AN_ASCENT + _TREES_AN_ASCENT * self._tree_kicks
            is_promising = can_branch or bound.value >= (1 - _PROMISING_GAP) * self._cost
            if self._is_proven(bound) or not (is_promising and self._can_afford(kicks)):
                return
            self._kicks, self._has_ascended = self._kicks + kicks, True
            steps = min(max(size, _MIN_STEPS), _MAX_STEPS)
            bound.ascend(steps, self._deadline - budget.token.elapsed)
        if not can_branch or self._is_proven(bound) or not len(bound.spacing):
            return
        if self._cost - bound.value <= _WIDEST_GAP[has_converged] * bound.spacing.mean():
            self._branch(bound, best)

    def _branch(self, bound: Bound, best: Solution) -> None:
        if self._branches is None:
            kicks = 10 * _KICKS_AN_EDGE * self._model.size**2
            if not self._can_afford(kicks):
                return
            self._kicks += kicks
            self._branches = BranchAndBound(self._relaxation, bound, self._cost)
        branches = self._branches
        while not branches.is_complete and branches.has_room and self._can_afford(0):
            before = branches.work
            for found in branches.advance(self._cost):
                if self._note(self._cost_of(found)):
                    self._best.offer(found, best.method, best.relocations)
            self._kicks += _KICKS_A_BRANCH + _KICKS_AN_EDGE * (branches.work - before)

    def _is_proven(self, bound: Bound) -> bool:
        if self._branches is not None and self._branches.is_complete:
            return True
        # Asking whether the lengths are whole may read all of a matrix.
        if bound.value < min(self._cost - 1, cutoff_for(self._cost)):
            return False
        return bound.value >= cutoff_for(self._cost, unit=self._has_integer_costs)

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

    def _note(self, cost: float) -> bool:
        """Return whether it is the best so far."""
        if cost >= self._cost:
            return False
        if cost < cutoff_for(self._cost):
            self._kicks_at_last_gain = self._budget.kicks
        self._cost = cost
        return True

    def _cost_of(self, order: Indices) -> float:
        partners = links_of(self._model.fixed, self._model.size)
        return math.fsum(free_lengths(self._model.metric, order, partners).data)

    @cached_property
    def _has_integer_costs(self) -> bool:
        return self._model.metric.has_integer_costs()

    @property
    def _tree_kicks(self) -> float:
        model = self._original.model
        size = max(model.metric.size, model.size << model.directed)
        has_tree = model.metric.places() is not None
        return size * (_KICKS_A_TREE_NODE + (0 if has_tree else _KICKS_A_TREE_PAIR * size / 2))
