"""Parse the lines of a drill file, and refuse any that is not known to be safe to reorder."""

from __future__ import annotations

import re
from enum import Enum, auto
from typing import NamedTuple

from tspdpr._files.text import Text, excerpt

MAX_HOLES = 2_000_000
MAX_LINE = 4096


class Kind(Enum):
    NOTHING = auto()
    """A blank line."""
    BARRIER = auto()
    """A line that no hole may cross, such as a comment, a stop, a feed rate or a header line."""
    TOOL = auto()
    UNITS = auto()
    DRILL_MODE = auto()
    POINT = auto()
    """Bare coordinates: a hole in drill mode, and otherwise a move in the current mode."""
    LAST_HOLE = auto()
    """A hole with a stop on the same line."""
    REPEAT = auto()
    SLOT = auto()
    RAPID = auto()
    CUT = auto()
    CIRCLE = auto()
    PLUNGE = auto()


class Statement(NamedTuple):
    """`head`, the coordinates and `tail` make up the code on a line."""

    kind: Kind
    head: str = ""
    x: str | None = None
    y: str | None = None
    tail: str = ""

    def slot_end(self) -> tuple[str | None, str | None]:
        match = _SLOT_END.fullmatch(self.tail)
        return (match[1], match[2]) if match else (None, None)


_NUMBER = r"[+-]?(?:[0-9]{1,15}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})"
_XY = rf"(?:X({_NUMBER}))?(?:Y({_NUMBER}))?"
_POINT = re.compile(_XY)
_MOVE = re.compile(rf"(G0?[0-3]|G3[23]|R[0-9]{{1,9}})?{_XY}(.*)")
_SLOT_END = re.compile(rf"G8[57](?=[XY]){_XY}(?:F{_NUMBER})?")
_ARC = re.compile(rf"(?:[AIJF]{_NUMBER})*")
_STOP = re.compile(r"M00|M30")
_TOOL = re.compile(rf"T[0-9]+(?:[BCFHSZ]{_NUMBER})*")
_UNITS = re.compile(r"(?:METRIC|INCH|M71|M72)(?:,(?!.*(?:ICI|G91)).*)?")
_ZERO_SET = re.compile(rf"G93{_XY}")
_HARMLESS = re.compile(
    r"%|/|M48|M95|M0?0|M0?2|M0?6|M0?9|M16|M17|M30|M47.*|G90|G4[012]|G04(?:X[0-9.]+)?"
    r"|[FS][0-9.]+|ICI,?OFF|(?:FMAT|VER),?[0-9]|(?:ATC|DETECT),O(?:N|FF)"
)
_PLAIN = {"": Kind.NOTHING, "M14": Kind.PLUNGE, "M15": Kind.PLUNGE} | dict.fromkeys(
    ("G05", "G5", "G81"), Kind.DRILL_MODE
)
_INCREMENTAL = "incremental coordinates; export them as absolute"
_UNSAFE = {
    r"G91|ICI": _INCREMENTAL,
    r"M25|M0?1|M0?2[XYM]|M08|M2[4678]|P[0-9]|R[0-9]+M": "a step-and-repeat pattern; "
    "export every hole on its own",
    r"M[789]0": "swapped or mirrored axes; export without them",
    r"M9[789]": "canned text or a stored pattern; export every hole on its own",
    r"G8[234]": "a canned pattern or circle; export every hole on its own",
    r"G9[23]": "a new origin among the holes; export with one origin",
}
_HAS_COORDINATE = re.compile(r"(?<![A-Z])[XY][+-]?\.?[0-9]")
# Paper tape's leader, DOS's end of file and the byte-order mark count as white space.
_SPACE = dict.fromkeys(map(ord, " \t\r\n\f\0\x1a\ufeff\xa0"))


def parse(text: Text, lines: list[str]) -> list[Statement]:
    """Return a statement for each line."""
    statements, moved, holes = [], False, 0
    for number, line in enumerate(lines, 1):
        if len(line) > MAX_LINE:
            raise text.error(f"a drill file's lines may have {MAX_LINE} characters", number)
        code, comment, remark = line.partition(";")
        code = code.translate(_SPACE).upper()
        statement = Statement(Kind.BARRIER) if comment and not code else _statement(code, moved)
        # Some programs state the mode only in a comment, for the operator to set.
        incremental = comment and not moved and _says_incremental(remark.lower())
        if statement is None or incremental:
            cause = _INCREMENTAL if incremental else _danger(code) or "not a known Excellon command"
            raise text.error(f"cannot be reordered safely: {excerpt(line)} is {cause}", number)
        if statement.x or statement.y:
            moved = True
            holes += int(statement.head[1:]) if statement.kind is Kind.REPEAT else 1
            if holes > MAX_HOLES:
                raise text.error(f"a drill file may have {MAX_HOLES:,} holes and moves", number)
        statements.append(statement)
    return statements


def _statement(code: str, moved: bool) -> Statement | None:
    if code in _PLAIN:
        return Statement(_PLAIN[code])
    if point := _POINT.fullmatch(code):
        return Statement(Kind.POINT, "", point[1], point[2])
    if _TOOL.fullmatch(code):
        return Statement(Kind.TOOL, code)
    if _UNITS.fullmatch(code):
        return Statement(Kind.UNITS, code)
    if _HARMLESS.fullmatch(code):
        return Statement(Kind.BARRIER, code)
    if origin := _ZERO_SET.fullmatch(code):  # Before the first hole, it shifts all holes.
        shifts = any(float(number or 0) for number in origin.groups())
        return None if moved else Statement(Kind.BARRIER, code if shifts else "")
    if move := _move(code):
        return move
    # Headers hold many settings for particular machines, none of which places a hole.
    if moved or _HAS_COORDINATE.search(code) or _danger(code):
        return None
    return Statement(Kind.BARRIER, code)


def _danger(code: str) -> str | None:
    """Return why a line is unsafe, if it is. Any of its commands may be, as in M72G91."""
    return next(
        (cause for start, cause in _UNSAFE.items() if re.search(f"(?<![A-Z])(?:{start})", code)),
        None,
    )


def _says_incremental(remark: str) -> bool:
    return bool(re.search(r"[/:=]\s*incremental\s*(?:/|$)", remark)) and "absolute" not in remark


def _move(code: str) -> Statement | None:
    match = _MOVE.fullmatch(code)
    if match is None:
        return None
    head, x, y, tail = match[1] or "", match[2], match[3], match[4]
    if head.startswith("R"):
        kind = Kind.REPEAT if (x or y) and not tail else None
    elif head:
        kind = {0: Kind.RAPID, 32: Kind.CIRCLE, 33: Kind.CIRCLE}.get(int(head[1:]), Kind.CUT)
        kind = kind if _ARC.fullmatch(tail) else None
    elif _SLOT_END.fullmatch(tail):
        kind = Kind.SLOT
    elif _STOP.fullmatch(tail):
        kind = Kind.LAST_HOLE
    else:
        kind = Kind.CUT if (x or y) and _ARC.fullmatch(tail) and "F" not in tail else None
    return kind and Statement(kind, head, x, y, tail)
