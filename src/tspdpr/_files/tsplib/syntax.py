"""The syntax that TSPLIB's problems and tours share: ``KEY : value`` lines and sections."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tspdpr._files.text import Text, excerpt
from tspdpr._tables.numbers import is_infinite, parse_number

_SIGNATURE = re.compile(
    r"^[^\S\n]*(?:(?:NODE_COORD|EDGE_(?:WEIGHT|DATA)|TOUR)_SECTION\b|EDGE_WEIGHT_TYPE[^\S\n]*[:=])",
    re.IGNORECASE | re.MULTILINE,
)
_ENTRY = re.compile(r"\s*([A-Za-z_]+)[^\S\n]*([:=]?)")
# Starting with a literal lets the search skip quickly through a million lines of numbers.
_NEXT_ENTRY = re.compile(r"\n[^\S\n]*+(?=[A-Za-z])(?i:EOF\b|[A-Z_]+_SECTION\b|[A-Z_]+[^\S\n]*:)")
_COMMENT = re.compile(r"\s*(?:#|```).*")
_NOT_BLANK = re.compile(r"\S")
_BARE_KEYS = (
    "GTSP_SETS",
    "NAME",
    "TYPE",
    "COMMENT",
    "DIMENSION",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
)


@dataclass(frozen=True)
class Field:
    """The value on a ``KEY : value`` line."""

    value: str
    line: int

    @property
    def word(self) -> str:
        """The value in capitals, without any remark after it."""
        return self.value.split()[0].upper() if self.value else ""


@dataclass(frozen=True)
class Section:
    """The numbers between a section's keyword, which stands on ``line``, and the next entry."""

    text: Text
    start: int
    stop: int
    line: int
    may_be_infinite: bool = False

    def rows(self) -> Iterator[tuple[int, list[float]]]:
        """Yield each line's number and numbers. This is slow, but names a bad line."""
        for line, content in enumerate(self.text.lines(self.start, self.stop), self.line):
            numbers = []
            for word in content.split():
                number = None if "," in word else parse_number(word)
                if self.may_be_infinite and is_infinite(word):
                    number = np.inf
                if number is None:
                    raise self.text.error(f"{excerpt(word)} is not a finite number", line)
                numbers.append(number)
            if numbers:
                yield line, numbers

    def table(self, width: int) -> NDArray[np.float64]:
        """Return the numbers of a section that has ``width`` of them on each line."""
        table = self._load(self.text.bare_lines(self.start, self.stop))
        if table is not None and table.shape[1] == width:
            return table
        rows = []
        for line, numbers in self.rows():
            if len(numbers) != width:
                raise self.text.error(
                    f"expected a node number and {width - 1} coordinates, "
                    f"found {len(numbers)} numbers",
                    line,
                )
            rows.append(numbers)
        return np.array(rows, dtype=np.float64).reshape(-1, width)

    def numbers(self) -> NDArray[np.float64]:
        """Return all the numbers, however they are spread over lines."""
        lines = self.text.bare_lines(self.start, self.stop)
        column = self._load(word for line in lines for word in line.split())
        if column is not None:
            return column.ravel()
        return np.array([number for _, numbers in self.rows() for number in numbers])

    def line_of(self, index: int) -> int:
        """Return the line of the number with this index; the last line if there are fewer."""
        line = self.line
        for line, numbers in self.rows():
            index -= len(numbers)
            if index < 0:
                return line
        return line

    def _load(self, lines: Iterator[str]) -> NDArray[np.float64] | None:
        """Parse at NumPy's speed; None means that something needs a closer look."""
        if not _NOT_BLANK.search(self.text.content, self.start, self.stop):
            return None
        try:
            table = np.loadtxt(lines, comments=None, ndmin=2)
        except ValueError:
            return None
        return table if np.isfinite(table).all() else None


@dataclass(frozen=True)
class Document:
    """A TSPLIB file, split into its entries."""

    text: Text
    fields: dict[str, Field]
    sections: dict[str, Section]

    def section(self, key: str) -> Section:
        """Return a section that must be there."""
        if key not in self.sections:
            raise self.text.error(f"{key} is missing")
        return self.sections[key]

    def dimension(self) -> int | None:
        """Return the number of nodes that the file claims to have, if it says."""
        field = self.fields.get("DIMENSION")
        if field is None:
            return None
        number = parse_number(field.word)
        if number is None or number < 0 or not number.is_integer():
            raise self.text.error(f"DIMENSION {excerpt(field.value)} is not a count", field.line)
        return int(number)

    def check_count(self, section: Section, found: int, expected: int, what: str) -> None:
        """Refuse a section whose size disagrees with DIMENSION."""
        if found != expected:
            raise self.text.error(
                f"DIMENSION calls for {expected} {what}, "
                f"but the section on line {section.line} has {found}",
                self.fields["DIMENSION"].line,
            )


def is_tsplib(text: Text) -> bool:
    """Tell a TSPLIB file by its keywords, whatever it is called."""
    return _SIGNATURE.search(text.content, 0, 1 << 16) is not None


def parse(text: Text) -> Document:
    """Split a file into fields and sections, leaving the sections' numbers unread."""
    content = text.content
    document = Document(text, {}, {})
    position, line = 0, 1
    while visible := _NOT_BLANK.search(content, position):
        start = visible.start()
        line += content.count("\n", position, start)
        position = text.end_of_line(start)
        if _COMMENT.match(content, start):
            continue
        entry = _ENTRY.match(content, start)
        key = entry[1].upper() if entry else ""
        if key == "EOF":
            _refuse_data_after_end(text, position)
            break
        if entry is None or not (entry[2] or key in _BARE_KEYS or key.endswith("_SECTION")):
            found = excerpt(content[start:position])
            raise text.error(f"expected 'KEYWORD : value' or a section, found {found}", line)
        if key != "COMMENT" and (key in document.fields or key in document.sections):
            raise text.error(f"{key} appears twice", line)
        if key.endswith("_SECTION"):
            following = _NEXT_ENTRY.search(content, position)
            position = following.start() if following else len(content)
            document.sections[key] = Section(text, entry.end(), position, line)
            line += content.count("\n", start, position)
        else:
            document.fields[key] = Field(content[entry.end() : position].strip(), line)
    return document


def _refuse_data_after_end(text: Text, position: int) -> None:
    if data := re.compile(r"\n[^\S\n]*[0-9]").search(text.content, position):
        raise text.error("there are numbers after EOF", text.line_at(data.end()))
