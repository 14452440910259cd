"""Precedence from a table's column that names, in each row, the rows that must come earlier."""

from collections.abc import Sequence

from tspdpr._files.tables.formulas import unescape
from tspdpr._files.text import excerpt


def precedence_of(cells: Sequence[str], labels: Sequence[str] | None) -> list[tuple[int, int]]:
    """Return the pairs of rows. A cell is blank, or has a label, or labels between semicolons."""
    if labels is None:
        raise ValueError("--after names rows by their labels: choose their column with --label")
    rows: dict[str, list[int]] = {}
    for row, label in enumerate(labels):
        rows.setdefault(label, []).append(row)
    pairs = []
    for row, cell in enumerate(map(unescape, cells)):
        names = [cell] if cell in rows else [name.strip() for name in cell.split(";")]
        for name in filter(None, names):
            # A column of whole numbers with blanks in it is often stored as 1.0, 2.0 and so on.
            found = rows.get(name) or rows.get(name.removesuffix(".0"), [])
            if len(found) != 1:
                fault = f"{len(found)} rows have that label" if found else "no row has that label"
                raise ValueError(f"row {row} must come after {excerpt(name)}, but {fault}")
            pairs.append((found[0], row))
    return pairs
