"""A table's coordinates and labels: at NumPy's speed if it is tidy, else cell by cell."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tspdpr._files.numbers import is_number, parse_number
from tspdpr._files.tables.columns import ColumnChoice
from tspdpr._files.tables.layout import Layout
from tspdpr._files.tables.records import SPACES, Record
from tspdpr._files.text import Text, excerpt

_SWAP_MARKS = bytes.maketrans(b".,", b",.")
_PLAIN = re.compile("[-+.0-9eE]*")
_REMARK = re.compile(r'^[^\S\n]*"?[^\S\n]*#(?!\w)', re.MULTILINE)


class Cells(NamedTuple):
    points: NDArray[np.float64]
    labels: tuple[str, ...] | None


def read_cells(
    layout: Layout, choice: ColumnChoice, sample: list[Record], decimal: str | None
) -> Cells:
    """Read the selected columns of every row."""
    mark = decimal or _evident_mark(layout, sample, choice)
    quick = load_tidy(layout, choice, mark) if mark and sample else None
    return load_carefully(layout, choice, decimal) if quick is None else quick


def load_tidy(layout: Layout, choice: ColumnChoice, decimal: str) -> Cells | None:
    """Read with NumPy, or return None wherever that might differ from `load_carefully`."""
    body = layout.text.content[layout.start : layout.stop]
    delimiter, quoted = layout.delimiter, '"' in body
    if "#" in body and _REMARK.search(body):
        return None
    if quoted and (delimiter == SPACES or ' "' in body):
        return None
    if decimal == ",":
        if delimiter == ",":
            return None
        body = _swap_marks(body)

    # Listing the unused columns too makes NumPy check the width of every row.
    kinds = {**dict.fromkeys(choice.coordinates, "f8")}
    if choice.label is not None and kinds.setdefault(choice.label, "O") != "O":
        return None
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
    points = np.column_stack([table[str(position)] for position in choice.coordinates])
    if not np.isfinite(points).all():
        return None
    if choice.label is None:
        return Cells(points, None)
    labels = table[str(choice.label)].tolist()
    if decimal == ",":
        labels = _swap_marks("\n".join(labels)).split("\n")
    return Cells(points, tuple(map(str.strip, labels)))


def load_carefully(layout: Layout, choice: ColumnChoice, decimal: str | None) -> Cells:
    """Read any table that makes sense, and name the first line that does not."""
    lines, cells = [], []
    labels: list[str] = []
    for record in layout.records():
        if record.is_remark():
            if record.count_numbers() >= 2:
                layout.text.warn("left out a row that starts with #", record.line)
            continue
        row = _full_row(layout, record)
        lines.append(record.line)
        cells.extend([row[position] for position in choice.coordinates])
        if choice.label is not None:
            labels.append(row[choice.label])
    points = to_numbers(layout.text, layout.delimiter, cells, lines, decimal)
    shape = (len(lines), len(choice.coordinates))
    return Cells(points.reshape(shape), None if choice.label is None else tuple(labels))


def to_numbers(
    text: Text, delimiter: str, cells: list[str], lines: list[int], decimal: str | None
) -> NDArray[np.float64]:
    """Parse the cells of some equally long rows, all with one decimal mark."""

    def line_of(index: int) -> int:
        return lines[index * len(lines) // len(cells)]

    points_are_decimal = decimal == "." or (decimal is None and delimiter != ";")
    if points_are_decimal and (plain := _parse_plain(cells)) is not None:
        return plain
    readings = {mark: _parse_while_possible(cells, mark) for mark in decimal or ".,"}
    complete = {mark: numbers for mark, numbers in readings.items() if len(numbers) == len(cells)}
    if not complete:
        index = max(map(len, readings.values()))
        raise text.error(_complaint(cells[index]), line_of(index))
    if len(complete) == 1 or complete["."] == complete[","]:
        return np.array(next(iter(complete.values())))

    # Every mark stands before exactly three digits, so it might as well group thousands.
    index = int(np.argmax(np.array(complete["."]) != np.array(complete[","])))
    mark, other = ",." if "," in cells[index] else ".,"
    if mark == "." and delimiter != ";":
        return np.array(complete[mark])
    remedy = "say which mark is the decimal one with decimal (--decimal)"
    padded = any(mark in cell and cell.endswith("0") for cell in cells)
    if padded and not all(mark in cell for cell in cells):
        mark = other  # Whoever writes decimals such as 1.250 writes 20.000 too, not 20.
    elif delimiter != ";":
        raise text.error(f"{excerpt(cells[index])} is ambiguous; {remedy}", line_of(index))
    text.warn(f"read {cells[index]} as {complete[mark][index]}; or {remedy}", line_of(index))
    return np.array(complete[mark])


def _evident_mark(layout: Layout, sample: list[Record], choice: ColumnChoice) -> str | None:
    """The decimal mark to try first, or None if the sample leaves it in doubt."""
    cells = [
        cell for row in sample for at, cell in enumerate(row.cells) if at in choice.coordinates
    ]
    for mark, other in (".,", ",."):
        if any(parse_number(cell, other) is None for cell in cells if mark in cell):
            return mark
    return None if layout.delimiter == ";" and any("." in cell for cell in cells) else "."


def _parse_plain(cells: list[str]) -> NDArray[np.float64] | None:
    """Parse quickly if every cell is a number as programs write them."""
    if not _PLAIN.fullmatch("".join(cells)):
        return None
    try:
        numbers = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() else None


def _parse_while_possible(cells: Iterable[str], decimal: str) -> list[float]:
    numbers = []
    for cell in cells:
        number = parse_number(cell, decimal)
        if number is None:
            break
        numbers.append(number)
    return numbers


def _complaint(cell: str) -> str:
    if not cell:
        return "a number is missing"
    if is_number(cell):
        return f"{excerpt(cell)} has a different decimal mark from the other numbers (--decimal)"
    return f"{excerpt(cell)} is not a finite number"


def _full_row(layout: Layout, record: Record) -> list[str]:
    """Return a row's cells, padded to the table's width."""
    cells, spaced = record.cells, layout.delimiter == SPACES
    if record.last_line > record.line:
        for line in [line for cell in cells for line in cell.split("\n")[1:]]:
            if sum(map(is_number, line.replace('"', "").split(layout.delimiter))) >= 2:
                raise layout.text.error(
                    "a quote is left open, and swallows later rows", record.line
                )
    if len(cells) > layout.width or (spaced and len(cells) < layout.width):
        hint = "; put a cell that holds a comma in quotes" if layout.delimiter == "," else ""
        raise layout.text.error(
            f"expected {layout.width} cells, found {len(cells)}{hint}", record.line
        )
    return cells + [""] * (layout.width - len(cells))


def _swap_marks(text: str) -> str:
    return (
        text.encode("utf-8", "surrogatepass")
        .translate(_SWAP_MARKS)
        .decode("utf-8", "surrogatepass")
    )
