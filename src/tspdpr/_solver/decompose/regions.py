"""Search a large problem region by region.

Moves in a long array are slow, a population of long tours does not fit in the cache, and one tour
keeps only one worker busy. A *sweep* makes each region a task. It leaves the edges between regions
as they are, so the next sweep cuts elsewhere.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from tspdpr._kernels.base.arrays import Flags, Indices
from tspdpr._solver.decompose.partition import Partition, bisected
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.chained_lk import chained_lk, penalised_lk
from tspdpr._solver.search.subproblem import Improver, Result, Subproblem, Task
from tspdpr._solver.search.tuning import Tuning

_MIN_POINTS = 8


class Regions:
    """Sweeps over one subproblem, whose order they improve in place."""

    def __init__(self, whole: Subproblem, budget: Budget, workers: Workers, tuning: Tuning) -> None:
        self._whole, self._budget, self._workers, self._tuning = whole, budget, workers, tuning
        self._points = np.arange(whole.metric.size, dtype=np.int32)
        self._sweeps = 0

    def lin_kernighan(self, method: Improver = chained_lk, kicks: int = 0) -> None:
        """Search from the active points, with these kicks, and then from the boundaries."""
        whole = self._whole
        if whole.metric.places() is None:
            regions = self.partition(self._points)
        else:
            # In k-d order, each aligned block of points is a cell.
            size = 2 * self._tuning.region_points
            regions = np.split(self._points, range(size, len(self._points) - _MIN_POINTS, size))
        boundary = self.sweep(regions, method, kicks).boundary()
        if whole.has_dummy:
            position = int(whole.order.argmax())
            boundary[whole.order.take([position - 1, position + 1], mode="wrap")] = True
        size, covered = self._tuning.region_points, whole.size
        mend = partial(chained_lk, is_thorough=method is penalised_lk)
        while boundary.any():
            self._budget.token.raise_if_over()
            whole.active, points = np.flatnonzero(boundary).astype(np.int32), self._around(boundary)
            # Boundaries that do not dwindle need larger regions.
            size, covered = size * (2 if 2 * len(points) > covered else 1), len(points)
            boundary &= self.sweep(self.partition(points, size), mend, 0).boundary()
        whole.active = whole.active[:0]

    def partition(self, points: Indices | None = None, size: int = 0) -> list[Indices]:
        """Cut these points into new regions: an even number of them, or one."""
        whole, tuning = self._whole, self._tuning
        points = self._points if points is None else points
        size = size or tuning.region_points
        if whole.metric.name == "matrix":
            size = math.ceil(size * min(1, tuning.matrix_region_points / tuning.region_points))
        if len(points) < _MIN_POINTS:
            return []
        count = 1 if len(points) <= size else 2 * math.ceil(len(points) / (2 * size))
        return bisected(whole.metric, points, count, self._budget.random)

    def sweep(
        self, regions: list[Indices], method: Improver, kicks: float, seconds: float = math.inf
    ) -> Partition:
        """Share the kicks and the seconds out among the regions."""
        budget, workers = self._budget, self._workers
        partition = Partition(self._whole, regions, self._sweeps % 2)
        self._sweeps += 1
        kicks, deadline = budget.allow(kicks), budget.token.elapsed + seconds
        bounds = np.cumsum([0, *map(len, regions)]).tolist()
        seeds = [budget.new_seed() for _ in regions]

        def tasks() -> Iterator[Task]:
            for label, seed in enumerate(seeds):
                share = (
                    kicks * bounds[label + 1] // bounds[-1] - kicks * bounds[label] // bounds[-1]
                )
                region = partition.cut(label)
                turns = math.ceil((len(regions) - label) / workers.parallelism)
                time_left = deadline - budget.token.elapsed
                yield Task(region, method, self._tuning, seed, share, time_left / turns)

        def take(label: int, task: Task, result: Result | None) -> None:
            if result is not None:
                partition.splice(label, task.subproblem, result.order)
            if result is None or not result.kicks:
                # The kicks count as spent, or a limit on them would never be reached.
                budget.spend(0 if budget.is_timed else task.kicks)
                return
            is_representative = result.kicks > task.subproblem.size // 4
            budget.spend(result.kicks, result.seconds if is_representative else None)

        try:
            workers.run_tasks(tasks(), len(regions), take, is_timed=seconds < math.inf)
        finally:
            partition.flush()
        return partition

    def _around(self, chosen: Flags) -> Indices:
        """Return the chosen points and a few layers of their candidates."""
        # The padding of -1 lands on the extra flag.
        near = np.append(chosen, False)
        for _ in range(self._tuning.boundary_margin):
            near[self._whole.candidates[np.flatnonzero(near[:-1])]] = True
        return self._points.compress(near[: len(self._points)])
