"""When to try to prove the search's tour optimal, and for how long."""

import math
from functools import cached_property

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.links import links_of
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.candidates.graph import free_lengths
from tspdpr._solver.exact.branch_and_bound import BranchAndBound, cutoff_for
from tspdpr._solver.exact.held_karp import Bound
from tspdpr._solver.exact.one_trees import Relaxation, has_integer_costs
from tspdpr._solver.reduce.reductions import Constraints, Reduction
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.workers import Workers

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

    def __init__(
        self, metric: Metric, constraints: Constraints, searched: Reduction, budget: Budget
    ) -> None:
        self._metric, self._constraints = metric, constraints
        self._searched, self._budget = searched, budget
        self._workers = Workers(budget.token)
        self._cost = math.inf  # of the shortest tour seen
        self._kicks_at_last_gain = 0
        self._bound: Bound | None = None
        self._has_ascended = False
        self._branches: BranchAndBound | None = None
        self._kicks = self._seconds = 0.0  # spent
        self._max_kicks = self._deadline = 0.0  # of this turn

    def attempt(self, order: Indices) -> bool:
        """Take a turn, and say whether `order` is optimal. It may be shortened in place."""
        token = self._budget.token
        started = token.elapsed
        if not self._budget.is_limited:
            return False
        if self._bound is None:
            self._allot(has_converged=False)
            if not self._can_afford(self._tree_kicks):
                return False
            self._kicks += self._tree_kicks
            self._bound = Bound(self._relaxation, self._workers)
        self._note(self._cost_of(self._own_order(order)))
        self._work(self._bound, order)
        self._seconds += token.elapsed - started
        # A shorter tour that goes through duplicates one at a time is beyond the search's orders.
        return self._is_proven(self._bound) and self._cost_of(self._own_order(order)) <= self._cost

    def _work(self, bound: Bound, order: Indices) -> None:
        budget, size = self._budget, self._problem.size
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
            self._branch(bound, order)

    def _branch(self, bound: Bound, order: Indices) -> None:
        if self._branches is None:
            kicks = 10 * _KICKS_AN_EDGE * self._problem.size**2
            if not self._can_afford(kicks):
                return
            self._kicks += kicks
            self._branches = BranchAndBound(self._relaxation, bound, self._cost)
        branches = self._branches
        while not branches.is_complete and branches.has_room and self._can_afford(0):
            before = branches.work
            for found in branches.advance(self._cost):
                if self._note(self._cost_of(found)):
                    self._adopt(found, order)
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
        problem = self._problem
        partners = links_of(problem.fixed, problem.size)
        return math.fsum(free_lengths(problem.unreduced, order, partners).data)

    def _own_order(self, order: Indices) -> Indices:
        if self._problem is self._searched:
            return order
        return self._problem.order_of(self._searched.rows_of(order))

    def _adopt(self, found: Indices, order: Indices) -> None:
        if self._problem is not self._searched:
            found = self._searched.order_of(self._problem.rows_of(found))
            if self._searched.cost(found) >= self._searched.cost(order):
                return
        order[:] = found

    @cached_property
    def _problem(self) -> Reduction:
        """Without the triangle inequality, a detour through a duplicate can pay."""
        if self._metric.has_triangle_inequality or not self._searched.has_merged:
            return self._searched
        return Reduction(self._metric, self._constraints, self._workers, merge=False)

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation.of(self._problem)

    @cached_property
    def _has_integer_costs(self) -> bool:
        return has_integer_costs(self._problem.unreduced)

    @property
    def _tree_kicks(self) -> float:
        size = self._metric.size
        has_tree = self._metric.places() is not None
        return size * (_KICKS_A_TREE_NODE + (0 if has_tree else _KICKS_A_TREE_PAIR * size / 2))
