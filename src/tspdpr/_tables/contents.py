"""What a column holds, judging by its first cells: in a file and in a data frame alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from tspdpr._tables import names
from tspdpr._tables.geometry import Place, parse_place
from tspdpr._tables.numbers import compass_of, is_number, is_value, parse_number

# How many rows from the top tell what a column holds.
SAMPLE_ROWS = 200

HEMISPHERES = {
    "lat": {"N": 1, "NORTH": 1, "S": -1, "SOUTH": -1},
    "lon": {"E": 1, "EAST": 1, "W": -1, "WEST": -1},
}


@dataclass(frozen=True)
class Column:
    name: str
    cells: Sequence[str]
    """The first `SAMPLE_ROWS`, as text."""
    fetch: Callable[[int | None], Sequence[str]] | None = None
    """Gives that many cells, or all of them, for the few questions that a sample can't answer."""
    most_rows: int = 0
    """No fewer than there are."""
    unit: str | None = None
    """A unit that is stated elsewhere than in the name or the cells."""
    in_degrees: bool | None = None
    """What a coordinate reference system says of a column of geometries."""

    def more(self, count: int | None) -> Sequence[str]:
        return self.fetch(count) if self.fetch and len(self.cells) >= SAMPLE_ROWS else self.cells

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if is_number(cell) or not is_value(cell)]

    @cached_property
    def numeric(self) -> bool:
        numbers = 2 * sum(map(is_number, self.filled)) > len(self.filled)
        return not self.cells or (numbers and not self._holds_tight_pairs())

    @cached_property
    def places(self) -> list[Place | None]:
        """Each cell's point or shape, if most cells have one; else nothing."""
        if self.numeric or names.is_label(self.name):
            return []
        places = [parse_place(cell) for cell in self.cells]
        return places if 2 * sum(map(bool, places)) > len(self.filled) else []

    @cached_property
    def whole(self) -> bool:
        numbers = (parse_number(cell) or parse_number(cell, ",") or 0.0 for cell in self.filled)
        return self.numeric and all(map(float.is_integer, numbers))

    @cached_property
    def compass(self) -> str | None:
        """Is "lat" if its numbers end in N or S, and "lon" if in E or W."""
        return compass_of(self.filled)

    @cached_property
    def hemisphere(self) -> str | None:
        """Is "lat" if it holds only N and S, and "lon" if only E and W."""
        letters = {names.unquoted(cell).upper() for cell in self.filled}
        return next((axis for axis, own in HEMISPHERES.items() if {*own} >= letters > set()), None)

    @property
    def varied(self) -> bool:
        """Whether it tells most rows apart, as names do and categories don't."""
        return 2 * len(set(self.cells) - {""}) > len(self.cells)

    def numbers_rows(self) -> bool:
        """Tell whether it holds the row numbers, in any order, since a tour reorders them."""
        if counts_rows(self.cells):
            return True
        numbers = {int(cell) for cell in self.cells if cell.isdecimal() and len(cell) < 12}
        if len(numbers) < len(self.cells) or max(numbers) > max(self.most_rows, len(numbers)):
            return False
        return counts_rows(sorted(self.more(None), key=lambda cell: (len(cell), cell)))

    def _holds_tight_pairs(self) -> bool:
        """Under a name such as "x,y", the cell 10,20 is a pair, and has no decimal comma."""
        is_pair = names.is_place(self.name) and not names.axis(self.name, loosely=True)
        return is_pair and all(map(parse_place, self.filled))


def counts_rows(cells: Sequence[str]) -> bool:
    """Tell whether cells are the row numbers in order, from 0 or from 1."""
    first = parse_number(cells[0]) if cells else 0
    return first in (0, 1) and all(
        cell == str(number) or parse_number(cell) == number
        for number, cell in enumerate(cells, int(first or 0))
    )
