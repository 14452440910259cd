"""Where a table's header and rows are, among the titles, counts and units that people add."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from tspdpr._files.numbers import compass_of, is_number, parse_number
from tspdpr._files.tables.columns import (
    Column,
    ColumnOptions,
    counts_rows,
    is_header,
    is_label_name,
    is_varied,
)
from tspdpr._files.tables.records import (
    SPACES,
    Record,
    find_delimiter,
    join_words,
    sample,
    split,
    usual_width,
)
from tspdpr._files.text import Text, excerpt

_MISSING = re.compile(r"[-+]?(?:nan|inf|infinity)|n/?a|null|none|#.*[!?]|#n/a", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|[-°]|[mcµμunk]?m|in|inch(?:es)?|mils?|ft|px|deg(?:rees)?|°[NE]")


@dataclass(frozen=True)
class Layout:
    """A table inside a text: its rows lie between the offsets ``start`` and ``stop``."""

    text: Text
    delimiter: str
    header: list[str] | None
    width: int
    start: int
    stop: int
    count: Record | None = None
    """A line above the table that says how many rows it has."""

    def records(self) -> Iterator[Record]:
        """Yield the rows and the remarks among them."""
        spaced = self.delimiter == SPACES
        for record in split(self.text, self.delimiter, self.start, self.stop):
            if spaced and len(record.cells) > self.width and not record.is_remark():
                record = record._replace(cells=join_words(record.cells))
            yield record

    def rows(self) -> Iterator[Record]:
        return (record for record in self.records() if not record.is_remark())

    def describe(self, rows: list[Record]) -> list[Column]:
        """Say what each column seems to hold, judging by some rows."""
        columns = []
        for position in range(self.width):
            cells = [row.cells[position] for row in rows if position < len(row.cells)]
            filled = [cell for cell in cells if cell and not _MISSING.fullmatch(cell)]
            name = self.header[position] if self.header else ""
            numeric = 2 * sum(map(is_number, filled)) > len(filled)
            ids = numeric and counts_rows([parse_number(cell) for cell in cells])
            columns.append(Column(name, numeric, ids, is_varied(cells), compass_of(filled)))
        return columns


def find_layout(text: Text, options: ColumnOptions) -> Layout:
    """Judge the layout from the top of the text. Anything like a row is kept, or warned of."""
    delimiter = find_delimiter(text)
    records = sample(text, delimiter)
    numeric = [record.cells for record in records if _holds_point(record)]
    width = usual_width(numeric, delimiter)

    header = _named_header(records, options, delimiter, width)
    if header is None:
        if not numeric:
            raise text.error("found no rows with two numbers; expected TSPLIB, CSV or columns")
        header = _other_header(text, records, width, delimiter)
    if header is None:
        first = next(record for record in records if _is_row(record, width, delimiter))
        names, above = None, first.line - 1
        if delimiter != SPACES:  # A last column of notes may be filled in few rows.
            width = max(len(row) for row in numeric if not any(map(is_number, row[width:])))
    else:
        names, above = _names(header, delimiter, width), header.last_line
        if len(names) == width - 1 and _starts_with_index(numeric, names):
            names.insert(0, "")
        width = len(names)
        units = next((record for record in records if record.line > above), None)
        if units and all(not cell or _UNIT.fullmatch(cell) for cell in units.cells):
            text.warn("left out a row of units", units.line)
            above = units.last_line

    preamble = [record for record in records if record.line <= above and record is not header]
    # Right above rows that start with a name, a title could be a name without coordinates.
    named_rows = header is None and not is_number(numeric[0][0])
    for record in preamble:
        suspect = record.count_numbers() >= (1 if header is None else 2)
        suspect |= named_rows and record.last_line == above
        if suspect and not (record.is_remark() or _is_count(record)):
            text.warn(f"took {excerpt(' '.join(record.cells))} for a title", record.line)
    count = next(filter(_is_count, reversed(preamble)), None)
    start = _offset_after(text, above)
    return Layout(text, delimiter, names, width, start, _end_of_rows(text, delimiter), count)


def _holds_point(record: Record) -> bool:
    return not record.is_remark() and record.count_numbers() >= 2


def _is_count(record: Record) -> bool:
    return len(record.cells) == 1 and re.fullmatch("[0-9]{1,18}", record.cells[0]) is not None


def _is_row(record: Record, width: int, delimiter: str) -> bool:
    """Tell a row, even a faulty one that must not be passed over, from a title or a header."""
    if record.is_remark() or _is_count(record):
        return False
    cells = record.cells
    values = sum(is_number(cell) or bool(_MISSING.fullmatch(cell)) for cell in cells)
    if values == len(cells):
        return True
    if delimiter != SPACES:
        return values >= 2 or (values == 1 and len(cells) in (width - 1, width))
    # "Berlin 52" is a title, but "1O.5 52" is a row with a typing error.
    mistyped = sum(cell[:1].isdigit() and not is_number(cell) for cell in cells)
    return values + mistyped >= 2 and width in (len(cells), len(join_words(cells)))


def _named_header(
    records: list[Record], options: ColumnOptions, delimiter: str, width: int
) -> Record | None:
    header = None
    for record in records:
        names = _names(record, delimiter, width)
        if is_header(names, options) and (len(names) == width or not record.is_remark()):
            header = record
        elif header and not record.is_remark() and record.count_numbers():
            break
    return header


def _other_header(text: Text, records: list[Record], width: int, delimiter: str) -> Record | None:
    """Find a header whose names say nothing: the last full row above the numbers."""
    if records[0].cells in (["", "0", "1"], ["", "0", "1", "2"]):  # as pandas saves an array
        return records[0]
    full = []
    for record in records:
        if _is_row(record, width, delimiter):
            break
        size = len(_names(record, delimiter, width))
        if not record.is_remark() and (size == width or (size > width and delimiter != SPACES)):
            full.append(record)
    # A row whose coordinates are both "TBD" has a name twice, which headers seldom do.
    names = [cell for record in full[-1:] for cell in record.cells if cell]
    if len(full) > 1 or len(set(names)) < len(names):
        text.warn(f"took {excerpt(full[-1].cells[-1])} for a column's name", full[-1].line)
    return full[-1] if full else None


def _names(header: Record, delimiter: str, width: int) -> list[str]:
    names = list(header.cells)
    if delimiter == SPACES:
        names = [name for name in names if not re.fullmatch(r"[(\[].*[)\]]", name)]
        if names[:1] == ["#"] and len(names) > width:
            del names[0]
    if names:
        names[0] = names[0].removeprefix("#").strip() or names[0]
    return names


def _starts_with_index(rows: list[list[str]], names: list[str]) -> bool:
    """R and printed data frames give the column of row names no header, not even an empty one."""
    firsts = [parse_number(row[0]) for row in rows]
    return len(rows) > 1 and counts_rows(firsts) and not is_label_name(names[0])


def _end_of_rows(text: Text, delimiter: str) -> int:
    """The end of the last line that holds anything: spreadsheets add rows of empty cells."""
    content, end = text.content, len(text.content)
    while end and (content[end - 1].isspace() or content[end - 1] == delimiter):
        end -= 1
    return text.end_of_line(end)


def _offset_after(text: Text, line_count: int) -> int:
    offset = 0
    for _ in range(line_count):
        offset = text.content.find("\n", offset) + 1 or len(text.content)
    return offset
