"""Any kind of problem, reduced to those that `Search` takes."""

import math
from collections.abc import Callable
from concurrent.futures import Executor

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.stop_token import Expired, StopToken
from tspdpr._solver.decompose.groups import Groups, in_turn
from tspdpr._solver.exact.lower_bound import meets_bound
from tspdpr._solver.exact.proof import SHARE_OF_BUDGET
from tspdpr._solver.reduce.big_m import with_forced_edges, with_smaller_extremes
from tspdpr._solver.reduce.contraction import Chains
from tspdpr._solver.reduce.levelling import LevelledNodes, needs_levelling
from tspdpr._solver.reduce.missing_arcs import prohibitive_cost, two_way, with_penalties
from tspdpr._solver.reduce.node_doubling import MatrixNodes, StrokeNodes, two_nodes
from tspdpr._solver.reduce.reductions import Constraints
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.plan import Search
from tspdpr._solver.search.tuning import Tuning
from tspdpr._solver.stops import Stops

# Of a budget, for the tour that ignores direction.
_TWO_WAY_BUDGET = 0.3
# Against prohibitive arcs: the first round's kicks, those of all rounds, and the rounds in vain.
_MIN_KICKS, _MAX_KICKS, _IDLE_ROUNDS = 500, 40_000, 3
_FEW = 8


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
        stops = with_smaller_extremes(stops)
        prohibitive = prohibitive_cost(stops)
        stops, free = with_penalties(stops), constraints
        stops, constraints = with_forced_edges(stops, constraints)
        if given is not None and constraints is not free:
            given = constraints.imposed_on(given)
        if given is None and stops.size > self._tuning.exact_points:
            given = self._two_way_route(stops, constraints, prohibitive)
        self._search(stops, constraints, given)
        if prohibitive < math.inf and not self.search.is_exact:
            self._persist(stops, constraints, prohibitive)
        # Between searches, an abort looks like any other reason to wind up.
        if (error := self.budget.token.error) is not None and not isinstance(error, Expired):
            raise error

    def _search(self, stops: Stops, constraints: Constraints, given: Indices | None) -> None:
        search, metric, most = self.search, stops.metric, self._tuning.exact_points
        nodes: LevelledNodes | MatrixNodes | StrokeNodes
        if not (stops.are_strokes or stops.directed or stops.groups is not None):
            is_large_matrix = metric.name == "matrix" and stops.size - len(constraints.fixed) > most
            if not (is_large_matrix and needs_levelling(metric.values)):
                self.route = search.rows
                return search.run(metric, constraints, given)
            nodes = LevelledNodes(metric, constraints, self.budget.token)
        elif len(chains := Chains(stops, constraints)) <= most:
            route = chains.optimal_route()
            self.route, search.is_exact, search.is_optimal = lambda: route, True, True
            return None
        elif stops.groups is not None:
            return self._search_groups(stops, constraints, given)
        else:
            nodes = two_nodes(chains, self.budget)
        earlier = self.route
        self.route = lambda: earlier() if (rows := search.rows()) is None else nodes.route_of(rows)
        order = None if given is None else nodes.order_of(given)
        search.run(nodes.metric, nodes.constraints, order)
        self._has_run_out = search.is_optimal
        search.is_optimal &= nodes.is_exact

    def _search_groups(self, stops: Stops, constraints: Constraints, given: Indices | None) -> None:
        budget, groups = self.budget, Groups(stops, constraints, given, self.budget.token)
        self.route = groups.route
        self._has_run_out = groups.search(budget, self.solve_part) and not budget.is_spent
        if self._has_run_out and budget.is_limited:
            seconds = min(SHARE_OF_BUDGET * budget.token.time_limit, budget.seconds_left)
            token = StopToken(seconds, budget.token)
            self.search.is_optimal = meets_bound(stops, constraints, groups.route(), token)

    def _two_way_route(
        self, stops: Stops, constraints: Constraints, prohibitive: float
    ) -> Indices | None:
        """Moves that reverse nothing seldom get through a sparse graph, where the others do."""
        if (symmetric := two_way(stops, prohibitive)) is None:
            return None
        budget = self.budget
        part = self._part(
            _TWO_WAY_BUDGET * budget.kick_limit, _TWO_WAY_BUDGET * budget.seconds_left
        )

        def better_way() -> Indices | None:
            if (route := part.route()) is None:
                return None
            ways = [in_turn(stops, constraints, way.copy()) for way in (route, route[::-1])]
            return min(ways, key=lambda way: stops.length(way, constraints.closed))

        self.route = better_way
        self._run_part(part, symmetric, constraints._replace(directed=False), None)
        best = better_way()
        self.route = lambda: best
        return best

    def _persist(self, stops: Stops, constraints: Constraints, prohibitive: float) -> None:
        """With no budget, go on in ever longer rounds while they get rid of prohibitive arcs."""
        budget, idle, before = self.budget, 0, math.inf
        kicks = max(stops.size, _MIN_KICKS)

        def keep(route: Indices) -> None:
            self.route = lambda: route

        while not (budget.is_limited or budget.is_spent):
            route = self.route()
            assert route is not None
            count = int((stops.legs(route, constraints.closed) >= prohibitive).sum())
            idle, before = (idle + 1 if count >= before else 0), count
            # A tour that is full of them is not a few moves away from having none.
            is_near = 0 < count <= max(stops.size // 4, _FEW)
            if not is_near or idle == _IDLE_ROUNDS or budget.kicks > _MAX_KICKS:
                return
            most = min(kicks, _MAX_KICKS // 2)
            self._has_run_out = self.solve_part(stops, constraints, route, keep, most)
            kicks *= 3

    def solve_part(
        self,
        stops: Stops,
        constraints: Constraints,
        given: Indices | None,
        keep: Callable[[Indices], object],
        kicks: float = math.inf,
        seconds: float = math.inf,
    ) -> bool:
        """With a part of the budget. Return whether it converged.

        `keep` gets the route if it is better, even after Ctrl-C.
        """
        part, closed = self._part(kicks, seconds), constraints.closed
        try:
            self._run_part(part, stops, constraints, given)
        finally:
            if (route := part.route()) is not None and (
                given is None or stops.length(route, closed) < stops.length(given, closed)
            ):
                keep(route)
        return part.has_converged

    def _part(self, kicks: float, seconds: float) -> "Job":
        own = Budget(StopToken(seconds, self.budget.token), self.budget.new_seed(), kicks)
        return Job(own, self._threads, self._executor, self._tuning)

    def _run_part(
        self, part: "Job", stops: Stops, constraints: Constraints, given: Indices | None
    ) -> None:
        try:
            part.run(stops, constraints, given)
        finally:
            self.budget.spend(part.budget.kicks)
            self.search.used_eax |= part.search.used_eax
