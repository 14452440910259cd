"""Find a table's header and rows among the titles, counts and units that people add."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from tspdpr._files.tables.records import (
    SPACES,
    Record,
    find_delimiter,
    join_words,
    number_positions,
    sample,
    split,
)
from tspdpr._files.tables.spacing import fit, fit_header, usual_pattern
from tspdpr._files.text import Text, excerpt
from tspdpr._tables import names as naming
from tspdpr._tables.columns import ColumnOptions, is_header
from tspdpr._tables.contents import SAMPLE_ROWS, Column, counts_rows
from tspdpr._tables.numbers import is_number, is_value, unit_named

_BRACKETED = re.compile(r"[(\[].*[)\]]")
_STATED_UNIT = re.compile(r"\bunits? *[=:] *(\w+)", re.IGNORECASE)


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
    pattern: str | None = None
    """The kind of each cell in a row, if white space separates the cells."""
    units: list[str] | None = None
    """A row of units under the header."""
    unit: str | None = None
    """A unit that a title states for the whole table."""
    used: Sequence[int] = ()
    """The columns that the coordinates were read from."""

    def records(self) -> Iterator[Record]:
        """Yield the rows, and the comments among them."""
        spaced = self.delimiter == SPACES
        for record in split(self.text, self.delimiter, self.start, self.stop):
            cells = record.cells
            misfit = spaced and self.width not in (len(cells), len(cells) + record.blanks)
            if misfit and not record.is_comment():
                cells = fit(cells, self.pattern) if self.pattern else join_words(cells)
                record = record._replace(cells=cells)
            yield record

    def rows(self) -> Iterator[Record]:
        return (record for record in self.records() if not record.is_comment())

    def describe(self, sample: list[Record]) -> list[Column]:
        """Return the columns, given the first rows."""
        units = [unit_named(cell.strip("()[]")) for cell in self.units or ()] + [None] * self.width
        lines = self.text.content.count("\n", self.start, self.stop) + 1

        def cells(at: int, count: int | None) -> list[str]:
            rows = sample if count == SAMPLE_ROWS else itertools.islice(self.rows(), count)
            return [row.cell(at) for row in rows]

        return [
            Column(name, partial(cells, at), lines, units[at] or naming.unit(name) or self.unit)
            for at, name in enumerate(self.header or [""] * self.width)
        ]


def find_layout(text: Text, options: ColumnOptions) -> Layout:
    """Find the layout from the top of a text. Leaving out a possible row gives a warning."""
    delimiter = find_delimiter(text)
    records = sample(text, delimiter)
    header = _named_header(records, options, delimiter)
    below = [record for record in records if header is None or record.line > header.line]
    numeric = [record.cells for record in below if _holds_point(record)]
    if header is None and not numeric:
        raise text.error(
            "found no rows with two numbers; expected TSPLIB, CSV or columns. "
            "A list of pairs with their costs needs metric 'matrix' (--metric matrix)"
        )
    pattern = usual_pattern(numeric) if delimiter == SPACES else None
    width = len(pattern) if pattern else _commonest([len(row) for row in numeric])
    header = header or _other_header(text, records, numeric, width, pattern)

    names = units = None
    if header is None:
        first = next(record for record in records if _is_row(record, numeric, width, pattern))
        above = first.line - 1
        _doubt_first_row(text, first, numeric)
        if delimiter != SPACES:  # A last column of notes may be filled in few rows.
            width = max(len(row) for row in numeric if not any(map(is_number, row[width:])))
    else:
        names, above = _names(header, delimiter), header.last_line
        if pattern:
            names, pattern = _spaced_names(text, header, numeric, options)
        if len(names) == width - 1 and _starts_with_index(numeric, names):
            names.insert(0, "")
            pattern = pattern and usual_pattern(numeric, width)
        names += [""] * min(header.blanks, width - len(names))  # as under a merged cell
        width = len(names)
        following = next((record for record in records if record.line > above), None)
        if following and all(map(_is_unit, following.cells)):
            text.warn("left out a row of units", following.line)
            above, units = following.last_line, following.cells
            if delimiter == SPACES and len(units) < width:
                units = _under_numbers(units, pattern or "")

    preamble = [record for record in records if record.line <= above and record is not header]
    _doubt_titles(text, preamble, header, numeric, above)
    count = next(filter(_is_count, reversed(preamble)), None)
    start, stop = text.offset_after(above), _end_of_rows(text, delimiter)
    stated = _STATED_UNIT.search(text.content, 0, start)
    unit = unit_named(stated[1]) if stated else None
    pattern = pattern if pattern and len(pattern) == width else None
    return Layout(text, delimiter, names, width, start, stop, count, pattern, units, unit)


def _commonest(values: list[int]) -> int:
    return Counter(values).most_common(1)[0][0] if values else 0


def _holds_point(record: Record) -> bool:
    return not record.is_comment() and record.count_numbers() >= 2


def _is_count(record: Record) -> bool:
    return len(record.cells) == 1 and re.fullmatch("[0-9]{1,18}", record.cells[0]) is not None


def _is_unit(cell: str) -> bool:
    return cell in ("", "-", "°N", "°E") or bool(unit_named(cell) or _BRACKETED.fullmatch(cell))


def _under_numbers(units: list[str], pattern: str) -> list[str]:
    """Spread a short row of units over the numeric columns, as white space shows no blanks."""
    spare = iter(units)
    return ["-" if kind == "t" else next(spare, "-") for kind in pattern]


def _starts_alike(cells: list[str], rows: list[list[str]]) -> bool:
    """Tell whether a line has its first two numbers where most rows have theirs."""
    own = number_positions(cells)[:2]
    return 2 * sum(number_positions(row)[:2] == own for row in rows) > len(rows)


def _is_row(record: Record, rows: list[list[str]], width: int, pattern: str | None) -> bool:
    """Tell whether a line is a row, and not a title. A faulty row counts, so as to be reported."""
    if record.is_comment() or _is_count(record):
        return False
    cells = record.cells
    values = record.count_numbers() + sum(is_value(c) and not is_number(c) for c in cells if c)
    if all(cell and is_value(cell) for cell in cells):
        return True
    if pattern is None:
        return values >= 2 or (values == 1 and len(cells) in (width - 1, width))
    # "Berlin 52" is a title, but "1O.5 52" is a row with a typing error.
    mistyped = sum(cell[:1].isdigit() and not is_number(cell) for cell in cells)
    fits = width in (len(join_words(cells)), len(fit(cells, pattern)))
    return values + mistyped >= 2 and (fits or _starts_alike(cells, rows))


def _doubt_first_row(text: Text, first: Record, rows: list[list[str]]) -> None:
    """Warn of a short first row. Benchmark files often have a line of parameters there."""
    own = len(first.cells) + first.blanks
    if len(rows) > 2 and all(len(number_positions(row)) > own for row in rows[1:]):
        text.warn("read a short first line as a point; remove it if it is not one", first.line)


def _doubt_titles(
    text: Text, preamble: list[Record], header: Record | None, rows: list[list[str]], above: int
) -> None:
    titles = [record for record in preamble if not (record.is_comment() or _is_count(record))]
    width = _commonest([len(row) for row in rows])
    alike = [row for row in titles if len(row.cells) == width and _starts_alike(row.cells, rows)]
    if header and len(alike := list(filter(_holds_point, alike))) > 1:
        fault = f"there are rows above the header on line {header.line}; move it to the top"
        raise text.error(fault, alike[0].line)
    # Right above rows that start with a name, a title could be a name without coordinates.
    named_rows = header is None and not is_number(rows[0][0])
    for record in titles:
        if header is None:
            suspect = record.count_numbers() > 0 or (named_rows and record.last_line == above)
        else:
            suspect = record.count_numbers() >= 2 and 2 * len(record.cells) >= width
        if suspect:
            text.warn(f"took {excerpt(' '.join(record.cells))} for a title", record.line)


def _named_header(records: list[Record], options: ColumnOptions, delimiter: str) -> Record | None:
    rows = [row.cells for row in filter(_holds_point, records)]
    widths = {len(cells) for cells in (*rows, *map(join_words, rows))}
    header = None
    for record in records:
        names = _names(record, delimiter)
        if is_header(names, options) and not _holds_point(record):
            if len(names) in widths or not record.is_comment():
                header = record
        elif header and not record.is_comment() and record.count_numbers():
            break
    return header


def _other_header(
    text: Text, records: list[Record], rows: list[list[str]], width: int, pattern: str | None
) -> Record | None:
    """Find a header that does not name the axes. It is the last full row above the numbers."""
    corner, *numbers = records[0].cells
    if not corner and numbers[1:] and numbers == list(map(str, range(len(numbers)))):
        return records[0]  # as pandas saves an array
    full = []
    for record in records:
        if _is_row(record, rows, width, pattern):
            break
        size = len(_names(record, SPACES if pattern else ","))
        longer = size > width and (not pattern or naming.has_both_axes(record.cells, loosely=True))
        if not record.is_comment() and (size == width or longer):
            full.append(record)
    # A row whose coordinates are both "TBD" has a name twice, which headers seldom do.
    names = [cell for record in full[-1:] for cell in record.cells if cell]
    names = [] if any(map(naming.angle_part, names)) else names  # Deg, Min, Deg, Min
    is_odd = len(full) > 1 or len(set(names)) < len(names)
    if is_odd and not naming.has_both_axes(full[-1].cells, loosely=True):
        text.warn(f"took {excerpt(full[-1].cells[-1])} for a column's name", full[-1].line)
    return full[-1] if full else None


def _names(header: Record, delimiter: str) -> list[str]:
    names = list(header.cells)
    if delimiter == SPACES:
        names = []
        for word in header.cells:
            if names and _BRACKETED.fullmatch(word):
                names[-1] += f" {word}"
            elif names or word.strip("#"):
                names.append(word)
    if names:
        names[0] = names[0].removeprefix("#").strip() or names[0]
    return names


def _spaced_names(
    text: Text, header: Record, rows: list[list[str]], options: ColumnOptions
) -> tuple[list[str], str]:
    """Return a header's names, and the pattern of the rows under it."""
    names = _names(header, SPACES)
    if header.cells[0] == "#" and all(len(row) == len(names) + 1 for row in rows):
        names.insert(0, "#")
    pattern = usual_pattern(rows, len(names))
    if len(names) > len(pattern):
        start = text.offset_after(header.line - 1)
        joined = fit_header(text.content[start : text.end_of_line(start)], names, len(pattern))
        if len(joined) == len(pattern):
            return joined, pattern
        if all(str(key).isdecimal() for key in options.columns or "-"):
            return [""] * len(pattern), pattern
        fault = f"the header has {len(names)} words, but the rows have {len(pattern)} cells"
        raise text.error(f"{fault}; number the coordinates with columns (--columns)", header.line)
    return names, pattern


def _starts_with_index(rows: list[list[str]], names: list[str]) -> bool:
    """Tell whether the rows start with a row number that has no header, as R writes them."""
    return len(rows) > 1 and counts_rows([row[0] for row in rows]) and not naming.is_label(names[0])


def _end_of_rows(text: Text, delimiter: str) -> int:
    """Return the end of the last line that is not blank. Spreadsheets add rows of empty cells."""
    content, end = text.content, len(text.content)
    while end and (content[end - 1].isspace() or content[end - 1] == delimiter):
        end -= 1
    return text.end_of_line(end)
