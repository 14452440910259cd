"""Work out a drill file's number format: its units, decimal places and omitted zeros.

Numbers are copied as they are written, so a wrong format could worsen the order but could not
move a hole. Only the holes of a repeat code are written anew.
"""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from decimal import Decimal

from tspdpr._files.excellon.syntax import Kind, Statement
from tspdpr._files.text import Text

_USUAL_DIGITS = {"inch": (2, 4), "mm": (3, 3)}
# Altium, EasyEDA, KiCad and Mentor state the digits in a comment.
_DIGITS_IN_COMMENT = r"(?i);\s*(?:FILE_)?FORMAT\s*[=:]\s*\{?\s*([0-9])\s*[:.]\s*([0-9])(?![0-9])"


@dataclass(frozen=True)
class Declared:
    """What a file declares about its numbers. A field is None if the file does not say."""

    units: str | None = None
    digits: tuple[int, int] | None = None
    zeros: str | None = None
    """Which zeros are kept: "LZ" for the leading ones, "TZ" for the trailing ones."""
    decimal: bool = False


@dataclass(frozen=True)
class NumberFormat:
    description: str
    units: str
    decimals: int
    width: int = 0
    """How many digits a number has before any zeros are left out at its end; 0 if none are."""
    padding: int = 0
    """How many digits every number has; 0 if they differ."""

    def value(self, number: str) -> float:
        if "." in number:
            return float(number)
        return float(f"{number}e{self._exponent(number)}")

    def add(self, number: str, step: str, times: int) -> str:
        """Return number + times * step, exactly, and written as `number` is."""
        total = self._exact(number) + times * self._exact(step)
        sign = "-" if total < 0 else "+" if number.startswith("+") else ""
        if "." in number or "." in step:
            digits = f"{abs(total):f}"
            return sign + digits + ("" if "." in digits else ".")
        digits = f"{abs(total).scaleb(self.decimals).normalize():f}".zfill(
            self.width or self.padding
        )
        if "." in digits or len(digits) > (self.width or self.padding or 15):
            raise ValueError("a repeat code leaves the range of the file's number format")
        return sign + ((digits.rstrip("0") or "0") if self.width else digits)

    def _exact(self, number: str) -> Decimal:
        return Decimal(number if "." in number else f"{number}e{self._exponent(number)}")

    def _exponent(self, number: str) -> int:
        missing = self.width - len(number.lstrip("+-")) if self.width else 0
        return missing - self.decimals


def declared_in(text: Text, lines: list[str], statements: list[Statement]) -> Declared:
    units = digits = zeros = None
    decimal = moved = False
    for number, (line, statement) in enumerate(zip(lines, statements, strict=True), 1):
        if statement.x or statement.y:
            moved = True
            continue
        before = units, digits, zeros
        if statement.kind is Kind.UNITS:
            units = "mm" if statement.head.startswith(("METRIC", "M71")) else "inch"
            if match := re.search(r",(LZ|TZ)", statement.head):
                zeros = match[1]
            if match := re.search(r",(0{1,9})\.(0{1,9})", statement.head):
                digits = len(match[1]), len(match[2])
        elif statement.kind is Kind.BARRIER:
            if match := re.search(_DIGITS_IN_COMMENT, line):
                digits = int(match[1]), int(match[2])
            decimal |= bool(re.search(r"FORMAT=\{.*decimal\}", line))
        if moved and before != (units, digits, zeros):
            raise text.error(
                "cannot be reordered safely: the units or the number format change among the "
                "holes; export a file for each",
                number,
            )
    return Declared(units, digits, zeros, decimal)


def with_allegro_parameters(text: Text, declared: Declared) -> Declared:
    """Add the format that Allegro declares in nc_param.txt, beside the drill file."""
    path = os.path.join(os.path.dirname(text.name), "nc_param.txt")
    if not (";LEADER:" in text.content and os.path.isfile(text.name) and os.path.isfile(path)):
        return declared
    with open(path, encoding="latin-1") as file:
        said = dict(re.findall(r"(?m)^([A-Z-]+)[ \t]+(\S+)", file.read(1 << 16)))
    if said.get("COORDINATES") == "INCREMENTAL":
        raise text.error(
            "cannot be reordered safely: nc_param.txt says that the coordinates are incremental; "
            "export them as absolute"
        )
    places = re.fullmatch(
        r"([0-9]) ([0-9])", f"{said.get('INTEGER-PLACES')} {said.get('DECIMAL-PLACES')}"
    )
    dropped = said.get("SUPPRESS-LEAD-ZEROES", ""), said.get("SUPPRESS-TRAIL-ZEROES", "")
    return Declared(
        declared.units or {"ENGLISH": "inch", "METRIC": "mm"}.get(said.get("OUTPUT-UNITS", "")),
        declared.digits or (places and (int(places[1]), int(places[2]))),
        declared.zeros or {("YES", "NO"): "TZ", ("NO", "YES"): "LZ"}.get(dropped),
    )


def number_format(text: Text, statements: list[Statement], declared: Declared) -> NumberFormat:
    """Return the format. What is not declared is inferred from the numbers, or else refused."""
    numbers = {each for statement in statements for each in (statement.x, statement.y)}
    numbers.update(*(each.slot_end() for each in statements if each.kind is Kind.SLOT))
    written = {number for number in numbers if number and float(number)}
    whole = {number for number in written if "." not in number}
    units = declared.units or "inch"
    named = units if declared.units else "inch (assumed)"
    if not whole or (declared.decimal and declared.digits is None):
        return NumberFormat(f"{named}, decimal points", units, 0)
    if whole != written and declared.digits is None:
        raise text.error(
            f"some numbers have a decimal point and others, such as {min(whole)}, have none and "
            "no declared format; add the points, or a line such as ;FILE_FORMAT=2:4"
        )

    digits = {number.lstrip("+-") for number in whole}
    widths = set(map(len, digits))
    integers, decimals = declared.digits or _USUAL_DIGITS[units]
    width = max(integers + decimals, *widths)
    zeros = declared.zeros
    if len(widths) > 1 and zeros is None:
        zeros = "TZ" if _padded_with_sign(whole) else _kept_zeros(text, digits)
    if declared.digits is None and (zeros == "LZ" or len(widths) == 1):
        decimals = width - integers if units == "inch" else decimals
    places = f"{width - decimals}:{decimals}" + ("" if declared.digits else " (assumed)")
    if len(widths) == 1 and (zeros != "LZ" or widths == {width}):
        padded = any(each.startswith("0") for each in digits) or zeros != "TZ"
        return NumberFormat(f"{named}, {places}", units, decimals, 0, max(widths) * padded)
    return NumberFormat(f"{named}, {places}, {zeros}", units, decimals, width * (zeros == "LZ"))


def _padded_with_sign(numbers: set[str]) -> bool:
    """Return whether a minus sign counts towards the width, as in C's 012345 and -01234."""
    return len(set(map(len, numbers))) == 1 and any(each.startswith("-0") for each in numbers)


def _kept_zeros(text: Text, digits: set[str]) -> str:
    """Return "LZ" or "TZ". A short number can have a zero only at the end where zeros are kept."""
    longest = max(map(len, digits))
    for evidence in ({each for each in digits if len(each) < longest}, digits):
        leading = any(each.startswith("0") for each in evidence)
        trailing = any(each.endswith("0") for each in evidence)
        if leading != trailing:
            return "LZ" if leading else "TZ"
    raise text.error(
        "the numbers differ in length, and nothing tells whether leading or trailing zeros are "
        "left out; add a line to the header such as INCH,LZ (leading zeros kept) or METRIC,TZ"
    )
