"""Cells as numbers: all with one decimal mark, and each column in one unit."""

import itertools
import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from tspdpr._tables.messages import Reporter, excerpt
from tspdpr._tables.numbers import (
    NANOMETRES,
    is_infinite,
    is_missing,
    is_number,
    parse_number,
    split_unit,
)

_PLAIN = re.compile("[-+.0-9eE]*")
_UNIT_LETTER = re.compile("[^-+.,0-9eE]")


def to_measures(
    report: Reporter,
    delimiter: str,
    columns: Sequence[Sequence[str]],
    lines: Sequence[int],
    decimal: str | None,
) -> tuple[NDArray[np.float64], list[str | None]]:
    """Parse columns whose cells may end in units. Return a row for each line, and their units."""
    cells = list(itertools.chain.from_iterable(zip(*columns, strict=True)))
    width = len(columns)
    if not _UNIT_LETTER.search("".join(cells)):
        return to_numbers(report, delimiter, cells, lines, decimal).reshape(-1, width), [
            None
        ] * width
    cells, units = map(list, zip(*map(split_unit, cells), strict=True))
    numbers = to_numbers(report, delimiter, cells, lines, decimal).reshape(-1, width)
    return numbers, [_unify(report, numbers[:, at], units[at::width], lines) for at in range(width)]


def to_costs(
    report: Reporter, delimiter: str, cells: list[str], lines: Sequence[int], decimal: str | None
) -> tuple[NDArray[np.float64], str | None]:
    """Parse equally long rows of costs, which may be inf, or blank (NaN). Return the unit too."""
    if decimal != "," and delimiter != ";" and (plain := _parse_plain(cells)) is not None:
        return plain, None
    gaps = {
        cell: np.inf if is_infinite(cell) else np.nan
        for cell in set(cells)
        if not cell[:1].isdigit() and (is_missing(cell) or is_infinite(cell))
    }
    costs = np.array([gaps.get(cell, 0.0) for cell in cells])
    given = np.flatnonzero(costs == 0)
    own_lines = np.asarray(lines)[given * len(lines) // max(len(cells), 1)].tolist()
    column = [cell for cell in cells if cell not in gaps]
    numbers, units = to_measures(report, delimiter, [column], own_lines, decimal)
    costs[given] = numbers[:, 0]
    return costs, units[0]


def to_numbers(
    report: Reporter, delimiter: str, cells: list[str], lines: Sequence[int], decimal: str | None
) -> NDArray[np.float64]:
    """Parse the cells of some equally long rows, all with one decimal mark."""

    def line_of(index: int) -> int:
        return lines[index * len(lines) // len(cells)]

    points_are_decimal = decimal == "." or (decimal is None and delimiter != ";")
    if points_are_decimal and (plain := _parse_plain(cells)) is not None:
        return plain
    readings = {mark: _parse_while_possible(cells, mark) for mark in decimal or ".,"}
    complete = {mark: numbers for mark, numbers in readings.items() if len(numbers) == len(cells)}
    if not complete:
        index = max(map(len, readings.values()))
        raise report.error(_complaint(cells[index]), line_of(index))
    if len(complete) == 1 or complete["."] == complete[","]:
        return np.array(next(iter(complete.values())))

    # Every mark stands before exactly three digits, so it might as well group thousands.
    index = int(np.argmax(np.array(complete["."]) != np.array(complete[","])))
    mark, other = ",." if "," in cells[index] else ".,"
    if mark == "." and delimiter != ";":
        return np.array(complete[mark])
    remedy = "say which mark is the decimal one with decimal (--decimal)"
    padded = any(mark in cell and cell.endswith("0") for cell in cells)
    if padded and not all(mark in cell for cell in cells):
        mark = other  # Whoever writes decimals such as 1.250 writes 20.000 too, not 20.
    elif delimiter != ";":
        raise report.error(f"{excerpt(cells[index])} is ambiguous; {remedy}", line_of(index))
    report.warn(f"read {cells[index]} as {complete[mark][index]}; or {remedy}", line_of(index))
    return np.array(complete[mark])


def _unify(
    report: Reporter,
    numbers: NDArray[np.float64],
    units: Sequence[str | None],
    lines: Sequence[int],
) -> str | None:
    """Convert a column in place to its largest unit, which no order of the rows changes."""
    stated = {unit for unit in units if unit}
    if len(stated) < 2:
        return next(iter(stated), None)
    largest = max(stated, key=lambda unit: NANOMETRES.get(unit, 0))
    for row, unit in enumerate(units):
        if unit in NANOMETRES:
            numbers[row] *= NANOMETRES[unit] / NANOMETRES[largest]
        elif numbers[row]:
            raise report.error(
                f"a number has no unit of length, among {' and '.join(sorted(stated))}", lines[row]
            )
    return largest


def _parse_plain(cells: list[str]) -> NDArray[np.float64] | None:
    """Parse quickly if every cell is a number as programs write them."""
    if not _PLAIN.fullmatch("".join(cells)):
        return None
    try:
        numbers = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() else None


def _parse_while_possible(cells: Iterable[str], decimal: str) -> list[float]:
    numbers = []
    for cell in cells:
        number = parse_number(cell, decimal)
        if number is None:
            break
        numbers.append(number)
    return numbers


def _complaint(cell: str) -> str:
    if not cell:
        return "a number is missing"
    if is_number(cell):
        return f"{excerpt(cell)} has a different decimal mark from the other numbers (--decimal)"
    return f"{excerpt(cell)} is not a finite number"
