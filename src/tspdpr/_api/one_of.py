"""Sets of rows, of each of which a tour visits exactly one: the generalised TSP."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.conversion import as_rows
from tspdpr._kernels.base.arrays import NO_NODE, Indices
from tspdpr._solver.model import Model
from tspdpr._solver.options import Options


def check_sets(sets: Indices, groups: Indices | None, fixed: Indices) -> None:
    """Refuse a set that is in several groups, or has fixed edges at several rows."""
    required_rows(sets, fixed)
    if groups is not None:
        leaders = np.unique(sets, return_index=True)[1][sets]
        if len(strays := np.flatnonzero(groups != groups[leaders])):
            raise ValueError(
                f"rows {leaders[strays[0]]} and {strays[0]} have the same one_of value, "
                "but are in different groups"
            )


def required_rows(sets: Indices, fixed: Indices, *ends: int | None) -> Indices:
    """Return for each set the row that an end or a fixed edge names, or else NO_NODE."""
    rows = np.append(fixed, [row for row in ends if row is not None]).astype(np.int32)
    required = np.full(sets.max(initial=-1) + 1, NO_NODE, np.int32)
    required[sets[rows]] = rows
    if len(rivals := rows[required[sets[rows]] != rows]):
        first, second = sorted([rivals[0], required[sets[rivals[0]]]])
        raise ValueError(
            f"rows {first} and {second} have the same one_of value, so a "
            "tour visits only one of them, but the ends and the fixed edges need both"
        )
    return required


def naming_rows(sets: Indices, pairs: Indices, required: Indices) -> Indices:
    """Return the row by which a message about the precedence pairs names each set."""
    if len(within := pairs[sets[pairs[:, 0]] == sets[pairs[:, 1]]]):
        raise ValueError(
            f"row {within[0, 0]} must precede row {within[0, 1]}, but they have the same one_of "
            "value, so a tour visits only one of them"
        )
    leaders = np.unique(sets, return_index=True)[1].astype(np.int32)
    leaders[sets[pairs]] = pairs
    return np.where(required == NO_NODE, leaders, required)


def model_of_sets(model: Model, sets: Indices, required: Indices | None) -> Model:
    """Turn a model of rows into one whose items are the sets, with an option for each row."""
    rows = np.argsort(sets, kind="stable").astype(np.int32)
    if required is not None:
        wanted = required[sets[rows]]
        rows = rows[(wanted == NO_NODE) | (wanted == rows)]
    first = np.append(0, np.cumsum(np.bincount(sets[rows]))).astype(np.int32)
    return replace(
        model,
        options=Options(first, rows, rows),
        start=None if model.start is None else int(sets[model.start]),
        end=None if model.end is None else int(sets[model.end]),
        fixed=sets[model.fixed],
        groups=None if model.groups is None else model.groups[rows[first[:-1]]],
        precedence=sets[model.precedence],
    )


def route_of_rows(
    options: Options, sets: Indices, order: ArrayLike, partial: bool = False
) -> Indices:
    """Check that an order has one row of each set. A set that must use another row gets that."""
    rows = as_rows(order, len(sets))
    visits = np.bincount(sets[rows], minlength=sets.max(initial=-1) + 1)
    if visits.max(initial=0) > 1:
        first, second = rows[sets[rows] == visits.argmax()][:2]
        raise ValueError(
            f"the tour lists rows {first} and {second}, which are in one set: "
            "they have the same one_of value"
        )
    if not (partial or visits.all()):
        row = (sets == visits.argmin()).argmax()
        raise ValueError(f"the tour lists neither row {row} nor another with its one_of value")
    route = options.find(rows, rows)
    return np.where(route == NO_NODE, options.first[sets[rows]], route)
