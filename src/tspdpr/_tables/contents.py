"""Judge what a column holds from its first cells, in a file and in a data frame alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from tspdpr._tables import names
from tspdpr._tables.geometry import Place, parse_place
from tspdpr._tables.numbers import compass_of, is_number, is_value, parse_number

SAMPLE_ROWS = 200  # This many rows from the top decide what a column holds.

HEMISPHERES = {
    "lat": {"N": 1, "NORTH": 1, "S": -1, "SOUTH": -1},
    "lon": {"E": 1, "EAST": 1, "W": -1, "WEST": -1},
}


@dataclass(frozen=True)
class Column:
    name: str
    fetch: Callable[[int | None], Sequence[str]]
    """Returns that many cells from the top as text, or all of them for None."""
    max_rows: int = 0
    """An upper bound on the number of rows."""
    unit: str | None = None
    """A unit that is stated elsewhere than in the name or the cells."""
    in_degrees: bool | None = None
    """Whether a column of geometries is in degrees, if it has a coordinate reference system."""

    @cached_property
    def cells(self) -> Sequence[str]:
        return self.fetch(SAMPLE_ROWS)

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if is_number(cell) or not is_value(cell)]

    @cached_property
    def numeric(self) -> bool:
        numbers = 2 * sum(map(is_number, self.filled)) > len(self.filled)
        return not self.cells or (numbers and not self._holds_tight_pairs())

    @cached_property
    def places(self) -> list[Place | None]:
        """Each cell's point or shape, if most cells have one. Otherwise the list is empty."""
        if self.numeric or names.is_label(self.name):
            return []
        places = [parse_place(cell) for cell in self.cells]
        return places if 2 * sum(map(bool, places)) > len(self.filled) else []

    @property
    def stated_unit(self) -> str | None:
        return self.unit or names.unit(self.name)

    @property
    def has_points(self) -> bool:
        return any(place and place.numbers for place in self.places)

    @property
    def is_geometry(self) -> bool:
        return any(place and place.is_geometry for place in self.places)

    @cached_property
    def whole(self) -> bool:
        numbers = (parse_number(cell) or parse_number(cell, ",") or 0.0 for cell in self.filled)
        return self.numeric and all(map(float.is_integer, numbers))

    @cached_property
    def compass(self) -> str | None:
        """The axis whose letters its numbers end in: "lat" for N and S, or "lon" for E and W."""
        return compass_of(self.filled)

    @cached_property
    def hemisphere(self) -> str | None:
        """The axis whose letters are all that it holds: "lat" for N and S, or "lon" for E and W."""
        letters = {names.unquoted(cell).upper() for cell in self.filled}
        return next((axis for axis, own in HEMISPHERES.items() if {*own} >= letters > set()), None)

    @property
    def varied(self) -> bool:
        """Whether most of its cells differ, as names do and categories do not."""
        return 2 * len(set(self.cells) - {""}) > len(self.cells)

    def numbers_rows(self) -> bool:
        """Tell whether it holds the row numbers. They may be in any order, as after a tour."""
        if counts_rows(self.cells):
            return True
        numbers = {int(cell) for cell in self.cells if cell.isdecimal() and len(cell) < 12}
        if len(numbers) < len(self.cells) or max(numbers) > max(self.max_rows, len(numbers)):
            return False
        return counts_rows(sorted(self.fetch(None), key=lambda cell: (len(cell), cell)))

    def _holds_tight_pairs(self) -> bool:
        """Tell whether a cell such as 10,20 is a pair, as it is under a name such as "x,y"."""
        is_pair = names.is_place(self.name) and not names.axis(self.name, loosely=True)
        return is_pair and all(map(parse_place, self.filled))


def counts_rows(cells: Sequence[str]) -> bool:
    """Tell whether cells are the row numbers in order, from 0 or from 1."""
    first = parse_number(cells[0]) if cells else 0
    rows = enumerate(cells, int(first or 0))
    return first in (0, 1) and all(cell == str(at) or parse_number(cell) == at for at, cell in rows)
