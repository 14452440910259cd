"""Check that a reordered program does the same work as the original.

Both programs are compared as steps of the interpreter, so a fault of the writer cannot hide.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

from tspdpr._files.gcode.machine import FEEDS, Action, Step
from tspdpr._files.gcode.paths import Layout
from tspdpr._files.gcode.writer import Visit

_ANY_TOOL = "any"


def first_difference(
    old: list[Step], new: list[Step], layout: Layout, visits: Sequence[Visit]
) -> int | None:
    """Return the first line of the first section whose work differs, or None if all agree."""
    old_sections, new_sections = _sections(old), _sections(new)
    if len(old_sections) != len(new_sections):
        return 0
    either_way = any(visit.flipped for visit in visits)
    # These plunges, retractions and dwells are meant to happen at another place.
    displaced = layout.after_group.union(
        *(range(path.travel, path.stop) for path, flipped, seam in visits if flipped or seam)
    )
    for before, after in zip(old_sections, new_sections, strict=True):
        travel = {
            _manner(old[at], at in layout.laser_rapids) for at in before if at in layout.travel
        }
        expected = Counter(_events(old, before, travel, either_way))
        found = Counter(_events(new, after, travel, either_way))
        fixed = Counter(_on_the_spot(old[at]) for at in before if at not in displaced)
        missing = fixed - Counter(_on_the_spot(new[at]) for at in after)
        if expected != found or any(missing):
            return before.start
    return None


def _sections(steps: list[Step]) -> list[range]:
    """Return the lines up to and including each barrier."""
    stops = [at + 1 for at, step in enumerate(steps) if step.barrier]
    return [range(*ends) for ends in pairwise([0, *stops, len(steps)])]


def _manner(step: Step, any_tool: bool) -> Hashable:
    """Return what makes a move safe as travel."""
    return step.action, step.start[2], step.end[2], _ANY_TOOL if any_tool else step.tool


def _events(
    steps: list[Step], lines: range, travel: set[Hashable], either_way: bool
) -> Iterator[Hashable]:
    """Yield all that the lines do, except travel in a manner that the original travels in."""
    for step in map(steps.__getitem__, lines):
        state = step.feed, step.spindle, step.power
        if step.doubt:
            yield step.action, step.start, step.end, step.doubt, state
        elif step.action is Action.HOLE:
            yield step.motion, step.start[2], step.end, state
        elif step.lateral:
            if _manner(step, True) not in travel and _manner(step, False) not in travel:
                yield _course(step, either_way), state if step.action in FEEDS else step.tool
        elif step.start[2] != step.end[2] and step.action in FEEDS:
            yield step.start[2], step.end[2], state
        elif step.start[2] != step.end[2] or step.action is Action.DWELL or step.barrier:
            yield step.action, step.start[2], step.end[2], step.tool, step.inch


def _course(step: Step, either_way: bool) -> Hashable:
    centre = step.centre and tuple(round(value + 1e-7 / 3, 6) for value in step.centre)
    if not either_way:
        return step.action, step.start, step.end, centre
    reverse = {Action.CLOCKWISE: Action.ANTICLOCKWISE, Action.ANTICLOCKWISE: Action.CLOCKWISE}
    backwards = reverse.get(step.action, step.action), step.end, step.start
    return frozenset([(step.action, step.start, step.end), backwards]), centre


def _on_the_spot(step: Step) -> Hashable:
    """Return the place of a plunge, a retraction or a dwell, and None for any other step."""
    acts = step.action is Action.DWELL or (step.start[2] != step.end[2] and not step.lateral)
    return (step.action, step.start, step.end) if acts else None
