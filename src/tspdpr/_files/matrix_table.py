"""Distance matrices from CSV, TSV and plain columns."""

import itertools

import numpy as np
from numpy.typing import NDArray

from tspdpr._api.problem import Problem
from tspdpr._files.cells import to_numbers
from tspdpr._files.numbers import is_number
from tspdpr._files.records import Record, find_delimiter, split
from tspdpr._files.source import stem
from tspdpr._files.text import Text, excerpt


def read_matrix_table(text: Text, decimal: str | None) -> Problem:
    """Read a square of numbers, with or without labels above it and to its left."""
    delimiter = find_delimiter(text)
    records = (record for record in split(text, delimiter) if not record.is_remark())
    rows = list(itertools.dropwhile(lambda record: len(record.cells) == 1, records))
    if not rows:
        raise text.error("found no matrix")

    width = len(rows[-1].cells)
    cornered = len(rows[0].cells) == width - 1 or not is_number(rows[0].cells[0])
    has_header = len(rows) == width + 1 or (len(rows) == width and cornered)
    header = rows.pop(0) if has_header else None
    size = len(rows)
    for row in rows:
        if len(row.cells) != width or width - size not in (0, 1):
            raise text.error(
                f"a matrix of {size} rows must be square, but this has {len(row.cells)} cells",
                row.line,
            )

    labels = [row.cells[0] for row in rows] if width > size else None
    if header:
        labels = _agreed_labels(text, header, labels, size)
    for position, row in enumerate(rows):  # The diagonal is never used, and often a dash.
        row.cells[width - size + position] = "0"
    matrix = _parse(text, delimiter, rows, decimal).reshape(size, size)
    with text.blamed():
        return Problem.from_matrix(matrix, name=stem(text.name), labels=labels)


def _agreed_labels(text: Text, header: Record, labels: list[str] | None, size: int) -> list[str]:
    names = header.cells[-size:]
    if labels and names != labels and sorted(names) == sorted(labels):
        moved = next(name for name, label in zip(names, labels, strict=True) if name != label)
        raise text.error(f"{excerpt(moved)} is not in the same place as its row", header.line)
    return labels or names


def _parse(
    text: Text, delimiter: str, rows: list[Record], decimal: str | None
) -> NDArray[np.float64]:
    cells = [cell for row in rows for cell in row.cells[-len(rows) :]]
    return to_numbers(text, delimiter, cells, [row.line for row in rows], decimal)
