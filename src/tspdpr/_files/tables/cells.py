"""Read the chosen columns of a text: with NumPy if it is tidy, or else cell by cell."""

import re

import numpy as np

from tspdpr._files.tables.layout import Layout
from tspdpr._files.tables.records import SPACES, Record
from tspdpr._files.text import Text
from tspdpr._tables.columns import ColumnChoice
from tspdpr._tables.coordinates import Cells
from tspdpr._tables.geometry import parse_place
from tspdpr._tables.numbers import is_number, parse_number
from tspdpr._tables.values import NumberParser

_SWAP_MARKS = bytes.maketrans(b".,", b",.")
_COMMENT = re.compile(r'^[^\S\n]*"?[^\S\n]*#(?!\w)', re.MULTILINE)


def read_cells(
    layout: Layout, choice: ColumnChoice, sample: list[Record], decimal: str | None
) -> Cells:
    """Read the chosen columns of every row."""
    mark = decimal or _evident_mark(layout, sample, choice)
    quick = load_tidy(layout, choice, mark) if mark and sample and choice.is_plain else None
    return load_carefully(layout, choice, decimal) if quick is None else quick


def load_tidy(layout: Layout, choice: ColumnChoice, decimal: str) -> Cells | None:
    """Read with NumPy, or return None wherever that might differ from `load_carefully`."""
    body = layout.text.content[layout.start : layout.stop]
    delimiter, quoted = layout.delimiter, '"' in body
    if "#" in body and _COMMENT.search(body):
        return None
    if decimal == delimiter or (quoted and (delimiter == SPACES or ' "' in body)):
        return None
    if decimal == ",":
        body = _swap_marks(body)

    # Listing the unused columns too makes NumPy check the width of every row.
    named = set(choice.roles.values())
    if named & set(choice.coordinates):
        return None
    kinds = dict.fromkeys(choice.coordinates, "f8") | dict.fromkeys(named, "O")
    try:
        table = np.loadtxt(
            Text("", body).bare_lines(),
            dtype=[(str(position), kinds.get(position, "U1")) for position in range(layout.width)],
            delimiter=None if delimiter == SPACES else delimiter,
            quotechar='"' if quoted else None,
            comments=None,
            ndmin=1,
        )
    except ValueError:
        return None
    if quoted and len(table) != body.rstrip("\n").count("\n") + 1:
        return None  # A quoted cell may span lines.
    numbers = {at: table[str(at)] for at in choice.coordinates}
    if not all(np.isfinite(column).all() for column in numbers.values()):
        return None
    cells = Cells(NumberParser(layout.text, (), decimal), {}, numbers)
    for at in named:
        strings = table[str(at)].tolist()
        if decimal == ",":
            strings = _swap_marks("\n".join(strings)).split("\n")
        cells.strings[at] = tuple(map(str.strip, strings))
    return cells


def load_carefully(layout: Layout, choice: ColumnChoice, decimal: str | None) -> Cells:
    """Read the table cell by cell, and name the first line that is faulty."""
    strings: dict[int, list[str]] = {at: [] for at in (*choice.sources, *choice.roles.values())}
    lines = []
    for record in layout.records():
        if record.is_comment():
            if record.count_numbers() >= 2:
                layout.text.warn("left out a row that starts with #", record.line)
            continue
        if record.last_line > record.line:
            _refuse_swallowed_rows(layout, choice, record)
        row = _full_row(layout, record)
        lines.append(record.line)
        for at, column in strings.items():
            column.append(row[at])
    return Cells(NumberParser(layout.text, lines, decimal, layout.delimiter), {**strings}, {})


def _evident_mark(layout: Layout, sample: list[Record], choice: ColumnChoice) -> str | None:
    """Return the decimal mark to try first, or None if the sample leaves it in doubt."""
    cells = [row.cell(at) for row in sample for at in choice.coordinates]
    for mark, other in (".,", ",."):
        if any(parse_number(cell, other) is None for cell in cells if mark in cell):
            return mark
    return None if layout.delimiter == ";" and any("." in cell for cell in cells) else "."


def _refuse_swallowed_rows(layout: Layout, choice: ColumnChoice, record: Record) -> None:
    """Refuse a quoted cell in which a line looks like a row, as its quote was left open."""
    holds = is_number if len(choice.coordinates) > 1 else parse_place
    for line in [line for cell in record.cells for line in cell.split("\n")[1:]]:
        cells = [cell.strip() for cell in line.replace('"', "").split(layout.delimiter)]
        if len(cells) == layout.width and all(holds(cells[at]) for at in choice.coordinates):
            raise layout.text.error("a quote is left open, and swallows later rows", record.line)


def _full_row(layout: Layout, record: Record) -> list[str]:
    """Return a row's cells, padded to the table's width."""
    cells, spaced = record.cells, layout.delimiter == SPACES
    if len(cells) > layout.width or (spaced and len(cells) + record.blanks < layout.width):
        mark = {",": "comma", SPACES: "space"}.get(layout.delimiter)
        hint = f"; put a cell that holds a {mark} in quotes" if mark else ""
        fault = f"expected {layout.width} cells, found {len(cells)}"
        raise layout.text.error(fault + hint, record.line)
    return cells + [""] * (layout.width - len(cells))


def _swap_marks(text: str) -> str:
    swapped = text.encode("utf-8", "surrogatepass").translate(_SWAP_MARKS)
    return swapped.decode("utf-8", "surrogatepass")
