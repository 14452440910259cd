"""Find the pairs of paths that must keep an order.

Both tests err towards finding a pair, because an extra pair only costs travel. They use NumPy
alone, so that a safe order never depends on an optional package.
"""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Hashable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TypeAlias

import numpy as np

from tspdpr._files.gcode.shapes import MM_PER_INCH, Shape
from tspdpr._kernels.base.arrays import Floats

Pair: TypeAlias = tuple[int, int]

MAX_PAIRS = 2_000_000
# Widths and distances are in millimetres.
ASSUMED_DIAMETER = 6.35
BEAM_WIDTH = 0.2
_TOLERANCE = 0.01
_MAX_SAMPLES_OF_STROKE = 8
_MAX_GRID_SAMPLES = 100_000
_CELLS_PER_WIDTH = 4
_MAX_MATRIX = 1 << 20
_DIAMETER = re.compile(r"(?i)(?:\bD=|\bdia(?:meter)?\b[\s:=]*)([0-9]*\.?[0-9]{1,9})\s*(mm|in|\")?")


def stated_diameter(comments: str, unit: float) -> float | None:
    """Return the largest tool diameter that the comments state, in millimetres."""
    units = {"": unit, "mm": 1.0, "in": MM_PER_INCH, '"': MM_PER_INCH}
    sizes = (float(size) * units[name.lower()] for size, name in _DIAMETER.findall(comments))
    return max((size for size in sizes if 0 < size < 1000), default=None)


def overlapping(shapes: Sequence[Shape], kinds: Sequence[Hashable], width: float) -> set[Pair]:
    """Return the pairs (earlier, later) of different kinds that come within `width`.

    Each path marks the cells of a grid that a tool of this width touches, and two paths overlap
    if they mark the same cell. So some paths that are a little further apart are paired too.
    """
    numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
    if len(numbers) < 2:
        return set()
    kind_of = np.array([numbers[kind] for kind in kinds])
    cells, owners = _marked_cells(shapes, width)
    firsts = np.flatnonzero(np.diff(cells, prepend=-1))
    stops = np.append(firsts[1:], len(cells))
    owned = kind_of[owners]
    mixed = np.minimum.reduceat(owned, firsts) != np.maximum.reduceat(owned, firsts)
    spans = zip(firsts[mixed].tolist(), stops[mixed].tolist(), strict=True)
    pairs: set[Pair] = set()
    for sharers in {owners[first:stop].tobytes() for first, stop in spans}:
        by_kind: dict[Hashable, list[int]] = {}
        for path in np.frombuffer(sharers, owners.dtype).tolist():
            by_kind.setdefault(kinds[path], []).append(path)
        for these, those in itertools.combinations(by_kind.values(), 2):
            _check_count(len(pairs), len(these) * len(those))
            pairs.update((a, b) if a < b else (b, a) for a in these for b in those)
    return pairs


def _marked_cells(shapes: Sequence[Shape], width: float) -> tuple[np.ndarray, np.ndarray]:
    """Return each marked cell's number beside the path that marks it, sorted by both."""
    strokes = [(path, stroke) for path, shape in enumerate(shapes) for stroke in shape.strokes]
    starts = np.concatenate([stroke for _, stroke in strokes])
    # Each stroke ends with a segment of no length, which samples its last vertex.
    ends = np.concatenate([part for _, stroke in strokes for part in (stroke[1:], stroke[-1:])])
    owners = np.repeat([path for path, _ in strokes], [len(stroke) for _, stroke in strokes])
    lengths = np.hypot(*(ends - starts).T)
    extent = float(np.ptp(starts, axis=0).max())
    size = max(width / _CELLS_PER_WIDTH, lengths.sum() / _MAX_GRID_SAMPLES, extent / (1 << 20))

    counts = (lengths // size).astype(np.intp) + 1
    segment = np.repeat(np.arange(len(counts)), counts)
    along = (np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]) / counts[segment]
    samples = (starts - starts.min(axis=0))[segment] + along[:, None] * (ends - starts)[segment]

    # Every point of a path is within half a cell of a sample, so two paths within `width` have
    # samples whose cells are less than `side` apart. Squares of that side then share a cell.
    side, row = math.ceil(width / size - 1e-9) + 2, 1 << 21
    x, y = (samples // size).astype(np.int64).T
    marks = np.unique((x * row + y) * len(shapes) + owners[segment])
    for stride in (1, row):
        marks = np.unique(marks[:, None] + np.arange(side) * stride * len(shapes))
    return marks // len(shapes), marks % len(shapes)


def nested(shapes: Sequence[Shape]) -> tuple[set[Pair], set[Pair]]:
    """Return the pairs (inner, outer), and the pairs (earlier, later) of repeated loops."""
    strokes = [stroke for shape in shapes for stroke in shape.strokes]
    owners = np.repeat(np.arange(len(shapes)), [len(shape.strokes) for shape in shapes])
    inside: set[Pair] = set()
    repeated: set[Pair] = set()
    loops = [at for at, stroke in enumerate(strokes) if _is_loop(stroke)]
    if not loops:
        return inside, repeated
    firsts = np.cumsum([0, *map(len, strokes[:-1])])
    vertices = np.concatenate(strokes)
    lows, highs = np.minimum.reduceat(vertices, firsts), np.maximum.reduceat(vertices, firsts)
    by_left = np.argsort(lows[:, 0], kind="stable")
    lefts = lows[by_left, 0]
    for loop in loops:
        low, high, outer = lows[loop] - _TOLERANCE, highs[loop] + _TOLERANCE, int(owners[loop])
        near = by_left[slice(*np.searchsorted(lefts, (low[0], high[0])))]
        near = near[(lows[near, 1] >= low[1]) & (highs[near] <= high).all(axis=1)]
        near = near[owners[near] != outer]
        if len(near) == 0:
            continue
        _check_count(len(inside) + len(repeated), len(near))
        margin = np.maximum(lows[near] - low, high - highs[near]).max(axis=1)
        same = margin <= 2 * _TOLERANCE
        repeated.update((min(at, outer), max(at, outer)) for at in owners[near[same]].tolist())
        if len(near := near[~same]):
            samples = [_samples(strokes[at]) for at in near]
            enclosed = np.concatenate(list(_encloses(strokes[loop], np.concatenate(samples))))
            paths = np.repeat(owners[near], list(map(len, samples)))[enclosed]
            inside.update((inner, outer) for inner in paths.tolist())
    return inside, repeated


def _is_loop(stroke: Floats) -> bool:
    """Return whether a stroke nearly closes. A lead-in or an overcut keeps a loop's ends apart."""
    if len(stroke) < 4:
        return False
    gap, length = math.dist(stroke[0], stroke[-1]), np.hypot(*np.diff(stroke, axis=0).T).sum()
    return bool(gap <= 0.2 * length and gap <= 0.6 * math.hypot(*np.ptp(stroke, axis=0)))


def _samples(stroke: Floats) -> Floats:
    """Return the middles of a few segments. The vertices of a hatch lie on the loop around it."""
    if len(stroke) == 1:
        return stroke
    every = -(-(len(stroke) - 1) // _MAX_SAMPLES_OF_STROKE)
    return (stroke[:-1:every] + stroke[1::every]) / 2


def _encloses(loop: Floats, points: Floats) -> Iterator[np.ndarray]:
    """Yield, for some points at a time, whether the loop winds around each."""
    (x0, y0), (x1, y1) = loop.T, np.roll(loop, -1, axis=0).T
    at_once = max(_MAX_MATRIX // len(loop), 1)
    for first in range(0, len(points), at_once):
        x, y = points[first : first + at_once].T
        point, edge = np.nonzero((y0 <= y[:, None]) != (y1 <= y[:, None]))
        rise = (y1 - y0)[edge]
        crossing = x0[edge] + (y[point] - y0[edge]) / rise * (x1 - x0)[edge]
        yield np.bincount(point, np.sign(rise) * (crossing > x[point]), len(x)) != 0


def _check_count(found: int, more: int) -> None:
    if max(found, more) > MAX_PAIRS:
        raise ValueError(f"more than {MAX_PAIRS:,} pairs of paths overlap or lie inside each other")


def pair_in_cycle(pairs: set[Pair]) -> Pair | None:
    """Return a pair (later, earlier) that is part of a cycle, if the pairs have one."""
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for before, after in sorted(pairs):
        sorter.add(after, before)
    try:
        sorter.prepare()
    except CycleError as error:
        return next(pair for pair in itertools.pairwise(error.args[1]) if pair[0] > pair[1])
    return None
