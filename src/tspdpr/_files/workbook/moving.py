"""Move a sheet's rows as Excel's own sort would, and leave the workbook's other parts alone.

Saving through openpyxl would drop charts, shapes and the values that formulas last had.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from html import escape
from typing import TypeAlias, TypeVar

from tspdpr._extras import require
from tspdpr._files.document import Span, splice
from tspdpr._files.workbook.archive import related, relationships_of
from tspdpr._files.xml_spans import Element, find_elements

Result = TypeVar("Result")
Edit: TypeAlias = tuple[Span, bytes]

_ROW = ("worksheet", "sheetData", "row")
_CELL, _FORMULA = (*_ROW, "c"), (*_ROW, "c", "f")
_RANGES = {("worksheet", "mergeCells", "mergeCell"), ("worksheet", "hyperlinks", "hyperlink")}
_NOTES = {("comments", "commentList", "comment"), ("ThreadedComments", "threadedComment")}
_REFERENCE = re.compile(r"(\$?[A-Z]{1,3})?(\$?)([0-9]{1,7})")
_ROW_TAG = re.compile(rb"<(?:\w+:)?row[\s/>]")
_WAY_OUT = "write the rows as .csv"


class Moves(dict[int, int]):
    """Each row's number, and its new one."""

    @cached_property
    def extent(self) -> tuple[int, int]:
        return min(self), max(self)


def move_rows(parts: dict[str, bytes], title: str, moves: Moves) -> dict[str, bytes]:
    book = next((name for kind, name, _ in related(parts, "") if kind == "officeDocument"), "")
    sheet = _part_of(parts, book, title)
    parts = parts | {sheet: _moved_sheet(parts[sheet], title, moves)}
    for kind, name, _ in related(parts, sheet):
        content = parts[name]
        if kind in ("comments", "threadedComment"):
            notes = find_elements(content, _NOTES)
            parts[name] = _edited(content, (_moved_range(content, each, moves) for each in notes))
        elif kind == "vmlDrawing":  # The boxes of notes, whose rows count from 0.
            parts[name] = re.sub(
                rb"(?<=:Row>)[0-9]{1,7}(?=</)",
                lambda row: b"%d" % (moves.get(int(row[0]) + 1, int(row[0]) + 1) - 1),
                content,
            )
        elif kind == "drawing" and re.search(rb"<(\w+:)?pic\b", content):
            warnings.warn(f"the pictures on {title!r} do not move with their rows", stacklevel=2)
    return _without_calculation_chain(parts, book)


def _part_of(parts: Mapping[str, bytes], book: str, title: str) -> str:
    names = {each.attributes.get("Id"): name for _, name, each in related(parts, book)}
    for sheet in find_elements(parts[book], {("workbook", "sheets", "sheet")}) if book else ():
        for key, value in sheet.attributes.items():
            if sheet.attributes.get("name") == title and key.endswith(":id") and value in names:
                return names[value]
    raise ValueError(f"the sheet {title!r} is not where workbooks keep theirs; {_WAY_OUT}")


def _moved_sheet(content: bytes, title: str, moves: Moves) -> bytes:
    """Give each row its new number where it stands, and then sort the rows by their numbers."""
    edits: list[Edit] = []
    shared: dict[str | None, tuple[str, str]] = {}
    row, cell = 0, ""
    for element in find_elements(content, {_ROW, _CELL, _FORMULA, *_RANGES}):
        if element.path == _ROW:
            row = _number(element, row)
            edits.append(_with_attribute(content, element, "r", str(moves.get(row, row))))
        elif element.path == _CELL:
            if (cell := element.attributes.get("r", "")) and row in moves:
                moved = re.sub("[^A-Za-z]", "", cell) + str(moves[row])
                edits.append(_with_attribute(content, element, "r", moved))
        elif element.path == _FORMULA:
            formula = _own_formula(element, cell, shared)
            if row in moves:
                formula = _moved_formula(formula, title, cell, row, moves)
            edits.append(_with_formula(content, element, formula, moves))
        else:
            edits.append(_moved_range(content, element, moves))
    content = _edited(content, edits)
    rows = find_elements(content, {_ROW})
    in_order = sorted(rows, key=lambda each: int(each.attributes["r"]))
    return splice(
        content, [each.span for each in rows], [content[slice(*each.span)] for each in in_order]
    )


def check_part(content: bytes) -> None:
    """Refuse XML beyond the limits, and rows out of turn, which openpyxl would pass over."""
    rows, last = find_elements(content, {_ROW}), 0
    for row in rows:
        number = _number(row, last)
        if number <= last:
            raise ValueError(f"damaged workbook: row {number} comes after row {last}")
        last = number
    tags = _ROW_TAG.findall(content, rows[0].start, rows[-1].stop) if rows else []
    if len(tags) > len(rows):
        raise ValueError("damaged workbook: there is a row within a row")


def _number(row: Element, last: int) -> int:
    text = row.attributes.get("r", str(last + 1))
    if not re.fullmatch(r"[0-9]{1,15}(\.0*)?", text):
        raise ValueError(f"damaged workbook: a row has the number {text!r:.20}")
    return int(float(text))


def _own_formula(element: Element, cell: str, shared: dict[str | None, tuple[str, str]]) -> str:
    """Excel stores a filled-down formula once, in the first of its cells."""
    formula = "".join(element.text)
    if element.attributes.get("t") != "shared":
        return formula
    first, origin = shared.setdefault(element.attributes.get("si"), (formula, cell))
    translator = require("openpyxl.formula.translate", "Excel workbooks").Translator
    own = _understood(cell, lambda: translator(f"={first}", origin).translate_formula(cell))
    return str(own).removeprefix("=")


def _moved_formula(formula: str, title: str, cell: str, row: int, moves: Moves) -> str:
    """References to the formula's own row go with it. All others mean what they meant."""
    tokenizer = require("openpyxl.formula.tokenizer", "Excel workbooks").Tokenizer
    first, last = moves.extent

    def moved(operand: str) -> str:
        sheet, mark, area = operand.rpartition("!")
        ends = [end for end in map(_REFERENCE.fullmatch, area.split(":")) if end]
        if len(ends) <= area.count(":") or (mark and sheet.strip("'").replace("''", "'") != title):
            return operand  # a name, whole columns, or another sheet
        rows = sorted(int(end[3]) for end in ends)
        if rows[0] == rows[-1] == row and not any(end[2] for end in ends):
            return sheet + mark + ":".join(f"{end[1] or ''}{moves[row]}" for end in ends)
        if rows[-1] < first or rows[0] > last or (rows[0] <= first and rows[-1] >= last):
            return operand
        raise ValueError(
            f"the formula in {cell} refers to {area}, which the new order would change; replace "
            f"it with its value, or {_WAY_OUT}"
        )

    tokens = _understood(cell, lambda: tokenizer(f"={formula}").items)
    return "".join(moved(each.value) if each.subtype == "RANGE" else each.value for each in tokens)


def _understood(cell: str, call: Callable[[], Result]) -> Result:
    try:
        return call()
    except Exception:  # openpyxl's tokenizer fails in many ways.
        raise ValueError(f"the formula in {cell!r:.20} is not understood; {_WAY_OUT}") from None


def _with_formula(content: bytes, element: Element, formula: str, moves: Moves) -> Edit:
    name = re.split(rb"[\s/>]", content[element.start + 1 : element.content_start])[0]
    tag = (
        _moved_range(content, element, moves)[1]
        if element.attributes.get("t") != "shared"
        else b"<%s>" % name
    )
    tag = tag.removesuffix(b">").removesuffix(b"/") + b">"
    return element.span, b"%s%s</%s>" % (tag, escape(formula, quote=False).encode(), name)


def _moved_range(content: bytes, element: Element, moves: Moves) -> Edit:
    """Edit the start tag of what belongs to cells: a merge, a link, a note or an array formula."""
    area = element.attributes.get("ref", "")
    rows = sorted(map(int, re.findall("[0-9]{1,7}", area))) or [0]
    first, last = moves.extent
    if rows[0] == rows[-1] and rows[0] in moves:
        return _with_attribute(content, element, "ref", re.sub("[0-9]+", str(moves[rows[0]]), area))
    if rows[0] != rows[-1] and rows[0] <= last and rows[-1] >= first:
        what = {"mergeCell": "merged", "f": "one formula"}.get(element.path[-1], "linked as one")
        raise ValueError(f"the cells {area!r:.30} are {what} across rows; part them, or {_WAY_OUT}")
    return (element.start, element.content_start), content[element.start : element.content_start]


def _with_attribute(content: bytes, element: Element, key: str, value: str) -> Edit:
    tag = content[element.start : element.content_start]
    attribute = f' {key}="{escape(value)}"'.encode()
    for match in re.finditer(rb"""\s([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""", tag):
        if match[1] == key.encode():
            return (element.start, element.content_start), splice(tag, [match.span()], [attribute])
    end = len(tag.removesuffix(b">").removesuffix(b"/"))
    return (element.start, element.content_start), tag[:end] + attribute + tag[end:]


def _edited(content: bytes, edits: Iterable[Edit]) -> bytes:
    edits = list(edits)
    return splice(content, [span for span, _ in edits], [piece for _, piece in edits])


def _without_calculation_chain(parts: dict[str, bytes], book: str) -> dict[str, bytes]:
    """It lists the cells with formulas. Excel rebuilds a missing one, but rejects a stale one."""
    for kind, name, relationship in related(parts, book):
        if kind == "calcChain":
            listing, types = relationships_of(book), "[Content_Types].xml"
            parts[listing] = _edited(parts[listing], [(relationship.span, b"")])
            overrides = find_elements(parts[types], {("Types", "Override")})
            stale = [each for each in overrides if each.attributes.get("PartName") == f"/{name}"]
            parts[types] = _edited(parts[types], ((each.span, b"") for each in stale))
            return {key: content for key, content in parts.items() if key != name}
    return parts
