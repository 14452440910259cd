"""The length of any tour."""

from __future__ import annotations

from numpy.typing import ArrayLike

from tspdpr._api.checks import check_flag
from tspdpr._api.conversion import as_order
from tspdpr._api.problem import ProblemLike, as_problem, metric_of
from tspdpr._api.tour import Tour


def tour_length(
    problem: ProblemLike, order: Tour | ArrayLike, *, closed: bool | None = None
) -> float:
    """The length of a tour in the problem's metric.

    `order` lists every row once. The way back to the first point counts unless `closed` is
    false; by default a `Tour` says which it is, and any other order is closed.

    >>> tour_length([(0, 0), (3, 0), (3, 4)], [0, 1, 2])
    12.0
    >>> tour_length([(0, 0), (3, 0), (3, 4)], [0, 1, 2], closed=False)
    7.0
    """
    problem = as_problem(problem)
    if closed is None:
        closed = order.closed if isinstance(order, Tour) else True
    rows = as_order(order.order if isinstance(order, Tour) else order, len(problem))
    return metric_of(problem).length(rows, check_flag("closed", closed))
