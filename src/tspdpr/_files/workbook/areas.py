"""Rectangles of cells, and the move of a table's rows within one."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

LAST_ROW, LAST_COLUMN = 1 << 20, 1 << 14
WAY_OUT = "write the rows as .csv"

_CELLS = re.compile(r"([A-Z]{1,3})([0-9]{1,7})(?::([A-Z]{1,3})([0-9]{1,7}))?")
_COLUMNS_OR_ROWS = re.compile(r"([A-Z]{1,3}):([A-Z]{1,3})|([0-9]{1,7}):([0-9]{1,7})")


class Area(NamedTuple):
    """A rectangle of cells. Rows and columns count from 1, and both ends are included."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right


def parse_area(reference: str) -> Area | None:
    """Return the area that a reference such as $B$2:C9, B:C or 2:9 means; None for other text."""
    plain = reference.replace("$", "").upper()
    if match := _CELLS.fullmatch(plain):
        rows = int(match[2]), int(match[4] or match[2])
        columns = column_number(match[1]), column_number(match[3] or match[1])
    elif match := _COLUMNS_OR_ROWS.fullmatch(plain):
        rows = int(match[3] or 1), int(match[4] or LAST_ROW)
        columns = column_number(match[1] or "A"), column_number(match[2] or "XFD")
    else:
        return None
    return Area(min(rows), min(columns), max(rows), max(columns))


def column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("@")
    return number


def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""


def describe_columns(columns: range) -> str:
    first, last = column_letters(columns[0]), column_letters(columns[-1])
    return f"column {first}" if first == last else f"columns {first} to {last}"


@dataclass(frozen=True)
class Move:
    """A new order for the rows of a table. The cells outside its columns stay where they are."""

    sheet: str
    area: Area
    rows: dict[int, int]
    """The new number of each row. Hidden rows and subtotals are not listed, and do not move."""

    def row_of(self, row: int, column: int) -> int:
        """Return the row that a cell moves to."""
        return self.rows.get(row, row) if self.area.left <= column <= self.area.right else row

    def spans(self, area: Area) -> bool:
        """Tell whether the table's columns include all of the area's."""
        return self.area.left <= area.left and area.right <= self.area.right

    def touches(self, area: Area) -> bool:
        """Tell whether any cell of the area moves."""
        return any(self.rows.get(row, row) != row for row in self._shared_rows(area))

    def keeps(self, area: Area) -> bool:
        """Tell whether the area holds the same cells after the move, in any order."""
        rows = self._shared_rows(area)
        if len(rows) > self.area.bottom - self.area.top:
            return True
        return all(self.rows.get(row, row) in rows for row in rows)

    def _shared_rows(self, area: Area) -> range:
        if area.right < self.area.left or area.left > self.area.right:
            return range(0)
        return range(max(area.top, self.area.top), min(area.bottom, self.area.bottom) + 1)
