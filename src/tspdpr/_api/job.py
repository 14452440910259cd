"""What a caller asks of the search, and the `Tour` that answers it."""

from dataclasses import dataclass, replace

import numpy as np

from tspdpr._api.ends import starting_at
from tspdpr._api.tour import StopReason, Tour
from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.budget import Budget
from tspdpr._solver.plan import MOST_EXACT_POINTS, Search
from tspdpr._solver.reductions import Ends, Instance


@dataclass(frozen=True)
class Job:
    metric: Metric
    ends: Ends
    given: Tour | None = None  # with the right ends, and its true length

    @property
    def is_small(self) -> bool:
        return self.metric.size <= MOST_EXACT_POINTS

    def new_search(self, budget: Budget) -> Search:
        ends = Ends(closed=True) if self.ends.closed else self.ends
        instance = Instance(self.metric, ends, budget.workers, merge_copies=not self.is_small)
        if self.given is None:
            return Search(instance, budget, None)
        return Search(instance, budget, instance.order_of(self.given.order.astype(np.int32)))

    def best_tour(self, search: Search | None, kicks: int, reason: StopReason) -> Tour | None:
        if search is not None and search.order is not None:
            if search.is_exact and (self.is_small or self.metric.has_triangle_inequality):
                reason = "optimal"
            elif search.is_exact:
                reason = "converged"
            rows = self._turned(search.instance.rows_of(search.order))
            length = self.metric.length(rows, self.ends.closed)
            # Rounding in the search's sums could otherwise return a tour a hair longer.
            if self.given is None or length < self.given.length:
                return Tour(rows, length, *self._making(search), self.ends.closed, kicks, reason)
        return None if self.given is None else replace(self.given, kicks=kicks, stop_reason=reason)

    def _making(self, search: Search) -> tuple[str, int]:
        if search.is_exact:
            return "held-karp", 0
        if self.given is None or search.was_built:
            return "multilevel+point+lk", search.relocations
        return self.given.method.removesuffix("+lk") + "+lk", self.given.relocations

    def _turned(self, rows: Indices) -> Indices:
        if not self.ends.closed:
            return rows
        start = (self.ends.start or 0) if self.given is None else self.given.order[0]
        return starting_at(rows, start)
