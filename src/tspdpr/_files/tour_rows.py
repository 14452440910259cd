"""A tour as a table: the user's own rows, in the order of the visits."""

import csv
import io
from collections.abc import Sequence

from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour
from tspdpr._files.numbers import is_number
from tspdpr._files.records import SPACES
from tspdpr._files.table import layout_of

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def to_rows(problem: Problem, tour: Tour, format: str) -> tuple[str, str]:
    """Return the table, and the encoding that its source had."""
    rows: Sequence[Sequence[str]]
    if layout := layout_of(problem):
        header, delimiter, encoding = layout.header, layout.delimiter, layout.text.encoding
        rows = [row.cells + [""] * (layout.width - len(row.cells)) for row in layout.rows()]
    else:
        (header, rows), delimiter, encoding = _own_table(problem), ",", "utf-8"
    if format == "tsv":
        delimiter = "\t"
    elif format == "csv" and delimiter in (SPACES, "\t", "|"):
        delimiter = ","

    table = io.StringIO()
    writer = csv.writer(table, delimiter=delimiter, lineterminator="\n")
    if header:
        writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, rows[row]) for row in tour.order.tolist())
    return table.getvalue(), encoding


def _own_table(problem: Problem) -> tuple[list[str], list[tuple[str, ...]]]:
    """Columns for a problem that came from no table. Ids count from 1, as TSPLIB's nodes do."""
    header = ["id"]
    columns: list[Sequence[str]] = [problem.labels or [str(row + 1) for row in range(len(problem))]]
    if problem.points is not None:
        axes = {"haversine": ("lat", "lon"), "GEO": ("lat_ddd.mm", "lon_ddd.mm")}
        header.extend(axes.get(problem.metric, "xyz")[: problem.points.shape[1]])
        for values in problem.points.T:
            columns.append([repr(value).removesuffix(".0") for value in values.tolist()])
    return header, list(zip(*columns, strict=True))


def _inert(cell: str) -> str:
    """Keep a spreadsheet from running a cell as a formula."""
    if len(cell) > 1 and cell.startswith(_FORMULA_STARTS) and not is_number(cell):
        return "'" + cell
    return cell
