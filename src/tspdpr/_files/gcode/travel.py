"""Find the travel in a program: the moves that cut nothing, wherever they start and end.

A program does not say what machine it is for, so each section between two barriers is judged by
its own moves. Either it lifts the tool to a safe height to travel, or it stays at one height and
switches the tool off.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from tspdpr._files.gcode.machine import FEEDS, Action, Step

# A laser's travel may have a run-up and a run-out. Longer runs of feed moves may be a drawing.
_MAX_FEED_MOVES_IN_TRAVEL = 3


class Section(NamedTuple):
    """Lines with no barrier among them, and how the tool travels there."""

    lines: range
    travel: list[int]
    """The lines that are travel. A hole of a drilling cycle includes the travel to it."""
    safe_height: float | None = None
    """The height of the travel, if the section lifts the tool."""
    highest_cut: float = -math.inf
    laser_mode: bool = False
    """Whether rapid moves are travel although the program leaves the tool switched on."""


def find_sections(steps: list[Step]) -> Iterator[Section]:
    """Yield the sections of a program in order."""
    plunges = any(
        step.descends and (step.action in FEEDS or step.start[2] is not None) for step in steps
    )
    highest_cut = -math.inf
    for lines in _runs(range(len(steps)), [not step.barrier for step in steps]):
        sections = [lifted] if (lifted := _lifted(steps, lines, highest_cut)) else []
        if not sections:
            level = [steps[at].start[2] == steps[at].end[2] for at in lines]
            sections = [_switched(steps, run, plunges) for run in _runs(lines, level)]
        for section in sections:
            highest_cut = max(highest_cut, _highest_cut(steps, section.lines, section.travel))
            yield section._replace(highest_cut=highest_cut)


def _runs(lines: range, included: list[bool]) -> Iterator[range]:
    first = lines.start
    for is_included, run in itertools.groupby(included):
        stop = first + len(list(run))
        if is_included:
            yield range(first, stop)
        first = stop


def _highest_cut(steps: list[Step], lines: range, travel: list[int]) -> float:
    skipped = set(travel)
    cuts = (steps[at] for at in lines if at not in skipped)
    heights = (step.end[2] for step in cuts if step.lateral and step.action in FEEDS)
    return max((z for z in heights if z is not None), default=-math.inf)


def _lifted(steps: list[Step], lines: range, earlier_cut: float) -> Section | None:
    """Return the section if it travels at a safe height.

    That is the greatest height at which it moves between two cuts. It must not be below zero, and
    must be above every cut so far, because a lower move may be safe only inside a cleared pocket.
    """
    descents = [at for at in lines if steps[at].descends or steps[at].action is Action.HOLE]
    if not descents:
        return None
    cuts = [
        at
        for at in lines
        if steps[at].action is Action.HOLE
        or (steps[at].action in FEEDS and (steps[at].lateral or steps[at].descends))
    ] or descents
    heights = {
        at: min(before, after)
        for at in lines
        if steps[at].lateral
        and (before := steps[at].start[2]) is not None
        and (after := steps[at].end[2]) is not None
    }
    last = cuts[-1] + (steps[cuts[-1]].action is Action.HOLE)
    between = [z for at, z in heights.items() if cuts[0] < at < last]
    height = max(between, default=-1.0)
    if height < 0:
        return None
    travel = [at for at in heights if steps[at].start[2] == steps[at].end[2] == height]
    if any(steps[at].action in FEEDS for at in travel):
        # A feed move is travel only if it cannot be a pass, or the top of a holding tab.
        approach = (heights.get(at, math.inf) for at in range(lines[0], last) if steps[at].lateral)
        if height == 0 or max(approach) > height or not _are_hops(steps, lines, set(travel)):
            return None
    if max(earlier_cut, _highest_cut(steps, lines, travel)) >= height:
        return None
    return Section(lines, travel, height)


def _are_hops(steps: list[Step], lines: range, travel: set[int]) -> bool:
    """Return whether each feed move among these is straight, and follows a lift of the tool."""
    moves = [at for at in lines if steps[at].lateral or steps[at].start != steps[at].end]
    return all(
        steps[at].action is Action.LINE and not (before is not None and steps[before].lateral)
        for before, at in zip([None, *moves], moves, strict=False)
        if at in travel and steps[at].action in FEEDS
    )


def _switched(steps: list[Step], lines: range, plunges: bool) -> Section:
    """Return a section that stays at one height, where only the tool's state can make travel."""
    moves = [at for at in lines if steps[at].lateral]
    feeds = [at for at in moves if steps[at].action in FEEDS]
    rapids = [at for at in moves if steps[at].action is Action.RAPID]
    unpowered = {at for at in feeds if steps[at].tool is None}
    runs = (list(run) for off, run in itertools.groupby(moves, unpowered.__contains__) if off)
    if (
        len(unpowered) == len(feeds)  # The program does not switch its tool on to cut.
        or any(steps[at].action is not Action.LINE for at in unpowered)
        or any(len(run) > _MAX_FEED_MOVES_IN_TRAVEL for run in runs)
    ):
        unpowered = set()
    cutting = {steps[at].tool for at in feeds if at not in unpowered}
    if not cutting:
        return Section(lines, [at for at in rapids if steps[at].tool is None])

    # In laser mode the controller switches the beam off for rapid moves. The program shows that
    # it relies on this if it uses dynamic power (M4), or mostly travels as if it were cutting.
    between = [steps[at].tool for at in rapids if feeds[0] < at < feeds[-1]]
    powered = [tool for tool in between if tool in cutting]
    dynamic = all(tool is not None and tool[0] == 4 for tool in cutting)
    in_stock = plunges or (steps[lines[0]].end[2] or 0) < 0
    laser_mode = (dynamic and any(steps[at].tool in cutting for at in rapids)) or (
        not in_stock and 2 * len(powered) >= max(len(between), 1)
    )
    travel = [at for at in rapids if laser_mode or steps[at].tool not in cutting]
    return Section(lines, sorted([*travel, *unpowered]), laser_mode=laser_mode)
