"""A tour as a table: the user's own rows, in the order of the visits."""

import csv
import re
from collections.abc import Iterable, Sequence
from types import SimpleNamespace

from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour
from tspdpr._files.numbers import is_number
from tspdpr._files.tables.layout import Layout
from tspdpr._files.tables.points import layout_of
from tspdpr._files.tables.records import SPACES

_FORMULA_START = re.compile(r"[=+@\t\r].|-(?![0-9]+\.?[0-9]*\Z).", re.DOTALL)


def to_rows(problem: Problem, tour: Tour, format: str) -> tuple[str, str]:
    """Return the table, and the encoding that its source had."""
    rows: Iterable[Sequence[str]]
    if layout := layout_of(problem):
        header, delimiter, encoding = layout.header, layout.delimiter, layout.text.encoding
        rows = (row.cells + [""] * (layout.width - len(row.cells)) for row in layout.rows())
    else:
        (header, rows), delimiter, encoding = _own_table(problem), ",", "utf-8"
    if format == "tsv":
        delimiter = "\t"
    elif format == "csv" and delimiter in (SPACES, "\t", "|"):
        delimiter = ","

    # Finished lines take far less memory than rows of cells, and are quicker to reorder.
    heading = _lines([header] if header else [], delimiter)
    lines = (layout and _lines_as_they_are(layout, delimiter, len(tour))) or _lines(rows, delimiter)
    return "\n".join([*heading, *map(lines.__getitem__, tour.order.tolist()), ""]), encoding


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
    writer = csv.writer(SimpleNamespace(write=lines.append), delimiter=delimiter)
    writer.writerows(map(_inert, cells) for cells in rows)
    # The writer quotes only the line ends that it uses itself, so it must use both.
    return [line.removesuffix("\r\n") for line in lines]


def _own_table(problem: Problem) -> tuple[list[str], Iterable[Sequence[str]]]:
    """Columns for a problem that came from no table. Ids count from 1, as TSPLIB's nodes do."""
    header = ["id"]
    columns: list[Iterable[str]] = [problem.labels or map(str, range(1, len(problem) + 1))]
    if problem.points is not None:
        axes = {"haversine": ("lat", "lon"), "GEO": ("lat_ddd.mm", "lon_ddd.mm")}
        header.extend(axes.get(problem.metric, "xyz")[: problem.points.shape[1]])
        for values in problem.points.T:
            columns.append(repr(value).removesuffix(".0") for value in values.tolist())
    return header, zip(*columns, strict=True)


def _inert(cell: str) -> str:
    """Keep a spreadsheet from running a cell as a formula."""
    return "'" + cell if _FORMULA_START.match(cell) and not is_number(cell) else cell
