"""Parse a point in one cell: WKT, hexadecimal WKB, GeoJSON, or a bare pair such as "52.1, 5.1"."""

import functools
import json
import math
import re
import struct
from collections.abc import Iterable
from typing import NamedTuple

from tspdpr._tables import names
from tspdpr._tables.numbers import compass_of, parse_number

_WKT = re.compile(
    r"(?:SRID=(\d{1,9}); ?)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)"
    r" ?(ZM|Z|M|) ?(\(.*\)|EMPTY)",
    re.IGNORECASE | re.DOTALL,
)
_WKB = re.compile(r"(?:01..0[037B]00.0|00.0000[037B]..)[0-9A-F]{32,}")
_BRACKETS = re.compile(r"c?\((.*)\)|\[(.*)\]|\{(.*)\}|geo:(.*)")
_SEPARATORS = [re.compile(pattern) for pattern in (";", ",\\s", ",", "(?<=[NSEW])\\s", r"\s+", "/")]
_PAIR_IN_TEXT = re.compile(r"(?<![0-9.])[0-9]{1,9}\.[0-9]{2,20}[^0-9.]{1,12}[0-9]{1,9}\.[0-9]{2}")
_MAX_PAIR_LENGTH = 120
# These ranges of EPSG codes are each all of one kind. Other ranges mix the kinds.
_GEOGRAPHIC = range(4218, 4327)
_PROJECTED = (range(2000, 3819), range(3825, 3888), range(20_100, 32_768))


class Place(NamedTuple):
    numbers: tuple[float, ...]
    """Empty if the cell holds a line, an area or nothing."""
    is_geometry: bool
    """Whether a standard puts x, or the longitude, first. No standard orders a bare pair."""
    in_degrees: bool | None = None
    """None unless the cell states its coordinate system."""


def is_geographic(epsg: int) -> bool | None:
    """Tell whether an EPSG code is for degrees. Return None if the code alone does not show it."""
    if epsg in _GEOGRAPHIC:
        return True
    return False if any(epsg in codes for codes in _PROJECTED) else None


@functools.lru_cache(1024)  # Finding a table's layout asks about the same cells many times.
def parse_place(cell: str) -> Place | None:
    """Return None if the cell holds no geometry and no pair."""
    if wkt := _WKT.fullmatch(cell):
        return _from_wkt(*wkt.groups())
    if cell.startswith("0") and _WKB.fullmatch(cell.upper()):
        return _from_wkb(cell)
    if cell.startswith("{") and ":" in cell:
        return _from_json(cell)
    return _from_pair(cell)


def mentions_place(cell: str) -> bool:
    """Tell whether a text, such as a link to a map, has a pair of decimal numbers in it."""
    return _PAIR_IN_TEXT.search(cell[:1000]) is not None


def _from_wkt(srid: str | None, kind: str, extra: str, body: str) -> Place:
    parts = body.strip("() ").split() if kind.upper().endswith("POINT") else []
    numbers = _finite(parts[:2] if extra.upper() == "M" and "," not in body else parts)
    point = numbers[:3] if len(numbers) in (2, 3, 4) else ()
    return Place(point, True, is_geographic(int(srid or 0)))


def _from_wkb(cell: str) -> Place:
    """Read ISO's WKB or PostGIS's. A MultiPoint with one member counts as that point."""
    try:
        data = bytes.fromhex(cell[:100][: len(cell) & ~1])
        order = "<" if data[0] else ">"
        code, srid = struct.unpack_from(order + "2I", data, 1)
        (extra, kind), start = divmod(code & 0xFFFF, 1000), 9 if code & 0x20000000 else 5
        numbers: tuple[float, ...] = ()
        if kind == 4 and struct.unpack_from(order + "I", data, start) == (1,):
            numbers = _from_wkb(data[start + 4 :].hex()).numbers
        elif kind == 1:
            has_z = code & 0x80000000 or extra in (1, 3)
            numbers = _finite(struct.unpack_from(order + ("3d" if has_z else "2d"), data, start))
    except (ValueError, struct.error):
        return Place((), True)
    return Place(numbers, True, is_geographic(srid) if start == 9 else None)


def _from_json(cell: str) -> Place | None:
    """Parse a GeoJSON geometry, or a record such as {"lat": 52.1, "lng": 5.1}."""
    try:
        shape = json.loads(cell.replace("'", '"').replace("(", "[").replace(")", "]"))
        if "coordinates" in shape:
            numbers = _finite(list(shape["coordinates"])) if shape["type"] == "Point" else ()
            return Place(numbers if len(numbers) in (2, 3) else (), True)
        values = {names.axis(key, loosely=False): value for key, value in shape.items()}
        if values.keys() >= {"lat", "lon"}:
            return Place(_finite([values["lon"], values["lat"]]), True, True)
        return Place(_finite([values[axis] for axis in "xyz"[: 2 + ("z" in values)]]), False)
    except (ValueError, TypeError, KeyError, RecursionError):
        return None


def _from_pair(cell: str) -> Place | None:
    if len(cell) > _MAX_PAIR_LENGTH:
        return None
    if bracketed := _BRACKETS.fullmatch(cell):
        cell = next(part for part in bracketed.groups() if part is not None).strip()
    for separator in _SEPARATORS:
        parts = [part.strip() for part in separator.split(cell)]
        # Three numbers without brackets or commas are as likely a date or a telephone number.
        if len(parts) == 2 or (len(parts) == 3 and (bracketed or "," in separator.pattern)):
            single = [own for own in parts if " " not in own or "°" in own or own[-1] in "NSEW"]
            for mark in ".,":
                numbers = [own for part in single if (own := parse_number(part, mark)) is not None]
                if len(numbers) == len(parts):
                    return _in_order(parts, numbers)
    return None


def _in_order(parts: list[str], numbers: list[float]) -> Place:
    """Make a pair's place. Compass letters show that it is in degrees, and which axis is which."""
    lettered = parts[0][-1] in "NSEW" or parts[0][0] in "NSEW"
    axes = [compass_of([part]) for part in parts] if lettered else []
    if axes in (["lat", "lon"], ["lon", "lat"]):
        return Place(tuple(numbers[:: -1 if axes[0] == "lat" else 1]), True, True)
    return Place(tuple(numbers), False)


def _finite(parts: Iterable[str | float]) -> tuple[float, ...]:
    try:
        numbers = tuple(map(float, parts))
    except (ValueError, OverflowError):
        return ()
    return numbers if all(map(math.isfinite, numbers)) else ()
