"""Interpret a drill file, to find its holes and slots and which of them may trade places."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from tspdpr._files.excellon.number_format import NumberFormat
from tspdpr._files.excellon.syntax import Kind, Statement
from tspdpr._files.text import Text

Position: TypeAlias = tuple[str, str]
"""X and Y as they are written."""


class Hole(NamedTuple):
    """A hole, or a slot (G85) that starts at `position`."""

    position: Position
    line: int
    """Lines are numbered from 0. The holes of a repeat code share one line."""
    group: int
    end: Position | None = None
    """Where a slot ends."""

    @property
    def exit(self) -> Position:
        return self.end or self.position


class Move(NamedTuple):
    """A part of a rout, or a slot that other lines depend on. It stays on its line."""

    line: int
    position: Position
    """The line's coordinates, including those that it leaves out."""
    end: Position
    cutting: bool
    """Whether the way to `position` is a cut, and not travel."""


@dataclass
class Program:
    holes: list[Hole] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    groups: int = 0
    """A group is a run of holes with no change of tool, no stop, no rout and no comment in it."""


def run(
    text: Text, statements: list[Statement], numbers: NumberFormat, move_slots: bool = True
) -> Program:
    """Return what the statements drill and rout."""
    program = Program()
    zero = "0" * max(numbers.padding, 1) if numbers.decimals else "0.0"
    position, mode, tool = (zero, zero), Kind.DRILL_MODE, ""
    at_hole = in_group = False
    # A feed on one slot's line also holds for the slots after it.
    move_slots &= not any(each.kind is Kind.SLOT and "F" in each.tail for each in statements)
    for line, statement in enumerate(statements):
        kind = statement.kind
        if kind is Kind.POINT and mode is not Kind.DRILL_MODE:
            kind = mode
        target = statement.x or position[0], statement.y or position[1]

        if kind is Kind.POINT or kind is Kind.REPEAT:
            if kind is Kind.POINT:
                places = [target]
            elif at_hole and mode is Kind.DRILL_MODE:
                places = _repeats(text, line, statement, position, numbers)
            else:
                raise _unsafe(text, line, "a repeat code follows no hole")
            for position in places:
                program.groups += not in_group
                program.holes.append(Hole(position, line, program.groups - 1))
                at_hole = in_group = True
        elif kind is Kind.SLOT:
            x, y = statement.slot_end()
            position, at_hole = (x or target[0], y or target[1]), False
            if move_slots and mode is Kind.DRILL_MODE and _is_independent(statements, line):
                program.groups += not in_group
                program.holes.append(Hole(target, line, program.groups - 1, position))
                in_group = True
            else:
                program.moves.append(Move(line, target, position, cutting=False))
        elif kind in (Kind.RAPID, Kind.CUT, Kind.CIRCLE, Kind.LAST_HOLE, Kind.PLUNGE):
            if at_hole and kind in (Kind.CUT, Kind.PLUNGE):
                raise _unsafe(text, line, "a rout starts at the hole before it; put a G00 there")
            if statement.x or statement.y or kind is Kind.CIRCLE:
                position, at_hole = target, False
                program.moves.append(Move(line, target, target, cutting=kind is Kind.CUT))
            if kind in (Kind.RAPID, Kind.CUT, Kind.CIRCLE):
                mode = kind
            in_group = False
        elif kind is Kind.DRILL_MODE:
            mode = kind
        elif kind is Kind.TOOL:
            in_group &= statement.head == tool
            tool = statement.head
        elif kind is not Kind.NOTHING:
            in_group = False
    return program


def _is_independent(statements: list[Statement], slot: int) -> bool:
    """Return whether a slot may move, which it may unless a rout starts where it ends."""
    for line in range(slot + 1, len(statements)):
        statement = statements[line]
        if statement.kind in (Kind.CUT, Kind.PLUNGE):
            return False
        if statement.x or statement.y:
            break
    return True


def _repeats(
    text: Text, line: int, statement: Statement, start: Position, numbers: NumberFormat
) -> list[Position]:
    (x, y), across, up = start, statement.x, statement.y
    try:
        return [
            (numbers.add(x, across, times) if across else x, numbers.add(y, up, times) if up else y)
            for times in range(1, int(statement.head[1:]) + 1)
        ]
    except ValueError as error:
        raise _unsafe(text, line, str(error)) from None


def _unsafe(text: Text, line: int, cause: str) -> ValueError:
    return text.error(f"cannot be reordered safely: {cause}", line + 1)
