"""Sort a table's rows in the sheet's own XML, and leave the rest of the workbook as it is.

Saving through openpyxl would drop charts, shapes and the values that formulas last had.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from html import escape, unescape
from typing import TypeAlias

from tspdpr._files.document import Span, splice
from tspdpr._files.workbook import structure
from tspdpr._files.workbook.archive import related, relationships_of
from tspdpr._files.workbook.areas import (
    LAST_COLUMN,
    WAY_OUT,
    Move,
    column_letters,
    parse_area,
)
from tspdpr._files.workbook.formulas import Formulas, formulas_of
from tspdpr._files.workbook.regions import movable_area
from tspdpr._files.workbook.structure import Cell, Row, rows_of
from tspdpr._files.xml_spans import Element, find_elements

Edit: TypeAlias = tuple[Span, bytes]

_RANGES = {("worksheet", "mergeCells", "mergeCell"), ("worksheet", "hyperlinks", "hyperlink")}
_NOTES = {("comments", "commentList", "comment"), ("ThreadedComments", "threadedComment")}
_FORMULA_TEXT = re.compile(rb"<(?:\w+:)?f\b[^<>]*>([^<]+)")
_NOTE_BOX = re.compile(rb"(?<=:Row>)([0-9]{1,7})(</\w+:Row>\s*<\w+:Column>([0-9]{1,5}))")
_ATTRIBUTE = re.compile(rb"""\s([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')""")


def sort_rows(
    parts: dict[str, bytes], title: str, old: Sequence[int], used: Collection[int]
) -> dict[str, bytes]:
    """Return the parts with the rows `old` in that order. `used` are columns of their table."""
    sheets = structure.sheet_parts(parts)
    if title not in sheets:
        raise ValueError(f"the workbook does not say where the sheet {title!r} is; {WAY_OUT}")
    sheet, new = sheets[title], sorted(old)
    rows, tables = rows_of(parts[sheet]), structure.tables_of(parts, sheet)
    if not rows.keys() >= set(new):
        raise ValueError(f"the sheet {title!r} is not laid out as Excel's are; {WAY_OUT}")
    move = Move(title, movable_area(rows, tables, new, used), dict(zip(old, new, strict=True)))
    formulas = Formulas(move, rows, tables, structure.defined_names(parts))

    content = _sorted_sheet(parts[sheet], formulas)
    _check_other_parts(parts, sheets, formulas)
    _check_cells(rows, rows_of(content), move)
    parts = parts | {sheet: content}
    for kind, name, _ in related(parts, sheet):
        if kind in ("comments", "threadedComment"):
            parts[name] = _with_moved_ranges(parts[name], _NOTES, move)
        elif kind == "vmlDrawing":  # It has the boxes of notes. Rows and columns count from 0.
            parts[name] = _NOTE_BOX.sub(
                lambda box: b"%d%s" % (move.row_of(int(box[1]) + 1, int(box[3]) + 1) - 1, box[2]),
                parts[name],
            )
        elif kind == "drawing" and re.search(rb"<(\w+:)?pic\b", parts[name]):
            warnings.warn(f"the pictures on {title!r} do not move with their rows", stacklevel=2)
    return _without_calculation_chain(parts)


def _sorted_sheet(content: bytes, formulas: Formulas) -> bytes:
    move, rows = formulas.move, formulas.rows
    texts = {
        cell.element.start: formulas.moved(formula, move.sheet, cell)
        for cell, formula in formulas_of(rows)
    }
    source_of = {new: old for old, new in move.rows.items()}
    whole_rows = len(move.area.columns) == LAST_COLUMN
    edits = []
    for number, row in rows.items():
        source = rows[source_of.get(number, number)]
        cells = [cell for cell in row.cells if cell.column not in move.area.columns]
        cells += [cell for cell in source.cells if cell.column in move.area.columns]
        cells.sort(key=lambda cell: cell.column)
        # "spans" only hints at the row's columns, and may have become wrong.
        tag = _tag(content, (source if whole_rows else row).element, r=str(number), spans=None)
        inner = b"".join(_cell(content, cell, number, texts, move) for cell in cells)
        edits.append((row.element.span, _element(tag, inner)))
    content = _edited(content, edits)
    has_ranges = b"mergeCell" in content or b"hyperlink" in content
    return _with_moved_ranges(content, _RANGES, move) if has_ranges else content


def _cell(content: bytes, cell: Cell, row: int, formulas: Mapping[int, str], move: Move) -> bytes:
    """Return a cell's XML for its place in the given row."""
    element, formula = cell.element, cell.formula
    tag = _tag(content, element, r=f"{column_letters(cell.column)}{row}")
    if formula is None:
        return tag + content[element.content_start : element.stop]
    if formula.attributes.get("t") == "shared":
        formula_tag = _tag(content, formula, t=None, si=None, ref=None)
    else:
        formula_tag = _moved_tag(content, formula, move)
    text = escape(formulas[element.start], quote=False).encode()
    before = content[element.content_start : formula.start]
    return tag + before + _element(formula_tag, text) + content[formula.stop : element.stop]


def _check_other_parts(
    parts: Mapping[str, bytes], sheets: Mapping[str, str], formulas: Formulas
) -> None:
    """Refuse the move if it changes a name, a chart, or a formula on another sheet."""

    def texts(content: bytes) -> list[str]:
        found = set(_FORMULA_TEXT.findall(content))
        return sorted(unescape(each.decode(errors="replace")) for each in found)

    for title, name in sheets.items():
        if title != formulas.move.sheet and any(map(formulas.may_refer, texts(parts[name]))):
            for cell, formula in formulas_of(rows_of(parts[name])):
                formulas.moved(formula, title, cell)
    for name, formula in formulas.names:
        if not name.startswith("_xlnm."):  # Excel's own, such as the print area, mean positions.
            formulas.check_reference(formula, f"the name {name!r}")
    for name, content in parts.items():
        for formula in texts(content) if "/charts/" in name else ():
            formulas.check_reference(formula, "a chart")


def _check_cells(before: Mapping[int, Row], after: Mapping[int, Row], move: Move) -> None:
    """Check in the finished sheet that the table's cells moved, and that no other cell changed."""

    def facts(cell: Cell) -> tuple[object, ...]:
        attributes = cell.element.attributes
        return cell.column, cell.value, attributes.get("t"), attributes.get("s"), not cell.formula

    expected = {
        (move.row_of(cell.row, cell.column), *facts(cell))
        for row in before.values()
        for cell in row.cells
    }
    if expected != {(cell.row, *facts(cell)) for row in after.values() for cell in row.cells}:
        raise ValueError(f"sorting would change other cells, so nothing was saved; {WAY_OUT}")


def _with_moved_ranges(content: bytes, paths: Collection[tuple[str, ...]], move: Move) -> bytes:
    return _edited(
        content,
        (
            ((each.start, each.content_start), _moved_tag(content, each, move))
            for each in find_elements(content, paths)
        ),
    )


def _moved_tag(content: bytes, element: Element, move: Move) -> bytes:
    """Return the start tag of a merge, a link, a note or an array formula, after its cells move."""
    reference = element.attributes.get("ref", "")
    area = parse_area(reference)
    if area is None or not move.touches(area):
        return _tag(content, element)
    if area.top == area.bottom and move.spans(area):
        return _tag(content, element, ref=re.sub("[0-9]+", str(move.rows[area.top]), reference))
    what = {"mergeCell": "merged", "f": "one formula"}.get(element.path[-1], "one link")
    where = "rows" if area.top < area.bottom else "the table's edge"
    raise ValueError(f"the cells {reference!r} are {what} across {where}; split them, or {WAY_OUT}")


def _tag(content: bytes, element: Element, **changes: str | None) -> bytes:
    """Return an element's start tag with these attributes set, or removed if they are None."""
    tag = content[element.start : element.content_start]
    for key, value in changes.items():
        new = b"" if value is None else f' {key}="{value}"'.encode()
        if key in element.attributes:
            old = next(each for each in _ATTRIBUTE.finditer(tag) if each[1] == key.encode())
            begin, end = old.span()
        else:
            begin = end = len(tag.removesuffix(b">").removesuffix(b"/"))
        tag = tag[:begin] + new + tag[end:]
    return tag


def _element(tag: bytes, inner: bytes) -> bytes:
    name = re.split(rb"[\s/>]", tag[1:], maxsplit=1)[0]
    return b"%s>%s</%s>" % (tag.removesuffix(b">").removesuffix(b"/"), inner, name)


def _edited(content: bytes, edits: Iterable[Edit]) -> bytes:
    edits = list(edits)
    return splice(content, [span for span, _ in edits], [piece for _, piece in edits])


def _without_calculation_chain(parts: dict[str, bytes]) -> dict[str, bytes]:
    """Remove the list of cells with formulas. Excel rebuilds it, but rejects a stale one."""
    book = structure.main_part(parts)
    for kind, name, relationship in related(parts, book):
        if kind == "calcChain":
            listing, types = relationships_of(book), "[Content_Types].xml"
            parts[listing] = _edited(parts[listing], [(relationship.span, b"")])
            overrides = find_elements(parts[types], {("Types", "Override")})
            stale = [each for each in overrides if each.attributes.get("PartName") == f"/{name}"]
            parts[types] = _edited(parts[types], ((each.span, b"") for each in stale))
            return {key: content for key, content in parts.items() if key != name}
    return parts
