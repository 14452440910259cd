"""A drill file as a problem, and the same file with its holes in another order."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from tspdpr._api.measure import tour_length
from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour
from tspdpr._files.document import Document, attach
from tspdpr._files.excellon import number_format, syntax
from tspdpr._files.excellon.number_format import Declared, NumberFormat
from tspdpr._files.excellon.program import Hole, Position, Program, run
from tspdpr._files.excellon.syntax import Kind, Statement
from tspdpr._files.reading import Reading, with_reading
from tspdpr._files.source import stem
from tspdpr._files.text import Text
from tspdpr._kernels.base.arrays import Floats
from tspdpr._tables.columns import ColumnOptions

MAX_CHARACTERS = 64 << 20
_NORMS = {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}


def read_excellon(text: Text, options: ColumnOptions) -> Problem:
    """`text` is verbatim."""
    if (options.columns, options.label, options.group) != (None, None, None):
        raise text.error("a drill file has no columns to choose; its holes are grouped by tool")
    metric = (options.metric or "euclidean").lower()
    if metric not in _NORMS:
        raise text.error(f"the metric of a drill file must be one of {', '.join(_NORMS)}")
    if len(text.content) > MAX_CHARACTERS:
        raise text.error(f"a drill file may have {MAX_CHARACTERS >> 20} MiB")
    lines = syntax.split_lines(text.content)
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
    with text.blamed():
        points = file.values([hole.position for hole in program.holes])
        groups = [hole.group for hole in program.holes]
        problem = Problem(points, metric, name=stem(text.name), groups=groups)
    return attach(with_reading(problem, Reading("X, Y of the holes", numbers.description)), file)


@dataclass(frozen=True)
class DrillFile(Document):
    """Holes trade places within their group, and every other statement stays on its line."""

    format = "drl"
    name: str
    encoding: str
    lines: list[str]
    statements: list[Statement]
    declared: Declared
    numbers: NumberFormat
    program: Program
    metric: str

    def values(self, positions: Sequence[Position]) -> Floats:
        numbers = map(self.numbers.value, itertools.chain.from_iterable(positions))
        return np.fromiter(numbers, np.float64).reshape(-1, 2)

    def reordered(self, order: Sequence[int]) -> bytes:
        holes = self._holes_in(order)
        lines = self.lines.copy()
        for line, places in itertools.groupby(enumerate(self.program.holes), lambda at: at[1].line):
            ending = _ending(self.lines[line])
            between = ending or _ending(self.lines[0])
            lines[line] = between.join(self._spelled(holes[at]) for at, _ in places) + ending

        # What a slot or a rout leaves out may have come from a hole that is no longer before it.
        ends = {
            place.line: hole.position for place, hole in zip(self.program.holes, holes, strict=True)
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

    def travel(self, order: Sequence[int]) -> float:
        """How far the machine moves with its tool up, from the first hole, slot or rout on."""
        holes, moves = self._holes_in(order), self.program.moves
        lines = [each.line for each in self.program.holes] + [move.line for move in moves]
        visits = np.argsort(lines, kind="stable")
        positions = [hole.position for hole in holes]
        arrivals = self.values(positions + [move.position for move in moves])[visits]
        departures = self.values(positions + [move.end for move in moves])[visits]
        cutting = np.array([False] * len(holes) + [move.cutting for move in moves], bool)[visits]
        legs = np.linalg.norm(arrivals[1:] - departures[:-1], _NORMS[self.metric], axis=1)
        return float(legs[~cutting[1:]].sum())

    def preferred(self, problem: Problem, tour: Tour) -> Tour:
        """The machine does not go back to its first hole, and must not travel further for us."""
        rows = np.arange(len(problem))
        if tour.closed and self.program.groups == 1 and problem.points is not None:
            points = problem.points[tour.order]
            legs = np.linalg.norm(points - np.roll(points, 1, 0), _NORMS[self.metric], axis=1)
            tour = replace(tour, order=np.roll(tour.order, -int(legs.argmax())))
        length = tour_length(problem, rows, closed=tour.closed)
        shorter = self.travel(tour.order.tolist()) <= self.travel(rows.tolist())
        if shorter and tour.length <= length * (1 + 1e-12):
            return tour
        optimal = tour.stop_reason == "optimal" and length > tour.length * (1 + 1e-12)
        reason = "converged" if optimal else tour.stop_reason
        return replace(tour, order=rows, length=length, method="file", stop_reason=reason)

    def summary(self, tour: Tour) -> dict[str, str]:
        before, after = self.travel(range(len(tour))), self.travel(tour.order.tolist())
        units, kept = self.numbers.units, len(self.program.moves)
        return {
            "groups": f"{self.program.groups:,}, each drilled with one tool"
            + (f"; {kept:,} moves of slots and routs stay in place" if kept else ""),
            "travel": f"{before:.6g} {units} before, {after:.6g} {units} after, with no way back",
        }

    def _holes_in(self, order: Sequence[int]) -> list[Hole]:
        """A closed tour may start anywhere, but the file starts with its first group."""
        holes = [self.program.holes[row] for row in order]
        groups = [hole.group for hole in holes]
        turn = next((at for at in range(1, len(holes)) if groups[at] < groups[at - 1]), 0)
        holes = holes[turn:] + holes[:turn]
        if [hole.group for hole in holes] != [hole.group for hole in self.program.holes]:
            raise ValueError(
                f"{self.name}: the tour must drill the holes a tool at a time, in the file's order"
            )
        return holes

    def _spelled(self, hole: Hole) -> str:
        statement = self.statements[hole.line]
        if statement.kind is Kind.REPEAT:
            return "X{}Y{}".format(*hole.position)
        if statement.x and statement.y:
            return self.lines[hole.line].rstrip("\r\n")
        return self._with(hole.line, hole.position)

    def _with(self, line: int, position: Position) -> str:
        statement = self.statements[line]
        comment = re.search(r";[^\r\n]*", self.lines[line])
        code = f"{statement.head}X{position[0]}Y{position[1]}{statement.tail}"
        return f"{code} {comment[0]}" if comment else code

    def _check(self, content: str) -> None:
        """Read the result afresh. It must do all that the original does, and nothing else."""
        text = Text(self.name, content)
        lines = syntax.split_lines(content)
        statements = syntax.parse(text, lines)
        program = run(text, statements, self.numbers)
        copy = replace(self, lines=lines, statements=statements, program=program)
        if copy._work() != self._work():
            raise ValueError(
                f"{self.name}: the reordered file would not drill the same holes, so nothing was "
                "written; please report this"
            )
        # Spelled out, repeats can hide the signs from which an undeclared format was told.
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
        """Each group's holes in no order, the slots and routs, and all other lines, in turn."""
        work: dict[int, object] = dict(enumerate(self.lines))
        for move in self.program.moves:
            statement = self.statements[move.line]
            work[move.line] = statement.head, statement.tail, move[1:]
        for _, group in itertools.groupby(self.program.holes, attrgetter("group")):
            holes = list(group)
            for hole in holes:
                work.pop(hole.line, None)
            work[holes[0].line] = sorted(hole.position for hole in holes)
        return [work[line] for line in sorted(work)]


def _ending(line: str) -> str:
    return line[len(line.rstrip("\r\n")) :]
