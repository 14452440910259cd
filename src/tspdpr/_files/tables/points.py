"""Read a table of points from a text or a data frame."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from tspdpr._api.problem import Problem
from tspdpr._files.reading import reading_of, with_reading
from tspdpr._files.source import stem
from tspdpr._files.tables.after import precedence_of
from tspdpr._files.tables.cells import read_cells
from tspdpr._files.tables.formulas import unescape
from tspdpr._files.tables.layout import Layout, find_layout
from tspdpr._files.tables.records import split
from tspdpr._files.text import Text
from tspdpr._tables.columns import ColumnChoice, ColumnOptions, select
from tspdpr._tables.contents import SAMPLE_ROWS
from tspdpr._tables.coordinates import Located, locate
from tspdpr._tables.frames import unpack_frame
from tspdpr._tables.numbers import either_number
from tspdpr._tables.summaries import last_summaries, summary_kind

TableProblem = Problem  # Pickles from earlier releases name this class.

_SOLOMON_HEADER = re.compile(r"demand.*ready.?time.*due.?(?:date|time)", re.IGNORECASE)


def layout_of(problem: Problem) -> Layout | None:
    return cast(Layout | None, reading_of(problem).layout)


def read_table(text: Text, options: ColumnOptions) -> Problem:
    layout = find_layout(text, options)
    sample = list(itertools.islice(layout.rows(), SAMPLE_ROWS))
    if not sample:
        raise text.error("there is a header, but no rows")
    table = layout.describe(sample)
    with text.blamed():
        choice = select(table, options)
    if _ends_in_partial_summary(layout, choice):
        layout = _leave_out(layout, 1, "totals")
    found = locate(table, choice, read_cells(layout, choice, sample, options.decimal))
    points, roles = found.points, found.roles

    count, kind, sure = last_summaries(points, roles.get("label"))
    while sure:  # A grand total may include a total above it.
        layout, points = _leave_out(layout, count, kind), points[:-count]
        roles = {role: cells[:-count] for role, cells in roles.items()}
        count, kind, sure = last_summaries(points, roles.get("label"))
    if count:
        text.warn(f"the last row holds the {kind} of the others; remove it if it is not a stop")
    if layout.count and int(stated := layout.count.cells[0]) != len(points):
        raise text.error(f"the count is {stated}, but {len(points)} rows follow", layout.count.line)
    if layout.header is None and sample[0].cells == ["0", "1"] and (points[1:] % 1).all():
        text.warn("read 0,1 as a point; remove it if it is a data frame's header", sample[0].line)
    if _SOLOMON_HEADER.search(text.content, 0, min(layout.start, 1 << 12)):
        text.warn(
            "ignored the time windows and demands, because tspdpr plans one tour without them; "
            "to respect them, use a vehicle routing solver such as PyVRP"
        )
    if "'" in text.content and "label" in roles:
        roles = roles | {"label": tuple(map(unescape, roles["label"]))}
    text.doubt_encoding(roles.get("label"))
    reading = replace(found.reading, layout=replace(layout, used=choice.sources))
    with text.blamed():
        return points_problem(Located(points, found.metric, roles, reading), stem(text.name))


def read_frame(frame: Any, options: ColumnOptions, name: str | None = None) -> Problem:
    return points_problem(unpack_frame(frame, options), name)


def points_problem(found: Located, name: str | None) -> Problem:
    """Make the problem of a table of points. This is where each role's cells are put to use."""
    after = found.roles.get("after")
    problem = Problem(
        found.points,
        found.metric,
        name=name,
        labels=found.roles.get("label"),
        groups=_filled(found.roles.get("group"), "group"),
        one_of=_filled(found.roles.get("one_of"), "set"),
        precedence=None if after is None else precedence_of(after, found.roles.get("label")),
    )
    return with_reading(problem, found.reading)


def _filled(cells: Sequence[str] | None, noun: str) -> Sequence[str] | None:
    """Refuse a blank cell, which could stand for the value above it, or for none."""
    if cells is not None and "" in cells:
        raise ValueError(f"row {cells.index('')} has no {noun}; fill in its cell")
    return cells


def _leave_out(layout: Layout, count: int, kind: str) -> Layout:
    line = list(layout.rows())[-count].line
    rows = "a row" if count == 1 else "the rows"
    layout.text.warn(f"left out {rows} of {kind}; if that is a stop, move it up the table", line)
    return replace(layout, stop=layout.text.offset_after(line - 1) - 1)


def _ends_in_partial_summary(layout: Layout, choice: ColumnChoice) -> bool:
    """Tell whether the last row lacks a coordinate, and has only sums or means for numbers."""
    begin = layout.text.content.rfind("\n", 0, layout.stop) + 1
    if begin <= layout.start or layout.text.content.count('"', begin, layout.stop) % 2:
        return False  # With an odd number of quotes, the last line is only the end of a row.
    last = next(split(layout.text, layout.delimiter, begin, layout.stop), None)
    if last is None or last.is_comment() or all(map(last.cell, choice.coordinates)):
        return False
    columns = [at for at, cell in enumerate(last.cells) if either_number(cell) is not None]
    rows = np.array([[either_number(row.cell(at)) or 0 for at in columns] for row in layout.rows()])
    kinds = (summary_kind(each[-1:], each[:-1, None]) for each in rows.T)
    return bool(columns) and all(kinds)
