"""A workbook's sheet as a table, read by the rule that every table follows."""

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
from tspdpr._files.document import Document, attach
from tspdpr._files.options import ReadOptions
from tspdpr._files.tables.points import layout_of
from tspdpr._files.tables.read import read_text
from tspdpr._files.tables.records import sample
from tspdpr._files.text import Text
from tspdpr._files.tsplib.problem import read_tsplib
from tspdpr._files.tsplib.syntax import is_tsplib
from tspdpr._files.workbook import archive
from tspdpr._files.workbook.moving import Moves, check_part, move_rows
from tspdpr._tables.frames import as_text

MAX_CELLS = 20_000_000
MAX_ROWS = 1 << 20
MAX_CHARACTERS = 256 << 20


@dataclass(frozen=True)
class Workbook(Document):
    format = "xlsx"
    encoding = None
    name: str
    data: bytes
    sheet: str
    rows: Sequence[int]
    """The sheet's number for each of the problem's rows."""

    def reordered(self, order: Sequence[int]) -> bytes:
        parts = archive.unpack(self.data)
        moves = Moves(zip((self.rows[row] for row in order), self.rows, strict=True))
        with Text(self.name, "").blamed():
            return archive.pack(move_rows(parts, self.sheet, moves))

    def summary(self, tour: Tour) -> dict[str, str]:
        return {"sheet": self.sheet}


def read_workbook(name: str, data: bytes, options: ReadOptions) -> Problem:
    """Read the sheet that was open when the workbook was saved, or else the only one of points."""
    with Text(name, "").blamed():
        parts = archive.unpack(data)
        for part, content in parts.items():
            # The library may take any part for XML, whatever it is called.
            if part.endswith((".xml", ".rels")) or b"!ENTITY" in content.replace(b"\0", b""):
                check_part(content)
        # It gets only what has been checked.
        sheets = _load(archive.pack(parts, zipfile.ZIP_STORED), options.decimal)
    # A sheet of one column may hold whole lines that were pasted into it.
    texts = {
        title: Text(name, content, delimiter="\t" if _has_columns(content) else None)
        for title, content in sheets.items()
        if content.strip()
    }
    if not texts:
        raise ValueError(f"{name}: the workbook is empty")

    if _lacks_values(parts):
        Text(name, "").warn(
            "its formulas may have no values yet, and then read as blank or 0; open it in a "
            "spreadsheet and save it"
        )

    title, *others = texts
    readable = [each for each in others if _is_readable(texts[each], options)]
    if readable and not _holds_table(texts[title]) and not _is_readable(texts[title], options):
        if len(readable) > 1:
            raise texts[title].error(
                f"the sheets {_listing(readable)} could each be meant; save the workbook with "
                "the right one open"
            )
        texts[title].warn(f"took the sheet {readable[0]!r}, as {title!r} holds no table")
        title = readable.pop()
    advice = f"; for {_listing(readable)}, save the workbook with that one open" * bool(readable)
    try:
        problem = _read_sheet(texts[title], options)
    except ValueError as error:
        message = str(error).replace(name, f"{name}, sheet {title!r}", 1)
        raise ValueError(message.replace(", line ", ", row ", 1) + advice) from None
    if advice:
        texts[title].warn(f"took the sheet {title!r}, which was open{advice}")
    if (layout := layout_of(problem)) is None:  # A matrix has no rows to hand back.
        return problem
    return attach(problem, Workbook(name, data, title, [row.line for row in layout.rows()]))


def _read_sheet(text: Text, options: ReadOptions) -> Problem:
    return (read_tsplib if is_tsplib(text) else read_text)(text, options)


def _has_columns(content: str) -> bool:
    return re.search(r"[^\t\n]\t", content) is not None


def _lacks_values(parts: dict[str, bytes]) -> bool:
    """Libraries cannot calculate the formulas that they write, and ask Excel to on loading."""
    asks = rb"""<[\w:]*calcPr\s[^<>]*fullCalcOnLoad=["'](?:1|true)"""
    return any(re.search(asks, parts[name]) for name in parts if "workbook" in name) and any(
        re.search(rb"<(?:\w+:)?f[\s>]", parts[name]) for name in parts if "worksheets/" in name
    )


def _holds_table(text: Text) -> bool:
    """Tell a table, even a faulty one that no other sheet may stand in for, from a cover."""
    records = sample(text, text.delimiter or ",")
    return sum(record.count_numbers() >= 2 for record in records) > 1


def _is_readable(text: Text, options: ReadOptions) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            _read_sheet(text, options)
    except ValueError:
        return False
    return True


def _listing(titles: list[str]) -> str:
    return ", ".join(map(repr, titles[:8]))


def _load(data: bytes, decimal: str | None) -> dict[str, str]:
    """Return each visible sheet as tab-separated text, the open one first."""
    openpyxl = require("openpyxl", "Excel workbooks")
    budget = _Budget()
    try:
        with warnings.catch_warnings(action="ignore"):  # of features that only it would lose
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            sheets = [each for each in book.worksheets if each.sheet_state == "visible"]
            with suppress(ValueError):
                sheets.insert(0, sheets.pop(sheets.index(book.active)))
            for sheet in sheets:
                sheet.reset_dimensions()  # A claimed size may be too small, or enormous.
            return {each.title: _tab_separated(each.values, decimal, budget) for each in sheets}
    except _TooLarge:
        raise
    except Exception as error:  # openpyxl meets a damaged file with any exception at all.
        raise ValueError(f"damaged workbook ({error!r:.100})") from None


class _TooLarge(ValueError):
    pass


@dataclass
class _Budget:
    """A few bytes can stand for a million blank rows, or for one long text in every cell."""

    cells: int = 0
    characters: int = 0


def _tab_separated(rows: Iterable[Sequence[Any]], decimal: str | None, budget: _Budget) -> str:
    """Each row takes one line, so that a line's number is its row's."""
    file = io.StringIO()
    writer = csv.writer(file, delimiter="\t", lineterminator="\n")
    for number, row in enumerate(rows, 1):
        cells = [_as_cell(value, decimal) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        budget.cells += len(row) + 1
        budget.characters += sum(map(len, cells))
        if number > MAX_ROWS or budget.cells > MAX_CELLS or budget.characters > MAX_CHARACTERS:
            raise _TooLarge(
                f"a workbook may have {MAX_ROWS:,} rows a sheet, {MAX_CELLS:,} cells and "
                f"{MAX_CHARACTERS >> 20} MiB of text; save the sheet as CSV"
            )
        writer.writerow(cells)
    return file.getvalue()


def _as_cell(value: Any, decimal: str | None) -> str:
    text = as_text(value)
    if isinstance(value, float):
        return text.replace(".", decimal or ".")
    return text if text.isprintable() else " ".join(text.split())
