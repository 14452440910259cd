"""The best route and the best bound so far, which are the only state that engines share."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tspdpr._kernels.base.arrays import Indices
from tspdpr._solver.model import Model
from tspdpr._solver.reduce.reduced import Reduced


class Solution(NamedTuple):
    route: Indices
    length: float
    method: str  # how it was made, such as "greedy+lk"
    relocations: int


class Incumbent:
    """It may be read at any moment, for example by a progress report or after Ctrl-C."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.lower_bound = -math.inf
        self.is_optimal = False
        # How many offers were accepted. An engine sees from it that another found a better route.
        self.offers = 0
        self._offered: Solution | None = None
        self._watched: Callable[[], Solution | None] | None = None

    @property
    def has_route(self) -> bool:
        return self._offered is not None or self._watched is not None

    def solution(self) -> Solution | None:
        """Return the best route so far. This takes linear time while a route is being watched."""
        if self._watched is None:
            return self._offered
        # The watched route is not kept, so that the result does not depend on when it was read.
        watched = self._watched()
        return watched if watched and self.is_better(watched, self._offered) else self._offered

    def offer(self, route: Indices, method: str, relocations: int = 0) -> bool:
        """Keep a copy of the route if it is shorter than all others offered, and say if it is."""
        solution = self.measured(route.copy(), method, relocations)
        if not self.is_better(solution, self._offered):
            return False
        self._offered = solution
        self.offers += 1
        return True

    def watch(self, current: Callable[[], Solution | None] | None) -> None:
        """Ask this function, and no longer the one before it, for a route that keeps changing."""
        self._watched = current

    def settle(self) -> None:
        """Keep the watched route as it is now, and stop watching it."""
        self._offered, self._watched = self.solution(), None

    def raise_bound(self, value: float) -> None:
        """Note that no route is shorter than this. With integer costs it is rounded up."""
        if value > self.lower_bound:
            is_rounded = value < math.inf and not self.is_optimal and self._has_integer_costs
            self.lower_bound = float(math.ceil(value)) if is_rounded else value

    def is_within(self, gap: float, length: float) -> bool:
        """Say whether a route of this length is proven to be within this share of the optimum."""
        bound = self.lower_bound
        return math.isfinite(bound) and length - bound <= gap * abs(bound)

    def bound_for(self, length: float) -> float | None:
        """Return the bound to report beside the best route's length, if any has been proven."""
        if self.is_optimal:
            return length
        return None if self.lower_bound == -math.inf else min(self.lower_bound, length)

    @cached_property
    def _has_integer_costs(self) -> bool:
        options = self.model.options
        return (options is None or options.costs is None) and self.model.metric.has_integer_costs()

    def measured(self, route: Indices, method: str, relocations: int) -> Solution:
        route = self.model.from_start(route)
        return Solution(route, self.model.length(route), method, relocations)

    def is_better(self, solution: Solution, other: Solution | None) -> bool:
        if other is None or solution.length < other.length:
            return True
        if other.length < math.inf:
            return False
        ours, theirs = (np.isinf(self.model.legs(each.route)).sum() for each in (solution, other))
        return bool(ours < theirs)


class ReducedIncumbent:
    """The incumbent as an engine sees it, in the numbers of the engine's reduced model."""

    def __init__(self, best: Incumbent, reduced: Reduced) -> None:
        self.original, self._reduced = best, reduced

    def then(self, step: Reduced) -> "ReducedIncumbent":
        """Return the view after one more reduction, such as an engine's own numbering."""
        return ReducedIncumbent(self.original, self._reduced.then(step))

    def solution(self) -> Solution | None:
        """Return the best route so far. Its `length` is that in the original model."""
        if (found := self.original.solution()) is None:
            return None
        route = self._reduced.model.from_start(self._reduced.encode(found.route))
        return found._replace(route=route.copy())

    def offer(self, route: Indices, method: str, relocations: int = 0) -> bool:
        return self.original.offer(self._reduced.decode(route), method, relocations)

    def watch(self, route: Indices, method: str, relocations: int = 0) -> None:
        """Follow an array that the engine improves in place, without decoding it until needed."""
        best, decode = self.original, self._reduced.decode
        best.watch(lambda: best.measured(decode(route.copy()), method, relocations))

    def raise_bound(self, value: float) -> None:
        self.original.raise_bound(self._reduced.original_bound(value))

    def mark_optimal(self) -> None:
        """Record that no route of the reduced model beats the best one."""
        self.original.is_optimal |= self._reduced.keeps_optimum
