"""A list of instances and their optimal lengths."""

from tspdpr._files.numbers import parse_number
from tspdpr._files.records import split
from tspdpr._files.source import Source, load
from tspdpr._files.text import decode


def read_optima(source: Source) -> dict[str, float]:
    """Read rows of a name and a length, with or without a header."""
    text = decode(*load(source))
    delimiter = next((mark for mark in "\t;,:" if mark in text.content), " ")
    rows = [record for record in split(text, delimiter) if not record.is_remark()]
    optima = {}
    for row in rows:
        length = parse_number(row.cells[1]) if len(row.cells) > 1 else None
        if length is not None and length > 0:
            optima[row.cells[0].removesuffix(".tsp")] = length
        elif row is not rows[0] or row.count_numbers():
            raise text.error("expected a name and a positive length", row.line)
    return optima
