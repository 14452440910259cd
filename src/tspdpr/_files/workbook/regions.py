"""Tell the table of points from the other tables and notes on its sheet.

As in Excel, a table is a range that was formatted as one, or else it ends at a blank column.
"""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeAlias

from tspdpr._files.workbook.areas import (
    LAST_COLUMN,
    WAY_OUT,
    Area,
    describe_columns,
)
from tspdpr._files.workbook.structure import Row, Table
from tspdpr._tables.columns import ColumnOptions, is_header
from tspdpr._tables.contents import SAMPLE_ROWS
from tspdpr._tables.numbers import is_number

Grid: TypeAlias = list[list[str]]
"""A sheet's values, from row 1 and column A. A row has no blank cells at its end."""

_DECLARE = "format the points as a table (Ctrl+T in Excel)"


def table_of_points(grid: Grid, tables: Sequence[Table], options: ColumnOptions) -> Grid:
    """Return the grid with every cell blank but those of the table that holds the points.

    If no table stands out, all are kept, and the rules for columns choose or refuse.
    """
    declared = [_only(grid, [each.area._replace(bottom=each.body.bottom)]) for each in tables]
    rest = _without(grid, [table.area for table in tables])
    # A triangle of costs may have a blank column.
    others = [rest] if options.metric == "matrix" else _side_by_side(rest)
    if len(regions := declared + others) == 1:
        return regions[0]
    named = [region for region in regions if _has_chosen_columns(region, options)]
    candidates = named or list(filter(holds_table, regions))
    if len(candidates) == 1:
        return candidates[0]
    if len(named) > 1 and options.columns is None:
        raise ValueError(
            "several tables on the sheet have coordinates; move the others to another sheet, or "
            "number the coordinates with columns (--columns), where column A is 0"
        )
    totals = [table.area._replace(top=table.body.bottom + 1) for table in tables]
    return _without(grid, totals)


def holds_table(grid: Grid) -> bool:
    """Tell whether several of the first rows that are filled have two numbers."""
    return sum(sum(map(is_number, row)) >= 2 for row in _top_rows(grid)) > 1


def movable_area(
    rows: Mapping[int, Row], tables: Sequence[Table], stops: Sequence[int], used: Collection[int]
) -> Area:
    """Return the cells to sort, given the rows of the stops and the columns that were read.

    If nothing stands beside the table, the area has whole rows, so that their heights move too.
    """
    top, bottom = stops[0], stops[-1]
    filled = {
        number: {cell.column for cell in row.cells if cell.value or cell.formula}
        for number, row in rows.items()
    }
    header = max((number for number in filled if number < top and filled[number]), default=top)
    in_use = set[int]().union(*(filled[number] for number in stops))
    beside = [each.area for each in tables if each.area.top <= bottom and each.area.bottom >= top]
    declared = [area.columns for area in beside]
    free = _runs((in_use | filled[header]).difference(*declared))
    blocks = [block for block in declared + free if not in_use.isdisjoint(block)]
    own = [block for block in blocks if not used or not set(used).isdisjoint(block)]
    others = [block for block in blocks if block not in own[:1]]
    if not others:
        return Area(top, 1, bottom, LAST_COLUMN)

    for block in others:
        last = max(number for number in filled if any(at in block for at in filled[number]))
        if block in own or (last == bottom and block in free and own[0] in free):
            raise ValueError(
                f"cannot tell whether {describe_columns(block)} should be sorted with "
                f"{describe_columns(own[0])}; if so, delete the blank column between them, and if "
                f"not, {_DECLARE}; or {WAY_OUT}"
            )
        if block in free:
            warnings.warn(
                f"sorted only {describe_columns(own[0])}, and took {describe_columns(block)} for "
                "another table",
                stacklevel=2,
            )
    return Area(top, own[0][0], bottom, own[0][-1])


def _side_by_side(grid: Grid) -> list[Grid]:
    """Split a grid at its blank columns. Parts that end on the same row stay together."""
    last_row: dict[int, int] = {}
    in_tables = set[int]()
    for number, row in enumerate(grid, 1):
        columns = [at for at, cell in enumerate(row, 1) if cell]
        last_row.update(dict.fromkeys(columns, number))
        in_tables.update(columns if len(columns) > 1 else ())  # A lone cell may be a title.
    areas = defaultdict(list)
    for run in _runs(in_tables):
        bottom = max(last_row[at] for at in run)
        areas[bottom].append(Area(1, run[0], bottom, run[-1]))
    return [_only(grid, each) for each in areas.values()] if len(areas) > 1 else [grid]


def _has_chosen_columns(region: Grid, options: ColumnOptions) -> bool:
    rows, keys = _top_rows(region), [str(key) for key in options.columns or ()]
    if keys and all(map(str.isdecimal, keys)):
        return all(any("".join(row[at : at + 1]) for row in rows) for at in map(int, keys))
    return any(is_header(row, options) for row in rows)


def _top_rows(grid: Grid) -> Grid:
    return list(filter(any, grid))[:SAMPLE_ROWS]


def _runs(columns: Iterable[int]) -> list[range]:
    """Group columns into runs of neighbours."""
    runs: list[range] = []
    for column in sorted(columns):
        first = runs.pop().start if runs and runs[-1].stop == column else column
        runs.append(range(first, column + 1))
    return runs


def _only(grid: Grid, areas: Sequence[Area], *, inside: bool = True) -> Grid:
    return [
        [
            cell if cell and inside == any(area.holds(number, at) for area in areas) else ""
            for at, cell in enumerate(row, 1)
        ]
        for number, row in enumerate(grid, 1)
    ]


def _without(grid: Grid, areas: Sequence[Area]) -> Grid:
    return _only(grid, areas, inside=False) if areas else grid
