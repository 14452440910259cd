"""Cut a program into paths at its travel, and decide which of them may move.

    (hole 7)         <- first    Comments and settings go with the path that follows them.
    G0 X10 Y20       <- travel
    G1 Z-1 F100
    G1 X15 F400
    G0 Z5                        The path ends when the tool can travel again.
    (hole 8)         <- stop

Every line that is in no movable path stays where it is.
"""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from tspdpr._files.gcode.machine import FEEDS, Action, Step
from tspdpr._files.gcode.travel import Section, find_sections

_CLOSING_COMMENT = re.compile(r"(?i)\s*[(;]\s*(?:end|finish)")


class Path(NamedTuple):
    """The lines that move together. They are numbered from 0."""

    first: int
    travel: int
    stop: int
    group: int
    """Paths may trade places only within a group."""
    plunges: bool
    """Whether the path cuts by lowering the tool from a safe height."""


@dataclass
class Layout:
    """The movable paths of a program, and what the writer must know about its other lines."""

    paths: list[Path] = field(default_factory=list)
    travel: set[int] = field(default_factory=set)
    """The lines that are travel."""
    laser_rapids: set[int] = field(default_factory=set)
    """The rapid moves for which the controller switches the beam off."""
    after_group: set[int] = field(default_factory=set)
    """The lines that run wherever the last path of a group ends, up to the next travel."""
    kept: dict[str, list[int]] = field(default_factory=dict)
    """The lines that keep something in place, by the reason."""


def find_paths(lines: list[str], steps: list[Step]) -> Layout:
    """Return the layout of a program."""
    layout, sections = Layout(), list(find_sections(steps))
    for at, step in enumerate(steps):
        if step.doubt:
            layout.kept.setdefault(step.doubt, []).append(at)
    for section in sections:
        layout.travel.update(section.travel)
        if section.laser_mode:
            layout.laser_rapids.update(
                at for at in section.lines if steps[at].action is Action.RAPID
            )
    for section in sections:
        _Splitter(lines, steps, section, layout).add_paths()
    return layout


@dataclass
class _Splitter:
    lines: list[str]
    steps: list[Step]
    section: Section
    layout: Layout

    def add_paths(self) -> None:
        """Add the section's movable paths to the layout."""
        found, paths = list(self._work()), self.layout.paths
        hazards = [self._hazard(travel, last, found[-1][1]) for travel, last in found]
        states = [
            None if hazard else self._travel_state(travel)
            for hazard, (travel, _) in zip(hazards, found, strict=True)
        ]
        stop, group = None, 0
        for at, (travel, last) in enumerate(found):
            if hazard := hazards[at]:
                self.layout.kept.setdefault(hazard[0], []).append(hazard[1])
                continue
            continues = at + 1 < len(found) and states[at + 1] == states[at]
            first = stop
            stop = self._stop(last, found[at + 1][0]) if continues else None
            end = stop or self._last_stop(travel, last)
            if end is None:
                continue
            if first is None:
                group = paths[-1].group + 1 if paths else 0
                first = self._first(travel, range(end, found[at + 1][0] if continues else end))
            paths.append(Path(first, travel, end, group, self.section.safe_height is not None))

    def _work(self) -> Iterator[tuple[int, int]]:
        """Yield, for each path, the travel at which it begins and its last line that cuts.

        If several moves lead from one cut to the next, the program is split at the longest. The
        others stay with their paths, since they may be a laser's run-up and run-out.
        """
        steps, waiting, is_first = self.steps, [], True
        for travel, stop in itertools.pairwise([*self.section.travel, self.section.lines.stop]):
            waiting.append(travel)
            cuts = (at for at in range(stop - 1, travel - 1, -1) if self._cuts(at, travel))
            if (last := next(cuts, None)) is not None:
                waiting = [at for at in waiting if steps[at].action not in FEEDS] or waiting
                yield waiting[-1] if is_first else max(waiting, key=self._length), last
                waiting, is_first = [], False

    def _length(self, at: int) -> float:
        (x0, y0, _), (x1, y1, _) = self.steps[at].start, self.steps[at].end
        return math.hypot((x1 or 0) - (x0 or 0), (y1 or 0) - (y0 or 0))

    def _cuts(self, at: int, travel: int) -> bool:
        """Return whether a line may mark the work. `travel` is the last travel before it."""
        step, height = self.steps[at], self.section.safe_height
        if step.action is Action.HOLE or (step.lateral and at != travel):
            return height is None or min(step.start[2] or 0, step.end[2] or 0) <= height
        if height is not None:
            return step.descends and (step.end[2] or 0) < height
        if self.section.laser_mode:
            return step.action is Action.DWELL and step.tool is not None
        return step.tool not in (None, self.steps[travel].tool)

    def _state(self, at: int) -> Hashable:
        """Return the part of the state after a line that decides whether the tool can travel."""
        step = self.steps[at]
        return step.end[2], None if self.section.laser_mode else step.tool

    def _travel_state(self, travel: int) -> Hashable:
        """Return what the paths of one group must have in common."""
        step = self.steps[travel]
        return self._state(travel), step.motion if step.action is Action.HOLE else None

    def _hazard(self, travel: int, last: int, last_of_section: int) -> tuple[str, int] | None:
        """Return why a path must stay in place, and the line that shows it."""
        final, lowest = self.steps[last_of_section], math.inf
        for at in range(travel, last + 1):
            step = self.steps[at]
            (x, y, z), before = step.end, step.start[2]
            if x is None or y is None or (step.action in FEEDS[1:] and step.centre is None):
                return "a move from an unknown position", at
            if step.action not in (Action.RAPID, Action.NOTHING) and (
                (step.feed is None and final.feed is not None and step.action is not Action.DWELL)
                or (step.power is None and final.power is not None and self._cuts(at, travel))
            ):
                return "a cut before the first feed or power is set", at
            if z is None or before is None or self.section.safe_height is None:
                continue
            if step.action in FEEDS and step.lateral and z > before:
                return "3-D milling (a cut that climbs)", at
            in_stock = step.action is Action.RAPID and self._is_in_stock(z)
            if in_stock and (step.lateral or z < min(before, lowest)):
                return "3-D milling (a rapid move where other paths have cleared the stock)", at
            lowest = min(lowest, z)
        return None

    def _is_in_stock(self, z: float) -> bool:
        # A plotter may lower its pen to the paper with a rapid move, but a mill feeds down.
        highest = self.section.highest_cut
        return z < highest or (self._feeds_down and (z < 0 or z == highest))

    @cached_property
    def _feeds_down(self) -> bool:
        steps = (self.steps[at] for at in self.section.lines)
        return any(step.action in FEEDS and step.descends for step in steps)

    def _first(self, travel: int, next_preamble: range) -> int:
        """Return where a group begins.

        The comments before its first path may be the program's header. They go with the path only
        if they look like those before the second path.
        """
        first = travel
        previous = self.layout.paths[-1].stop if self.layout.paths else 0
        for model in reversed(next_preamble):
            at = first - 1
            if at < max(previous, self.section.lines.start) or not self._is_inert(at):
                break
            if re.sub(r"\d+", "", self.lines[at]) != re.sub(r"\d+", "", self.lines[model]):
                break
            first = at
        return first

    def _is_inert(self, at: int) -> bool:
        """Return whether a line does the same wherever the tool is."""
        step = self.steps[at]
        return (
            step.action is not Action.DWELL
            and not (step.lateral or "X" in step.letters or "Y" in step.letters)
            and step.action is not Action.HOLE
            and at > 0
            and self._state(at) == self._state(at - 1)
        )

    def _stop(self, last: int, next_travel: int) -> int:
        """Return where a path ends if the next one is in the same group."""
        stop = next(
            at + 1 for at in range(next_travel - 1, last - 1, -1)
            if at == last or not self._is_inert(at)
        )  # fmt: skip
        return self._with_closing_comments(stop)

    def _last_stop(self, travel: int, last: int) -> int | None:
        """Return where the last path of a group ends, or None if it must remain the last."""
        steps, limit = self.steps, self.section.lines.stop
        stop = last + 1
        while self._state(stop - 1) != self._state(travel):
            if stop == limit or steps[stop].lateral:
                return None
            stop += 1
        while stop < limit and steps[stop].action is Action.DWELL:
            stop += 1
        stop = self._with_closing_comments(stop)
        for at in range(stop, len(steps)):
            if self._needs_position(at, travel):
                return None
            if steps[at].lateral:
                self.layout.travel.add(at)
                if self.section.laser_mode and steps[at].action is Action.RAPID:
                    self.layout.laser_rapids.add(at)
                break
        else:
            at = len(steps)
        self.layout.after_group.update(range(stop, at))
        return stop

    def _with_closing_comments(self, stop: int) -> int:
        for at in range(stop, self.section.lines.stop):
            if _CLOSING_COMMENT.match(self.lines[at]) and not self.steps[at].letters:
                stop = at + 1
            elif self.lines[at].strip():
                break
        return stop

    def _needs_position(self, at: int, travel: int) -> bool:
        """Return whether a line after a group is safe only from where the group used to end."""
        step, height = self.steps[at], self.section.safe_height
        if step.doubt:
            return True
        if height is None:
            if step.descends:
                return True
            if self.section.laser_mode:
                if step.action is Action.DWELL and step.tool is not None:
                    return True
            elif step.tool not in (None, self.steps[travel].tool):
                return True
        elif step.end[2] is not None and step.end[2] < height:
            return True
        if step.lateral:
            is_travel = step.action is Action.RAPID or at in self.layout.travel
            return None in step.end[:2] or not is_travel
        return step.action is Action.HOLE or "X" in step.letters or "Y" in step.letters
