"""What a workbook's XML declares: its sheets, tables, names, rows and cells."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from tspdpr._files.workbook.archive import related
from tspdpr._files.workbook.areas import Area, column_letters, column_number, parse_area
from tspdpr._files.xml_spans import Element, find_elements

Parts: TypeAlias = Mapping[str, bytes]

_ROW = ("worksheet", "sheetData", "row")
_CELL = (*_ROW, "c")
_FORMULA, _VALUE, _INLINE = (*_CELL, "f"), (*_CELL, "v"), (*_CELL, "is")
_ROW_TAG = re.compile(rb"<(?:\w+:)?row[\s/>]")
_LETTERS = re.compile("[A-Z]{1,3}")
_FORMULA_CELL = rb' r="([A-Z]{1,3})([1-9]\d{0,6})"[^<>]*><(?:\w+:)?f\b[^<>]*>'
# A formula such as SUM(B2:B9) or SUBTOTAL(109,B2:B9), in the column that it refers to.
_COLUMN_SUMMARY = re.compile(_FORMULA_CELL + rb"[\w.]+\((?:\d+,)*\$?\1\$?\d+:\$?\1\$?\d+\)<")


class Table(NamedTuple):
    """A range that was formatted as a table."""

    name: str
    area: Area
    """With its header and its totals."""
    body: Area
    headers: list[str]


@dataclass(slots=True)
class Cell:
    row: int
    column: int
    element: Element
    formula: Element | None = None
    value: bytes = b""
    """The XML of its value. Equal values have equal XML."""

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row}"


@dataclass(slots=True)
class Row:
    element: Element
    cells: list[Cell] = field(default_factory=list)


def main_part(parts: Parts) -> str:
    return next((name for kind, name, _ in related(parts, "") if kind == "officeDocument"), "")


def sheet_parts(parts: Parts) -> dict[str, str]:
    """Return the name of each sheet's part, by the sheet's title."""
    book = main_part(parts)
    names = {each.attributes.get("Id"): name for _, name, each in related(parts, book)}
    return {
        sheet.attributes.get("name", ""): names[value]
        for sheet in (find_elements(parts[book], {("workbook", "sheets", "sheet")}) if book else ())
        for key, value in sheet.attributes.items()
        if key.endswith(":id") and value in names
    }


def defined_names(parts: Parts) -> list[tuple[str, str]]:
    """Return each name with the formula that it stands for. Sheets may repeat a name."""
    names = find_elements(parts[main_part(parts)], {("workbook", "definedNames", "definedName")})
    return [(each.attributes.get("name", ""), "".join(each.text)) for each in names]


def tables_of(parts: Parts, sheet: str) -> list[Table]:
    tables = []
    paths = {("table",), ("table", "tableColumns", "tableColumn")}
    for name in (name for kind, name, _ in related(parts, sheet) if kind == "table"):
        table, *columns = [each.attributes for each in find_elements(parts[name], paths)] or [{}]
        if area := parse_area(table.get("ref", "")):
            body = area._replace(
                top=area.top + (table.get("headerRowCount") != "0"),
                bottom=area.bottom - (table.get("totalsRowCount", "0") != "0"),
            )
            headers = [column.get("name", "") for column in columns]
            tables.append(Table(table.get("displayName", ""), area, body, headers))
    return tables


def hidden_rows(content: bytes) -> set[int]:
    """Return a part's hidden rows. Refuse unsafe XML, and rows that openpyxl would skip."""
    rows, last, hidden = find_elements(content, {_ROW}), 0, set()
    for row in rows:
        number = _row_number(row, last)
        if number <= last:
            raise ValueError(f"damaged workbook: row {number} comes after row {last}")
        if row.attributes.get("hidden") in ("1", "true"):
            hidden.add(number)
        last = number
    tags = _ROW_TAG.findall(content, rows[0].start, rows[-1].stop) if rows else []
    if len(tags) > len(rows):
        raise ValueError("damaged workbook: there is a row within a row")
    return hidden


def summary_rows(content: bytes) -> dict[int, set[int]]:
    """Return the rows where a formula sums up its own column, with all their formulas' columns."""
    rows = {int(row): set[int]() for _, row in _COLUMN_SUMMARY.findall(content)}
    for letters, row in re.findall(_FORMULA_CELL, content) if rows else ():
        rows.get(int(row), set()).add(column_number(letters.decode()))
    return rows


def rows_of(content: bytes) -> dict[int, Row]:
    """Return a sheet's rows by their numbers. A row or a cell without one follows the last."""
    rows: dict[int, Row] = {}
    number, cells = 0, []
    for element in find_elements(content, {_ROW, _CELL, _FORMULA, _VALUE, _INLINE}):
        if element.path == _ROW:
            number = _row_number(element, number)
            cells = rows.setdefault(number, Row(element)).cells
        elif element.path == _CELL:
            letters = _LETTERS.search(element.attributes.get("r", "").upper())
            column = column_number(letters[0]) if letters else cells[-1].column + 1 if cells else 1
            cells.append(Cell(number, column, element))
        elif element.path == _FORMULA:
            cells[-1].formula = element
        else:
            cells[-1].value = content[element.content_start : element.stop]
    return rows


def _row_number(row: Element, last: int) -> int:
    text = row.attributes.get("r", str(last + 1))
    if not re.fullmatch(r"[0-9]{1,15}(\.0*)?", text):
        raise ValueError(f"damaged workbook: a row has the number {text!r:.20}")
    return int(float(text))
