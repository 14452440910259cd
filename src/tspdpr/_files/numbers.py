"""Numbers as people write them: with a decimal point or comma, and grouped in thousands."""

import math
import re
import unicodedata

_SPELLINGS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})


def _grammar(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping} '][0-9]{{3}})+"
    fraction = rf"[{decimal}][0-9]"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:{fraction}*)?|{fraction}+)(?:[eE][-+]?[0-9]+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_DEGREES = re.compile(r"([0-9.,]+) ?°? ?([NSEW])|([-+0-9.,]+) ?°")


def parse_number(cell: str, decimal: str = ".") -> float | None:
    """Return the finite number that a cell holds, or None if it holds anything else."""
    cell = cell.strip()
    if not cell.isascii():  # full-width digits, no-break spaces, typographic minus signs
        cell = unicodedata.normalize("NFKC", cell).translate(_SPELLINGS)
    if not _GRAMMARS[decimal].fullmatch(cell):
        degrees = _DEGREES.fullmatch(cell)
        if degrees is None:
            return None
        sign = "-" if degrees[2] in ("S", "W") else ""
        cell = sign + (degrees[1] or degrees[3])
        if not _GRAMMARS[decimal].fullmatch(cell):
            return None
    number = float(cell.translate(_TO_PLAIN[decimal]))
    return number if math.isfinite(number) else None


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number with either decimal mark."""
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None
