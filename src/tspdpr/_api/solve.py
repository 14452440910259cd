"""Find a short tour, or shorten a given one."""

from __future__ import annotations

from concurrent.futures import Executor

from numpy.typing import ArrayLike

from tspdpr._api.problem import ProblemLike
from tspdpr._api.progress import ProgressCallback
from tspdpr._api.search import find_tour
from tspdpr._api.tour import Tour


def solve(
    problem: ProblemLike,
    *,
    time_limit: float | None = None,
    kicks: int | None = None,
    gap: float | None = None,
    seed: int = 0,
    workers: int = 1,
    start: int | None = None,
    end: int | None = None,
    closed: bool = True,
    progress: ProgressCallback | None = None,
    executor: Executor | None = None,
) -> Tour:
    """Build a tour by insertion with relocation, and shorten it by Lin-Kernighan and EAX.

    It needs no tuning and no distance matrix. Up to 12 points, the tour is optimal; above that, a
    search with a budget stops early if it can prove so. Ctrl-C raises KeyboardInterrupt, whose
    `tour` attribute is the best tour so far, or None.

    Args:
        problem: A `Problem`, or an array-like with a row of 2 or 3 coordinates a point.
        time_limit: Go on improving until the call has taken this many seconds. A first complete
            tour is built however short it is.
        kicks: Go on improving for this much work, in units of one kick of Lin-Kernighan search.
            Unlike time, this is repeatable. With both, the first to run out stops the search.
        gap: Go on until the tour is proven to be within this share of the optimum, such as 0.01
            for 1%, or until a budget runs out. 0 asks for a proof that it is optimal, which for
            more than about 100 points needs the `exact` extra. See the tour's `lower_bound`.
        seed: Another seed gives another search.
        workers: How many threads to use; -1 is one a core. Without `time_limit`, the tour does
            not depend on it.
        start: The row to start at. On a closed tour without groups it only rotates the order.
        end: The row at which an open path ends.
        closed: False finds a path, with no way back to its first point.
        progress: Called with a `Progress` a few times a second, on the calling thread. If it
            returns true, the search stops and returns its best tour.
        executor: A `concurrent.futures.Executor`, such as Dask's, for the regions of a large
            problem. If no task can run, the RuntimeError has the best tour as `tour`.

    >>> points = [(0, 0), (4, 3), (4, 0), (0, 3), (2, 0)]
    >>> solve(points).length
    14.0
    >>> solve(points, start=4, end=0, closed=False).order.tolist()
    [4, 2, 1, 3, 0]
    """
    return find_tour(**locals())


def improve(
    problem: ProblemLike,
    tour: Tour | ArrayLike,
    *,
    time_limit: float | None = None,
    kicks: int | None = None,
    gap: float | None = None,
    seed: int = 0,
    workers: int = 1,
    start: int | None = None,
    end: int | None = None,
    closed: bool | None = None,
    progress: ProgressCallback | None = None,
    executor: Executor | None = None,
) -> Tour:
    """Search as `solve` does, from a given tour. The result is never longer.

    `tour` is a `Tour`, or lists every row once. `closed` is by default what a `Tour` says, and
    true for any other order. A path's ends are free to move unless `start` and `end` fix them.
    If it lacks those ends or a fixed edge it is given them first, and that may lengthen it.

    >>> improve([(0, 0), (4, 3), (4, 0), (0, 3)], [0, 1, 2, 3]).length
    14.0
    """
    if closed is None:
        closed = tour.closed if isinstance(tour, Tour) else True
    return find_tour(**locals())
