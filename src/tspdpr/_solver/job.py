"""Any kind of problem, reduced to those that `Search` takes."""

import math
from collections.abc import Callable
from concurrent.futures import Executor

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.budget import Budget
from tspdpr._solver.chains import Chains
from tspdpr._solver.groups import Groups
from tspdpr._solver.lower_bound import meets_bound
from tspdpr._solver.missing_arcs import with_penalties
from tspdpr._solver.plan import Search
from tspdpr._solver.proof import SHARE_OF_BUDGET
from tspdpr._solver.reductions import Constraints
from tspdpr._solver.stops import Stops
from tspdpr._solver.tuning import Tuning
from tspdpr._solver.two_nodes import MatrixNodes, StrokeNodes
from tspdpr._solver.workers import Workers


class Job:
    """One call. `route()` gives the best route so far, or None, at any moment."""

    def __init__(
        self, budget: Budget, threads: int, executor: Executor | None, tuning: Tuning
    ) -> None:
        self.budget, self._threads, self._executor, self._tuning = budget, threads, executor, tuning
        self.search = Search(budget, Workers(budget.token, threads, executor), tuning)
        self.route: Callable[[], Indices | None] = lambda: None
        self._has_run_out = False  # of things to try

    @property
    def has_converged(self) -> bool:
        """Whether it ended by itself, and more of a budget would have changed nothing."""
        return self._has_run_out or self.search.is_exact or self.search.is_optimal

    def run(self, stops: Stops, constraints: Constraints, given: Indices | None) -> None:
        """`given` satisfies the constraints, and takes any groups in turn."""
        stops, search, budget = with_penalties(stops), self.search, self.budget
        if not (stops.are_strokes or stops.directed or stops.groups is not None):
            self.route = search.rows
            return search.run(stops.metric, constraints, given)
        chains = Chains(stops, constraints)
        if len(chains) <= self._tuning.exact_points:
            route = chains.optimal_route()
            self.route, search.is_exact, search.is_optimal = lambda: route, True, True
        elif stops.groups is not None:
            groups = Groups(stops, constraints, given)
            self.route = groups.route
            groups.search(budget, self.solve_part)
            self._has_run_out &= budget.is_limited and not budget.is_spent
            if self._has_run_out:
                seconds = min(SHARE_OF_BUDGET * budget.token.time_limit, budget.seconds_left)
                token = StopToken(seconds, budget.token)
                search.is_optimal = meets_bound(stops, constraints, groups.route(), token)
                budget.token.raise_if_over()
        else:
            nodes = StrokeNodes(chains) if stops.are_strokes else MatrixNodes(chains)
            self.route = lambda: None if (order := search.rows()) is None else nodes.route_of(order)
            search.run(
                nodes.metric, nodes.constraints, None if given is None else nodes.order_of(given)
            )
            self._has_run_out = search.is_optimal
            search.is_optimal &= nodes.is_exact

    def solve_part(
        self,
        stops: Stops,
        constraints: Constraints,
        given: Indices | None,
        keep: Callable[[Indices], object],
        kicks: float = math.inf,
        seconds: float = math.inf,
    ) -> None:
        """With a part of the budget. `keep` gets the route if it is better, even after Ctrl-C."""
        budget, closed = self.budget, constraints.closed
        own = Budget(StopToken(seconds, budget.token), budget.new_seed(), kicks)
        part = Job(own, self._threads, self._executor, self._tuning)
        try:
            part.run(stops, constraints, given)
        finally:
            budget.spend(own.kicks)
            self._has_run_out = part.has_converged
            self.search.used_eax |= part.search.used_eax
            if (route := part.route()) is not None and (
                given is None or stops.length(route, closed) < stops.length(given, closed)
            ):
                keep(route)
        if budget.token.error is not None:
            raise budget.token.error
