"""Find a text's delimiter, and split its lines into rows of cells."""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from tspdpr._files.text import Text
from tspdpr._tables.contents import SAMPLE_ROWS
from tspdpr._tables.geometry import parse_place
from tspdpr._tables.numbers import is_number

SPACES = " "
"""The delimiter that stands for any run of white space."""

# In order of precedence: a semicolon file may well hold commas, but hardly the other way round.
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_DECLARED = re.compile(r'"?sep=([\t;|,])"?[\t;|,]*\n', re.IGNORECASE)  # Excel's first line
_WORD = re.compile(r'"[^"]*"(?!\S)|\S+')
_LATE_COMMENT = re.compile(r"\s#\s")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/?[AVD]\b")
_RULE = re.compile(r"```\w*|[-=:+]{3,}|EOF")
_SRID = re.compile(r"SRID=\d+;")
_POINT = re.compile(r"POINT ?[ZM]* ?\(", re.IGNORECASE)
_SAMPLE_CELLS = 5000


class Record(NamedTuple):
    """A row that is not blank. Its cells are stripped, and empty ones at its end are removed."""

    line: int
    last_line: int
    cells: list[str]
    blanks: int = 0
    """How many empty cells were at its end."""

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""

    def count_numbers(self) -> int:
        """Return how many numbers it has. A cell with a whole point in it counts as two."""
        return len(number_positions(self.cells))

    def is_comment(self) -> bool:
        """Tell whether it is a comment, a ruled line, a code fence or EOF. The id #7 is none."""
        first = self.cells[0]
        if first.startswith("#"):
            if not first.lstrip("#")[:1].strip():
                return True
            return not (_SPREADSHEET_ERROR.match(first) or self.count_numbers())
        if first[:1].isdigit():  # Most rows leave here, which keeps a million of them quick.
            return False
        return all(not cell or _RULE.fullmatch(cell) for cell in self.cells)


def number_positions(cells: list[str]) -> list[int]:
    """Return where a row's numbers are. A cell with a whole point in it is listed twice."""
    counts = (1 if is_number(cell) else 2 if parse_place(cell) else 0 for cell in cells)
    return [at for at, count in enumerate(counts) for _ in range(count)]


def split(text: Text, delimiter: str, start: int = 0, stop: int | None = None) -> Iterator[Record]:
    """Yield the rows between two offsets."""
    lines = enumerate(text.lines(start, stop), text.line_at(start))
    for line, content in lines:
        last_line = line
        if delimiter == SPACES:
            cells = _split_words(content)
        elif '"' not in content:
            cells = [cell.strip() for cell in content.split(delimiter)]
        else:
            cells, last_line = _split_quoted(text, delimiter, line, content, lines)
        count = len(cells)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Record(line, last_line, cells, count - len(cells))


def sample(text: Text, delimiter: str) -> list[Record]:
    """Return enough rows from the top to judge the layout by."""
    records: list[Record] = []
    rows = cells = 0
    for record in split(text, delimiter):
        records.append(record)
        if not record.is_comment():
            rows, cells = rows + 1, cells + len(record.cells)
        if rows >= SAMPLE_ROWS or (cells > _SAMPLE_CELLS and len(records) > 3):
            break
    return records


def find_delimiter(text: Text) -> str:
    """Return the delimiter that gives the most rows with two numbers in the same places."""
    if text.delimiter:
        return text.delimiter
    if declared := _DECLARED.match(text.content):
        return declared[1]
    samples, fault = {}, None
    top = _SRID.sub("", text.content[: 1 << 20])
    for delimiter in _DELIMITERS:
        if delimiter in top or delimiter == SPACES:
            try:
                samples[delimiter] = sample(text, delimiter)
            except ValueError as error:
                fault = error
    spaced = samples.pop(SPACES)
    if any(_has_decimal_commas(samples.get(delimiter, [])) for delimiter in "\t;|"):
        samples.pop(",", None)
    for needed in (2, 1):  # A list of pairs has a single number in each row.
        rows = {
            delimiter: [row for row in _rows(records, needed) if len(row.cells) + row.blanks > 1]
            for delimiter, records in samples.items()
        }
        best = max(rows, key=lambda delimiter: _score(rows[delimiter]), default=SPACES)
        own = _rows(spaced, needed)
        if rows.get(best) and not _is_spaced(own, rows[best], best, samples[best][0]):
            return best
        if fault and (not own or needed == 1):
            raise fault
        if own and (needed == 2 or not _POINT.search(top)):
            return SPACES
    return "\t" if _POINT.search(top) else best  # a single column


def join_words(cells: list[str]) -> list[str]:
    """Undo the splitting of names such as New York in a file whose delimiter is space."""
    joined: list[str] = []
    for numeric, run in itertools.groupby(cells, is_number):
        words = list(run)
        joined.extend(words if numeric else [" ".join(words)])
    return joined


def _split_words(line: str) -> list[str]:
    before, *comment = _LATE_COMMENT.split(line, 1)
    if comment and sum(map(is_number, before.split())) >= 2:
        line = before
    if '"' not in line:
        return line.split()
    words: list[str] = _WORD.findall(line)
    cells = [word[1:-1].strip() if word[0] == word[-1] == '"' else word for word in words]
    return cells if any(cells) else []


def _split_quoted(
    text: Text, delimiter: str, line: int, content: str, lines: Iterator[tuple[int, str]]
) -> tuple[list[str], int]:
    """Split a row with quotes. The csv module is not used, as it limits the length of a cell."""
    cell_pattern = _cell_pattern(delimiter)
    cells, position, last_line = [], 0, line
    while True:
        cell = cell_pattern.match(content, position)
        assert cell is not None
        if cell[1] is not None and not cell[2]:  # The quote closes on a later line.
            parts = [content[position:]]
            for last_line, part in lines:  # noqa: B007
                parts.append(part)
                if '"' in part.replace('""', ""):
                    break
            else:
                raise text.error("a quote is left open, and swallows the rest of the file", line)
            content, position = "".join(parts), 0
            continue
        cells.append(((cell[1] or "").replace('""', '"') + cell[3]).strip())
        if not cell[4]:
            return cells, last_line
        position = cell.end()


@functools.cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    """Match a cell. The groups are its quoted part, closing quote, plain part and delimiter."""
    return re.compile(rf'(?: *"((?:[^"]++|"")*+)("?))?([^{delimiter}]*)([{delimiter}]?)')


def _rows(records: list[Record], numbers: int) -> list[Record]:
    return [row for row in records if not row.is_comment() and row.count_numbers() >= numbers]


def _has_decimal_commas(records: list[Record]) -> bool:
    """Tell whether every comma is inside a number, when another delimiter splits the rows."""
    cells = [cell for row in records for cell in row.cells if "," in cell]
    return all(map(is_number, cells)) and any(row.count_numbers() > 1 for row in records)


def _score(rows: list[Record]) -> int:
    # Optional cells at the end make widths differ, so compare up to the last number needed.
    shapes = Counter(tuple(number_positions(row.cells)[:2]) for row in rows)
    return max(shapes.values(), default=0)


def _is_spaced(spaced: list[Record], rows: list[Record], delimiter: str, top: Record) -> bool:
    """Tell whether white space separates the cells, although another delimiter occurs."""
    lines = {line for row in rows for line in range(row.line, row.last_line + 1)}
    own = [row for row in spaced if row.line not in lines]
    if len(own) >= len(rows):
        return bool(own)
    plain = [row for row in spaced if sum(map(is_number, row.cells)) >= 2]
    if len(plain) >= len(rows) and all(sum(map(is_number, row.cells)) < 2 for row in rows):
        return True  # "1 2<tab>note" has two numbers, rather than a pair in one cell.
    if delimiter == ",":  # 1,5 2,5
        cells = [cell for row in spaced for cell in row.cells if "," in cell]
        decimals = bool(cells) and all(is_number(cell) and cell[-1] != "," for cell in cells)
        return decimals and 2 * len(spaced) >= len(rows)
    # Tabs that only align the columns differ in number from row to row, while the words don't.
    joined = [row._replace(cells=join_words(row.cells)) for row in spaced]
    whole = rows[:-1] if len(rows) > 3 else rows  # The last may have lost its blanks.
    widths = {len(row.cells) + row.blanks for row in whole}
    # Rows that are shorter than a header without gaps have only lost the blanks at their ends.
    headed = all(top.cells) and not top.count_numbers() and len(top.cells) >= max(widths)
    uneven = bool(own) or (len(widths) > 1 and not headed)
    even = len({len(row.cells) for row in joined}) == 1
    return delimiter == "\t" and uneven and even and _score(joined) > _score(rows)
