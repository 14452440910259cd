"""A G-code simulator that shares no code with tspdpr, to judge the programs that it writes."""

import math
import re
from collections import Counter
from typing import NamedTuple


class Move(NamedTuple):
    code: int
    """The G code: 0 to 3, 4 for a dwell, or a drilling cycle's."""
    start: tuple
    end: tuple
    detail: tuple
    """An arc's centre or radius, a dwell's time, or a cycle's parameters."""
    feed: float | None
    spindle: int
    power: float | None
    stage: int
    """How many pauses, tool changes and other unmovable commands came before it."""

    @property
    def length(self):
        return math.dist(self.start[:2], self.end[:2])

    @property
    def lit(self):
        return self.spindle != 5 and self.power != 0


def simulate(program):
    """Return the moves of a program with absolute coordinates, which starts at the origin."""
    at, mode, stage, moves = (0.0, 0.0, 0.0), None, 0, []
    state = {"F": None, "M": 5, "S": None}
    cycle = {}
    for line in program.upper().splitlines():
        line = re.sub(r"\(.*?\)|;.*|\s", "", line)
        pairs = [(k, float(v)) for k, v in re.findall(r"([A-Z])([-+]?[0-9]*\.?[0-9]+)", line)]
        words, codes = dict(pairs), {f"{k}{v:g}" for k, v in pairs if k in "GM"}
        for letter, value in pairs:
            if letter in "FS" or (letter == "M" and value in (3, 4, 5)):
                state[letter] = value
            elif letter == "G" and value in (0, 1, 2, 3, 80, 81, 82, 83):
                mode, cycle = int(value), cycle if value > 80 else {}
            elif letter in "MT" or (letter == "G" and value not in (4, 17, 21, 90, 94, 98)):
                stage += 1
        settings = state["F"], state["M"], state["S"], stage
        to = tuple(words.get(axis, old) for axis, old in zip("XYZ", at, strict=True))
        if "G4" in codes:
            moves.append(Move(4, at, at, (words.get("P"),), *settings))
        elif codes & {"G28", "G53", "G92"} or not words.keys() & set("XYZIJ"):
            continue
        elif mode > 80:
            cycle = cycle | {letter: words[letter] for letter in "ZRQP" if letter in words}
            moves.append(Move(mode, at, (*to[:2], at[2]), tuple(sorted(cycle.items())), *settings))
        elif mode >= 2:
            centre = (round(at[k] + words.get("IJ"[k], 0), 7) for k in (0, 1))
            detail = (words["R"],) if "R" in words else tuple(centre)
            moves.append(Move(mode, at, to, detail, *settings))
        elif to != at:
            moves.append(Move(mode, at, to, (), *settings))
        at = moves[-1].end if moves else at
    return moves


def is_rapid(move):
    return move.code == 0 and move.length > 0


def travel(moves, is_travel=is_rapid):
    return sum(move.length for move in moves if is_travel(move) or move.code > 80)


def work(moves, is_travel=is_rapid, reshaped=False):
    """Count all that the moves do but travel. If `reshaped`, a path may start at any vertex."""
    counts = Counter()
    for move in moves:
        if move.code in (0, 4):
            move = move._replace(feed=None)
        if is_travel(move):
            continue
        if move.code > 80:
            move = move._replace(start=move.start[2])
        elif move.code == 4 or (move.code == 0 and not move.length):
            move = move._replace(start=move.start[2], end=move.end[2])
            move = move if move.lit else move._replace(spindle=None, power=None)
        elif reshaped and move.code < 2 and not move.length:
            move = move._replace(start=move.start[2], end=move.end[2])
        elif reshaped and move.start > move.end:
            move = move._replace(code={1: 1, 2: 3, 3: 2}[move.code], start=move.end, end=move.start)
        counts[move] += 1
    return counts
