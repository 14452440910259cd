"""Read G-code as a problem of paths, and write it with its paths in another order."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from tspdpr._api.derived import paths_problem
from tspdpr._api.measure import tour_length
from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour
from tspdpr._files.document import NORMS, Document, attach, machine_metric, split_lines
from tspdpr._files.gcode.machine import FEEDS, Step, interpret
from tspdpr._files.gcode.ordering import required_pairs
from tspdpr._files.gcode.paths import Layout, Path, find_paths
from tspdpr._files.gcode.shapes import level_cuts, millimetres, place, strokes_in
from tspdpr._files.gcode.verify import first_difference
from tspdpr._files.gcode.writer import Visit, write_program
from tspdpr._files.options import ReadOptions
from tspdpr._files.reading import Reading, with_reading
from tspdpr._files.source import stem
from tspdpr._files.text import Text
from tspdpr._kernels.base.arrays import Floats

MAX_CHARACTERS = 64 << 20
MAX_LINES = 1_000_000

Place: TypeAlias = tuple[float, float]


class Row(NamedTuple):
    """A row of the problem: a movable path, or all the moves that stay between two groups."""

    path: Path | None
    vertices: list[Place]
    """Where it begins and ends, in millimetres. A loop whose seam may move lists every vertex."""
    can_flip: bool = False
    can_move_seam: bool = False


def read_gcode(text: Text, options: ReadOptions) -> Problem:
    """Return a problem whose rows are the program's paths. `text` is verbatim."""
    metric = machine_metric(text, options, "G-code")
    origin = (0.0, 0.0) if options.home is None else (options.home[0], options.home[1])
    job = Job(text, metric, options.flip, options.move_seams, origin)
    if len(text.content) > MAX_CHARACTERS or len(job.lines) > MAX_LINES:
        raise text.error(f"G-code may have {MAX_CHARACTERS >> 20} MiB and {MAX_LINES:,} lines")
    if not any(step.lateral for step in job.steps):
        raise text.error("this G-code has no move in X or Y")
    for reason, lines in job.layout.kept.items():
        more = f" (and {len(lines) - 1:,} more)" if len(lines) > 1 else ""
        text.warn(f"nothing moves across this line{more}, because of {reason}", lines[0] + 1)

    rows = job.rows
    row_of = np.flatnonzero([row.path is not None for row in rows])
    pairs = required_pairs(text, job.lines, job.steps, job.layout, options.inner_first)
    job.must_change = any(before > after for before, after in pairs)
    with text.blamed():
        problem = paths_problem(
            [np.array(row.vertices) / job.unit for row in rows],
            metric=metric,
            can_flip=np.array([row.can_flip for row in rows]),
            can_move_seam=np.array([row.can_move_seam for row in rows]),
            name=stem(text.name),
            home=np.array(job.home) / job.unit,
            groups=[row.path.group if row.path else -1 - at for at, row in enumerate(rows)],
            precedence=row_of[np.array(pairs, np.intp)] if pairs else None,
        )
    return attach(with_reading(problem, Reading("X, Y of the paths", job.units)), job)


@dataclass(eq=False)
class Job(Document):
    """A G-code program. Only its text and options are pickled, and the rest is derived again."""

    format = "gcode"
    text: Text
    metric: str
    flip: bool
    move_seams: bool
    origin: Place
    """Where the tool is when the program starts, in the program's units."""
    must_change: bool = False
    """Whether the file's own order breaks a pair, as it may with --inner-first."""

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return self.text.encoding

    @cached_property
    def lines(self) -> list[str]:
        return split_lines(self.text.content)

    @cached_property
    def steps(self) -> list[Step]:
        return interpret(self.text, self.lines)

    @cached_property
    def layout(self) -> Layout:
        return find_paths(self.lines, self.steps)

    @cached_property
    def units(self) -> str:
        """The units of the first move, in which all lengths are given."""
        inch = next(step.inch for step in self.steps if step.lateral)
        return "mm (assumed)" if inch is None else "inch" if inch else "mm"

    @cached_property
    def unit(self) -> float:
        return millimetres(next(step for step in self.steps if step.lateral))

    @property
    def _start(self) -> Place:
        return self.origin[0] * self.unit, self.origin[1] * self.unit

    @cached_property
    def home(self) -> Place:
        """Where the tool is before the first movable path."""
        paths = self.layout.paths
        return (self._places(0, paths[0].first if paths else 0) or [self._start])[-1]

    @cached_property
    def closed(self) -> bool:
        """Whether the first move after the last movable path goes back to `home`."""
        paths = self.layout.paths
        return bool(paths) and self._places(paths[-1].stop, len(self.steps))[:1] == [self.home]

    @cached_property
    def rows(self) -> list[Row]:
        paths, rows = self.layout.paths, []
        for at, path in enumerate(paths, 1):
            rows.append(self._row(path))
            stop = paths[at].first if at < len(paths) else len(self.steps)
            if (places := self._places(path.stop, stop)) and (at < len(paths) or not self.closed):
                rows.append(Row(None, [places[0], places[-1]]))
        return rows or [Row(None, [self.home, self.home])]

    def _places(self, first: int, stop: int) -> list[Place]:
        return [place(step) for step in self.steps[first:stop] if step.lateral]

    def _row(self, path: Path) -> Row:
        places = self._places(path.travel, path.stop)
        is_loop = places[0] == places[-1]
        is_free = self.move_seams if is_loop else self.flip
        if not (is_free and level_cuts(self.steps, path, self.layout.travel)):
            return Row(path, [places[0], places[-1]])
        return Row(path, places, False, True) if is_loop else Row(path, places, True, False)

    def written(self, problem: Problem, tour: Tour) -> bytes:
        """Return the program in the tour's order. A search's result never lengthens the travel."""
        if tour.stop_reason is not None:
            tour = self.preferred(problem, tour)
        self._check_order(problem, tour)
        visits = [visit for visit, _, _ in self._visits(tour) if visit]
        content = write_program(self.lines, self.steps, self.layout, visits)
        steps = interpret(self.text, split_lines(content))
        if (line := first_difference(self.steps, steps, self.layout, visits)) is not None:
            raise self.text.error(
                "from here on the reordered program would not make the same cuts, so nothing was "
                "written; please report this",
                line + 1,
            )
        return content.encode(self.encoding, "surrogateescape")

    def _check_order(self, problem: Problem, tour: Tour) -> None:
        """Raise an error unless the tour keeps the groups and the pairs."""
        for here, row in zip(self.rows, map(self.rows.__getitem__, tour.order), strict=True):
            if row is not here and not (
                row.path and here.path and row.path.group == here.path.group
            ):
                line = (row.path or here.path or self.layout.paths[0]).travel + 1
                raise self.text.error("the tour moves this path out of its group", line)
        ranks = np.argsort(tour.order)[problem.precedence]
        for pair in problem.precedence[ranks[:, 0] > ranks[:, 1]][:1]:
            before, after = (path.travel + 1 for row in pair if (path := self.rows[row].path))
            raise self.text.error(f"this path must be cut before that of line {after}", before)

    def _visits(self, tour: Tour) -> list[tuple[Visit | None, Place, Place]]:
        """Return how each row is cut, where it is entered and where it is left."""
        entries = np.zeros(len(tour), int) if tour.entry is None else tour.entry
        visits = []
        for number, entry in zip(tour.order.tolist(), entries.tolist(), strict=True):
            path, vertices, can_flip, can_move_seam = self.rows[number]
            flipped, seam = can_flip and entry > 0, entry % (len(vertices) - 1) * can_move_seam
            first, last = (-1, 0) if flipped else (seam, seam or -1)
            visits.append((path and Visit(path, flipped, seam), vertices[first], vertices[last]))
        return visits

    def travel(self, tour: Tour | None = None) -> float:
        """Return the length in X and Y of the moves that cut nothing, from the origin on."""
        if tour is None:
            return self._original_travel
        return self._original_travel - self._between(None) + self._between(tour)

    @cached_property
    def _original_travel(self) -> float:
        moves = [at for at, step in enumerate(self.steps) if step.lateral]
        places = np.array([self._start, *(place(self.steps[at]) for at in moves)])
        counts = [self.steps[at].action not in FEEDS or at in self.layout.travel for at in moves]
        return self._length(np.diff(places, axis=0)[counts])

    def _between(self, tour: Tour | None) -> float:
        """Return the part of the travel that depends on the order."""
        if tour is None:
            ends = [(row.vertices[0], row.vertices[-1]) for row in self.rows]
        else:
            ends = [visit[1:] for visit in self._visits(tour)]
        places = [self.home, *(end for pair in ends for end in pair)]
        places = [*places, self.home] if self.closed else places[:-1]
        return self._length(np.subtract(places[1::2], places[::2]))

    def _length(self, legs: Floats) -> float:
        return float(np.linalg.norm(legs, NORMS[self.metric], axis=1).sum()) / self.unit

    def preferred(self, problem: Problem, tour: Tour) -> Tour:
        """Keep the file's order unless the tour is shorter, or the order must change."""
        if self._is_wanted(tour):
            return tour
        rows = np.arange(len(problem))
        tour = self.in_file_order(tour, tour_length(problem, rows, closed=tour.closed))
        return replace(tour, entry=np.zeros_like(rows))

    def _is_wanted(self, tour: Tour) -> bool:
        return self.must_change or self._between(tour) < self._between(None) - 1e-9

    def summary(self, tour: Tour) -> dict[str, str]:
        paths, units = self.layout.paths, self.units.split()[0]
        groups = paths[-1].group + 1 if paths else 0
        before, after = self.travel(), self.travel(tour if self._is_wanted(tour) else None)
        movable = f"{len(paths):,} may move, in {groups:,} group{'s' * (groups != 1)}"
        cause = " or ".join(self.layout.kept) or "a lack of travel with the tool off or lifted"
        return {
            "paths": movable if paths else f"none may move, because of {cause}",
            "travel": f"{before:.6g} {units} before, {after:.6g} {units} after",
        }

    def cuts(self) -> list[Floats]:
        strokes = strokes_in(self.steps, range(len(self.steps)), self.layout.travel)
        return [stroke / self.unit for stroke in strokes]
