"""The unit of search: a whole problem, a region of one, or the ends of its long edges."""

import math
import os
import platform
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.links import links_of
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.graph import Graph, free_lengths
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.search.tuning import Tuning


@dataclass(eq=False)
class Subproblem:
    """A closed tour to shorten, as plain data. Searches improve `order` in place.

    If the order has a point more than the metric, that is the *dummy node*, which closes a path
    and costs nothing to reach.
    """

    metric: Metric
    candidates: Indices  # a row a point, padded with -1
    fixed: Indices  # the edges that must stay, all of which the order holds
    order: Indices
    # The points from which Lin-Kernighan may still find a move.
    active: Indices = field(default_factory=lambda: np.empty(0, np.int32))

    @property
    def size(self) -> int:
        return len(self.order)

    @property
    def has_dummy(self) -> bool:
        return self.size > self.metric.size

    @property
    def free_edges(self) -> int:
        return self.size - len(self.fixed)

    def fits_in_one_piece(self, tuning: Tuning) -> bool:
        """Say whether Lin-Kernighan takes it whole, rather than region by region."""
        has_tree = self.metric.places() is not None
        return self.size <= (tuning.whole_points if has_tree else tuning.matrix_whole_points)

    def graph(self, penalties: Floats | None = None) -> Graph:
        return Graph(self.metric, self.candidates, self.fixed, penalties)

    def edge_lengths(self, order: Indices | None = None) -> Floats:
        """Return the cost from each position to the next, but 0 for a fixed edge."""
        order = self.order if order is None else order
        return free_lengths(self.metric, order, links_of(self.fixed, self.size))

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Dask leaves an array unaligned and read-only in a message.
        vars(self).update(
            {name: each if name == "metric" else np.array(each) for name, each in state.items()}
        )


# A search of a subproblem. Its last argument limits the kicks, within those of the budget.
Improver: TypeAlias = Callable[[Subproblem, Budget, Tuning, float], object]


class Result(NamedTuple):
    order: Indices
    kicks: int
    seconds: float
    worker: str  # the thread that did the work, on whatever machine


@dataclass(eq=False)
class Task:
    """A subproblem with its method, seed and budget: all that a worker needs."""

    subproblem: Subproblem
    method: Improver
    tuning: Tuning
    seed: int
    kicks: int
    seconds: float = math.inf


def run_task(task: Task, parent: StopToken | None = None) -> Result:
    """Run a task, and change nothing else. On the caller's threads it heeds their token too."""
    budget = Budget(StopToken(task.seconds, parent), task.seed, task.kicks)
    task.method(task.subproblem, budget, task.tuning, math.inf)
    worker = f"{platform.node()} {os.getpid()} {threading.get_ident()}"
    return Result(task.subproblem.order, budget.kicks, budget.token.elapsed, worker)
