"""The geometry of a program's cuts."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from tspdpr._files.gcode.machine import FEEDS, Action, Step
from tspdpr._files.gcode.paths import Path
from tspdpr._kernels.base.arrays import Floats

MM_PER_INCH = 25.4
# An arc is drawn as chords of at most this angle, which stray from it by 0.03% of the radius.
_CHORD_ANGLE = 0.05


class Shape(NamedTuple):
    """What a path cuts."""

    strokes: list[Floats]
    """Polylines in millimetres. A hole or a dot has one vertex."""
    depth: Hashable
    """This is equal for two paths only if both are level, and at one height."""
    dose: Hashable
    """The feeds and powers, which decide how deep a laser cuts."""


def millimetres(step: Step) -> float:
    """Return how many millimetres the step's unit has."""
    return MM_PER_INCH if step.inch else 1.0


def place(step: Step) -> tuple[float, float]:
    """Return where a step ends, in millimetres. An unknown coordinate counts as zero."""
    scale = millimetres(step)
    return (step.end[0] or 0) * scale, (step.end[1] or 0) * scale


def strokes_in(steps: list[Step], lines: range, travel: set[int]) -> list[Floats]:
    """Return the cuts on these lines as polylines. A new one begins whenever one closes."""
    strokes: list[list[tuple[float, float]]] = []
    is_open = False
    for at in lines:
        step = steps[at]
        if step.lateral and step.action in FEEDS and at not in travel:
            if not is_open:
                scale = millimetres(step)
                strokes.append([((step.start[0] or 0) * scale, (step.start[1] or 0) * scale)])
            strokes[-1] += _along_arc(step) if step.centre else ()
            strokes[-1].append(place(step))
            is_open = strokes[-1][-1] != strokes[-1][0]
        elif step.action is Action.HOLE or (step.action in FEEDS and step.descends):
            if not is_open:
                strokes.append([place(step)])
                is_open = True
            is_open &= step.action is not Action.HOLE
        elif step.lateral:
            is_open = False
    return [np.array(stroke) for stroke in strokes]


def _along_arc(step: Step) -> list[tuple[float, float]]:
    """Return points on an arc, without its ends."""
    centre = complex(*step.centre or ())
    start = complex(step.start[0] or 0, step.start[1] or 0) - centre
    end = complex(step.end[0] or 0, step.end[1] or 0) - centre
    sign = -1 if step.action is Action.CLOCKWISE else 1
    first, last = math.atan2(start.imag, start.real), math.atan2(end.imag, end.real)
    sweep = (sign * (last - first)) % math.tau or math.tau
    count = math.ceil(sweep / _CHORD_ANGLE)
    turn = complex(math.cos(sweep / count), sign * math.sin(sweep / count))
    points = ((centre + start * turn**k) * millimetres(step) for k in range(1, count))
    return [(point.real, point.imag) for point in points]


def shape_of(steps: list[Step], path: Path, travel: set[int]) -> Shape:
    lines = range(path.travel, path.stop)
    cuts = [
        steps[at] for at in lines
        if steps[at].lateral and steps[at].action in FEEDS and at not in travel
    ]  # fmt: skip
    heights = {z for step in cuts for z in (step.start[2], step.end[2])}
    heights.add(min((steps[at].end[2] for at in lines), key=lambda z: z or 0))
    cycles = frozenset(steps[at].motion for at in lines if steps[at].action is Action.HOLE)
    depth = (heights.pop(), cycles) if len(heights) == 1 else path.travel
    strokes = strokes_in(steps, lines, travel) or [np.array([place(steps[path.travel])])]
    return Shape(strokes, depth, frozenset((step.feed, step.tool) for step in cuts))


def level_cuts(steps: list[Step], path: Path, travel: set[int]) -> list[int]:
    """Return the lines that cut, if they could as well run backwards or from another vertex.

    That needs one unbroken cut at one height, feed and power, entered and left straight up and
    down. For any other path the list is empty.
    """
    lines = range(path.travel + 1, path.stop)
    cuts = [at for at in lines if steps[at].lateral]
    if not cuts or any(steps[at].action is Action.HOLE for at in range(path.travel, path.stop)):
        return []
    model = steps[cuts[0]]
    for at in range(cuts[0], cuts[-1] + 1):
        step = steps[at]
        if (
            (step.action not in FEEDS and step.action is not Action.NOTHING)
            or at in travel
            or "m" in step.letters
            or not step.start[2] == step.end[2] == model.end[2]
            or (step.feed, step.power) != (model.feed, model.power)
        ):
            return []
    # A plunge that goes deeper than the cut is a hole, and must stay where it is.
    level = model.end[2] or 0
    return cuts if all((steps[at].end[2] or 0) >= level for at in lines) else []
