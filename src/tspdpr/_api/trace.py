"""A construction, step by step."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from tspdpr._api.construct import follow
from tspdpr._api.problem import ProblemLike, as_problem
from tspdpr._api.recipe import checked_recipe
from tspdpr._api.tour import Tour
from tspdpr._solver.construction.engines import Log
from tspdpr._solver.construction.recipe import Engine, FirstSubtour, Method, Relocation


@dataclass(frozen=True, slots=True)
class Step:
    """One step of a construction, which inserts a new point or moves earlier ones."""

    kind: Literal["insert", "relocate"]
    """Whether the points are new to the tour, or were moved within it."""
    points: tuple[int, ...]
    """The rows that were inserted or moved, in their new order."""
    after: int
    """The row that comes directly before them after this step."""


@dataclass(frozen=True, repr=False)
class Trace:
    """A record of every step that `construct` took to build a tour. `animate` plays it back."""

    start: tuple[int, ...]
    """The tour before the first step. It has all the rows if the method does not insert."""
    steps: tuple[Step, ...]
    """The insertions and moves, in the order in which they were made."""
    tour: Tour
    """The finished tour."""

    def subtours(self) -> Iterator[NDArray[np.intp]]:
        """Yield the order of the growing tour after each step. The last one is `tour.order`."""
        order = np.array(self.start, dtype=np.intp)
        for step in self.steps:
            if step.kind == "relocate":
                order = order[~np.isin(order, step.points)]
            order = np.insert(order, (order == step.after).argmax() + 1, step.points)
            order.flags.writeable = False
            yield order

    def __repr__(self) -> str:
        return f"<Trace: {len(self.steps):,} steps from {len(self.start):,} points to {self.tour}>"


def trace(
    problem: ProblemLike,
    method: Method = "cca",
    *,
    relocate: Relocation | None = "point",
    subtour: FirstSubtour | None = None,
    engine: Engine = "auto",
    seed: int = 0,
    max_fragment: int | None = None,
    superhull_tolerance: float | None = None,
) -> Trace:
    """Run `construct` with these arguments, and return a `Trace` of all its steps.

    >>> history = trace([(0, 0), (4, 3), (4, 0), (0, 3), (2, 1)])
    >>> history.start, history.steps
    ((0, 2, 1, 3), (Step(kind='insert', points=(4,), after=0),))
    """
    recipe = checked_recipe(
        method, relocate, subtour, engine, seed, max_fragment, superhull_tolerance
    )
    log: Log = []
    tour, built = follow(recipe, as_problem(problem), log)
    row = built.rows.tolist()
    steps = (
        Step("relocate" if is_move else "insert", tuple(row[p] for p in points), row[after])
        for is_move, points, after in log
    )
    start = tuple(row[point] for point in built.start)
    return Trace(start, tuple(steps), tour)
