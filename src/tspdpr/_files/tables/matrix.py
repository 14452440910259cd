"""Read costs from a text or a data frame: a square, a triangle, or a list of pairs."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

from tspdpr._api.problem import Problem
from tspdpr._files.reading import Reading, with_reading
from tspdpr._files.source import stem
from tspdpr._files.tables.margins import strip_margins
from tspdpr._files.tables.pairs import read_pairs
from tspdpr._files.tables.records import SPACES, Record, find_delimiter, split
from tspdpr._files.tables.triangles import Grid, Margins, complete, fill_blanks
from tspdpr._files.text import Text
from tspdpr._tables import names as naming
from tspdpr._tables.columns import ColumnOptions, ends_of_pairs
from tspdpr._tables.contents import Column, counts_rows
from tspdpr._tables.frame_squares import square_of
from tspdpr._tables.frames import table_of
from tspdpr._tables.messages import FRAME, Reporter, excerpt
from tspdpr._tables.numbers import is_number, is_value
from tspdpr._tables.values import NumberParser

_MAX_PAIR_COLUMNS = 40


def read_table(text: Text, options: ColumnOptions) -> Problem:
    delimiter, name = find_delimiter(text), stem(text.name)
    records = [record for record in split(text, delimiter) if not record.is_comment()]
    rows = list(itertools.dropwhile(lambda record: len(record.cells) == 1, records))
    if rows and len(rows[0].cells) <= _MAX_PAIR_COLUMNS:
        table, lines = _as_columns(rows)
        if _is_pair_list(table, options):
            parser = NumberParser(text, lines, options.decimal, delimiter)
            return _problem(text, name, *read_pairs(parser, table, options))
    if len(rows) == 1 and len(rows[0].cells) > 2 and not any(map(is_number, rows[0].cells)):
        raise text.error("there is a header, but no rows")
    corner = rows[0].cells[0] if rows else ""
    rows, margins = strip_margins(text, delimiter, records)
    parser = NumberParser(text, [row.line for row in rows], options.decimal, delimiter)
    grid, unit = _grid(parser, rows)
    square, labels = complete(text, grid, margins)
    problem = _problem(text, name, *_filled(text, square, labels, unit, options))
    ends = list(map(naming.end_of_pair, naming.words(corner)))
    if not problem.symmetric and ends == ["destination", "origin"]:
        text.warn(
            f"took the rows for the origins, though the corner says {excerpt(corner)}; if they "
            "are the destinations, the tour runs backwards, so transpose the table"
        )
    return problem


def read_frame(frame: Any, options: ColumnOptions, name: str | None) -> Problem:
    if getattr(getattr(frame, "index", None), "nlevels", 1) == 2 and frame.shape[1] < len(frame):
        frame = frame.reset_index()  # The index holds the origins and destinations.
    if len(getattr(frame, "columns", ())) <= _MAX_PAIR_COLUMNS:
        table = table_of(frame)
        columns = table.describe()[: -1 if table.has_index else None]
        if _is_pair_list(columns, options):
            parser = NumberParser(FRAME, range(len(table)), options.decimal)
            return _problem(FRAME, name, *read_pairs(parser, columns, options))
    grid, above, beside = square_of(frame, options.decimal)
    numbered = beside is None and counts_rows(above)  # A frame without names has these numbers.
    square, labels = complete(FRAME, grid, Margins(None if numbered else above, beside))
    labels = labels or (above if len(above) == len(square) else None)
    return _problem(FRAME, name, *_filled(FRAME, square, labels, None, options))


def _filled(
    text: Reporter, square: Grid, labels: list[str] | None, unit: str | None, options: ColumnOptions
) -> tuple[Grid, list[str] | None, Reading]:
    if options.columns is not None:
        raise text.error("columns applies to a table of points or a list of pairs, not a matrix")
    reading = Reading(f"{len(square):,} of costs" + "; labels: their names" * bool(labels), unit)
    return fill_blanks(text, square, labels, options.missing), labels, reading


def _problem(
    text: Reporter, name: str | None, square: Any, labels: list[str] | None, reading: Reading
) -> Problem:
    if isinstance(text, Text):
        text.doubt_encoding(labels)
    with text.blamed():
        return with_reading(Problem.from_matrix(square, name=name, labels=labels), reading)


def _as_columns(rows: list[Record]) -> tuple[list[Column], list[int]]:
    """Return the columns of what may be a list of pairs, and the line that each row is on."""
    if rows[0].cells[1:] == [str(len(rows) - 1)] and len(rows[-1].cells) == 3 and len(rows) > 3:
        rows = rows[1:]  # Concorde's edge files start with the numbers of nodes and edges.
    header = Record(0, 0, []) if any(map(is_number, rows[0].cells)) else rows[0]
    body = rows[bool(header.cells) :]

    def cells(at: int, count: int | None) -> list[str]:
        return [row.cell(at) for row in body[:count]]

    width = min(max(len(row.cells) for row in rows), _MAX_PAIR_COLUMNS)
    table = [Column(header.cell(at), functools.partial(cells, at)) for at in range(width)]
    return table, [row.line for row in body]


def _is_pair_list(table: Sequence[Column], options: ColumnOptions) -> bool:
    """Tell a list of pairs from a square, whose diagonal has the same mark in every row."""
    if len(table) < 3:
        return False
    # A square's diagonal may start one column to the right, or one row down.
    rows, width = len(table[0].cells), len(table)
    for down, right in ((0, 0), (0, 1), (1, 0), (1, 1)):
        size = rows - down if rows - down == width - right else 0
        diagonal = {table[at + right].cells[at + down] for at in range(size)}
        mark = diagonal.pop() if len(diagonal) == 1 else "?"
        if is_value(mark) and size > (2 if is_number(mark) and mark.strip("0.,") else 1):
            return False
    if options.columns is not None and len(options.columns) == 3:
        return True
    ends = ends_of_pairs(table)
    named = ends and all(naming.end_of_pair(table[at].name) for at in ends)
    return ends is not None and bool(named or all(all(table[at].cells) for at in (0, 1, 2)))


def _grid(parser: NumberParser, rows: list[Record]) -> tuple[Grid, str | None]:
    """Return the rows' costs, with NaN for each blank, and their unit."""
    lengths = [len(row.cells) for row in rows]
    width = max(lengths)
    if 3 * sum(lengths) < (len(rows) - 1) * width:
        raise parser.report.error("more than half of the matrix is blank")
    words = set(rows[0].cells[1:])
    if len(rows) > width > 2 and len(words) == 1 and not is_value(word := words.pop()):
        fault = f"every cell says {excerpt(word)}; remove this row of units"
        raise parser.report.error(fault, rows[0].line)
    steps = {b - a for a, b in itertools.pairwise(lengths)}
    if parser.delimiter == SPACES and steps not in ({0}, {1}, {-1}, set()):
        fault = "the rows differ in length, and white space does not show which cell is blank"
        line = next(row.line for row in rows if len(row.cells) < width)
        raise parser.report.error(f"{fault}; write - for it", line)
    # The diagonal is never used, so it may hold any mark. But a triangle may have no diagonal.
    marked = not any(is_number(row.cell(at)) for at, row in enumerate(rows))
    cells = []
    for at, row in enumerate(rows):
        own = row.cells + [""] * (width - len(row.cells))
        if at < width and not is_value(own[at]) and (marked or steps <= {0}):
            own[at] = ""
        cells += own
    costs, unit = parser.costs(cells)
    return costs.reshape(len(rows), width), unit
