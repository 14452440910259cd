"""The budget, workers and tuning of one call."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.tuning import DEFAULT, Tuning


class Run:
    def __init__(
        self,
        budget: Budget,
        threads: int = 1,
        executor: Executor | None = None,
        tuning: Tuning = DEFAULT,
    ) -> None:
        self.budget, self.token, self.tuning = budget, budget.token, tuning
        self.workers = Workers(budget.token, threads, executor)
        self._executor = executor

    @contextmanager
    def part(self, kicks: float = math.inf, seconds: float = math.inf) -> Iterator["Run"]:
        """Give a run with a share of this one's budget, and charge this one for what it spends."""
        budget = Budget(StopToken(seconds, self.token), self.budget.new_seed(), kicks)
        part = Run(budget, self.workers.size, self._executor, self.tuning)
        try:
            with part.workers:
                yield part
        finally:
            self.budget.spend(budget.kicks)
