"""Interpret G-code as a controller does, and record what each line does in which state."""

from __future__ import annotations

import math
import re
from enum import IntEnum
from typing import NamedTuple, TypeAlias

from tspdpr._files.gcode.syntax import Block, Unsafe, comments, parse
from tspdpr._files.text import Text, excerpt

Position: TypeAlias = tuple[float | None, float | None, float | None]
"""X, Y and Z. An axis is None until the program sets it, and after it may have shifted."""
Tool: TypeAlias = tuple[int, float | None] | None
"""The M code and the S value of a spindle, laser or pen servo that is on. None is off."""

UNKNOWN: Position = (None, None, None)
OFF = 5


class Action(IntEnum):
    """What a line does. The first four values are the G codes."""

    RAPID = 0
    LINE = 1
    CLOCKWISE = 2
    ANTICLOCKWISE = 3
    HOLE = 4
    DWELL = 5
    NOTHING = 6


FEEDS = (Action.LINE, Action.CLOCKWISE, Action.ANTICLOCKWISE)


class Step(NamedTuple):
    """What one line does, and the modal state after it."""

    action: Action
    start: Position
    end: Position
    lateral: bool
    """Whether the line moves the tool in X or Y."""
    centre: tuple[float, float] | None
    """The centre of an arc."""
    letters: str
    """The letters of the line's words. "g" stands for a motion code, and "m" for M3, M4 or M5."""
    motion: str | None
    """The words that set the motion mode: "G1", or a drilling cycle with its parameters."""
    feed: float | None
    power: float | None
    spindle: int
    tool: Tool
    inch: bool | None
    barrier: bool
    """Whether nothing may move across the line."""
    doubt: str
    """Why the line must also run at the same place as before. It is empty for most lines."""

    @property
    def descends(self) -> bool:
        before, after = self.start[2], self.end[2]
        return after is not None and (before is None or after < before)


def tool_of(spindle: int, power: float | None) -> Tool:
    return None if spindle == OFF or power == 0 else (spindle, power)


_CYCLES = (73, 81, 82, 83, 85, 89)
_MOTIONS = {0, 1, 2, 3, 80, *_CYCLES}
# The modal group of each G code that is a setting. A change of setting is a barrier.
_SETTINGS: dict[float, str] = {
    code: group
    for group, codes in {
        "plane": (17, 18, 19),
        "units": (20, 21),
        "compensation": (40, 41, 42, 41.1, 42.1),
        "length": (43, 49),
        "origin": (54, 55, 56, 57, 58, 59),
        "blending": (61, 61.1, 64),
        "distance": (90, 91),
        "centres": (90.1, 91.1),
        "rate": (93, 94, 95),
    }.items()
    for code in codes
}
_DEFAULTS = {"plane": 17, "compensation": 40, "distance": 90, "centres": 91.1, "rate": 94}
_KNOWN_G = {*_MOTIONS, *_SETTINGS, 4, 28, 30, 53, 98, 99}
_KNOWN_M = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 30}
_PLAIN_LETTERS = frozenset("NXYZFS")
_ARC_LETTERS = _PLAIN_LETTERS | set("IJR")
_CYCLE_LETTERS = _PLAIN_LETTERS | set("RQP")
# Comments that a controller or a sender acts on, or that stand for a manual tool change.
_ACTIVE_COMMENT = re.compile(r"(?i)[(;]\s*(?:(?:MSG|DEBUG|PRINT)\s*,|PROBE|M0?6\b|T[0-9]+\b)")
_BARRIER_LINE = re.compile(r"[\s\ufeff]*(?:%|\(.*\))\s*")


def interpret(text: Text, lines: list[str]) -> list[Step]:
    """Return a step for each line, or raise a ValueError that names an unsafe line."""
    machine, steps = _Machine(), []
    for number, line in enumerate(lines, 1):
        try:
            steps.append(machine.run(line))
        except Unsafe as error:
            message = f"cannot be reordered safely: {excerpt(line)} is {error}"
            raise text.error(message, number) from None
    return steps


class _Machine:
    def __init__(self) -> None:
        self.position = UNKNOWN
        self.settings: dict[str, float] = dict(_DEFAULTS)
        self.code: float | None = None
        self.motion: str | None = None
        self.feed: float | None = None
        self.power: float | None = None
        self.spindle = OFF
        self.coolant: set[float] = set()
        self.cycle: dict[str, str] = {}
        self.retract = ""
        self.initial_height: float | None = None
        self.compensating = self.has_drilled = False

    def run(self, line: str) -> Step:
        block = parse(line)
        if block is None:
            if _BARRIER_LINE.fullmatch(line):
                return self._step(Action.NOTHING, self.position, "", barrier=True)
            return self._unknown(Block([], [], {}), "an unknown command")
        g, m, words = block
        if not (_KNOWN_G.issuperset(g) and _KNOWN_M.issuperset(m)):
            if {7, 16}.intersection(g):
                raise Unsafe("a change to diameter or polar coordinates; export X and Y")
            offsets = {10, 52, 92, 92.1}.intersection(g)
            return self._unknown(block, "a change of offsets" if offsets else "an unknown command")

        letters, barrier = "".join(words), "T" in words or "O" in words
        if "(" in line or ";" in line:
            barrier |= bool(_ACTIVE_COMMENT.search(comments(line)))
        for code in m:
            letters += "m" * (code in (3, 4, 5))
            barrier |= self._switch(code)
        for code in g:
            letters += "g" * (code in _MOTIONS)
            barrier |= self._set(code, words)
        if letters.count("g") > 1 and 80 not in g:
            raise Unsafe("a line with two moves; put each command on its own line")
        if "F" in words:
            self.feed = float(words["F"])
        if "S" in words and (4 not in g or "P" in words):
            self.power = float(words["S"])
        else:  # Marlin gives a dwell's seconds as S.
            letters = letters.replace("S", "")

        if 4 in g:
            if "Y" in words or "Z" in words or ("X" in words and "P" in words):
                return self._unknown(block, "a dwell and a move on one line")
            return self._step(Action.DWELL, self.position, letters.replace("X", ""), barrier)
        if 28 in g or 30 in g or 53 in g:
            return self._leave(block, letters)
        if not {*"EABCUVW"}.isdisjoint(words):
            raise Unsafe(
                "an extrusion; a 3-D printer's moves must keep their order"
                if "E" in words
                else "a move of a fourth axis; only X, Y and Z are supported"
            )
        if "X" in words or "Y" in words or "Z" in words or "I" in words or "J" in words:
            return self._move(block, letters, barrier)
        if not (barrier or 64 in g or _PLAIN_LETTERS.issuperset(words)) or (
            self.code in _CYCLES and "g" in letters
        ):
            return self._unknown(block, "an unknown command")
        return self._step(Action.NOTHING, self.position, letters, barrier)

    def _switch(self, code: float) -> bool:
        """Apply an M code, and return whether it is a barrier."""
        if code in (3, 4, 5):
            self.spindle = int(code)
            return False
        if code in (7, 8, 9):
            before, self.coolant = self.coolant, {9} if code == 9 else self.coolant - {9} | {code}
            return self.coolant != before
        if code == 6:  # A tool changer may leave the machine anywhere.
            self.position = UNKNOWN
        return True

    def _set(self, code: float, words: dict[str, str]) -> bool:
        """Apply a G code, and return whether it changes a setting."""
        if code in _MOTIONS:
            if self.code not in _CYCLES:
                self.cycle, self.initial_height = {}, self.position[2]
            self.code, self.motion = code, f"G{code:g}"
        elif code in (98, 99):
            before, self.retract = self.retract, f"G{code:g} "
            # The first hole of a program often sets this, and may still move.
            return before != self.retract and (self.has_drilled or "R" not in words)
        elif group := _SETTINGS.get(code):
            if self.settings.get(group) == code and "H" not in words and "P" not in words:
                return False
            if group in ("units", "origin"):
                self.position = UNKNOWN
            elif group == "length":
                self.position = (*self.position[:2], None)
            if group == "units":
                self.feed = None
            self.compensating |= group == "compensation"
            self.settings[group] = code
            return True
        return False

    def _unknown(self, block: Block, doubt: str) -> Step:
        """Forget whatever an unknown command may have changed."""
        start, self.position = self.position, UNKNOWN
        self.settings.pop("origin", None)
        self.settings.pop("length", None)
        for code in block.g:
            self._set(code, {})
        for code in block.m:
            self._switch(code)
        if not {*_KNOWN_G, 10, 52, 92, 92.1}.issuperset(block.g) or self.code in _CYCLES:
            self.code = self.motion = None
        self.feed = None if "F" in block.words else self.feed
        self.power = None if "S" in block.words else self.power
        return self._step(Action.NOTHING, start, "", True, doubt)

    def _leave(self, block: Block, letters: str) -> Step:
        """Go home or to machine coordinates, which loses the position on the axes that move."""
        if 53 in block.g and self.code != 0:
            return self._unknown(block, "a feed move in machine coordinates")
        if 53 not in block.g and "Z" in block.words and self.settings["distance"] == 90:
            return self._unknown(block, "a return home by way of a given height")
        axes = [axis for axis in "XYZ" if axis in block.words] or "XYZ"
        start = x, y, z = self.position
        self.position = (
            None if "X" in axes else x,
            None if "Y" in axes else y,
            None if "Z" in axes else z,
        )
        action = Action.RAPID if 53 in block.g else Action.NOTHING
        return self._step(action, start, letters.replace("X", "").replace("Y", ""), True)

    def _move(self, block: Block, letters: str, barrier: bool) -> Step:
        words, code, start = block.words, self.code, self.position
        if code is None or code == 80:
            return self._unknown(block, "a move in an unknown mode")
        incremental = self.settings["distance"] == 91
        end = list(start)
        for axis, letter in enumerate("XYZ"):
            if letter in words:
                origin = start[axis] if incremental else 0.0
                end[axis] = None if origin is None else origin + float(words[letter])
        self.position = x, y, _ = end[0], end[1], end[2]
        lateral = (x, y) != start[:2] or (incremental and ("X" in words or "Y" in words))
        doubt, centre, known = self._doubt(), None, _PLAIN_LETTERS

        if code in _CYCLES:
            action, known = Action.HOLE, _CYCLE_LETTERS
            doubt = self._drill(words, start[2]) or doubt
            if 98 in block.g or 99 in block.g:
                letters += "r"
        else:
            action = Action(int(code))
            if code >= 2:
                lateral, known = True, _ARC_LETTERS
                if float(words.get("K", 1)) == 0:  # FreeCAD writes K0 on arcs in the XY plane.
                    known = known | {"K"}
                if self.settings["plane"] != 17 or self.settings["centres"] != 91.1:
                    doubt = doubt or "an arc in a vertical plane, or with an absolute centre"
                centre = _centre(start, self.position, words, action)
        if not (doubt or known.issuperset(words.keys() - {"H", "T"} if barrier else words)):
            doubt = "a move with an unknown word"
        if barrier and ({0, 1, 6}.intersection(block.m) or 43 in block.g) and lateral:
            doubt = doubt or "a move on the line of a pause or a tool change"
        return self._step(action, start, letters, barrier or bool(doubt), doubt, lateral, centre)

    def _doubt(self) -> str:
        """Return why the moves in the current mode must stay where they are, if they must."""
        if self.compensating:  # This includes the first move after G40, which ends the offset.
            self.compensating = self.settings["compensation"] != 40
            return "cutter compensation (G41 or G42)"
        if self.settings["distance"] == 91:
            return "an incremental move (G91)"
        return "" if self.settings["rate"] == 94 else "a feed that is not per minute (G93 or G95)"

    def _drill(self, words: dict[str, str], height: float | None) -> str:
        """Run a drilling cycle, which ends above the hole. Return a doubt, if there is one."""
        self.has_drilled = True
        self.cycle |= {letter: words[letter] for letter in "ZRQP" if letter in words}
        parameters = " ".join(letter + number for letter, number in sorted(self.cycle.items()))
        self.motion = f"{self.retract}G{self.code:g} {parameters}"
        x, y, _ = self.position
        if height is None or self.initial_height is None or not {*"ZR"} <= self.cycle.keys():
            self.position = x, y, None
            return "a drilling cycle from an unknown height"
        plane = float(self.cycle["R"])
        self.position = x, y, plane if "99" in self.retract else max(plane, self.initial_height)
        return ""

    def _step(
        self,
        action: Action,
        start: Position,
        letters: str,
        barrier: bool,
        doubt: str = "",
        lateral: bool = False,
        centre: tuple[float, float] | None = None,
    ) -> Step:
        units = self.settings.get("units")
        return Step(
            *(action, start, self.position, lateral, centre, letters, self.motion),
            *(self.feed, self.power, self.spindle, tool_of(self.spindle, self.power)),
            *(None if units is None else units == 20, barrier, doubt),
        )


def _centre(
    start: Position, end: Position, words: dict[str, str], action: Action
) -> tuple[float, float] | None:
    (x0, y0, _), (x1, y1, _) = start, end
    if x0 is None or y0 is None or x1 is None or y1 is None:
        return None
    if "R" not in words:
        return x0 + float(words.get("I", 0)), y0 + float(words.get("J", 0))
    radius, chord = float(words["R"]), math.hypot(x1 - x0, y1 - y0)
    if chord == 0:
        return None
    # The centre of a short clockwise arc is right of its chord. A negative R asks for the long arc.
    side = math.copysign(1, radius) * (1 if action is Action.CLOCKWISE else -1)
    offset = side * math.sqrt(max(radius**2 / chord**2 - 0.25, 0))
    return (x0 + x1) / 2 + offset * (y1 - y0), (y0 + y1) / 2 - offset * (x1 - x0)
