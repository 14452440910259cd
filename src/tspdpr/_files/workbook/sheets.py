"""Read a workbook's sheet by the rules for tables, and write the workbook back sorted."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour
from tspdpr._extras import require
from tspdpr._files.document import Document, attach, document_of
from tspdpr._files.options import ReadOptions
from tspdpr._files.tables.points import layout_of
from tspdpr._files.tables.read import read_text
from tspdpr._files.text import Text
from tspdpr._files.tsplib.problem import read_tsplib
from tspdpr._files.tsplib.syntax import is_tsplib
from tspdpr._files.workbook import archive, structure
from tspdpr._files.workbook.areas import LAST_ROW
from tspdpr._files.workbook.moving import sort_rows
from tspdpr._files.workbook.regions import Grid, holds_table, table_of_points
from tspdpr._tables.frames import as_text
from tspdpr._tables.messages import Reporter
from tspdpr._tables.numbers import is_number

MAX_CELLS = 20_000_000
MAX_CHARACTERS = 256 << 20

# Excel does not open a workbook whose extension differs from its content type.
_EXTENSIONS = {
    b"sheet.macroEnabled.main": "xlsm",
    b"template.macroEnabled.main": "xltm",
    b"spreadsheetml.template.main": "xltx",
}


@dataclass(frozen=True)
class Workbook(Document):
    format = "xlsx"
    encoding = None
    name: str
    data: bytes
    sheet: str
    rows: Sequence[int]
    """The sheet's number for each of the problem's rows."""
    columns: Sequence[int] = ()
    """The sheet's numbers for the columns that were read. Older pickles lack them."""

    def reordered(self, order: Sequence[int]) -> bytes:
        parts, rows = archive.unpack(self.data), [self.rows[row] for row in order]
        with Reporter(self.name).blamed():
            return archive.pack(sort_rows(parts, self.sheet, rows, self.columns))

    def summary(self, tour: Tour) -> dict[str, str]:
        return {"sheet": self.sheet}


def extension_of(problem: Problem) -> str:
    """Return the only extension under which Excel opens the problem's workbook."""
    book = document_of(problem)
    assert isinstance(book, Workbook)
    types = archive.unpack(book.data).get("[Content_Types].xml", b"")
    return next((each for kind, each in _EXTENSIONS.items() if kind in types), "xlsx")


@dataclass(frozen=True)
class _Sheet:
    file: str
    title: str
    grid: Grid
    tables: list[structure.Table]
    hidden_rows: set[int]
    summary_rows: dict[int, set[int]]

    def read(self, options: ReadOptions) -> Problem:
        with Reporter(self.file).blamed():
            grid = list(table_of_points(self.grid, self.tables, options))
        if options.metric != "matrix":
            totals = {
                row
                for row, formulas in self.summary_rows.items()
                for cells in grid[row - 1 : row]
                if formulas >= {at for at, cell in enumerate(cells, 1) if is_number(cell)}
            }
            self._leave_out(grid, totals, "whose formulas sum up the other rows")
            self._leave_out(grid, self.hidden_rows, "hidden; show all rows to visit them all")
        # Each row takes one line, so that a line's number is its row's.
        csv.writer(file := io.StringIO(), delimiter="\t", lineterminator="\n").writerows(grid)
        content = re.sub(r'(?m)^""$|\t+$', "", file.getvalue())
        # A sheet of one column may hold whole lines that were pasted into it.
        text = Text(self.file, content, delimiter="\t" if re.search(r"\S\t", content) else None)
        return (read_tsplib if is_tsplib(text) else read_text)(text, options)

    def is_readable(self, options: ReadOptions) -> bool:
        with warnings.catch_warnings(action="ignore"), suppress(ValueError):
            return self.read(options) is not None
        return False

    def _leave_out(self, grid: Grid, rows: set[int], reason: str) -> None:
        rows = {row for row in rows if row <= len(grid) and any(grid[row - 1])}
        first = next((at for at, cells in enumerate(grid, 1) if any(map(is_number, cells))), 0)
        if left_out := sorted(row for row in rows if row >= first):  # A hidden header still counts.
            listed = ", ".join(map(str, left_out[:5])) + ", ..." * (len(left_out) > 5)
            Reporter(self.file).warn(f"left out row{'s' * (len(left_out) > 1)} {listed}, {reason}")
        for row in left_out:
            grid[row - 1] = []


def read_workbook(name: str, data: bytes, options: ReadOptions) -> Problem:
    """Read the sheet that was open when the workbook was saved, or else the only one of points."""
    report = Reporter(name)
    with report.blamed():
        parts = archive.unpack(data)
        sheets = _sheets(name, parts, options.decimal)
    if not sheets:
        raise report.error("the workbook is empty")
    if _lacks_values(parts):
        report.warn(
            "its formulas may have no values yet, and then read as blank or 0; open it in a "
            "spreadsheet and save it"
        )

    sheet, *others = sheets
    readable = [each for each in others if each.is_readable(options)]
    # A fault in the open sheet's table must be reported, so only a cover sheet is passed over.
    if readable and not holds_table(sheet.grid) and not sheet.is_readable(options):
        if len(readable) > 1:
            raise report.error(
                f"the sheets {_titles(readable)} could each be meant; save the workbook with the "
                "right one open"
            )
        report.warn(f"took the sheet {readable[0].title!r}, as {sheet.title!r} holds no table")
        sheet = readable.pop()
    advice = f"; for {_titles(readable)}, save the workbook with that one open" * bool(readable)
    try:
        problem = sheet.read(options)
    except ValueError as error:
        message = str(error).replace(name, f"{name}, sheet {sheet.title!r}", 1)
        raise ValueError(message.replace(", line ", ", row ", 1) + advice) from None
    if advice:
        report.warn(f"took the sheet {sheet.title!r}, which was open{advice}")
    if (layout := layout_of(problem)) is None:  # A matrix has no rows to write back.
        return problem
    rows = [row.line for row in layout.rows()]
    columns = [at + 1 for at in layout.used] if layout.text.delimiter else []
    return attach(problem, Workbook(name, data, sheet.title, rows, columns))


def _sheets(name: str, parts: dict[str, bytes], decimal: str | None) -> list[_Sheet]:
    """Return the visible sheets that are not empty, with the open one first."""
    # openpyxl may parse any part as XML, whatever its name, so it gets only checked parts.
    hidden = {
        part: structure.hidden_rows(content)
        for part, content in parts.items()
        if part.endswith((".xml", ".rels")) or b"!ENTITY" in content.replace(b"\0", b"")
    }
    grids = _load(archive.pack(parts, zipfile.ZIP_STORED), decimal)
    part_of, sheets = structure.sheet_parts(parts), []
    for title, grid in grids.items():
        if any(grid):
            part = part_of.get(title, "")
            tables = structure.tables_of(parts, part)
            summaries = structure.summary_rows(parts.get(part, b""))
            sheets.append(_Sheet(name, title, grid, tables, hidden.get(part, set()), summaries))
    return sheets


def _lacks_values(parts: dict[str, bytes]) -> bool:
    """Tell whether a library wrote formulas, and left it to Excel to calculate them."""
    asks = rb"""<[\w:]*calcPr\s[^<>]*fullCalcOnLoad=["'](?:1|true)"""
    return any(re.search(asks, parts[name]) for name in parts if "workbook" in name) and any(
        re.search(rb"<(?:\w+:)?f[\s>]", parts[name]) for name in parts if "worksheets/" in name
    )


def _titles(sheets: list[_Sheet]) -> str:
    return ", ".join(repr(sheet.title) for sheet in sheets[:8])


def _load(data: bytes, decimal: str | None) -> dict[str, Grid]:
    """Return the values of each visible sheet, with the open one first."""
    openpyxl = require("openpyxl", "Excel workbooks")
    size = _Size()
    try:
        with warnings.catch_warnings(action="ignore"):  # It warns of what it would fail to save.
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            sheets = [each for each in book.worksheets if each.sheet_state == "visible"]
            with suppress(ValueError):
                sheets.insert(0, sheets.pop(sheets.index(book.active)))
            for sheet in sheets:
                sheet.reset_dimensions()  # A claimed size may be too small, or enormous.
            return {each.title: _grid(each.values, decimal, size) for each in sheets}
    except _TooLarge:
        raise
    except Exception as error:  # openpyxl may raise any exception for a damaged file.
        raise ValueError(f"damaged workbook ({error!r:.100})") from None


class _TooLarge(ValueError):
    pass


@dataclass
class _Size:
    """How much has been read. A few bytes can stand for a million rows, or for a long text."""

    cells: int = 0
    characters: int = 0


def _grid(rows: Iterable[Sequence[Any]], decimal: str | None, size: _Size) -> Grid:
    grid: Grid = []
    for row in rows:
        cells = [_as_cell(value, decimal) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        size.cells += len(row) + 1
        size.characters += sum(map(len, cells))
        grid.append(cells)
        if len(grid) > LAST_ROW or size.cells > MAX_CELLS or size.characters > MAX_CHARACTERS:
            raise _TooLarge(
                f"a workbook may have at most {LAST_ROW:,} rows a sheet, {MAX_CELLS:,} cells and "
                f"{MAX_CHARACTERS >> 20} MiB of text; save the sheet as CSV"
            )
    return grid


def _as_cell(value: Any, decimal: str | None) -> str:
    text = as_text(value)
    if isinstance(value, float):
        return text.replace(".", decimal or ".")
    return text.strip() if text.isprintable() else " ".join(text.split())
