"""Read data frames, Arrow tables and geometries, without importing their libraries."""

import datetime
import json
import math
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tspdpr._kernels.base.arrays import Floats
from tspdpr._tables.columns import ColumnOptions, select
from tspdpr._tables.contents import Column
from tspdpr._tables.coordinates import Cells, Located, locate
from tspdpr._tables.geometry import is_geographic
from tspdpr._tables.messages import FRAME
from tspdpr._tables.names import axis, fold
from tspdpr._tables.numbers import unit_named
from tspdpr._tables.reading import Reading
from tspdpr._tables.summaries import last_summaries
from tspdpr._tables.values import NumberParser

_GEO = "__geo_interface__"
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}


@dataclass(frozen=True)
class FrameTable:
    """A copy of a frame's columns. Each is converted only if it is used."""

    names: list[str]
    columns: list[Any]
    has_index: bool = False
    """Whether the last column is the frame's index. Plain row numbers are left out."""

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle the columns as numbers or text, so that unpickling needs no other library.
        columns = [self.numbers(at, exact=True) for at in range(len(self.names))]
        texts = [self.strings(at) if own is None else own for at, own in enumerate(columns)]
        return FrameTable, (self.names, texts, self.has_index)

    def describe(self) -> list[Column]:
        return [
            Column(name, partial(self.strings, at), len(self), *_crs(self.columns[at]))
            for at, name in enumerate(self.names)
        ]

    def strings(self, position: int, count: int | None = None) -> list[str]:
        """Return a column's first cells, or all of them, as a file would hold them."""
        column = self.columns[position]
        part = getattr(column, "iloc", column)[:count]
        if isinstance(part, np.ndarray) and part.dtype.kind in "mM":
            part = part.astype(part.dtype.kind + "8[us]")
        method = next(filter(partial(hasattr, part), ("to_pylist", "tolist", "to_list")), "")
        try:
            values = getattr(part, method)() if method else part
        except (ValueError, OverflowError):  # such as a date that Python cannot represent
            values = np.asarray(part).astype(str).tolist()
        # Without its EPSG code, a small projected point would be read back as degrees.
        code = _epsg(getattr(column, "crs", None)) if _crs(column)[1] is False else None
        return [f"SRID={code};{as_text(value)}" if code else as_text(value) for value in values]

    def numbers(self, position: int, *, exact: bool = False) -> NDArray[Any] | None:
        """Return a numeric column as floats with NaN for gaps, or `exact` as it is; else None."""
        column = self.columns[position]
        if isinstance(column, list):
            return None
        try:
            array = np.asarray(column)
        except (ValueError, TypeError):
            return None
        if array.ndim != 1 or array.dtype.kind not in "iuf" or (exact and np.isnan(array).any()):
            return None
        return array if exact else array.astype(np.float64)


def is_frame(value: object) -> bool:
    """Tell whether a value is a table or a collection of geometries, and not rows of numbers."""
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1):
        return len(value) > 0 and hasattr(value[0], _GEO)
    # SciPy's DOK matrix is a dict too, but its own `get` takes only indices.
    if isinstance(value, dict) and str(dict.get(value, "type")) in (*_MEMBERS, "MultiPoint"):
        return True
    is_table = hasattr(value, "columns") and len(getattr(value, "shape", ())) == 2
    return is_table or _holds_geometries(value)


def table_of(frame: Any) -> FrameTable:
    if isinstance(frame, dict) and not hasattr(frame, _GEO):  # parsed GeoJSON
        try:
            return _from_features(frame)
        except (KeyError, TypeError, AttributeError) as error:
            raise ValueError(f"this is not valid GeoJSON ({error!r})") from None
    if hasattr(frame, "column_names"):  # Arrow's columns never change.
        return FrameTable(list(frame.column_names), list(frame.columns))
    if hasattr(frame, "iloc"):
        return _from_pandas(frame)
    if hasattr(frame, "columns"):
        columns = [frame[name] for name in frame.columns]
        copies = [own.clone() if hasattr(own, "clone") else np.array(own) for own in columns]
        return FrameTable(list(map(str, frame.columns)), copies)
    if hasattr(frame, _GEO):
        return _from_features(frame.__geo_interface__)
    return FrameTable(["geometry"], [frame.copy() if hasattr(frame, "crs") else list(frame)])


def unpack_frame(frame: Any, options: ColumnOptions) -> Located:
    """Find a frame's points by the same rules as for files."""
    table = table_of(frame)
    columns = table.describe()
    index = len(columns) - 1 if table.has_index else None
    asked = [*(options.columns or ()), *options.roles.values()]
    # The index is never guessed to be a coordinate, but may be asked for by name.
    visible = columns if index is None or table.names[index] in asked else columns[:index]
    choice = select(visible, options)
    if index is not None:
        choice = replace(choice, roles={"label": index} | choice.roles)

    strings: dict[int, Sequence[str]] = {at: table.strings(at) for at in choice.roles.values()}
    cells = Cells(NumberParser(FRAME, range(len(table)), options.decimal), strings, {})
    for at in choice.sources:
        numbers = table.numbers(at) if len(choice.coordinates) > 1 else _shapely(table.columns[at])
        if numbers is not None and np.isfinite(numbers).all():
            cells.numbers[at] = numbers
        else:
            cells.strings[at] = table.strings(at)
    if not len(table):
        empty = np.empty((0, 2))
        return Located(empty, choice.metric or "euclidean", {}, Reading(roles=tuple(choice.roles)))
    found = locate(columns, choice, cells)
    count, kind, sure = last_summaries(found.points, found.roles.get("label"))
    if sure:  # It is kept, because the caller may rely on the frame's row numbers.
        FRAME.warn(f"holds the others' {kind}; drop it if it is not a stop", len(table) - count)
    kept = {at for role, at in choice.roles.items() if role == "label"}.union(choice.sources)
    if len(kept) < len(columns) or not choice.is_plain:
        return found._replace(reading=replace(found.reading, frame=table))
    return found


def as_text(value: object) -> str:
    """Return a value as a file would hold it: 7 for 7.0, a date for midnight, WKT for a shape."""
    if isinstance(value, str):
        return value
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    if isinstance(value, int):
        return str(value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, bytes):
        return value.hex().upper()  # as databases write WKB
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        items = ", ".join(map(as_text, value))
        return f"({items})" if isinstance(value, tuple) else f"[{items}]"
    shape = getattr(value, _GEO, value)
    if not isinstance(shape, Mapping):
        return str(value)
    shape = shape.get("geometry") or shape
    is_point = isinstance(shape, Mapping) and shape.get("type") == "Point"
    if is_point and len(place := shape.get("coordinates", ())):
        return f"POINT {'Z ' * (len(place) == 3)}({' '.join(map(as_text, place))})"
    return str(getattr(value, "wkt", "")) or json.dumps(shape, default=str, skipkeys=True)


def _holds_geometries(value: Any) -> bool:
    # Ask the class, because asking a GeoSeries itself would build all of its features.
    if hasattr(type(value), _GEO) or _GEO in getattr(value, "__dict__", ()):
        return True
    is_series = getattr(value, "ndim", 0) == 1 and hasattr(value, "isna") and len(value) > 0
    return is_series and hasattr(next(iter(value)), _GEO)


def _from_pandas(frame: Any) -> FrameTable:
    levels = [name_as_text(name) for name in getattr(getattr(frame, "index", None), "names", ())]
    locates = any(axis(name, loosely=True) or fold(name) in ("geometry", "wkt") for name in levels)
    if locates and frame.ndim == 2 and not set(levels) & set(map(name_as_text, frame.columns)):
        frame = frame.reset_index()  # as after groupby(["lat", "lon"])
    if frame.ndim == 1:
        names, columns = ["geometry"], [frame.copy()]
    else:
        names = list(map(name_as_text, frame.columns))
        columns = [frame.iloc[:, at].copy() for at in range(len(names))]
    index = getattr(frame, "index", None)
    if index is None or (index.dtype.kind in "iuf" and index.name is None):
        return FrameTable(names, columns)
    return FrameTable([*names, as_text(index.name)], [*columns, index], has_index=True)


def name_as_text(name: object) -> str:
    return " ".join(map(as_text, name)).strip() if isinstance(name, tuple) else as_text(name)


def _from_features(collection: Mapping[str, Any]) -> FrameTable:
    kind = collection.get("type")
    if kind in ("MultiPoint", "LineString"):
        members = [{"type": "Point", "coordinates": place} for place in collection["coordinates"]]
    else:
        members = list(collection[_MEMBERS[kind]]) if kind in _MEMBERS else [{**collection}]
    records = [member.get("properties") or {} for member in members]
    keys = list(dict.fromkeys(key for record in records for key in record))
    columns = [[record.get(key) for record in records] for key in keys]
    return FrameTable(["geometry", *map(str, keys)], [members, *columns])


def _crs(column: Any) -> tuple[str | None, bool | None]:
    """Return the unit of a column's coordinate reference system, and whether it is geographic."""
    crs = getattr(column, "crs", None)
    if crs is None:
        return None, None
    if hasattr(crs, "is_geographic"):
        axes = getattr(crs, "axis_info", None)
        return unit_named(axes[0].unit_name.split()[-1]) if axes else None, bool(crs.is_geographic)
    code = _epsg(crs)
    return None, None if code is None else is_geographic(code)


def _epsg(crs: Any) -> int | None:
    code = re.fullmatch(r"(?:EPSG:)?(\d+)", str(crs), re.IGNORECASE)
    return int(code[1]) if code else None


def _shapely(column: Any) -> Floats | None:
    """Return the coordinates of a column of Shapely's points, much faster than through text."""
    shapely = sys.modules.get("shapely")
    if shapely is None or not hasattr(shapely, "get_coordinates"):
        return None
    shapes = np.fromiter(column, object) if isinstance(column, list) else np.asarray(column)
    if shapes.ndim != 1 or not shapely.is_geometry(shapes).all():
        return None
    if shapely.get_type_id(shapes).any():
        return None
    points: Floats = shapely.get_coordinates(shapes, include_z=shapely.has_z(shapes).any())
    return points if len(points) == len(shapes) else None
