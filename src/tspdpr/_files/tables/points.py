"""Problems from CSV, TSV and plain columns."""

import itertools
import re
from dataclasses import replace

import numpy as np

from tspdpr._api.problem import Problem
from tspdpr._files.numbers import parse_number
from tspdpr._files.source import stem
from tspdpr._files.tables.cells import Cells, read_cells
from tspdpr._files.tables.columns import SAMPLE_ROWS, ColumnChoice, ColumnOptions, select
from tspdpr._files.tables.layout import Layout, find_layout
from tspdpr._files.tables.records import Record, split
from tspdpr._files.text import Text

_TOTAL = re.compile(r"(?:(?:grand |sub)?totals?|sum|summe|gesamt|somme|totale|totaal):?", re.I)


class TableProblem(Problem):
    """A problem that remembers its table, so that the rows can be written in tour order."""

    _layout: Layout


def layout_of(problem: Problem) -> Layout | None:
    return problem._layout if isinstance(problem, TableProblem) else None


def read_table(text: Text, options: ColumnOptions, decimal: str | None) -> Problem:
    layout = find_layout(text, options)
    sample = _sample(layout)
    if not sample:
        raise text.error("there is a header, but no rows")
    with text.blamed():
        choice = select(layout.describe(sample), options)

    layout, (points, labels) = _read_above_totals(layout, choice, decimal)
    if layout.count and int(layout.count.cells[0]) != len(points):
        raise text.error(
            f"the count is {layout.count.cells[0]}, but {len(points)} rows follow",
            layout.count.line,
        )
    if layout.header is None and sample[0].cells == ["0", "1"] and (points[1:] % 1).all():
        text.warn("read 0,1 as a point; remove it if it is a data frame's header", sample[0].line)
    text.doubt_encoding(labels)
    with text.blamed():
        problem = TableProblem(points, choice.metric, name=stem(text.name))
    problem._layout, problem._labels = layout, labels  # Converting them again would be slow.
    return problem


def _sample(layout: Layout) -> list[Record]:
    return list(itertools.islice(layout.rows(), SAMPLE_ROWS))


def _read_above_totals(
    layout: Layout, choice: ColumnChoice, decimal: str | None
) -> tuple[Layout, Cells]:
    """Read the rows, but not a last one that is called a total and really is one."""
    content, end = layout.text.content, layout.stop
    begin = content.rfind("\n", 0, end) + 1
    if begin > layout.start and _TOTAL.search(content, begin, end):
        last = next(split(layout.text, layout.delimiter, begin, end))
        if any(map(_TOTAL.fullmatch, last.cells)):
            above = replace(layout, stop=begin)
            cells = read_cells(above, choice, _sample(above), decimal)
            if _holds_sums(last, choice, cells):
                layout.text.warn("left out a row of totals", last.line)
                return above, cells
    return layout, read_cells(layout, choice, _sample(layout), decimal)


def _holds_sums(record: Record, choice: ColumnChoice, cells: Cells) -> bool:
    for position, column in zip(choice.coordinates, cells.points.T, strict=True):
        if cell := "".join(record.cells[position : position + 1]):
            with np.errstate(all="ignore"):
                total, rounding = column.sum(), 1e-4 * np.abs(column).sum()
                readings = [parse_number(cell, mark) for mark in ".,"]
                if not any(
                    abs(value - total) <= rounding for value in readings if value is not None
                ):
                    return False
    return True
