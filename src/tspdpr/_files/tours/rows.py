"""A tour as a table: the user's own rows, in the order of the visits."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from tspdpr._api.measure import legs
from tspdpr._api.problem import Problem, network_of, noun_of, stop_count, strokes_of
from tspdpr._api.routes import degrees_of
from tspdpr._api.tour import Tour
from tspdpr._files.reading import reading_of
from tspdpr._files.tables.formulas import escape, inert, unescape
from tspdpr._files.tables.layout import Layout
from tspdpr._files.tables.points import layout_of
from tspdpr._files.tables.records import SPACES, split
from tspdpr._files.text import Text
from tspdpr._files.tsplib.syntax import is_tsplib
from tspdpr._kernels.base.metric import SPHERICAL
from tspdpr._tables.frames import FrameTable

# The fields of a tour that get a column, each with the function that reads one of its cells.
_DETAILS: dict[str, Callable[[str], int]] = {"flipped": ("0", "1").index, "entry": int}
_LEG_COLUMNS = ("arrival", "next_leg")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")


class Rows(NamedTuple):
    heading: list[Sequence[str]]
    """The header, and any row of units."""
    body: Iterable[Sequence[str]]
    """In the problem's order."""


def to_rows(problem: Problem, tour: Tour, format: str, with_legs: bool = False) -> Text:
    """Return the table, with the encoding that its source had."""
    delimiter = _delimiter(problem, format)
    heading, lines = _table_lines(problem, delimiter)
    if with_legs and heading and heading[0].endswith(delimiter.join(["", *_LEG_COLUMNS])):
        # The table has an earlier tour's legs.
        heading[0], *lines = (line.rsplit(delimiter, 2)[0] for line in [heading[0], *lines])
    ordered: Iterable[str] = map(lines.__getitem__, tour.order.tolist())
    if with_legs:
        heading[:1] = [delimiter.join([line, *_LEG_COLUMNS]) for line in heading[:1]]
        has_commas = delimiter == ";" and not any("." in line for line in lines)
        costs = zip(ordered, _leg_cells(problem, tour, "," if has_commas else "."), strict=True)
        ordered = (delimiter.join([line, *pair]) for line, pair in costs)
    for name in _DETAILS:
        if (values := getattr(tour, name)) is not None:
            heading = [f"{heading[0]}{delimiter}{name}"]
            cells = zip(ordered, values.tolist(), strict=True)
            ordered = (f"{line}{delimiter}{value:d}" for line, value in cells)
    content = "\n".join([*heading, *ordered, ""])
    layout = layout_of(problem)
    return Text("", content, layout.text.encoding if layout else "utf-8")


def from_rows(text: Text, problem: Problem) -> tuple[list[int], dict[str, list[int]]] | None:
    """Return the order and other details of a table that `to_rows` made, or else None."""
    count = stop_count(problem)
    first_line = text.content[: text.end_of_line(0)].strip()
    if first_line.isdecimal() or is_tsplib(text) or text.content.count("\n") < count - 1:
        return None
    for delimiter in dict.fromkeys(_delimiter(problem, format) for format in ("csv", "tsv", "txt")):
        heading, lines = _table_lines(problem, delimiter)
        with suppress(ValueError, OverflowError, IndexError):
            own, given = (
                [tuple(row.cells) for row in split(each, delimiter)][len(heading) :]
                for each in (Text("", "\n".join(heading + lines)), text)
            )
            details = {}
            for name in reversed(_DETAILS) if noun_of(problem) != "points" else ():
                if name in first_line.split(delimiter):
                    details[name] = [_DETAILS[name](cells[-1]) for cells in given]
                    given = [cells[:-1] for cells in given]
            if own and given and len(given[0]) == len(own[0]) + len(_LEG_COLUMNS):
                given = [cells[: len(own[0])] for cells in given]
            if len(own) == len(problem) and len(given) == count:
                return _matching(own, given), details
    return None


def labels_in_rows(text: Text, problem: Problem) -> list[str] | None:
    """Return a table's column that has the same header as the problem's labels, or else None."""
    if not problem.labels or text.content[: text.end_of_line(0)].strip().isdecimal():
        return None
    for delimiter in dict.fromkeys(_delimiter(problem, format) for format in ("csv", "tsv", "txt")):
        heading, body = _rows(problem, delimiter)
        with suppress(ValueError, IndexError):
            own = [tuple(map(unescape, column)) for column in zip(*body, strict=True)]
            header, *given = (row.cells for row in split(text, delimiter))
            column = header.index(heading[0][own.index(problem.labels)])
            names = [unescape(cells[column]) for cells in given[len(heading) - 1 :]]
            return names if set(names) & set(problem.labels) else None
    return None


def _leg_cells(problem: Problem, tour: Tour, decimal_mark: str) -> list[tuple[str, str]]:
    """Return for each stop the running total on arrival, and the cost of the leg that leaves it."""
    costs = legs(problem, tour)
    costs = np.append(0, costs) if problem.home is None else costs
    totals, leaving = (
        [f"{value:.12g}".replace(".", decimal_mark) for value in values.tolist()]
        for values in (np.cumsum(costs), costs[1:])
    )
    return list(zip(totals[: len(tour)], [*leaving, ""], strict=False))


def _table_lines(problem: Problem, delimiter: str) -> tuple[list[str], list[str]]:
    """Finished lines take far less memory than rows of cells, and are quicker to reorder."""
    (heading, body), layout = _rows(problem, delimiter), layout_of(problem)
    lines = layout and _lines_as_they_are(layout, delimiter, len(problem))
    return _lines(heading, delimiter), lines or _lines(body, delimiter)


def _matching(own: list[tuple[str, ...]], given: list[tuple[str, ...]]) -> list[int]:
    """Return each given row's place among the problem's own. Equal rows may take either place."""
    places: dict[tuple[str, ...], list[int]] = {}
    for row in reversed(range(len(own))):
        places.setdefault(own[row], []).append(row)
    return [places.get(cells, []).pop() for cells in given]


def _delimiter(problem: Problem, format: str) -> str:
    layout = layout_of(problem)
    delimiter = layout.delimiter if layout else ","
    if format == "tsv":
        return "\t"
    return "," if format == "csv" and delimiter != ";" else delimiter


def _rows(problem: Problem, delimiter: str) -> Rows:
    if layout := layout_of(problem):
        return _source_rows(problem, layout, delimiter)
    frame = reading_of(problem).frame
    header, columns = _own_columns(problem) if frame is None else _frame_columns(problem, frame)
    return Rows([header], zip(*columns, strict=True))


def _source_rows(problem: Problem, layout: Layout, delimiter: str) -> Rows:
    body: Iterable[list[str]]
    body = (row.cells + [""] * (layout.width - len(row.cells)) for row in layout.rows())
    if layout.delimiter == ";" != delimiter and problem.points is not None:
        # Only the semicolons showed that 1.250 is no decimal fraction.
        body = map(_ungrouped, body, problem.points.tolist())
    return Rows([cells for cells in (layout.header, layout.units) if cells], body)


def _ungrouped(cells: list[str], point: list[float]) -> list[str]:
    return [
        whole
        if _GROUPED.fullmatch(cell) and float(whole := cell.replace(".", "")) in point
        else cell
        for cell in cells
    ]


def _own_columns(problem: Problem) -> tuple[list[str], list[Iterable[str]]]:
    """Columns for a problem that came from no table. Ids count from 1, as TSPLIB's nodes do."""
    header, size = ["id"], len(problem)
    columns: list[Iterable[str]] = [map(escape, problem.labels or map(str, range(1, size + 1)))]
    strokes = strokes_of(problem)
    if problem.paths:
        strokes = np.array([path[[0, -1]] for path in problem.paths])
    points = problem.points if strokes is None else np.hstack([strokes[:, 0], strokes[:, 1]])
    if network_of(problem) and (degrees := degrees_of(problem)) is not None:
        header += ["lat", "lon"]
        columns += [map(repr, values.tolist()) for values in degrees.T[::-1]]
    if points is not None:
        width = points.shape[1] if strokes is None else strokes.shape[2]
        axes = list("xyz"[:width]) if width <= 3 else [f"x{axis + 1}" for axis in range(width)]
        if problem.metric in SPHERICAL:
            axes = [
                f"{axis}_ddd.mm" if problem.metric == "GEO" else axis for axis in ("lat", "lon")
            ]
        ends = [""] if strokes is None else ["start_" if problem.points is None else "", "end_"]
        header += [end + axis for end in ends for axis in axes]
        for values in points.T:
            columns.append(repr(value).removesuffix(".0") for value in values.tolist())
        if problem.metric not in ("euclidean", "haversine", "GEO"):  # The header can't tell it.
            header.append("metric")
            columns.append([problem.metric] * size)
    return header, columns


def _frame_columns(problem: Problem, frame: FrameTable) -> tuple[list[str], list[Iterable[str]]]:
    header = list(frame.names)
    columns = [frame.strings(at) for at in range(len(header))]
    labels = list(problem.labels or ())
    if frame.has_index and columns[-1] == labels:
        header.insert(0, header.pop() or "id")
        columns.insert(0, columns.pop())
    elif labels and labels not in columns:  # The user gave others than the frame's.
        header.insert(0, "label")
        columns.insert(0, labels)
    return header, [map(escape, column) if column == labels else column for column in columns]


def _lines_as_they_are(layout: Layout, delimiter: str, count: int) -> list[str] | None:
    """The source's own lines, if each is one row and none needs changing."""
    body = layout.text.content[layout.start : layout.stop]
    if delimiter != layout.delimiter or any(mark in body for mark in '"=+@'):
        return None
    if re.search(rf"-(?<!\w-)(?![0-9][0-9.,]*(?:[{delimiter}\n]|\Z))", body):  # may be a formula
        return None
    lines = body.split("\n")
    return lines if len(lines) == count else None


def _lines(rows: Iterable[Sequence[str]], delimiter: str) -> list[str]:
    lines: list[str] = []
    # The writer quotes a cell that holds any character of its line end. Left bare, a delimiter
    # that outranks the comma could be taken for the table's.
    end = "\r\n\t;|" if delimiter == "," else "\r\n"
    writer = csv.writer(
        SimpleNamespace(write=lines.append), delimiter=delimiter, lineterminator=end
    )
    if delimiter == SPACES:  # White space shows an empty cell only if it is quoted.
        rows = ([cell or " " for cell in cells] for cells in rows)
    writer.writerows(map(inert, cells) for cells in rows)
    return [line.removesuffix(end) for line in lines]
