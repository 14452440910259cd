"""Add new rows to a tour, and keep the order of the others."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.checks import check_choice
from tspdpr._api.measure import as_route, visits_of
from tspdpr._api.modelling import model_of
from tspdpr._api.problem import Problem, ProblemLike, as_problem
from tspdpr._api.tour import NoTourError, Tour
from tspdpr._kernels.base.arrays import NO_EDGES, Indices
from tspdpr._solver.construction.completion import NoSlotError, broken_constraint, completed
from tspdpr._solver.model import Model


def insert(
    problem: ProblemLike, tour: Tour | ArrayLike, relocate: Literal["point"] | None = None
) -> Tour:
    """Add new rows to a tour, each where it adds the least length, and return the new `Tour`.

    `problem` holds both the old rows and the new ones. `tour` is a `Tour` or a list of the old
    rows, which keep their order. The rows that it lacks are added from the lowest number up. An
    open path may grow at either end. With `relocate="point"`, the old order may change: after each
    insertion, any stop is moved next to the new one if that shortens the tour.

    The result respects groups, precedence and fixed edges, so the given tour must not break them.
    It must already contain every row that has a fixed edge. Adding a row takes time in proportion
    to the number of stops, so `solve` is quicker when most of a large problem is new.

    >>> insert([(0, 0), (4, 0), (4, 3), (0, 3), (2, 3)], [0, 1, 2, 3]).order.tolist()
    [0, 1, 2, 4, 3]
    """
    check_choice("relocate", relocate, (None, "point"))
    problem = as_problem(problem)
    model = replace(model_of(problem), closed=tour.closed if isinstance(tour, Tour) else True)
    route = as_route(problem, model, tour, partial=True)
    result = _within_constraints(problem, model, route, relocate)
    if result.length == math.inf:
        raise NoTourError(
            "insertion left a missing arc in the tour; improve or solve may be able to avoid it",
            result,
        )
    return result


def filled_in(problem: Problem, tour: Tour) -> Tour:
    """Insert rows as `insert` does, or else regardless of constraints, which `improve` restores."""
    model = replace(model_of(problem), closed=tour.closed)
    route = as_route(problem, model, tour, partial=True)
    try:
        return _within_constraints(problem, model, route, None)
    except ValueError:
        free = replace(model, fixed=NO_EDGES, groups=None, precedence=NO_EDGES)
        return _completed_tour(problem, free, route, None)


def _within_constraints(
    problem: Problem, model: Model, route: Indices, relocate: str | None
) -> Tour:
    if len(absent := np.setdiff1d(problem.fixed_edges, visits_of(problem, model, route)["order"])):
        raise ValueError(
            f"insert cannot add row {absent[0]}, because it has a fixed edge: put the fixed edges "
            "in the tour first, or use solve"
        )
    if broken := broken_constraint(model, route):
        raise ValueError(f"the tour breaks {broken}, and insert keeps its order: use solve")
    try:
        return _completed_tour(problem, model, route, relocate)
    except NoSlotError as error:
        option = model.route(np.array([error.item], np.int32))
        row = error.item if problem.one_of is None else model.entries(option)[0]
        raise ValueError(
            f"precedence, groups or fixed edges leave no place for row {row} in this order of the "
            "other rows: use solve"
        ) from None


def _completed_tour(problem: Problem, model: Model, route: Indices, relocate: str | None) -> Tour:
    route, moves = completed(model, route, relocate is not None)
    visits = visits_of(problem, model, route)
    method = "insertion" if relocate is None else f"insertion+{relocate}"
    return Tour(visits.pop("order"), model.length(route), method, moves, model.closed, **visits)
