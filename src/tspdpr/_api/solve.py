"""Find a short tour, or shorten a given one."""

from __future__ import annotations

from numpy.typing import ArrayLike

from tspdpr._api.conversion import as_order
from tspdpr._api.ends import checked_ends, with_ends
from tspdpr._api.job import Job
from tspdpr._api.problem import ProblemLike, as_problem, metric_of
from tspdpr._api.progress import ProgressCallback
from tspdpr._api.run import Run
from tspdpr._api.tour import Tour


def solve(
    problem: ProblemLike,
    *,
    time_limit: float | None = None,
    kicks: int | None = None,
    seed: int = 0,
    workers: int = 1,
    start: int | None = None,
    end: int | None = None,
    closed: bool = True,
    progress: ProgressCallback | None = None,
) -> Tour:
    """Build a tour by insertion with relocation, and shorten it by Lin-Kernighan search.

    It needs no tuning and no distance matrix. Up to 12 points, the tour is optimal. Ctrl-C raises
    KeyboardInterrupt, whose `tour` attribute is the best tour so far, or None.

    Args:
        problem: A `Problem`, or an array-like with a row of 2 or 3 coordinates a point.
        time_limit: Go on improving until the call has taken this many seconds. A first complete
            tour is built however short it is.
        kicks: Go on improving for this many perturbations. Unlike time, this is repeatable.
            With both budgets the first to run out stops the search.
        seed: Another seed gives another search.
        workers: How many threads to use; -1 is one a core. Without `time_limit`, the tour does
            not depend on it.
        start: The row to start at. On a closed tour it only rotates the order.
        end: The row at which an open path ends.
        closed: False finds a path, with no way back to its first point.
        progress: Called with a `Progress` a few times a second, on the calling thread. If it
            returns true, the search stops and returns its best tour.

    >>> points = [(0, 0), (4, 3), (4, 0), (0, 3), (2, 0)]
    >>> solve(points).length
    14.0
    >>> solve(points, start=4, end=0, closed=False).order.tolist()
    [4, 2, 1, 3, 0]
    """
    with Run(time_limit, kicks, seed, workers, progress) as run:
        problem = as_problem(problem)
        return run.complete(Job(metric_of(problem), checked_ends(len(problem), closed, start, end)))


def improve(
    problem: ProblemLike,
    tour: Tour | ArrayLike,
    *,
    time_limit: float | None = None,
    kicks: int | None = None,
    seed: int = 0,
    workers: int = 1,
    start: int | None = None,
    end: int | None = None,
    closed: bool | None = None,
    progress: ProgressCallback | None = None,
) -> Tour:
    """Search as `solve` does, from a given tour. The result is never longer.

    `tour` is a `Tour`, or lists every row once. `closed` is by default what a `Tour` says, and
    true for any other order. A path's ends are free to move unless `start` and `end` fix them.
    If it lacks the ends asked for it is given them first, and that may lengthen it.

    >>> improve([(0, 0), (4, 3), (4, 0), (0, 3)], [0, 1, 2, 3]).length
    14.0
    """
    with Run(time_limit, kicks, seed, workers, progress) as run:
        problem = as_problem(problem)
        if not isinstance(tour, Tour):
            tour = Tour(as_order(tour, len(problem)), 0, "given")
        ends = checked_ends(len(problem), tour.closed if closed is None else closed, start, end)
        metric, rows = metric_of(problem), with_ends(as_order(tour.order, len(problem)), ends)
        length = metric.length(rows, ends.closed)
        given = Tour(rows, length, tour.method, tour.relocations, ends.closed)
        return run.complete(Job(metric, ends, given))
