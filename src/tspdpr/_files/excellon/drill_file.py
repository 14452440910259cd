"""Read a drill file as a problem, and write it with its holes and slots in another order."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from tspdpr._api.derived import with_starts_as_points
from tspdpr._api.measure import legs, tour_length
from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour
from tspdpr._files.document import NORMS, Document, attach, machine_metric, split_lines
from tspdpr._files.excellon import number_format, syntax
from tspdpr._files.excellon.number_format import Declared, NumberFormat
from tspdpr._files.excellon.program import Hole, Position, Program, run
from tspdpr._files.excellon.syntax import Kind, Statement
from tspdpr._files.options import ReadOptions
from tspdpr._files.reading import Reading, with_reading
from tspdpr._files.source import stem
from tspdpr._files.text import Text
from tspdpr._kernels.base.arrays import Floats

MAX_CHARACTERS = 64 << 20


def read_excellon(text: Text, options: ReadOptions) -> Problem:
    """Return a problem of points, or of strokes if the file has slots. `text` is verbatim."""
    metric = machine_metric(text, options, "a drill file")
    if len(text.content) > MAX_CHARACTERS:
        raise text.error(f"a drill file may have {MAX_CHARACTERS >> 20} MiB")
    lines = split_lines(text.content)
    statements = syntax.parse(text, lines)
    declared = number_format.declared_in(text, lines, statements)
    declared = number_format.with_allegro_parameters(text, declared)
    numbers = number_format.number_format(text, statements, declared)
    program = run(text, statements, numbers)
    if not any(each.head in ("M30", "M00", "M02") or each.tail == "M30" for each in statements):
        text.warn("there is no M30 at the end, so the file may be cut short")

    file = DrillFile(
        text.name, text.encoding, lines, statements, declared, numbers, program, metric
    )
    name, groups = stem(text.name), [hole.group for hole in program.holes]
    with text.blamed():
        starts = file.values([hole.position for hole in program.holes])
        if file.slots:
            ends = file.values([hole.exit for hole in program.holes])
            problem = with_starts_as_points(
                Problem.from_strokes(starts, ends, metric, options.flip, name=name, groups=groups)
            )
        else:
            problem = Problem(starts, metric, name=name, groups=groups)
    columns = "X, Y of the holes" + " and slots" * bool(file.slots)
    return attach(with_reading(problem, Reading(columns, numbers.description)), file)


@dataclass(frozen=True)
class DrillFile(Document):
    """Holes and slots trade places within their group. Every other line stays where it is."""

    format = "drl"
    name: str
    encoding: str
    lines: list[str]
    statements: list[Statement]
    declared: Declared
    numbers: NumberFormat
    program: Program
    metric: str

    @property
    def slots(self) -> int:
        """How many of the problem's rows are slots."""
        return sum(hole.end is not None for hole in self.program.holes)

    def values(self, positions: Sequence[Position]) -> Floats:
        numbers = map(self.numbers.value, itertools.chain.from_iterable(positions))
        return np.fromiter(numbers, np.float64).reshape(-1, 2)

    def written(self, problem: Problem, tour: Tour) -> bytes:
        holes = self._holes_in(tour)
        lines = self.lines.copy()
        for line, places in itertools.groupby(enumerate(self.program.holes), lambda at: at[1].line):
            ending = _ending(self.lines[line])
            between = ending or _ending(self.lines[0])
            codes = (code for at, _ in places for code in self._spelled(holes[at]))
            lines[line] = between.join(codes) + ending
        for hole in filter(self._has_trailer, holes):
            lines[hole.line + 1] = ""

        # A rout may leave out a coordinate that it took from a hole that is no longer before it.
        ends = {
            place.line: hole.exit for place, hole in zip(self.program.holes, holes, strict=True)
        }
        moves = {move.line: move for move in self.program.moves}
        before = None
        for line in sorted([*ends, *moves]):
            if (move := moves.get(line)) and before is not None:
                statement = self.statements[line]
                if (statement.x or before[0], statement.y or before[1]) != move.position:
                    lines[line] = self._with(line, move.position) + _ending(lines[line])
            before = move.end if move else ends[line]

        content = "".join(lines)
        self._check(content)
        return content.encode(self.encoding, "surrogateescape")

    def travel(self, tour: Tour | None = None) -> float:
        """Return how far the machine moves with its tool up, by default in the file's order."""
        holes = self.program.holes if tour is None else self._holes_in(tour)
        moves = self.program.moves
        lines = [each.line for each in self.program.holes] + [move.line for move in moves]
        visits = np.argsort(lines, kind="stable")
        entries = [hole.position for hole in holes] + [move.position for move in moves]
        arrivals = self.values(entries)[visits]
        exits = [hole.exit for hole in holes] + [move.end for move in moves]
        departures = self.values(exits)[visits]
        cutting = np.array([False] * len(holes) + [move.cutting for move in moves], bool)[visits]
        steps = np.linalg.norm(arrivals[1:] - departures[:-1], NORMS[self.metric], axis=1)
        return float(steps[~cutting[1:]].sum())

    def preferred(self, problem: Problem, tour: Tour) -> Tour:
        """Start a closed tour after its longest leg, and keep the file's order if it is shorter."""
        rows = np.arange(len(problem))
        if tour.closed and self.program.groups == 1 and problem.home is None:
            shift = -int(np.roll(legs(problem, tour), 1).argmax())
            flipped = None if tour.flipped is None else np.roll(tour.flipped, shift)
            tour = replace(tour, order=np.roll(tour.order, shift), flipped=flipped)
        if self.program.moves and tour.stop_reason == "optimal":
            tour = replace(tour, stop_reason="converged")  # The search did not see the routs.
        length = tour_length(problem, rows, closed=tour.closed)
        if self.travel(tour) <= self.travel() and tour.length <= length * (1 + 1e-12):
            return tour
        return self.in_file_order(tour, length)

    def summary(self, tour: Tour) -> dict[str, str]:
        before, after = self.travel(), self.travel(tour)
        units, kept = self.numbers.units, len(self.program.moves)
        return {
            "groups": f"{self.program.groups:,}, each drilled with one tool"
            + (f"; {kept:,} moves of routs stay in place" if kept else ""),
            "travel": f"{before:.6g} {units} before, {after:.6g} {units} after, with no way back",
        }

    def earlier_tour(self, read: Callable[[Problem], Tour]) -> Tour | None:
        """Read a tour of the holes alone, and leave each slot in its place."""
        holes = self.program.holes
        rows = np.flatnonzero([hole.end is None for hole in holes])
        if not 0 < len(rows) < len(holes):
            return None
        tour = read(Problem(self.values([holes[row].position for row in rows]), self.metric))
        order = np.arange(len(holes))
        order[rows] = np.roll(rows[tour.order], -_first([holes[row] for row in rows[tour.order]]))
        return replace(tour, order=order)

    def _holes_in(self, tour: Tour) -> list[Hole]:
        holes = [self.program.holes[row] for row in tour.order.tolist()]
        for at in () if tour.flipped is None else np.flatnonzero(tour.flipped):
            if (hole := holes[at]).end is not None:
                holes[at] = hole._replace(position=hole.end, end=hole.position)
        first = _first(holes)
        holes = holes[first:] + holes[:first]
        if [hole.group for hole in holes] != [hole.group for hole in self.program.holes]:
            raise ValueError(
                f"{self.name}: the tour must drill the holes a tool at a time, in the file's order"
            )
        return holes

    def _has_trailer(self, hole: Hole) -> bool:
        """Return whether G05 follows a slot. KiCad writes it there, and it moves with the slot."""
        following = self.statements[hole.line + 1 : hole.line + 2] if hole.end else ()
        return any(statement.kind is Kind.DRILL_MODE for statement in following)

    def _spelled(self, hole: Hole) -> list[str]:
        """Return the lines that make a hole or a slot, with no coordinate left out."""
        statement = self.statements[hole.line]
        if statement.kind is Kind.REPEAT:
            return ["X{}Y{}".format(*hole.position)]
        written = (statement.x, statement.y), statement.slot_end()
        if written == (hole.position, hole.end or (None, None)):
            code = self.lines[hole.line].rstrip("\r\n")
        else:
            code = self._with(hole.line, hole.position, hole.end)
        trailer = [self.lines[hole.line + 1].rstrip("\r\n")] if self._has_trailer(hole) else []
        return [code, *trailer]

    def _with(self, line: int, position: Position, end: Position | None = None) -> str:
        statement = self.statements[line]
        comment = re.search(r";[^\r\n]*", self.lines[line])
        tail = statement.tail if end is None else f"{statement.tail[:3]}X{end[0]}Y{end[1]}"
        code = f"{statement.head}X{position[0]}Y{position[1]}{tail}"
        return f"{code} {comment[0]}" if comment else code

    def _check(self, content: str) -> None:
        """Read the result again, and raise an error unless it does the same work."""
        text = Text(self.name, content)
        lines = split_lines(content)
        statements = syntax.parse(text, lines)
        # A problem that was pickled before slots could move has none among its rows.
        program = run(text, statements, self.numbers, move_slots=self.slots > 0)
        copy = replace(self, lines=lines, statements=statements, program=program)
        if copy._work() != self._work():
            raise ValueError(
                f"{self.name}: the reordered file would not drill the same holes, so nothing was "
                "written; please report this"
            )
        # Writing out the holes of a repeat code can hide the clues to an undeclared format.
        numbers = number_format.number_format(text, statements, self.declared)
        positions = [hole.position for hole in program.holes]
        if not np.array_equal(
            replace(self, numbers=numbers).values(positions), self.values(positions)
        ):
            raise text.error(
                "the reordered numbers could be read in another format; add a line to the header "
                "such as INCH,LZ (leading zeros kept) or METRIC,TZ"
            )

    def _work(self) -> list[object]:
        """Return each group's holes and slots sorted, the routs, and all other lines, in order."""
        work: dict[int, object] = dict(enumerate(self.lines))
        for move in self.program.moves:
            statement = self.statements[move.line]
            work[move.line] = statement.head, statement.tail, move[1:]
        if self.slots:  # In drill mode a G05 does nothing, so it may have moved with a slot.
            for line, statement in enumerate(self.statements):
                if statement.kind is Kind.DRILL_MODE:
                    del work[line]
        for _, group in itertools.groupby(self.program.holes, attrgetter("group")):
            holes = list(group)
            for hole in holes:
                work.pop(hole.line, None)
            work[holes[0].line] = sorted(sorted([hole.position, hole.exit]) for hole in holes)
        return [work[line] for line in sorted(work)]


def _first(holes: list[Hole]) -> int:
    """Return where the first group begins, since a closed tour may start anywhere."""
    return next((at for at in range(1, len(holes)) if holes[at].group < holes[at - 1].group), 0)


def _ending(line: str) -> str:
    return line[len(line.rstrip("\r\n")) :]
