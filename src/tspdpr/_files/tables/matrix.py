"""Distances from a text or a data frame: a square, a triangle, or a list of pairs."""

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
from tspdpr._files.text import Text, excerpt
from tspdpr._tables import names as naming
from tspdpr._tables.columns import ColumnOptions, ends_of_pairs
from tspdpr._tables.contents import SAMPLE_ROWS, Column, counts_rows
from tspdpr._tables.frame_squares import square_of
from tspdpr._tables.frames import table_of
from tspdpr._tables.messages import FRAME, Reporter
from tspdpr._tables.numbers import is_number, is_value
from tspdpr._tables.values import to_costs

_WIDEST_PAIR_LIST = 40
_REVERSED = ["to", "from"]


def read_matrix_table(text: Text, options: ColumnOptions, decimal: str | None) -> Problem:
    delimiter = find_delimiter(text)
    records = [record for record in split(text, delimiter) if not record.is_remark()]
    rows = list(itertools.dropwhile(lambda record: len(record.cells) == 1, records))
    if rows and len(rows[0].cells) <= _WIDEST_PAIR_LIST:
        table, lines = _as_columns(rows)
        if _is_pair_list(table, options):
            return _problem(
                text, stem(text.name), *read_pairs(text, delimiter, table, lines, options, decimal)
            )
    _refuse_options(text, options)
    if len(rows) == 1 and len(rows[0].cells) > 2 and not any(map(is_number, rows[0].cells)):
        raise text.error("there is a header, but no rows")
    corner = rows[0].cells[0] if rows else ""
    rows, margins = strip_margins(text, delimiter, records)
    grid, unit = _grid(text, delimiter, rows, decimal)
    square, labels = complete(text, grid, margins)
    problem = _problem(
        text, stem(text.name), square, labels, Reading(_described(len(square), labels), unit)
    )
    if not problem.symmetric and list(map(naming.end_of_pair, naming.words(corner))) == _REVERSED:
        text.warn(
            f"took the rows for the origins, though the corner says {excerpt(corner)}; if they "
            "are the destinations, the tour runs backwards, so transpose the table"
        )
    return problem


def read_matrix_frame(
    frame: Any, options: ColumnOptions, decimal: str | None, name: str | None
) -> Problem:
    if getattr(getattr(frame, "index", None), "nlevels", 1) == 2 and frame.shape[1] < len(frame):
        frame = frame.reset_index()  # It holds the origins and destinations.
    if len(getattr(frame, "columns", ())) <= _WIDEST_PAIR_LIST:
        table = table_of(frame)
        columns = table.describe()[: -1 if table.has_index else None]
        if _is_pair_list(columns, options):
            pairs = read_pairs(FRAME, ",", columns, range(len(table)), options, decimal)
            return _problem(FRAME, name, *pairs)
    _refuse_options(FRAME, options)
    grid, above, beside = square_of(frame, decimal)
    numbered = beside is None and counts_rows(above)  # as every frame is that has no names
    square, labels = complete(FRAME, grid, Margins(None if numbered else above, beside))
    labels = labels or (above if len(above) == len(square) else None)
    return _problem(FRAME, name, square, labels, Reading(_described(len(square), labels)))


def _problem(
    text: Reporter, name: str | None, square: Grid, labels: list[str] | None, reading: Reading
) -> Problem:
    if isinstance(text, Text):
        text.doubt_encoding(labels)
    square = fill_blanks(text, square, labels)
    with text.blamed():
        problem = Problem.from_matrix(square, name=name, labels=labels)
    return with_reading(problem, reading)


def _described(size: int, labels: list[str] | None) -> str:
    return f"{size:,} of costs" + ("; labels: their names" if labels else "")


def _refuse_options(text: Reporter, options: ColumnOptions) -> None:
    if options.columns is not None or options.roles:
        raise text.error("columns, label and group apply only to a table of points, not a matrix")


def _as_columns(rows: list[Record]) -> tuple[list[Column], list[int]]:
    if rows[0].cells[1:] == [str(len(rows) - 1)] and len(rows[-1].cells) == 3 and len(rows) > 3:
        rows = rows[1:]  # Concorde's edge files start with the numbers of nodes and edges.
    header = [] if any(map(is_number, rows[0].cells)) else rows[0].cells
    body = rows[bool(header) :]

    def cells(at: int, count: int | None) -> list[str]:
        return ["".join(row.cells[at : at + 1]) for row in body[:count]]

    width = min(max(len(row.cells) for row in rows), _WIDEST_PAIR_LIST)
    table = [
        Column("".join(header[at : at + 1]), cells(at, SAMPLE_ROWS), functools.partial(cells, at))
        for at in range(width)
    ]
    return table, [row.line for row in body]


def _is_pair_list(table: Sequence[Column], options: ColumnOptions) -> bool:
    """Three or four rows of pairs may be square too, but have no diagonal of zeros or blanks."""
    if len(table) < 3:
        return False
    # A square's diagonal may start one column to the right, or one row down.
    rows, width = len(table[0].cells), len(table)
    for down, right in ((0, 0), (0, 1), (1, 0), (1, 1)):
        size = rows - down
        diagonal = {
            table[at + right].cells[at + down] for at in range(size) if size == width - right
        }
        mark = diagonal.pop() if len(diagonal) == 1 else "?"
        if is_value(mark) and size > (2 if is_number(mark) and mark.strip("0.,") else 1):
            return False
    if options.columns is not None and len(options.columns) == 3:
        return True
    ends = ends_of_pairs(table)
    named = ends and all(naming.end_of_pair(table[at].name) for at in ends)
    return ends is not None and bool(named or all(all(table[at].cells) for at in (0, 1, 2)))


def _grid(
    text: Text, delimiter: str, rows: list[Record], decimal: str | None
) -> tuple[Grid, str | None]:
    lengths = [len(row.cells) for row in rows]
    width = max(lengths)
    if 3 * sum(lengths) < (len(rows) - 1) * width:
        raise text.error("more than half of the matrix is blank")
    steps = {b - a for a, b in itertools.pairwise(lengths)}
    if delimiter == SPACES and steps not in ({0}, {1}, {-1}, set()):
        short = next(row for row in rows if len(row.cells) < width)
        raise text.error(
            "the rows differ in length, and white space does not show which cell is blank; "
            "write - for it",
            short.line,
        )
    # The diagonal is never used, and may hold any mark. A triangle's edge may not be it.
    marked = not any(is_number("".join(row.cells[at : at + 1])) for at, row in enumerate(rows))
    cells = []
    for at, row in enumerate(rows):
        own = row.cells + [""] * (width - len(row.cells))
        if at < width and not is_value(own[at]) and (marked or steps <= {0}):
            own[at] = ""
        cells += own
    costs, unit = to_costs(text, delimiter, cells, [row.line for row in rows], decimal)
    return costs.reshape(len(rows), width), unit
