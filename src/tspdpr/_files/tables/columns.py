"""Which columns of a table hold the coordinates and the labels, for files and frames alike."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import TypeAlias

ColumnKey: TypeAlias = str | int

# How many rows from the top tell what a column holds.
SAMPLE_ROWS = 200

_SPELLINGS = {
    "x": "x xcoord xpos coordx posx easting",
    "y": "y ycoord ypos coordy posy northing",
    "z": "z zcoord zpos coordz posz",
    "lat": "lat latitude latitud latitudine breite breitengrad breedtegraad широта 纬度 緯度 위도",
    "lon": "lon lng long longitude longitud longitudine länge längengrad "
    "lengtegraad долгота 经度 経度 경도",
}
_AXES = {word: axis for axis, words in _SPELLINGS.items() for word in words.split()}
_PARTS = {"lat": "lat", "lon": "lon", "lng": "lon"}
_FILLER = {"coord", "coordinate", "pos", "position", "deg", "degrees", "mm", "cm", "m", "km", "in"}
# In order of preference as labels.
_LABEL_WORDS = ("label", "name", "id", "designator", "ref", "node", "index", "no", "nr")
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_MOST_LISTED = 12


@dataclass(frozen=True)
class Column:
    """What is known of a column before it is read."""

    name: str
    numeric: bool
    counts_rows: bool = False
    """Whether it starts 0, 1, 2 or 1, 2, 3."""
    varied: bool = False
    """Whether it tells most rows apart, as names do and categories don't."""
    compass: str | None = None
    """Is "lat" if its numbers end in N or S, and "lon" if in E or W."""


@dataclass(frozen=True)
class ColumnOptions:
    """What the user has said; None leaves the choice to the table."""

    columns: Sequence[ColumnKey] | None = None
    label: ColumnKey | None = None
    metric: str | None = None


@dataclass(frozen=True)
class ColumnChoice:
    """The positions of the chosen columns, and the metric that their names imply."""

    coordinates: tuple[int, ...]
    label: int | None
    metric: str


def select(table: Sequence[Column], options: ColumnOptions) -> ColumnChoice:
    """Choose the columns, or raise a ValueError that says what would settle the choice."""
    label = None if options.label is None else _find(table, options.label)
    geographic = str(options.metric).lower() in ("haversine", "geo")
    if options.columns is None:
        chosen = _by_name(table, options.metric, geographic) or _by_content(table, label)
    else:
        chosen = _as_given(table, options.columns)

    axes = _axes_of([table[position] for position in chosen])
    degrees = set(axes) == {"lat", "lon"}
    # Maps call the longitude x, but geographic metrics take the latitude first.
    if axes == ["lon", "lat"] or (geographic and axes == ["x", "y"] and options.columns is None):
        chosen.reverse()
    metric = options.metric or ("haversine" if degrees else "euclidean")
    return ColumnChoice(tuple(chosen), _label(table, chosen) if label is None else label, metric)


def is_header(cells: Sequence[str], options: ColumnOptions) -> bool:
    """Tell whether a row plainly names the coordinate columns."""
    asked = {_fold(key) for key in options.columns or () if isinstance(key, str)}
    if asked and not all(key.isdigit() for key in asked):
        return asked <= set(map(_fold, cells))
    axes = {_axis(cell, loosely=False) for cell in cells}
    return axes >= {"x", "y"} or axes >= {"lat", "lon"}


def is_label_name(name: str) -> bool:
    return _label_rank(name) is not None


def counts_rows(values: Sequence[object]) -> bool:
    """Tell whether values are the row numbers, from 0 or from 1."""
    return any(list(values) == list(range(first, first + len(values))) for first in (0, 1))


def is_varied(cells: Sequence[str]) -> bool:
    return 2 * len(set(cells) - {""}) > len(cells)


def _fold(name: str) -> str:
    return name.strip().casefold()


def _words(name: str) -> list[str]:
    return [word.casefold() for word in _WORD_BREAK.split(_BRACKETED.sub(" ", name)) if word]


def _axis(name: str, *, loosely: bool) -> str | None:
    """The axis that a name such as "X (mm)" stands for; loosely, also "pickup_lat"."""
    words = [word for word in _words(name) if word not in _FILLER]
    axes = [_AXES[word] for word in words if word in _AXES]
    return axes[0] if len(axes) == 1 and (loosely or len(words) == 1) else None


def _axes_of(chosen: Sequence[Column]) -> list[str | None]:
    axes = [_axis(column.name, loosely=True) or column.compass for column in chosen]
    if any(axes):
        return axes
    # Parts of words, as in INTPTLAT or lon1, are evidence only as a pair.
    return [
        next((axis for part, axis in _PARTS.items() if part in _fold(column.name)), None)
        for column in chosen
    ]


def _label_rank(name: str) -> int | None:
    words = _words(name)
    if not words:
        return None
    if words[0] == "unnamed":  # what pandas calls an index that it saved and read again
        return 2 * len(_LABEL_WORDS)
    if words[-1] not in _LABEL_WORDS:
        return None
    return _LABEL_WORDS.index(words[-1]) + (len(_LABEL_WORDS) if len(words) > 1 else 0)


def _by_name(table: Sequence[Column], metric: str | None, geographic: bool) -> list[int] | None:
    for loosely in (False, True):
        found: dict[str | None, list[int]] = {}
        for position, column in enumerate(table):
            axis = _axis(column.name, loosely=loosely) or (column.compass if loosely else None)
            if column.numeric or not (loosely or axis == "z"):
                found.setdefault(axis, []).append(position)
        systems = [axes for axes in (("x", "y"), ("lat", "lon")) if found.keys() >= set(axes)]
        if len(systems) == 2 and metric is None:
            raise _unsettled(table, "there are both x/y and lat/lon columns")
        if systems:
            axes = list(systems[-1] if geographic else systems[0])
            if axes[0] == "x" and "z" in found and not geographic:
                axes.append("z")
            for name in axes:
                if len(found[name]) > 1:
                    raise _unsettled(table, f"several columns could be {name}")
            return [found[name][0] for name in axes]
    for column in table:
        if _axis(column.name, loosely=False) and column.numeric:
            raise _unsettled(table, f"column {column.name!r} lacks the other coordinate")
    return None


def _by_content(table: Sequence[Column], label: int | None) -> list[int]:
    numeric = [
        position
        for position, column in enumerate(table)
        if column.numeric and position != label and not is_label_name(column.name)
    ]
    if len(numeric) == 3 and table[numeric[0]].counts_rows:
        del numeric[0]
    if len(numeric) < 2:
        raise _unsettled(table, "found no two columns of coordinates")
    if len(numeric) > 2:
        raise _unsettled(
            table,
            f"{len(numeric)} columns could be coordinates, "
            "unless they are distances, which need metric 'matrix' (--metric matrix)",
        )
    return numeric


def _as_given(table: Sequence[Column], keys: Sequence[ColumnKey]) -> list[int]:
    chosen = [] if isinstance(keys, str) else [_find(table, key) for key in keys]
    if len(chosen) not in (2, 3) or len(set(chosen)) < len(chosen):
        raise ValueError(f"columns must list 2 or 3 different columns, not {keys!r}")
    return chosen


def _find(table: Sequence[Column], key: ColumnKey) -> int:
    if isinstance(key, bool) or not isinstance(key, str | Integral):
        raise TypeError(f"a column is given by its name or its number, not by {key!r}")
    if isinstance(key, str):
        for fold in (str.strip, _fold):
            named = [at for at, column in enumerate(table) if fold(column.name) == fold(key)]
            if len(named) > 1:
                raise ValueError(f"several columns are called {key!r}; number it{_listing(table)}")
            if named:
                return named[0]
    if str(key).strip().isdecimal() and int(key) < len(table):
        return int(key)
    raise ValueError(f"there is no column {key!r}{_listing(table)}")


def _label(table: Sequence[Column], coordinates: Sequence[int]) -> int | None:
    spare = [position for position in range(len(table)) if position not in coordinates]
    named = [(rank, at) for at in spare if (rank := _label_rank(table[at].name)) is not None]
    if named:
        return min(named)[1]
    varied = (at for at in spare if table[at].varied)
    return next((at for at in varied if table[at].counts_rows or not table[at].numeric), None)


def _listing(table: Sequence[Column]) -> str:
    listed = [
        f"{position} {column.name[:30]!r}" if column.name else str(position)
        for position, column in enumerate(table[:_MOST_LISTED])
    ]
    return f" (the columns are {', '.join(listed)}{', ...' if len(table) > _MOST_LISTED else ''})"


def _unsettled(table: Sequence[Column], cause: str) -> ValueError:
    return ValueError(
        f"{cause}; name or number the coordinates with columns (--columns){_listing(table)}"
    )
