"""Choose the columns that hold the coordinates, in files and in data frames alike.

The coordinates are the first of these that the table has. If it could be read in two ways, it is
refused, with the candidates and the option that chooses between them.

1. Columns named for x and y, or for latitude and longitude.
2. A column with a whole point in each cell.
3. A run of numbered columns, as vectors, if the metric is named.
4. The only two columns of numbers, unless the table is a list of pairs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TypeAlias

from tspdpr._kernels.base.metric import DIMENSIONS, FOR_VECTORS, SPHERICAL
from tspdpr._tables import angles, names
from tspdpr._tables.angles import Angle
from tspdpr._tables.contents import Column
from tspdpr._tables.geometry import mentions_place
from tspdpr._tables.numbers import NANOMETRES, either_number

ColumnKey: TypeAlias = str | int

ROLES = {"label": "labels", "group": "groups", "after": "precedence", "one_of": "sets"}
"""What a column can be for, besides coordinates, and what the summary calls it. Each role is also
a field of `ColumnOptions`, and `points_problem` passes its cells to `Problem`."""

_SKY_DOUBT = (
    "took right ascension and declination for flat coordinates; to measure on the sphere, give "
    "both in degrees and use metric 'haversine' (--metric haversine), where a degree is 111.2 km"
)
_MAX_LISTED = 12
# A list of pairs may have thousands of rows from its first origin, so a small sample is not enough.
_PAIR_ROWS = 20_000
# Degrees that are rounded to three decimals still name the same place.
_SAME_PLACE = 1e-3


@dataclass(frozen=True)
class ColumnOptions:
    """What the user has said about a table. What is None is worked out from the table."""

    columns: Sequence[ColumnKey] | None = None
    label: ColumnKey | None = None
    metric: str | None = None
    group: ColumnKey | None = None
    one_of: ColumnKey | None = None
    decimal: str | None = None
    missing: float | None = None
    """The number that stands for a missing arc in a matrix."""
    after: ColumnKey | None = None

    @property
    def roles(self) -> dict[str, ColumnKey]:
        """The column that the user has chosen for each role."""
        return {role: key for role in ROLES if (key := getattr(self, role)) is not None}


@dataclass(frozen=True)
class ColumnChoice:
    """The positions of the chosen columns, and what their names imply."""

    coordinates: tuple[int, ...]
    """One for each axis, with the latitude first; or a single column of whole points."""
    roles: dict[str, int]
    """The column for each role that has one."""
    metric: str | None
    """None if the points are in a single column, whose cells then decide it."""
    angles: tuple[Angle, ...] = ()
    """The further columns of a latitude and a longitude that are split up."""
    doubts: tuple[str, ...] = ()
    """The warnings for the user."""

    @property
    def is_plain(self) -> bool:
        """Whether each coordinate is simply the number in a column."""
        return len(self.coordinates) > 1 and not self.angles

    @property
    def sources(self) -> list[int]:
        """All the columns that the coordinates come from."""
        parts = [at for angle in self.angles for at in angle if at is not None]
        return parts or list(self.coordinates)


def is_spherical(metric: str | None) -> bool:
    return str(metric).lower() in map(str.lower, SPHERICAL)


def select(table: Sequence[Column], options: ColumnOptions) -> ColumnChoice:
    """Choose the columns, or raise a ValueError that says what would settle the choice."""
    roles = {role: find(table, key) for role, key in options.roles.items()}
    doubts: list[str] = []
    if options.columns is None:
        chosen = _by_rules(table, options, set(roles.values()), doubts)
    else:
        chosen = _as_given(table, options.columns)

    metric, parts = options.metric or _stated_metric(table), None
    if len(chosen) > 1:
        lettered = angles.angles_by_hemisphere(table)
        axes = _axes_of([table[position] for position in chosen])
        if lettered and sorted(chosen) == sorted(angle.degrees for angle in lettered):
            axes = ["lat" if at == lettered[0].degrees else "lon" for at in chosen]
        if sorted(chosen) == sorted(sky := _sky_columns(table)):
            chosen = sky[::-1] if is_spherical(options.metric) else chosen
            doubts += [] if options.metric else [_SKY_DOUBT]
        # Maps call the longitude x, but spherical metrics take the latitude first.
        on_map = is_spherical(options.metric) and axes == ["x", "y"] and options.columns is None
        if axes == ["lon", "lat"] or on_map:
            chosen.reverse()
        if sorted(map(str, axes)) == ["lat", "lon"]:
            parts = angles.angles_at(table, chosen)
            if not parts or parts[0].minutes is None:
                doubts += angles.doubt_about_minutes(table, chosen)
            metric = _metric_of_degrees(table[chosen[0]], metric)
        metric = metric or "euclidean"

    choice = ColumnChoice(tuple(chosen), roles, metric, parts or (), tuple(doubts))
    label = None if "label" in roles else _label(table, {*choice.sources, *roles.values()})
    return choice if label is None else replace(choice, roles={"label": label} | roles)


def is_header(cells: Sequence[str], options: ColumnOptions) -> bool:
    """Tell whether a row plainly names the coordinate columns."""
    asked = {names.fold(key) for key in options.columns or () if isinstance(key, str)}
    if asked and not all(key.isdigit() for key in asked):
        return asked <= set(map(names.fold, cells))
    return names.has_both_axes(cells, loosely=False)


def find(table: Sequence[Column], key: ColumnKey) -> int:
    """Return the position of the column that the user has named or numbered."""
    if isinstance(key, bool) or not isinstance(key, str | Integral):
        raise TypeError(f"a column is given by its name or its number, not by {key!r}")
    if isinstance(key, str):
        for fold in (str.strip, names.fold):
            named = [at for at, column in enumerate(table) if fold(column.name) == fold(key)]
            if len(named) > 1:
                raise ValueError(f"several columns are called {key!r}; number it{listing(table)}")
            if named:
                return named[0]
    if str(key).strip().isdecimal() and int(key) < len(table):
        return int(key)
    raise ValueError(f"there is no column {key!r}{listing(table)}")


def ends_of_pairs(table: Sequence[Column]) -> tuple[int, int] | None:
    """Return the columns of origins and destinations, if the table is a list of pairs."""
    ends = [names.end_of_pair(column.name) for column in table]
    if "origin" in ends and "destination" in ends:
        return ends.index("origin"), ends.index("destination")
    # Otherwise, look for two columns that list the same stops, and never the same pair twice.
    for first in range(min(2, len(table) - 2)):
        sides = table[first : first + 2]
        if all(side.whole for side in sides) or not any(side.numeric for side in sides):
            origins, destinations = (side.fetch(_PAIR_ROWS) for side in sides)
            pairs = set(zip(origins, destinations, strict=True))
            stops, shared = {*origins, *destinations}, set(origins) & set(destinations)
            fewest = min(len(set(origins)), len(set(destinations)))
            if len(pairs) == len(origins) >= len(stops) > 2 and 2 * len(shared) >= fewest:
                return first, first + 1
    return None


def title_of(table: Sequence[Column], position: int) -> str:
    return repr(table[position].name[:30]) if table[position].name else f"column {position}"


def listing(table: Sequence[Column]) -> str:
    titles = [column.name[:30] for column in table[:_MAX_LISTED]]
    listed = [f"{at} {title!r}" if title else str(at) for at, title in enumerate(titles)]
    return f" (the columns are {', '.join(listed)}{', ...' if len(table) > _MAX_LISTED else ''})"


def _by_rules(
    table: Sequence[Column], options: ColumnOptions, taken: set[int], doubts: list[str]
) -> list[int]:
    named = _by_name(table, options, doubts)
    named = named or [angle.degrees for angle in angles.angles_by_hemisphere(table)]
    # A bare pair may be anything, such as opening hours, unless its name says that it is a place.
    pairs = [at for at, column in enumerate(table) if at not in taken and column.has_points]
    whole_points = [at for at in pairs if table[at].is_geometry or names.is_place(table[at].name)]
    if named:
        return _named_or_whole(table, named, whole_points, options)
    if len(whole_points) > 1:
        raise _unsettled(table, f"{_titles(table, whole_points)} each hold points")
    chosen = whole_points or _vectors(table, options, taken) or _sky_columns(table)
    return chosen or _by_content(table, taken, doubts)


def _sky_columns(table: Sequence[Column]) -> list[int]:
    """Return the columns of right ascension and declination, if there is one of each."""
    found = sorted((names.sky_axis(column.name), at) for at, column in enumerate(table))
    found = [(axis, at) for axis, at in found if axis and table[at].numeric]
    return [at for _, at in found[::-1]] if [axis for axis, _ in found] == ["dec", "ra"] else []


def _vectors(table: Sequence[Column], options: ColumnOptions, taken: set[int]) -> list[int]:
    if str(options.metric or _stated_metric(table)).lower() not in FOR_VECTORS:
        return []
    spare = [at for at, column in enumerate(table) if at not in taken and column.name]
    chosen = [at for at in spare if table[at].numeric and not names.is_label(table[at].name)]
    return chosen if chosen[3:] and names.are_numbered([table[at].name for at in chosen]) else []


def _by_name(table: Sequence[Column], options: ColumnOptions, doubts: list[str]) -> list[int]:
    for loosely in (False, True):
        found: dict[str | None, list[int]] = {}
        for position, column in enumerate(table):
            axis = names.axis(column.name, loosely=loosely) or (loosely and column.compass) or None
            if (column.numeric or not loosely) and not angles.is_subdivision(table, position):
                found.setdefault(axis, []).append(position)
        systems = [axes for axes in (("x", "y"), ("lat", "lon")) if found.keys() >= set(axes)]
        if len(systems) == 2 and options.metric is None:
            raise _unsettled(table, "there are both x/y and lat/lon columns")
        if systems:
            axes = systems[-1] if is_spherical(options.metric) else systems[0]
            for name in axes:
                if len(found[name]) > 1:
                    rivals = _titles(table, found[name])
                    raise _unsettled(table, f"several columns could be {name}: {rivals}")
            chosen = [found[name][0] for name in axes]
            if axes[0] == "x" and not is_spherical(options.metric):
                chosen += _height(table, table[chosen[0]], doubts)
            return chosen
    return []


def _height(table: Sequence[Column], x: Column, doubts: list[str]) -> list[int]:
    """Return the z column, if it is named like x: "Stage Z" suits "Stage X", "Tilt Z" does not."""
    own = names.qualifiers(x.name)
    candidates = [at for at, each in enumerate(table) if each.numeric and names.is_z(each.name)]
    alike = [at for at in candidates if names.qualifiers(table[at].name) in (own, set())]
    if len(alike) > 1:
        raise _unsettled(table, f"several columns could be z: {_titles(table, alike)}")
    if candidates and not alike:
        remedy = "if it is a third axis, list all three with columns (--columns)"
        doubts.append(f"left out {_titles(table, candidates)}; {remedy}")
    return alike


def _named_or_whole(
    table: Sequence[Column], named: list[int], whole_points: list[int], options: ColumnOptions
) -> list[int]:
    """Choose between named columns and columns of whole points. Refuse if their places differ."""
    first, second = (table[at] for at in named[:2])
    degrees = names.axis(first.name, loosely=True) != "x"
    for at in whole_points:
        rows = [
            (place, sorted(place.numbers[:2]), sorted([one, other]))
            for place, *cells in zip(table[at].places, first.cells, second.cells, strict=True)
            if place and place.numbers
            if (one := either_number(cells[0])) is not None
            if (other := either_number(cells[1])) is not None
        ]
        small = all(abs(number) <= 360 for _, numbers, _ in rows for number in numbers)
        if all(abs(a - b) <= _SAME_PLACE for _, *two in rows for a, b in zip(*two, strict=True)):
            # Prefer a geometry, which unlike x and y can tell whether it is in degrees.
            if not degrees and len(named) == 2 and rows and rows[0][0].is_geometry:
                return [at]
        elif degrees and (not small or angles.angles_at(table, named)):
            continue  # These are the same places, projected or without separate minutes.
        elif degrees or not small or not options.metric or is_spherical(options.metric):
            cause = f"{_titles(table, named)} hold other places than {title_of(table, at)}"
            raise _unsettled(table, cause)
    return named


def _by_content(table: Sequence[Column], taken: set[int], doubts: list[str]) -> list[int]:
    spare = [at for at in range(len(table)) if at not in taken]
    numeric = [at for at in spare if table[at].numeric and not names.is_label(table[at].name)]
    if len(numeric) == 3 and table[numeric[0]].numbers_rows():
        del numeric[0]
    pairs = [at for at in spare if table[at].has_points]
    if len(pairs) == 1 and len(numeric) < 2:
        return pairs

    ends = ends_of_pairs(table)
    # Without a column of costs, u and v or i and j could just as well be the axes of an image.
    titles = [table[at].name for at in ends or ()]
    named_ends = all(names.end_of_pair(each) and not names.is_placeholder(each) for each in titles)
    if ends and (named_ends or not set(ends) >= set(numeric)):
        raise ValueError(
            f"{_titles(table, ends)} look like a list of pairs, which needs metric 'matrix' "
            f"(--metric matrix); or name the coordinates with columns (--columns){listing(table)}"
        )
    for at in spare:
        if at not in numeric[:2] or names.axis(table[at].name, loosely=False):
            _refuse_if_coordinates(table, at, numeric)
    if len(numeric) != 2:
        cause = f"{len(numeric)} columns could be" if numeric[2:] else "found no two columns of"
        unless = "unless they are distances, which need metric 'matrix' (--metric matrix)"
        raise _unsettled(table, f"{cause} coordinates, {unless}")
    chosen = [table[at] for at in numeric]
    meant = {column.name for column in chosen if not names.is_placeholder(column.name)}
    if len(meant) == 2 and not all(_axes_of(chosen)):
        doubts.append(
            f"no column is named x, y, lat or lon, so took {_titles(table, numeric)} for "
            "the coordinates; confirm or change that with columns (--columns)"
        )
    return numeric


def _refuse_if_coordinates(table: Sequence[Column], at: int, numeric: list[int]) -> None:
    """Raise a ValueError if a column that was not chosen may hold the coordinates."""
    column, title = table[at], title_of(table, at)
    axis = names.axis(column.name, loosely=not column.numeric)
    digits = any(letter.isdigit() for cell in column.filled for letter in cell[:40])
    if column.has_points:
        raise _unsettled(table, f"{title} holds pairs of numbers, which could be the coordinates")
    if column.places:
        raise _unsettled(table, f"{title} holds lines or areas, not points: use their centroids")
    if not column.numeric and 2 * sum(map(mentions_place, column.filled)) > len(column.filled):
        raise _unsettled(table, f"the text in {title} seems to hold the coordinates")
    if axis and column.numeric and (at in numeric or names.unit(column.name) in NANOMETRES):
        raise _unsettled(table, f"column {title} lacks the other coordinate")
    if digits and not column.numeric and (axis or names.is_place(column.name)):
        fault = f"{column.filled[0][:30]!r} is not read as any"
        raise _unsettled(table, f"{title} is named for coordinates, but {fault}")


def _as_given(table: Sequence[Column], keys: Sequence[ColumnKey]) -> list[int]:
    chosen = [] if isinstance(keys, str) else [find(table, key) for key in keys]
    single = len(chosen) == 1 and table[chosen[0]].places
    if (len(chosen) < 2 and not single) or len(set(chosen)) < len(chosen):
        expected = "2 or 3 different columns, or one of whole points"
        raise ValueError(f"columns must list {expected}, not {keys!r}")
    return chosen


def _axes_of(chosen: Sequence[Column]) -> list[str | None]:
    axes = [names.axis(column.name, loosely=True) or column.compass for column in chosen]
    return axes if any(axes) else [names.axis_within(column.name) for column in chosen]


def _stated_metric(table: Sequence[Column]) -> str | None:
    """Return the metric in a column called metric. `write` adds one if the header lacks it."""
    stated = {cell for column in table if column.name == "metric" for cell in column.cells}
    return stated.pop() if len(stated) == 1 and stated <= DIMENSIONS.keys() else None


def _metric_of_degrees(latitude: Column, metric: str | None) -> str:
    if not latitude.name.endswith("ddd.mm"):
        return metric or "haversine"
    if str(metric).lower() in ("haversine", "geom"):
        raise ValueError(f"DDD.MM is degrees and minutes, which {metric} would misread")
    return metric or "GEO"


def _label(table: Sequence[Column], taken: set[int]) -> int | None:
    spare = [position for position in range(len(table)) if position not in taken]
    named = [(rank, at) for at in spare if (rank := names.label_rank(table[at].name)) is not None]
    if named:
        return min(named)[1]
    varied = (at for at in spare if table[at].varied and not table[at].is_geometry)
    return next((at for at in varied if not table[at].numeric or table[at].numbers_rows()), None)


def _titles(table: Sequence[Column], positions: Sequence[int]) -> str:
    return " and ".join(title_of(table, at) for at in positions[:_MAX_LISTED])


def _unsettled(table: Sequence[Column], cause: str) -> ValueError:
    remedy = "name or number the coordinates with columns (--columns)"
    return ValueError(f"{cause}; {remedy}{listing(table)}")
