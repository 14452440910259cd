"""Find latitudes and longitudes that are split into degrees, minutes, seconds and hemisphere."""

from collections.abc import Sequence
from typing import NamedTuple

from tspdpr._tables import names
from tspdpr._tables.contents import HEMISPHERES, Column
from tspdpr._tables.numbers import either_number

_AXES = ("lat", "lon")
_HEMISPHERE_WORDS = {"ns", "ew", "hemisphere", "hemi", "hem"}


class Angle(NamedTuple):
    """The positions of an angle's columns."""

    degrees: int
    minutes: int | None = None
    seconds: int | None = None
    hemisphere: int | None = None


def is_subdivision(table: Sequence[Column], position: int) -> bool:
    """Tell whether a column is part of another's angle, as "lat_min" is beside "lat_deg"."""
    name = table[position].name
    axis = names.axis(name, loosely=True)
    whole = (names.axis(own.name, loosely=True) for own in table if not names.angle_part(own.name))
    return axis in _AXES and names.angle_part(name) is not None and axis in whole


def angles_at(table: Sequence[Column], degrees: Sequence[int]) -> tuple[Angle, ...]:
    """Return the parts that go with these columns of latitude and longitude, if they have any."""
    lettered = angles_by_hemisphere(table)
    if [angle.degrees for angle in lettered] == list(degrees) and lettered[0].minutes is not None:
        return lettered
    if not all(table[at].numeric for at in degrees):
        return ()
    angles = [_named_parts(table, axis, at) for axis, at in zip(_AXES, degrees, strict=True)]
    # Both axes must have minutes. A single such column is more likely the length of a visit.
    if not all(angle.minutes is not None and table[angle.degrees].whole for angle in angles):
        angles = [Angle(angle.degrees) for angle in angles]
    paired = {column.hemisphere for column in table} >= set(_AXES)
    angles = [
        angle._replace(hemisphere=_hemisphere(table, axis, angle, paired))
        for axis, angle in zip(_AXES, angles, strict=True)
    ]
    return () if angles == list(map(Angle, degrees)) else tuple(angles)


def angles_by_hemisphere(table: Sequence[Column]) -> tuple[Angle, ...]:
    """Find angles such as "44 41 10 N 75 52 20 W" by their letters, whatever the header says."""
    letters = [[at for at, each in enumerate(table) if each.hemisphere == axis] for axis in _AXES]
    if [len(found) for found in letters] != [1, 1]:
        return ()
    ends = [found[0] for found in letters]
    count = abs(ends[0] - ends[1]) - 1
    runs = [range(end - count, end) for end in ends]
    if not 1 <= count <= 3 or min(ends) < count:
        return ()
    if not all(table[run[-1]].numeric and all(table[at].whole for at in run[:-1]) for run in runs):
        return ()
    return tuple(Angle(*run)._replace(hemisphere=run.stop) for run in runs)


def doubt_about_minutes(table: Sequence[Column], degrees: Sequence[int]) -> list[str]:
    """Return a warning if whole degrees are followed by columns that could be their minutes."""
    after = [table[at + 1] for at in degrees if at + 1 < len(table) and at + 1 not in degrees]
    numbers = [either_number(cell) for column in after for cell in column.filled]
    if len(after) < 2 or not numbers or not all(table[at].whole for at in degrees):
        return []
    if not all(number is not None and 0 <= number <= 60 for number in numbers):
        return []
    return [
        "took the whole degrees alone; if minutes and seconds follow them, call those columns "
        "lat_min, lat_sec, lon_min and lon_sec"
    ]


def _named_parts(table: Sequence[Column], axis: str, degrees: int) -> Angle:
    """Find the minutes and seconds, which are named for their axis or follow the part before.

    A column that cannot be parsed counts too, so that it is refused and not silently left out.
    """
    parts: list[int | None] = []
    before = degrees
    for part in ("minutes", "seconds"):
        found = [
            at
            for at, column in enumerate(table)
            if at != degrees and names.angle_part(column.name) == part
            if column.numeric or any(cell[0].isdigit() for cell in column.filled)
            if (own := names.axis_within(column.name)) == axis or (not own and at == before + 1)
        ]
        parts.append(found[0] if found else None)
        before = found[0] if found else len(table)
    return Angle(degrees, *parts)


def _hemisphere(table: Sequence[Column], axis: str, angle: Angle, paired: bool) -> int | None:
    for at, column in enumerate(table):
        if at in angle:
            continue
        words = {"".join(names.words(column.name)), *names.words(column.name)}
        plain = names.axis(column.name, loosely=True) == axis or words & _HEMISPHERE_WORDS
        # Take a column with a wrong letter too. It is then refused, and no sign is silently lost.
        if plain and any(cell.upper() in HEMISPHERES[axis] for cell in column.filled):
            return at
        named = plain or names.axis_within(column.name) == axis
        if column.hemisphere == axis and (named or (paired and {at - 1, at + 1} & set(angle))):
            return at
    return None
