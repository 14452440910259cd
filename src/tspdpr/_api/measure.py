"""The length of any tour, and of each of its legs."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.checks import check_flag
from tspdpr._api.conversion import as_order
from tspdpr._api.home import with_home_first, without_home
from tspdpr._api.modelling import model_of
from tspdpr._api.one_of import route_of_rows
from tspdpr._api.problem import Problem, ProblemLike, as_problem, paths_of, sets_of
from tspdpr._api.tour import Tour
from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._solver.model import Model


def tour_length(
    problem: ProblemLike, order: Tour | ArrayLike, *, closed: bool | None = None
) -> float:
    """Return the length of a tour, in the problem's metric.

    `order` is a `Tour`, or a list of all the row numbers. With `one_of`, it lists one row for each
    value. If `closed` is true, the length includes the leg back to the first point, or to the home.
    `closed` defaults to what a `Tour` says, and to True for a list.

    Strokes and paths are entered where a `Tour` says, and at their starts for a list. If any leg
    has an infinite cost, the length is infinite. Constraints on the order are not checked.

    >>> tour_length([(0, 0), (3, 0), (3, 4)], [0, 1, 2])
    12.0
    >>> tour_length([(0, 0), (3, 0), (3, 4)], [0, 1, 2], closed=False)
    7.0
    """
    problem = as_problem(problem)
    if closed is None:
        closed = order.closed if isinstance(order, Tour) else True
    model = replace(model_of(problem), closed=check_flag("closed", closed))
    return model.length(as_route(problem, model, order))


def legs(problem: ProblemLike, tour: Tour | ArrayLike) -> Floats:
    """Return an array with the cost of each leg of a tour, from one stop to the next.

    The last leg of a closed tour leads back to where it began. If the problem has a `home`, the
    first leg is the one from there. The legs add up to the tour's length, and `numpy.cumsum` of
    them gives the total on arrival at each stop.

    >>> legs([(0, 0), (3, 0), (3, 4)], [0, 1, 2]).tolist()
    [3.0, 4.0, 5.0]
    """
    problem = as_problem(problem)
    model = replace(model_of(problem), closed=tour.closed if isinstance(tour, Tour) else True)
    route = as_route(problem, model, tour)
    return model.legs(route)


def as_route(
    problem: Problem, model: Model, tour: Tour | ArrayLike, *, partial: bool = False
) -> Indices:
    """Check a tour and return its route. A bare order enters each stroke or path at its start.

    A `partial` tour may leave rows out.
    """
    order, flipped, entry = (
        (tour.order, tour.flipped, tour.entry) if isinstance(tour, Tour) else (tour, None, None)
    )
    sets, paths = sets_of(problem), paths_of(problem)
    if paths is None and entry is not None and entry.any():
        raise ValueError("the tour has entry vertices, but the problem has no paths")
    if paths is None and flipped is not None and flipped.any() and not problem.reversible:
        has_strokes = problem.reversible is not None
        fault = "strokes are not reversible" if has_strokes else "problem has no strokes"
        row = np.asarray(order)[flipped.argmax()]
        raise ValueError(f"the tour flips row {row}, but the {fault}")
    if sets is not None:
        route = route_of_rows(model.all_options(), sets, order, partial)
    else:
        rows = as_order(order, len(problem), partial)
        choices = None if flipped is None else flipped.astype(np.int32)
        route = model.route(rows, choices if paths is None else paths.choices(rows, flipped, entry))
    return route if problem.home is None else with_home_first(model, route)


def visits_of(problem: Problem, model: Model, route: Indices) -> dict[str, Any]:
    """Return the `order`, `flipped` and `entry` of the `Tour` that takes this route."""
    if problem.home is not None:
        route = without_home(model, route)
    rows = model.items(route) if sets_of(problem) is None else model.entries(route)
    flipped, entry = None if problem.reversible is None else model.choices(route) > 0, None
    if flipped is not None and (paths := paths_of(problem)) is not None:
        flipped, entry = flipped & ~paths.is_loop[rows], model.entries(route) - paths.first[rows]
    return {"order": rows, "flipped": flipped, "entry": entry}
