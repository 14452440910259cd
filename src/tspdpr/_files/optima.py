"""Read a list of instances and their optimal lengths."""

import itertools

from tspdpr._files.source import Source, load
from tspdpr._files.tables.records import SPACES, split
from tspdpr._files.text import decode
from tspdpr._tables.numbers import is_number
from tspdpr._tables.values import NumberParser


def read_optima(source: Source, decimal: str | None = None) -> dict[str, float]:
    """Read rows of a name and a length, under any titles and header."""
    text = decode(*load(source))
    last_line = text.content.rstrip().rpartition("\n")[2]
    delimiter = next((mark for mark in "\t;,:" if mark in last_line), SPACES)
    records = (record for record in split(text, delimiter) if not record.is_comment())
    rows = list(itertools.dropwhile(lambda record: not record.count_numbers(), records))
    if not rows:
        raise text.error("expected rows of a name and a length")
    pairs = [[*row.cells, ""][:2] for row in rows]
    if all(is_number(first) and not is_number(second) for first, second in pairs):
        pairs = [pair[::-1] for pair in pairs]
    parser = NumberParser(text, [row.line for row in rows], decimal, delimiter)
    lengths = parser.numbers([length for _, length in pairs])
    if lengths.min() <= 0:
        raise text.error("a length must be positive", rows[lengths.argmin()].line)
    names = [name.removesuffix(".tsp") for name, _ in pairs]
    return dict(zip(names, lengths.tolist(), strict=True))
