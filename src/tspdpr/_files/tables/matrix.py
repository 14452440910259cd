"""Distance matrices from CSV, TSV and plain columns."""

import itertools

from tspdpr._api.problem import Problem
from tspdpr._files.numbers import is_number, parse_number
from tspdpr._files.source import stem
from tspdpr._files.tables.cells import to_numbers
from tspdpr._files.tables.columns import counts_rows
from tspdpr._files.tables.records import Record, find_delimiter, split
from tspdpr._files.text import Text, excerpt


def read_matrix_table(text: Text, decimal: str | None) -> Problem:
    """Read a square of numbers, with or without labels above it and to its left."""
    delimiter = find_delimiter(text)
    records = (record for record in split(text, delimiter) if not record.is_remark())
    rows = list(itertools.dropwhile(lambda record: len(record.cells) == 1, records))
    if not rows:
        raise text.error("found no matrix")

    rows = _with_labels_first(rows)
    width = max(len(row.cells) for row in rows)
    header = rows.pop(0) if _has_header(text, rows, width) else None
    size = len(rows)
    labels: list[str] | None = [row.cells[0] for row in rows]
    if width == size:
        labels = None
    elif width != size + 1 or not (header or _are_labels([row.cells[0] for row in rows])):
        raise text.error(
            f"found {size} rows of {width} cells; expected a square of distances, with nothing "
            "else but labels above it and to its left"
        )
    if header:
        labels = _agreed_labels(text, header, labels, size)
    text.doubt_encoding(labels)

    cells = _square(text, rows, skipped=width - size)
    matrix = to_numbers(text, delimiter, cells, [row.line for row in rows], decimal)
    with text.blamed():
        return Problem.from_matrix(matrix.reshape(size, size), name=stem(text.name), labels=labels)


def _with_labels_first(rows: list[Record]) -> list[Record]:
    """Move the first column of text to the left, and leave out any others, which are notes."""
    body = [row.cells for row in rows[1:]]
    texts = [
        at
        for at in range(min(map(len, body)) if len(body) > 1 else 0)
        if all(cells[at] and not is_number(cells[at]) for cells in body)
    ]
    if texts in ([], [0]):
        return rows
    left_out = set(texts)
    return [
        row._replace(
            cells=(row.cells[texts[0] : texts[0] + 1] or [""])
            + [cell for at, cell in enumerate(row.cells) if at not in left_out]
        )
        for row in rows
    ]


def _are_labels(cells: list[str]) -> bool:
    numbers = [parse_number(cell) for cell in cells]
    return 2 * sum(map(is_number, cells)) < len(cells) or counts_rows(numbers)


def _has_header(text: Text, rows: list[Record], width: int) -> bool:
    top = rows[0].cells
    if len(rows) == width + 1:
        return _are_labels(top)
    if len(rows) != width:
        return False
    if len(top) == width - 1:  # R leaves out the corner.
        return _are_labels(top)
    if is_number(top[0]):
        return False
    if _are_labels(top[1:]):
        return True
    # The corner is either above ids such as 17, 23, 40, or the start of a diagonal of dashes.
    if top[:1] == rows[1].cells[1:2] or not all(map(str.isdecimal, top[1:])):
        return False
    text.warn("took the numbers in the first row and column for labels", rows[0].line)
    return True


def _agreed_labels(text: Text, header: Record, labels: list[str] | None, size: int) -> list[str]:
    names = header.cells[-size:]
    if labels and names != labels and sorted(names) == sorted(labels):
        moved = next(name for name, label in zip(names, labels, strict=True) if name != label)
        raise text.error(f"{excerpt(moved)} is not in the same place as its row", header.line)
    return labels or names


def _square(text: Text, rows: list[Record], skipped: int) -> list[str]:
    """All the cells, row by row. One that is blank takes its mirror's value, as in a road atlas."""
    size = len(rows)
    if 2 * sum(len(row.cells) for row in rows) < size * (size - 1):
        raise text.error("more than half of the matrix is blank")
    square = [row.cells[skipped:] + [""] * (size + skipped - len(row.cells)) for row in rows]
    for position, cells in enumerate(square):
        cells[position] = "0"  # The diagonal is never used, and often a dash.
        if "" in cells:
            cells[:] = [cell or other[position] for cell, other in zip(cells, square, strict=True)]
    return list(itertools.chain.from_iterable(square))
