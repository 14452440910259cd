"""Apply the rules of order to a program's paths."""

from __future__ import annotations

import itertools
from operator import attrgetter

from tspdpr._files.gcode import precedence
from tspdpr._files.gcode.machine import Step
from tspdpr._files.gcode.paths import Layout, Path
from tspdpr._files.gcode.precedence import Pair
from tspdpr._files.gcode.shapes import Shape, millimetres, shape_of, strokes_in
from tspdpr._files.gcode.syntax import comments
from tspdpr._files.text import Text

# With --inner-first and no stated diameter, a loop's passes and what lies inside it keep their
# order only if they come this close, in millimetres.
_TOUCHING = 1.0


def required_pairs(
    text: Text, lines: list[str], steps: list[Step], layout: Layout, inner_first: bool
) -> list[Pair]:
    """Return the pairs (before, after) of paths that an order must keep, within each group."""
    remarks = " ".join(comments(line) for line in lines if "(" in line or ";" in line)
    pairs: list[Pair] = []
    shapes = [shape_of(steps, path, layout.travel) for path in layout.paths]
    unit = max((millimetres(steps[path.travel]) for path in layout.paths), default=1.0)
    diameter, first = precedence.stated_diameter(remarks, unit), 0
    for _, members in itertools.groupby(layout.paths, attrgetter("group")):
        paths = list(members)
        if len(paths) > 1:
            own = shapes[first : first + len(paths)]
            found = _in_group(text, paths, own, diameter, inner_first)
            pairs += [(first + before, first + after) for before, after in sorted(found)]
        first += len(paths)
    if inner_first:
        _warn_of_inner_paths_left_behind(text, steps, layout, shapes)
    return pairs


def _in_group(
    text: Text, paths: list[Path], shapes: list[Shape], diameter: float | None, inner_first: bool
) -> set[Pair]:
    width = diameter or precedence.ASSUMED_DIAMETER if paths[0].plunges else precedence.BEAM_WIDTH
    with text.blamed():
        inside, repeated = precedence.nested(shapes)
        kinds = [(shape.depth, shape.dose) for shape in shapes]
        pairs = repeated | precedence.overlapping(shapes, kinds, width)
        if not inner_first:
            return pairs | {(min(pair), max(pair)) for pair in inside}
        depths = [shape.depth for shape in shapes]
        touching = repeated | precedence.overlapping(shapes, depths, diameter or _TOUCHING)

    if blocked := sorted(pair for pair in inside if pair[::-1] in touching):
        inner, outer = (paths[at].travel + 1 for at in blocked[0])
        text.warn(
            f"this path stays after the loop around it (line {outer}), because they overlap at "
            "different depths",
            inner,
        )
    inside.difference_update(blocked)
    pairs = {pair for pair in pairs if pair[::-1] not in inside} | touching | inside
    if cycle := precedence.pair_in_cycle(pairs):
        inner, outer = (paths[at].travel + 1 for at in cycle)
        raise text.error(
            f"this path cannot come before the loop around it (line {outer}), because paths that "
            "overlap them at other depths must keep their order; leave out --inner-first",
            inner,
        )
    return pairs


def _warn_of_inner_paths_left_behind(
    text: Text, steps: list[Step], layout: Layout, shapes: list[Shape]
) -> None:
    """Warn if a path stays after the loop around it because they are in different groups."""
    parts = [
        (path.travel, path.group, shape) for path, shape in zip(layout.paths, shapes, strict=True)
    ]
    ends = [0, *(end for path in layout.paths for end in (path.first, path.stop)), len(steps)]
    for first, stop in zip(ends[::2], ends[1::2], strict=True):
        starts = [at for at in range(first, stop) if at == first or at in layout.travel]
        for lines in itertools.starmap(range, itertools.pairwise([*starts, stop])):
            if strokes := strokes_in(steps, lines, layout.travel):
                parts.append((lines.start, -1 - lines.start, Shape(strokes, None, None)))
    if len({group for _, group, _ in parts}) < 2:
        return
    with text.blamed():
        inside, _ = precedence.nested([shape for _, _, shape in parts])
    late = [
        (parts[inner][0] + 1, parts[outer][0] + 1)
        for inner, outer in inside
        if parts[inner][0] > parts[outer][0] and parts[inner][1] != parts[outer][1]
    ]
    if late:
        inner, outer = min(late)
        text.warn(
            f"this path stays after the loop around it (line {outer}), because one of them, or a "
            "line between them, cannot move",
            inner,
        )
