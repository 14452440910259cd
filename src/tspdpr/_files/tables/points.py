"""Problems from CSV, TSV and plain columns."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from tspdpr._api.problem import Problem
from tspdpr._files.reading import reading_of, with_reading
from tspdpr._files.source import stem
from tspdpr._files.tables.cells import read_cells
from tspdpr._files.tables.formulas import unescape
from tspdpr._files.tables.layout import Layout, find_layout
from tspdpr._files.tables.records import Record, split
from tspdpr._files.text import Text
from tspdpr._tables.columns import ColumnChoice, ColumnOptions, select
from tspdpr._tables.contents import SAMPLE_ROWS
from tspdpr._tables.coordinates import Located, locate
from tspdpr._tables.frames import unpack_frame
from tspdpr._tables.numbers import parse_number, split_unit

_TOTAL = re.compile(r"(?:(?:grand |sub)?totals?|sum|summe|gesamt|somme|totale|totaal):?", re.I)


TableProblem = Problem  # Pickles from earlier releases name this class.


def layout_of(problem: Problem) -> Layout | None:
    return cast(Layout | None, reading_of(problem).layout)


def read_table(text: Text, options: ColumnOptions, decimal: str | None) -> Problem:
    layout = find_layout(text, options)
    sample = _sample(layout)
    if not sample:
        raise text.error("there is a header, but no rows")
    table = layout.describe(sample)
    with text.blamed():
        choice = select(table, options)

    if totals := _last_row_if_total(layout, choice):
        above = replace(layout, stop=text.content.rfind("\n", 0, layout.stop) + 1)
        cells = read_cells(above, choice, _sample(above), decimal)
        located = locate(table, choice, cells, decimal)
    if totals and _holds_sums(totals, choice, located.points):
        text.warn("left out a row of totals", totals.line)
        layout = above
    else:
        cells = read_cells(layout, choice, sample, decimal)
        located = locate(table, choice, cells, decimal)

    points = located.points
    if layout.count and int(layout.count.cells[0]) != len(points):
        raise text.error(
            f"the count is {layout.count.cells[0]}, but {len(points)} rows follow",
            layout.count.line,
        )
    if layout.header is None and sample[0].cells == ["0", "1"] and (points[1:] % 1).all():
        text.warn("read 0,1 as a point; remove it if it is a data frame's header", sample[0].line)
    roles = located.roles
    if "'" in text.content and "label" in roles:
        roles = roles | {"label": tuple(map(unescape, roles["label"]))}
    text.doubt_encoding(roles.get("label"))
    reading = replace(located.reading, layout=layout)
    with text.blamed():
        return points_problem(located._replace(roles=roles, reading=reading), stem(text.name))


def read_frame(
    frame: Any, options: ColumnOptions, decimal: str | None = None, name: str | None = None
) -> Problem:
    return points_problem(unpack_frame(frame, options, decimal), name)


def points_problem(found: Located, name: str | None) -> Problem:
    """Make the problem of a table of points. This is where each role's cells are put to use."""
    problem = Problem(
        found.points,
        found.metric,
        name=name,
        labels=found.roles.get("label"),
        groups=_filled(found.roles.get("group")),
    )
    return with_reading(problem, found.reading)


def _filled(groups: Sequence[str] | None) -> Sequence[str] | None:
    """A blank may stand for the group above it, or for none."""
    if groups is not None and "" in groups:
        raise ValueError(f"row {groups.index('')} has no group; fill in its cell")
    return groups


def _sample(layout: Layout) -> list[Record]:
    return list(itertools.islice(layout.rows(), SAMPLE_ROWS))


def _last_row_if_total(layout: Layout, choice: ColumnChoice) -> Record | None:
    content, end = layout.text.content, layout.stop
    begin = content.rfind("\n", 0, end) + 1
    # With an odd number of quotes, the last line only ends a row.
    is_row = begin > layout.start and not content.count('"', begin, end) % 2
    if not (choice.is_plain and is_row and _TOTAL.search(content, begin, end)):
        return None
    last = next(split(layout.text, layout.delimiter, begin, end))
    return last if any(map(_TOTAL.fullmatch, last.cells)) else None


def _holds_sums(record: Record, choice: ColumnChoice, points: NDArray[np.float64]) -> bool:
    """The first axis with a cell decides, as the others may have been converted to its unit."""
    for position, column in zip(choice.coordinates, points.T, strict=True):
        if cell := split_unit("".join(record.cells[position : position + 1]))[0]:
            with np.errstate(all="ignore"):
                total, rounding = column.sum(), 1e-4 * np.abs(column).sum()
                readings = [parse_number(cell, mark) for mark in ".,"]
                return any(abs(each - total) <= rounding for each in readings if each is not None)
    return True
