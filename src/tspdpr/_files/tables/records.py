"""Lines of text as rows of cells: finding the delimiter, and splitting by it."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from tspdpr._files.numbers import is_number
from tspdpr._files.tables.columns import SAMPLE_ROWS
from tspdpr._files.text import Text

SPACES = " "
"""The delimiter that stands for any run of white space."""

# In order of precedence: a semicolon file may well hold commas, but hardly the other way round.
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_DECLARED = re.compile(r'"?sep=([\t;|,])"?[\t;|,]*\n', re.IGNORECASE)  # Excel's first line
_WORD = re.compile(r'"[^"]*"(?!\S)|\S+')
_LATE_REMARK = re.compile(r"\s#\s")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/?[AVD]\b")
_RULE = re.compile(r"```\w*|[-=:+]{3,}|EOF")
_SAMPLE_CELLS = 5000


class Record(NamedTuple):
    """A row that is not blank, stripped, and without empty cells at its end."""

    line: int
    last_line: int
    cells: list[str]

    def count_numbers(self) -> int:
        return sum(map(is_number, self.cells))

    def is_remark(self) -> bool:
        """Tell a comment, a ruled line, a code fence or EOF from a row whose id starts with #."""
        first = self.cells[0]
        if first.startswith("#"):
            if first == "#" or first[1].isspace():
                return True
            return not (_SPREADSHEET_ERROR.match(first) or self.count_numbers())
        if first[:1].isdigit():  # Most rows leave here, which keeps a million of them quick.
            return False
        return all(not cell or _RULE.fullmatch(cell) for cell in self.cells)


def split(text: Text, delimiter: str, start: int = 0, stop: int | None = None) -> Iterator[Record]:
    """Yield the rows between two offsets."""
    lines, skipped = text.lines(start, stop), text.line_at(start) - 1
    if delimiter == SPACES:
        for line, content in enumerate(lines, skipped + 1):
            if cells := _split_words(content):
                yield Record(line, line, cells)
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = skipped + 1
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Record(line, skipped + reader.line_num, cells)
            line = skipped + reader.line_num + 1
    except csv.Error:
        raise text.error("a cell is far too long; is a quote left open?", line) from None


def sample(text: Text, delimiter: str) -> list[Record]:
    """Return enough rows from the top to judge the layout by."""
    records: list[Record] = []
    cells = remarks = 0
    for record in split(text, delimiter):
        records.append(record)
        if record.is_remark():
            remarks += 1
        else:
            cells += len(record.cells)
        if len(records) - remarks >= SAMPLE_ROWS or (cells > _SAMPLE_CELLS and len(records) > 3):
            break
    return records


def find_delimiter(text: Text) -> str:
    """Return the delimiter that gives the most rows of one width with two numbers in them."""
    if declared := _DECLARED.match(text.content):
        return declared[1]
    scores = {}
    for delimiter in _DELIMITERS:
        if delimiter == SPACES or text.content.find(delimiter, 0, 1 << 20) >= 0:
            try:
                scores[delimiter] = _score(sample(text, delimiter), delimiter)
            except ValueError:
                scores[delimiter] = 0
    best = max(scores, key=scores.__getitem__)
    if best == "," and 0 < scores[","] == scores[SPACES] and _has_only_decimal_commas(text):
        return SPACES
    return best


def usual_width(rows: list[list[str]], delimiter: str) -> int:
    """Return the commonest number of cells in a row."""
    widths = Counter(map(len, rows))
    if delimiter == SPACES and len(widths) > 1:
        widths = Counter(len(join_words(row)) for row in rows)
    return max(widths, key=widths.__getitem__, default=0)


def join_words(cells: list[str]) -> list[str]:
    """Undo the splitting of names such as New York in a file whose delimiter is space."""
    joined: list[str] = []
    for numeric, run in itertools.groupby(cells, is_number):
        words = list(run)
        joined.extend(words if numeric else [" ".join(words)])
    return joined


def _split_words(line: str) -> list[str]:
    before, *remark = _LATE_REMARK.split(line, 1)
    if remark and sum(map(is_number, before.split())) >= 2:
        line = before
    if '"' not in line:
        return line.split()
    words: list[str] = _WORD.findall(line)
    cells = [word[1:-1].strip() if word[0] == word[-1] == '"' else word for word in words]
    return cells if any(cells) else []


def _score(records: list[Record], delimiter: str) -> int:
    rows = [record.cells for record in records if record.count_numbers() >= 2]
    if delimiter == SPACES:
        rows = list(map(join_words, rows))
    # Optional cells at the end make widths differ, so compare up to the last number needed.
    shapes = Counter(
        tuple(itertools.islice((at for at, cell in enumerate(row) if is_number(cell)), 2))
        for row in rows
    )
    return max(shapes.values(), default=0)


def _has_only_decimal_commas(text: Text) -> bool:
    rows = [record.cells for record in sample(text, SPACES) if record.count_numbers() >= 2]
    return all(is_number(cell) and cell[-1] != "," for row in rows for cell in row if "," in cell)
