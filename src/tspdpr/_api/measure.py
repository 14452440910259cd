"""The length of any tour."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.checks import check_flag
from tspdpr._api.conversion import as_order
from tspdpr._api.problem import ProblemLike, as_problem, model_of
from tspdpr._api.tour import Tour
from tspdpr._kernels.base.arrays import Flags, Indices
from tspdpr._solver.model import Model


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
    model = replace(model_of(problem), closed=check_flag("closed", closed))
    return model.length(as_route(model, order))


def as_route(model: Model, tour: Tour | ArrayLike) -> Indices:
    """Check a tour and return its route. A bare order runs each stroke from its start."""
    rows = as_order(tour.order if isinstance(tour, Tour) else tour, model.size)
    if not isinstance(tour, Tour) or tour.flipped is None or not tour.flipped.any():
        return model.route(rows)
    if model.options is None or model.directed:
        fault = "problem has no strokes" if model.options is None else "strokes are not reversible"
        raise ValueError(f"the tour flips row {rows[tour.flipped.argmax()]}, but the {fault}")
    return model.route(rows, tour.flipped.astype(np.int32))


def flips_of(model: Model, route: Indices) -> Flags | None:
    """Return `Tour.flipped` for a route."""
    return None if model.options is None else model.choices(route).astype(np.bool_)
