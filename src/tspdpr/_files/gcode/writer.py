"""Write a program's paths in a new order.

Lines are copied as they are. A line may rely on a feed, a power, a motion mode or a coordinate
that an earlier line set, and a different line may now come before it. So the writer follows the
modal state of its output, and restores a value just before the first line that needs it.
"""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tspdpr._files.gcode.machine import FEEDS, OFF, UNKNOWN, Action, Step, tool_of
from tspdpr._files.gcode.paths import Layout, Path
from tspdpr._files.gcode.shapes import level_cuts
from tspdpr._files.gcode.syntax import comments, parse, with_words

_REVERSED = {Action.LINE: "G1", Action.CLOCKWISE: "G3", Action.ANTICLOCKWISE: "G2"}


class Visit(NamedTuple):
    """A path, and how it is to be cut."""

    path: Path
    flipped: bool = False
    seam: int = 0
    """How many cuts of a loop move from its start to its end."""


def write_program(
    lines: list[str], steps: list[Step], layout: Layout, visits: Iterable[Visit]
) -> str:
    """Return the program with each visit in the place of the layout's next path."""
    writer, done = _Writer(lines, steps, layout), 0
    for place, visit in zip(layout.paths, visits, strict=True):
        writer.copy(range(done, place.first))
        if visit.flipped or visit.seam:
            writer.reshape(visit)
        else:
            writer.copy(range(visit.path.first, visit.path.stop))
        done = place.stop
    writer.copy(range(done, len(lines)))
    content = "".join(writer.output)
    return content if lines[-1].endswith(("\r", "\n")) else content.removesuffix(writer.newline)


class _Writer:
    def __init__(self, lines: list[str], steps: list[Step], layout: Layout) -> None:
        self.lines, self.steps, self.layout = lines, steps, layout
        self.newline = lines[0][len(lines[0].rstrip("\r\n")) :] or "\n"
        self.output: list[str] = []
        self.position = UNKNOWN[:2]
        self.motion: str | None = None
        self.feed: float | None = None
        self.power: float | None = None
        self.spindle = OFF

    def copy(self, lines: Iterable[int]) -> None:
        for at in lines:
            self._write(at, self.lines[at], self.steps[at])

    def reshape(self, visit: Visit) -> None:
        """Write a level path backwards, or a level loop from another vertex."""
        path, steps = visit.path, self.steps
        cuts = level_cuts(steps, path, self.layout.travel)
        if visit.flipped:
            entry, exit = steps[cuts[-1]].end[:2], steps[cuts[0]].start[:2]
        else:
            entry = exit = steps[cuts[visit.seam]].start[:2]
        self.copy(range(path.first, path.travel))
        # The lines among the cuts that move nothing, such as comments, come before the cuts.
        for at in range(path.travel, cuts[-1]):
            if at == path.travel or not steps[at].lateral:
                self._write_at(at, entry)
        if visit.flipped:
            for at in reversed(cuts):
                self._write_reversed(at)
        else:
            self.copy(cuts[visit.seam :] + cuts[: visit.seam])
        for at in range(cuts[-1] + 1, path.stop):
            self._write_at(at, exit)

    def _write_at(self, at: int, place: tuple[float | None, ...]) -> None:
        """Write a line of travel, a plunge or a retraction for another place."""
        line, step = self.lines[at], self.steps[at]
        if step.lateral or "X" in step.letters or "Y" in step.letters:
            line = with_words(line, self._axes(place))
            step = step._replace(letters=step.letters + "XY")
        self._write(at, line, step._replace(end=(place[0], place[1], step.end[2])))

    def _write_reversed(self, at: int) -> None:
        step, block = self.steps[at], parse(self.lines[at])
        old, new = block.words if block else {}, self._axes(step.start)
        if "R" in old:
            new["R"] = old["R"]
        elif step.action is not Action.LINE:
            # The centre is given from the arc's start. Decimal arithmetic keeps it exactly.
            for axis, offset in ("XI", "YJ"):
                shift = Decimal(new[axis]) - Decimal(self._axes(step.end)[axis])
                new[offset] = f"{Decimal(old.get(offset, '0')) + shift:f}"
                new[offset] += "." * ("." in old.get(offset, "") and "." not in new[offset])
        motion = _REVERSED[step.action]
        words = (letter + number for letter, number in new.items())
        line = " ".join([motion, *words, comments(self.lines[at])]).rstrip()
        self._write(at, line, step._replace(letters="gXY", motion=motion, end=step.start))

    def _write(self, at: int, line: str, step: Step) -> None:
        letters, before = step.letters, self.steps[at - 1]
        if at and (step.doubt or step.inch != before.inch):
            # What this line relies on is not known, so it gets the whole state that it had.
            self._restore(before, "", feed=True, power=True)
            if before.motion in ("G0", "G1") and self.motion != before.motion and step.doubt:
                self._add(before.motion)
                self.motion = before.motion
        if not step.doubt:
            cuts = step.action in FEEDS or step.action is Action.HOLE
            tool = tool_of(
                step.spindle if "m" in letters else self.spindle,
                step.power if "S" in letters else self.power,
            )
            acts = step.action is not Action.NOTHING or step.barrier or {*"mS"} & {*letters}
            power = bool(acts and tool != step.tool and at not in self.layout.laser_rapids)
            power |= cuts and (step.action is Action.HOLE or at not in self.layout.travel)
            self._restore(step, letters, cuts, power)
            line = self._completed(line, step, before.motion if at else None)
        self._add(line)

        if "g" in letters or step.action <= Action.HOLE or step.doubt:
            self.motion = step.motion
        if "F" in letters or step.doubt or step.inch != before.inch:
            self.feed = step.feed
        if "S" in letters or step.doubt:
            self.power = step.power
        if "m" in letters or step.doubt:
            self.spindle = step.spindle
        if step.lateral or None in step.end[:2]:
            self.position = step.end[:2]

    def _restore(self, step: Step, given: str, feed: bool, power: bool) -> None:
        """Add lines that set the step's feed and power, except for the letters that are given."""
        words = []
        if power and "m" not in given and self.spindle != step.spindle:
            self.spindle, speed = step.spindle, ""
            if step.spindle != OFF and step.power is not None:
                self.power, speed = step.power, " S" + self._spelled("S", step.power)
            self._add(f"M{step.spindle}{speed}")
        if power and "S" not in given and step.power is not None and self.power != step.power:
            self.power = step.power
            words.append("S" + self._spelled("S", step.power))
        if feed and "F" not in given and step.feed is not None and self.feed != step.feed:
            self.feed = step.feed
            words.append("F" + self._spelled("F", step.feed))
        if words and step.action in FEEDS and given:  # Marlin ignores a line with no command.
            self.motion = "G1"
            words.insert(0, "G1")
        if words:
            self._add(" ".join(words))

    def _completed(self, line: str, step: Step, motion_before: str | None) -> str:
        """Return a move with the mode and the coordinates that it can no longer leave out."""
        if step.action > Action.HOLE:
            return line
        prefix, words = "", {}
        if step.lateral and self.position != step.start[:2] and None not in step.end[:2]:
            words = {k: v for k, v in self._axes(step.end).items() if k not in step.letters}
        if step.motion and self.motion != motion_before:
            if step.action is Action.HOLE:
                cycle = step.motion.split()
                prefix = " ".join(word for word in cycle if _letter(word) not in step.letters)
            elif "g" not in step.letters:
                prefix = step.motion
        return with_words(line, words, prefix) if prefix or words else line

    def _add(self, line: str) -> None:
        self.output.append(line if line.endswith(("\r", "\n")) else line + self.newline)

    def _axes(self, place: tuple[float | None, ...]) -> dict[str, str]:
        return {"X": self._spelled("X", place[0] or 0), "Y": self._spelled("Y", place[1] or 0)}

    def _spelled(self, letter: str, value: float) -> str:
        """Return a number as the program writes it. To some controllers X5 and X5. differ."""
        line = self._sources.get((letter, value))
        block = None if line is None else parse(line)
        if block is not None and float(block.words.get(letter, "nan")) == value:
            return block.words[letter]
        return np.format_float_positional(value, 9)

    @cached_property
    def _sources(self) -> dict[tuple[str, float | None], str]:
        """A line that has the word, for each letter and value."""
        return {
            word: line
            for line, step in zip(self.lines, self.steps, strict=True)
            for word in zip("XYFS", (*step.end[:2], step.feed, step.power), strict=True)
            if word[0] in step.letters
        }


def _letter(word: str) -> str:
    """Return the letter that stands for a word of a drilling cycle in `Step.letters`."""
    return "r" if word in ("G98", "G99") else word[0].replace("G", "g")
