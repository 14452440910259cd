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
    """Find a short tour that visits every point, and return it as a `Tour`.

    With no options, the search is a quick one. For 12 points or fewer, it finds the shortest tour.
    To get a shorter tour of more points, give it a budget, which is `time_limit` or `kicks`. If you
    give both, it stops when either runs out. It stops sooner if it proves that no tour is shorter.

    Args:
        problem: A `Problem`, a data frame, or an array-like with one row of 2 or 3 coordinates for
            each point.
        time_limit: How many seconds the whole call may take. The first complete tour is always
            finished, even if that takes longer.
        kicks: How much work the search may do. A kick is one small random change to the tour,
            followed by a search for improvements near it. Other work counts as the number of kicks
            that would take as long. Unlike a time limit, this gives the same tour on every run.
        gap: Search until it is proven that the tour is at most this much longer than the shortest,
            such as 0.01 for 1%, or until the budget runs out. 0 asks for the shortest tour. The
            tour's `lower_bound` says what was proven. Beyond about 100 points, a small gap needs
            the `exact` extra.
        seed: The seed for the search's random choices.
        workers: How many threads to use; -1 uses every core. Without `time_limit`, the tour is the
            same for any number.
        start: The row to visit first.
        end: The row to visit last. This needs `closed=False`.
        closed: False finds an open path, which does not return to its first point.
        progress: A function that is called with a `Progress` a few times a second, on the calling
            thread. If it returns true, the search stops and returns its best tour.
        executor: A `concurrent.futures.Executor`, such as Dask's. A large problem is cut into
            regions, which are sent to it to be improved.

    Raises:
        NoTourError: Every tour that was found has a leg of infinite cost.
        KeyboardInterrupt: Ctrl-C was pressed. Its `tour` is the best tour so far, or None.
        RuntimeError: The executor could not run any task. Its `tour` is the best tour so far.
        ImportError: `gap` needs the `exact` extra, and there is no budget. It also has `tour`.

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
    """Shorten a tour that you already have, and return the result as a new `Tour`.

    `tour` is a `Tour`, or a list of all the row numbers. The options are those of `solve`, except
    that `closed` defaults to `tour.closed`, or to True for a list. An open path may get other ends,
    unless you fix them with `start` and `end`.

    The result is never longer than your tour, provided that your tour meets the constraints. If it
    does not, it is first changed to meet them, which may lengthen it.

    >>> improve([(0, 0), (4, 3), (4, 0), (0, 3)], [0, 1, 2, 3]).length
    14.0
    """
    if closed is None:
        closed = tour.closed if isinstance(tour, Tour) else True
    return find_tour(**locals())
