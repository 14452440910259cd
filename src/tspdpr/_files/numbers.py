"""Numbers as people write them: with a decimal point or comma, and grouped in thousands."""

import functools
import math
import re
import unicodedata

_SPELLINGS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u2032": "'"})


def _grammar(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping} '][0-9]{{3}})+"
    fraction = rf"[{decimal}][0-9]"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:{fraction}*)?|{fraction}+)(?:[eE][-+]?[0-9]+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_PART = "([0-9.,]+) ?"
_ANGLE = re.compile(rf"([-+]?){_PART}(?:° ?(?:{_PART}' ?(?:{_PART}(?:\"|'') ?)?)?)?([NSEW]?)")


def parse_number(cell: str, decimal: str = ".") -> float | None:
    """Return the finite number that a cell holds, or None if it holds anything else."""
    cell = cell.strip()
    if not cell.isascii():  # full-width digits, no-break spaces, typographic minus signs
        cell = unicodedata.normalize("NFKC", cell).translate(_SPELLINGS)
    number = _plain(cell.removesuffix("mm").rstrip(), decimal)
    if number is None:
        number = _angle(cell, decimal)
    return number if number is not None and math.isfinite(number) else None


@functools.lru_cache(2048)  # Finding a table's layout asks about the same cells many times.
def is_number(cell: str) -> bool:
    """Tell whether a cell is a number with either decimal mark."""
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def compass_of(cells: list[str]) -> str | None:
    """Return "lat" or "lon" if the cells are angles that all end in a letter of that axis."""
    letters = {cell.rstrip()[-1:] if is_number(cell) else "" for cell in cells}
    axes = {"lat": {"N", "S"}, "lon": {"E", "W"}}
    return next((axis for axis, own in axes.items() if letters and letters <= own), None)


def _plain(cell: str, decimal: str) -> float | None:
    matches = _GRAMMARS[decimal].fullmatch(cell)
    return float(cell.translate(_TO_PLAIN[decimal])) if matches else None


def _angle(cell: str, decimal: str) -> float | None:
    """Degrees, from such as 10.7 W or 59°54'50"N."""
    angle = _ANGLE.fullmatch(cell)
    if angle is None or (angle[1] and angle[5]):
        return None
    degrees, minutes, seconds = (_plain(part or "0", decimal) for part in angle.group(2, 3, 4))
    if degrees is None or minutes is None or seconds is None or max(minutes, seconds) > 60:
        return None
    sign = -1 if angle[1] == "-" or angle[5] in ("S", "W") else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)
