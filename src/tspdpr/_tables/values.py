"""Parse cells as numbers, with one decimal mark for all of them and one unit for each column."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tspdpr._kernels.base.arrays import Floats
from tspdpr._tables import numbers as spelling
from tspdpr._tables.messages import Reporter, excerpt
from tspdpr._tables.numbers import NANOMETRES

_PLAIN = re.compile("[-+.0-9eE]*")
_UNIT_LETTER = re.compile("[^-+.,0-9eE]")


@dataclass(frozen=True)
class NumberParser:
    """Parses the cells of some rows, and names the line of any cell that is not a number."""

    report: Reporter
    lines: Sequence[int]
    """The line that each row is on."""
    decimal: str | None
    delimiter: str = ","
    """Semicolons suggest that the decimal mark is a comma."""

    def measures(self, columns: Sequence[Sequence[str]]) -> tuple[Floats, list[str | None]]:
        """Parse columns whose cells may end in units. Return the rows, and the columns' units."""
        cells, width = list(itertools.chain.from_iterable(zip(*columns, strict=True))), len(columns)
        if not _UNIT_LETTER.search("".join(cells)):
            return self.numbers(cells).reshape(-1, width), [None] * width
        cells, units = map(list, zip(*map(spelling.split_unit, cells), strict=True))
        numbers = self.numbers(cells).reshape(-1, width)
        return numbers, [self._convert(numbers[:, at], units[at::width]) for at in range(width)]

    def costs(self, cells: list[str]) -> tuple[Floats, str | None]:
        """Parse equally long rows of costs, which may be inf or blank (NaN), and their unit."""
        if (plain := self._plain(cells)) is not None:
            return plain, None
        gaps = {
            cell: np.inf if spelling.is_infinite(cell) else np.nan
            for cell in set(cells)
            if not cell[:1].isdigit() and (spelling.is_missing(cell) or spelling.is_infinite(cell))
        }
        costs = np.array([gaps.get(cell, 0.0) for cell in cells])
        given = np.flatnonzero(costs == 0)
        lines = np.asarray(self.lines)[given * len(self.lines) // max(len(cells), 1)].tolist()
        column = [cell for cell in cells if cell not in gaps]
        numbers, units = replace(self, lines=lines).measures([column])
        costs[given] = numbers[:, 0]
        return costs, units[0]

    def numbers(self, cells: list[str]) -> Floats:
        """Parse equally long rows of finite numbers without units."""
        if (plain := self._plain(cells)) is not None:
            return plain
        readings = {mark: _parse_while_possible(cells, mark) for mark in self.decimal or ".,"}
        complete = {mark: own for mark, own in readings.items() if len(own) == len(cells)}
        if not complete:
            index = max(map(len, readings.values()))
            line = self.lines[index * len(self.lines) // len(cells)]
            raise self.report.error(_complaint(cells[index]), line)
        if len(complete) == 1 or complete["."] == complete[","]:
            return np.array(next(iter(complete.values())))

        # Every mark stands before exactly three digits, so it could also separate thousands.
        index = int(np.argmax(np.array(complete["."]) != np.array(complete[","])))
        example, line = cells[index], self.lines[index * len(self.lines) // len(cells)]
        mark, other = ",." if "," in example else ".,"
        if mark == "." and self.delimiter != ";":
            return np.array(complete[mark])
        remedy = "say which mark is the decimal one with decimal (--decimal)"
        padded = any(mark in cell and cell.endswith("0") for cell in cells)
        if padded and not all(mark in cell for cell in cells):
            mark = other  # A program that pads a decimal to 1.250 would write 20.000, not 20.
        elif self.delimiter != ";":
            raise self.report.error(f"{excerpt(example)} is ambiguous; {remedy}", line)
        self.report.warn(f"read {example} as {complete[mark][index]}; or {remedy}", line)
        return np.array(complete[mark])

    def _plain(self, cells: list[str]) -> Floats | None:
        """Parse quickly if every cell is a number as programs write them; else return None."""
        mark = self.decimal or ("," if self.delimiter == ";" else ".")
        if mark == "," or not _PLAIN.fullmatch("".join(cells)):
            return None
        try:
            numbers = np.fromiter(map(float, cells), np.float64, len(cells))
        except ValueError:
            return None
        return numbers if np.isfinite(numbers).all() else None

    def _convert(self, numbers: Floats, units: Sequence[str | None]) -> str | None:
        """Convert a column in place to its largest unit, whatever the order of its rows."""
        stated = {unit for unit in units if unit}
        if len(stated) < 2:
            return next(iter(stated), None)
        largest = max(stated, key=lambda unit: NANOMETRES.get(unit, 0))
        for row, unit in enumerate(units):
            if unit in NANOMETRES:
                numbers[row] *= NANOMETRES[unit] / NANOMETRES[largest]
            elif numbers[row]:
                fault = f"a number has no unit of length, among {' and '.join(sorted(stated))}"
                raise self.report.error(fault, self.lines[row])
        return largest


def _parse_while_possible(cells: list[str], decimal: str) -> list[float | None]:
    numbers = (spelling.parse_number(cell, decimal) for cell in cells)
    return list(itertools.takewhile(lambda number: number is not None, numbers))


def _complaint(cell: str) -> str:
    if spelling.is_number(cell):
        return f"{excerpt(cell)} has a different decimal mark from the other numbers (--decimal)"
    return f"{excerpt(cell)} is not a finite number" if cell else "a number is missing"
