"""Parse numbers as people write them: with a decimal point or comma, thousands, and units."""

import functools
import math
import re
import unicodedata
from collections.abc import Sequence

_SPELLINGS = str.maketrans("\u2212\u2013\u2019\u2032\u201d", "--''\"")
_DEGREE_SIGNS = str.maketrans("\u00ba\u02da", "°°")


def _grammar(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping} '][0-9]{{3}})+"
    fraction = rf"[{decimal}][0-9]"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:{fraction}*)?|{fraction}+)(?:[eE][-+]?[0-9]+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_PART = "([0-9.,]+) ?"
_ANGLE = re.compile(rf"([-+]?){_PART}(?:° ?(?:{_PART}' ?(?:{_PART}(?:\"|'') ?)?)?)?([NSEW]?)")
# Without its letter, 52:06:12 might be a time. Without its degree sign, N12 might be a name.
_UNMARKED_ANGLE = re.compile(r"()([0-9]{1,3})[ :-]([0-9.,]+)(?:[ :-]([0-9.,]+))? ?([NSEW])")
_LETTER_FIRST = re.compile(r"([NSEW]) ?([0-9.,]+ ?°.*)")

NANOMETRES = {
    **{"nm": 1, "µm": 10**3, "mm": 10**6, "cm": 10**7, "m": 10**9, "km": 10**12},
    **{"mil": 25_400, "in": 25_400_000, "ft": 304_800_000, "mi": 1_609_344_000_000},
}
"""The units of length, each as a whole number of the smallest."""
_UNIT_SPELLINGS = {
    "nm": "nanometre nanometer",
    "µm": "um μm micron micrometre micrometer",
    "mm": "millimetre millimeter",
    "cm": "centimetre centimeter",
    "m": "metre meter",
    "km": "kilometre kilometer",
    "mil": "thou",
    "in": 'inch inches "',
    "ft": "foot feet",
    "mi": "mile",
    "px": "pixel",
    "degrees": "deg degree °",
    "radians": "rad radian",
}
_UNITS = {word: unit for unit, words in _UNIT_SPELLINGS.items() for word in (unit, *words.split())}
_UNITS |= {f"{word}s": unit for word, unit in _UNITS.items() if len(word) > 2}
_SUFFIX = re.compile(r'(?<=[0-9.]) ?([^\W\d_]{1,12}|")\Z')
_MISSING = re.compile(r"nan|n/?a|<na>|null|none|#.*[!?]|#n/a|[-\u2013\u2014]*", re.IGNORECASE)
_INFINITE = re.compile(r"\+?(?:inf|infinity|∞)", re.IGNORECASE)
_MAX_LENGTH = 400  # The largest double has 309 digits.


def parse_number(cell: str, decimal: str = ".") -> float | None:
    """Return the finite number that a cell holds, or None if it holds anything else."""
    cell = cell.strip()
    if len(cell) > _MAX_LENGTH:
        return None
    if not cell.isascii():  # full-width digits, no-break spaces, typographic minus signs
        cell = unicodedata.normalize("NFKC", cell.translate(_DEGREE_SIGNS)).translate(_SPELLINGS)
    number = _plain(cell, decimal)
    if number is None:
        number = _angle(cell, decimal)
    return number if number is not None and math.isfinite(number) else None


@functools.lru_cache(2048)  # Finding a table's layout asks about the same cells many times.
def is_number(cell: str) -> bool:
    """Tell whether a cell is a number with either decimal mark, and perhaps a unit."""
    cell = split_unit(cell)[0]
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def either_number(cell: str) -> float | None:
    """Return a cell's number, taking a comma for the decimal mark if there is no point."""
    return parse_number(split_unit(cell)[0], "," if "," in cell and "." not in cell else ".")


def is_missing(cell: str) -> bool:
    """Tell whether a cell is blank, a dash, or some program's mark for no value."""
    return _MISSING.fullmatch(cell) is not None


def is_infinite(cell: str) -> bool:
    return _INFINITE.fullmatch(cell) is not None


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number, a blank or infinity, and so not a name."""
    return is_number(cell) or is_missing(cell) or is_infinite(cell.removeprefix("-"))


def unit_named(word: str) -> str | None:
    return _UNITS.get(word.strip().lower())


def split_unit(cell: str) -> tuple[str, str | None]:
    """Split a cell such as "2351mil" into its number and its unit of length."""
    suffix = _SUFFIX.search(cell, max(len(cell) - 13, 0))
    # 1M is a resistor, and 59°54'50" an angle.
    if suffix and suffix[1] != "M" and "°" not in cell.translate(_DEGREE_SIGNS):
        unit = unit_named(suffix[1])
        if unit in NANOMETRES or unit == "px":
            return cell[: suffix.start()], unit
    return cell, None


def compass_of(cells: Sequence[str]) -> str | None:
    """Return "lat" or "lon" if the cells are angles that all end in a letter of that axis."""
    letters = {_letter_last(cell.strip())[-1:] if is_number(cell) else "" for cell in cells}
    axes = {"lat": {"N", "S"}, "lon": {"E", "W"}}
    return next((axis for axis, own in axes.items() if letters and letters <= own), None)


def _letter_last(cell: str) -> str:
    """Move the hemisphere of an angle such as N 59°54.8' to its end."""
    first = _LETTER_FIRST.fullmatch(cell)
    return first[2] + first[1] if first else cell


def _plain(cell: str, decimal: str) -> float | None:
    matches = _GRAMMARS[decimal].fullmatch(cell)
    return float(cell.translate(_TO_PLAIN[decimal])) if matches else None


def _angle(cell: str, decimal: str) -> float | None:
    """Return the degrees in a cell such as 10.7 W, 59°54'50"N or 59 54 50 N."""
    cell = _letter_last(cell)
    angle = _ANGLE.fullmatch(cell) or _UNMARKED_ANGLE.fullmatch(cell)
    if angle is None or (angle[1] and angle[5]):
        return None
    degrees, minutes, seconds = (_plain(part or "0", decimal) for part in angle.group(2, 3, 4))
    if degrees is None or minutes is None or seconds is None or max(minutes, seconds) > 60:
        return None
    sign = -1 if angle[1] == "-" or angle[5] in ("S", "W") else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)
