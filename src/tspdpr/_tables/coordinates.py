"""Turn the cells of the chosen columns into points, for files and data frames alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tspdpr._kernels.base.arrays import Floats
from tspdpr._tables import names
from tspdpr._tables.columns import ROLES, ColumnChoice, is_spherical, title_of
from tspdpr._tables.contents import HEMISPHERES, Column
from tspdpr._tables.geometry import Place, parse_place
from tspdpr._tables.messages import Reporter, excerpt
from tspdpr._tables.numbers import NANOMETRES
from tspdpr._tables.reading import Reading
from tspdpr._tables.values import NumberParser

_Units = dict[int, str | None]
_MINUTE_MARKS, _SECOND_MARKS = "'\u2032\u2019", "'\"\u2033\u201d"


@dataclass(frozen=True)
class Cells:
    """All the cells of the chosen columns, by each column's position."""

    parser: NumberParser
    strings: dict[int, Sequence[str]]
    numbers: dict[int, Floats]
    """The columns that need no parsing. For geometries, it has a row of coordinates a point."""

    def error(self, message: str, row: int | None = None) -> ValueError:
        return self.parser.report.error(message, None if row is None else self.parser.lines[row])


class Located(NamedTuple):
    points: Floats
    metric: str
    roles: dict[str, Sequence[str]]
    """The cells of the column for each role."""
    reading: Reading


def locate(table: Sequence[Column], choice: ColumnChoice, cells: Cells) -> Located:
    """Return the points in the chosen columns, with their metric."""
    for doubt in choice.doubts:
        cells.parser.report.warn(doubt)
    used = ", ".join(table[at].name or f"#{at}" for at in choice.sources)
    if len(choice.coordinates) == 1:
        points, metric = _whole_points(table, choice, cells)
        units = table[choice.coordinates[0]].stated_unit
    else:
        metric = choice.metric or "euclidean"
        numbers, own_units = _numbers(choice, cells)
        if is_spherical(metric) or choice.angles:
            radians = [at for at in choice.coordinates if table[at].stated_unit == "radians"]
            numbers = numbers | {at: np.degrees(numbers[at]) for at in radians}
            points, units = _in_degrees(choice, cells, numbers), "degrees"
        else:
            numbers = {at: numbers[at] for at in choice.coordinates}
            points, units = _in_one_unit(table, cells.parser.report, numbers, own_units)
    for role, at in choice.roles.items():
        used += f"; {ROLES[role]}: {table[at].name or f'#{at}'}"
    roles = {role: cells.strings[at] for role, at in choice.roles.items()}
    return Located(points, metric, roles, Reading(used, units, roles=tuple(roles)))


def _numbers(choice: ColumnChoice, cells: Cells) -> tuple[dict[int, Floats], _Units]:
    """Parse the columns that are still text, all with one decimal mark."""
    letters = {angle.hemisphere for angle in choice.angles}
    unparsed = [at for at in choice.sources if at not in cells.numbers and at not in letters]
    if not unparsed:
        return cells.numbers, {}
    marks = {angle.minutes: _MINUTE_MARKS for angle in choice.angles}
    marks |= {angle.seconds: _SECOND_MARKS for angle in choice.angles}
    columns = [
        [cell.rstrip(marks[at]) for cell in cells.strings[at]] if at in marks else cells.strings[at]
        for at in unparsed
    ]
    values, units = cells.parser.measures(columns)
    parsed = dict(zip(unparsed, values.T, strict=True))
    return cells.numbers | parsed, dict(zip(unparsed, units, strict=True))


def _in_one_unit(
    table: Sequence[Column], report: Reporter, numbers: dict[int, Floats], own_units: _Units
) -> tuple[Floats, str | None]:
    """Convert every axis to the first one's unit."""
    axes = list(numbers)
    units = [own_units.get(at) or table[at].stated_unit for at in axes]
    points = np.column_stack([numbers[at] for at in axes])
    stated = [unit for unit in units if unit]
    if not stated:
        return points, None
    pairs = zip(axes, units, strict=True)
    said = ", ".join(f"{title_of(table, at)} in {unit or 'no stated unit'}" for at, unit in pairs)
    if len(set(stated)) > 1 and not all(unit in NANOMETRES for unit in stated):
        raise report.error(f"the axes differ in kind: {said}; choose other columns (--columns)")
    if len(stated) < len(units):
        report.warn(f"took all axes to be in {stated[0]}, with {said}; add the unit to each name")
    note = stated[0]
    for axis, unit in enumerate(units):
        if unit and unit != stated[0]:
            with np.errstate(over="ignore"):
                points[:, axis] *= NANOMETRES[unit] / NANOMETRES[stated[0]]
            note += f"; {table[axes[axis]].name or f'#{axes[axis]}'} converted from {unit}"
    return points, note


def _in_degrees(choice: ColumnChoice, cells: Cells, numbers: dict[int, Floats]) -> Floats:
    if not choice.angles:
        return np.column_stack([numbers[at] for at in choice.coordinates])

    def refuse_first(faulty: NDArray[np.bool_], complaint: str) -> None:
        if faulty.any():
            raise cells.error(complaint, int(faulty.argmax()))

    axes = []
    for axis, angle in zip(("lat", "lon"), choice.angles, strict=True):
        size, negative = np.abs(numbers[angle.degrees]), np.signbit(numbers[angle.degrees])
        for at, share in ((angle.minutes, 60), (angle.seconds, 3600)):
            if at is not None:
                refuse_first(np.abs(numbers[at]) > 60, "minutes and seconds must be 0 to 60")
                size, negative = size + np.abs(numbers[at]) / share, negative | (numbers[at] < 0)
        if angle.hemisphere is not None:
            letters = map(names.unquoted, cells.strings[angle.hemisphere])
            signs = np.array([HEMISPHERES[axis].get(letter.upper(), 0) for letter in letters])
            expected = "N or S" if axis == "lat" else "E or W"
            refuse_first(signs == 0, f"the hemisphere must be {expected}")
            refuse_first(negative & (signs > 0), "a negative angle contradicts its hemisphere")
            negative = signs < 0
        axes.append(np.where(negative, -size, size))
    return np.column_stack(axes)


def _whole_points(
    table: Sequence[Column], choice: ColumnChoice, cells: Cells
) -> tuple[Floats, str]:
    """Return the points in a single column, and their metric."""
    (at,) = choice.coordinates
    column, title = table[at], title_of(table, at)
    if at in cells.numbers:
        points, is_geometry, stated = cells.numbers[at], True, None
    else:
        places = _places(cells, at)
        points = np.array([place.numbers for place in places])
        is_geometry = places[0].is_geometry or column.in_degrees is not None
        stated = places[0].in_degrees
    stated = column.in_degrees if stated is None else stated

    spherical = is_spherical(choice.metric)
    axes = None if is_geometry else names.axes_of_pair(column.name)
    if is_geometry:
        if spherical and stated is False:
            raise cells.error(f"{title} is projected, but {choice.metric} needs degrees")
        fits = bool((np.abs(points[:, :2]) <= (180, 90)).all())
        degrees = stated or spherical or (stated is None and fits and choice.metric is None)
        axes = ("lon", "lat") if degrees else ("x", "y")
    elif axes is None:
        sizes = np.sort(np.abs(points[:, :2]).max(axis=0))
        could_be = points.shape[1] == 2 and (sizes <= (90, 180)).all() and (points % 1).any()
        if could_be and choice.metric is None:
            raise cells.error(
                f"the pairs in {title} could be degrees or plane coordinates; say which with "
                "metric (--metric): haversine for latitude then longitude, or euclidean. "
                "If the longitude comes first, call the column lon_lat"
            )
        axes = ("lat", "lon") if spherical else ("x", "y")
    if axes == ("x", "y") and not spherical:
        return points, choice.metric or "euclidean"
    return points[:, [0, 1] if axes[0] == "lat" else [1, 0]], choice.metric or "haversine"


def _places(cells: Cells, at: int) -> list[Place]:
    places: list[Place] = []
    for row, cell in enumerate(cells.strings[at]):
        place = parse_place(cell)
        if place is None or not place.numbers:
            fault = f"{excerpt(cell)} is not a single point" if cell else "a point is missing"
            raise cells.error(fault, row)
        first = places[0] if places else place
        if (len(place.numbers), *place[1:]) != (len(first.numbers), *first[1:]):
            raise cells.error(f"{excerpt(cell)} is of another kind than the first point", row)
        places.append(place)
    return places
