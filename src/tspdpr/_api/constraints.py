"""Checks of a path's ends, of fixed edges and of groups. Each refusal names the points."""

import math
from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.checks import check_flag, check_integer
from tspdpr._api.precedence import check_precedence
from tspdpr._api.row_pairs import as_row_pairs, listed, numbering, without_repeats
from tspdpr._kernels.base.arrays import NO_NODE, Indices
from tspdpr._kernels.base.links import along_paths, far_ends, links_of
from tspdpr._solver.model import Model


def with_ends(
    model: Model, closed: bool, start: int | None, end: int | None, stops: int | None = None
) -> Model:
    """Return the model with these options, after checking them against its constraints.

    `stops` is how many of the rows a tour visits, if that is not all of them.
    """
    size, fixed, closed = model.size, model.fixed, check_flag("closed", closed)
    start, end = _checked_row("start", start, size), _checked_row("end", end, size)
    if closed and end is not None:
        raise ValueError("a closed tour has no end: for a path, use closed=False (--open)")
    if start == end is not None and (stops or size) > 1:
        raise ValueError(
            f"start and end are both row {start}: a round trip is closed, and has no end"
        )
    if model.groups is not None:
        last = model.groups.max()
        for name, row, group, turn in ("start", start, 0, "first"), ("end", end, last, "last"):
            if row is not None and model.groups[row] != group:
                raise ValueError(f"{name} is row {row}, which is not in the {turn} group")
    if len(fixed) and (not closed or model.groups is not None):
        for name, row, side in ("start", start, 1), ("end", end, 0):
            if model.directed and row is not None and row in fixed[:, side]:
                first, second = fixed[fixed[:, side] == row][0]
                raise ValueError(
                    f"{name} is row {row}, but a fixed edge leads from row {first} to row {second}"
                )
        _check_path_can_hold(size, stops or size, fixed, start, end)
    is_plain = closed and start is None
    model = model if is_plain else replace(model, closed=closed, start=start, end=end)
    check_precedence(model)
    return model


def as_fixed_edges(edges: ArrayLike | None, size: int, stops: int, directed: bool) -> Indices:
    """Return a read-only copy, without repeats, of edges that a tour of `stops` rows can hold."""
    array = as_row_pairs(edges, size, "fixed_edges", "a fixed edge ends at")
    if not len(array):
        return array
    if len(loops := array[array[:, 0] == array[:, 1]]):
        raise ValueError(f"a fixed edge joins row {loops[0, 0]} to itself")
    array = without_repeats(array, size, directed)
    if directed:
        _check_one_way(size, stops, array)
    if stops > 2:
        _check_tour_can_hold(size, stops, array)
    array.flags.writeable = False
    return array


def numbered(
    name: str, values: Iterable[Hashable], size: int
) -> tuple[Indices, tuple[Hashable, ...]]:
    """Number a value for each row by first appearance. Return the distinct values too."""
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must list a value for each row, not be a {type(values).__name__}")
    distinct: dict[Hashable, int] = {}
    values = values.tolist() if hasattr(values, "tolist") else values
    try:
        numbers = np.array([distinct.setdefault(each, len(distinct)) for each in values], np.int32)
    except TypeError as error:
        raise TypeError(f"{name} must hold a name or a number for each row: {error}") from error
    if len(numbers) != size:
        raise ValueError(f"there are {len(numbers)} values in {name} for {size} rows")
    for value, number in distinct.items():
        if isinstance(value, float) and math.isnan(value):
            noun = "group" if name == "groups" else "set"
            raise ValueError(f"row {(numbers == number).argmax()} has no {noun}: its value is NaN")
    numbers.flags.writeable = False
    return numbers, tuple(distinct)


def as_groups(numbers: Indices, fixed: Indices) -> Indices | None:
    """Check the number of each row's group, and return them unless there is only one group."""
    if len(across := fixed[numbers[fixed[:, 0]] != numbers[fixed[:, 1]]]):
        raise ValueError(
            f"a fixed edge joins rows {listed(across[0].tolist())}, which are in different groups"
        )
    return numbers if numbers.any() else None


def _check_one_way(size: int, stops: int, fixed: Indices) -> None:
    for side, words in enumerate(["from row {} to rows {}", "to row {} from rows {}"]):
        if (counts := np.bincount(fixed[:, side])).max() > 1:
            others = listed(fixed[fixed[:, side] == counts.argmax(), 1 - side].tolist())
            raise ValueError(
                f"fixed edges lead {words.format(counts.argmax(), others)}, "
                "but a tour enters and leaves each row only once"
            )
    successors = np.full(size, NO_NODE)
    successors[fixed[:, 0]] = fixed[:, 1]
    if stops > 2 and len(pairs := fixed[successors[fixed[:, 1]] == fixed[:, 0]]):
        raise ValueError(
            f"the fixed edges through rows {listed(pairs[0].tolist())} form a cycle, "
            "which leaves the other points out"
        )


def _check_tour_can_hold(size: int, stops: int, fixed: Indices) -> None:
    degrees = np.bincount(fixed.ravel())
    if degrees.max() > 2:
        row = int(degrees.argmax())
        others = fixed[(fixed == row).any(axis=1)].sum(axis=1) - row
        raise ValueError(
            f"row {row} has fixed edges to rows {listed(others.tolist())}, "
            "but a tour has only two edges at a point"
        )
    partners = links_of(fixed, size)
    is_on_cycle = np.ones(size, np.bool_)
    is_on_cycle[along_paths(np.arange(size, dtype=np.int32), partners)] = False
    if is_on_cycle.any():
        first = int(is_on_cycle.argmax())
        second = partners[first, 0]
        # Cut open, the cycle is a path.
        cut = fixed[~np.isin(fixed, [first, second]).all(axis=1)]
        cycle = along_paths(np.array([first], np.int32), links_of(cut, size))
        if len(cycle) < stops:
            raise ValueError(
                f"the fixed edges through rows {listed(cycle.tolist())} form a cycle, "
                "which leaves the other points out"
            )


def _check_path_can_hold(
    size: int, stops: int, fixed: Indices, start: int | None, end: int | None
) -> None:
    if len(fixed) == stops:
        raise ValueError("the fixed edges form a whole closed tour, which no open path can hold")
    partners = links_of(fixed, size)
    far = far_ends(partners)
    for name, row in ("start", start), ("end", end):
        if row is not None and far[row] == NO_NODE:
            raise ValueError(
                f"{name} is row {row}, but it has fixed edges to rows "
                f"{listed(sorted(partners[row].tolist()))}, and a path has "
                "only one edge at each end"
            )
    if start is not None and far[start] == end and len(fixed) < stops - 1:
        raise ValueError(
            f"fixed edges lead from the start, row {start}, to the end, row {end}, "
            "and leave the other points out"
        )


def _checked_row(name: str, row: int | None, size: int) -> int | None:
    if row is None:
        return None
    row = check_integer(name, row)
    if row >= size:
        raise ValueError(f"{name} is row {row}, but {numbering(size)}")
    return row
