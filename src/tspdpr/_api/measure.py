"""The length of any tour."""

from __future__ import annotations

from numpy.typing import ArrayLike

from tspdpr._api.checks import check_flag
from tspdpr._api.conversion import as_order
from tspdpr._api.problem import ProblemLike, as_problem, stops_of
from tspdpr._api.tour import Tour
from tspdpr._kernels.base.arrays import Indices
from tspdpr._solver.stops import Stops


def tour_length(
    problem: ProblemLike, order: Tour | ArrayLike, *, closed: bool | None = None
) -> float:
    """The length of a tour in the problem's metric.

    `order` lists every row once. The way back to the first point counts unless `closed` is
    false; by default a `Tour` says which it is, and any other order is closed. Strokes run as a
    `Tour` says, or else from their starts. A missing arc makes the length infinite.

    >>> tour_length([(0, 0), (3, 0), (3, 4)], [0, 1, 2])
    12.0
    >>> tour_length([(0, 0), (3, 0), (3, 4)], [0, 1, 2], closed=False)
    7.0
    """
    problem = as_problem(problem)
    if closed is None:
        closed = order.closed if isinstance(order, Tour) else True
    stops = stops_of(problem)
    return stops.length(as_route(stops, order), check_flag("closed", closed))


def as_route(stops: Stops, tour: Tour | ArrayLike) -> Indices:
    """Checked. An order that says nothing of flips runs each stroke from its start."""
    rows = as_order(tour.order if isinstance(tour, Tour) else tour, stops.size)
    if not isinstance(tour, Tour) or tour.flipped is None or not tour.flipped.any():
        return stops.route(rows)
    if not stops.can_flip:
        fault = "strokes are not reversible" if stops.are_strokes else "problem has no strokes"
        raise ValueError(f"the tour flips row {rows[tour.flipped.argmax()]}, but the {fault}")
    return stops.route(rows, tour.flipped)
