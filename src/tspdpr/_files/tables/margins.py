"""Separate the costs in a text from its titles, its count, and the names above and beside them."""

import itertools
from collections.abc import Sequence

from tspdpr._files.tables.records import SPACES, Record
from tspdpr._files.tables.triangles import Margins
from tspdpr._files.text import Text
from tspdpr._tables.contents import counts_rows
from tspdpr._tables.numbers import is_number, is_value

_CORNER_ROWS = 30


def strip_margins(text: Text, delimiter: str, rows: list[Record]) -> tuple[list[Record], Margins]:
    """Return the rows with only their costs, and the names and count that were removed."""
    spaced = delimiter == SPACES
    count, rows = _take_count(_with_whole_names(rows) if spaced else _without_indent(rows))
    if not rows:
        raise text.error("found no matrix")
    first_line = rows[0].line
    above, rows = _take_header(text, rows)
    columns = _label_columns(text, rows, above, count)
    diagonal = _diagonal(rows)
    beside = None
    if len(set(diagonal)) == len(rows) > 1 and not any(map(is_value, diagonal)):  # as in an atlas
        beside, rows = diagonal, _on_diagonal(rows, replacing=1)
    elif columns:
        beside = [row.cells[columns[0]] for row in rows]
        kept = ([cell for at, cell in enumerate(row.cells) if at not in columns] for row in rows)
        rows = [row._replace(cells=cells) for row, cells in zip(rows, kept, strict=True)]
    if above and not above[0]:
        above = [name for name in above[1:] if len(columns) < 2 or name in (beside or ())] or None
    elif above and beside:
        above = _over_costs(above, beside, rows, spaced, has_notes=len(columns) > 1)
    # R prints a full square with nothing on its diagonal.
    if spaced and above and len(rows) > 2 and {len(row.cells) for row in rows} == {len(rows) - 1}:
        rows = _on_diagonal(rows, replacing=0)
    return rows, Margins(above, beside, count, first_line)


def _are_names(cells: Sequence[str]) -> bool:
    return 2 * sum(map(is_value, cells)) < len(cells)


def _suits_diagonal(cell: str) -> bool:
    """Tell whether a cell is zero or not a number, as the cells of a diagonal are."""
    return not is_number(cell) or not cell.strip("0.,")


def _diagonal(rows: list[Record]) -> list[str]:
    return [row.cell(at) for at, row in enumerate(rows)]


def _on_diagonal(rows: list[Record], replacing: int) -> list[Record]:
    """Put a blank on the diagonal, in the place of that many cells."""
    return [
        row._replace(cells=[*row.cells[:at], "", *row.cells[at + replacing :]])
        for at, row in enumerate(rows)
    ]


def _without_indent(rows: list[Record]) -> list[Record]:
    """Remove the blank columns to the left of a table that starts in column B or later."""
    blanks = [next(at for at, cell in enumerate(row.cells) if cell) for row in rows]
    body = [own for own, row in zip(blanks, rows, strict=True) if any(map(is_number, row.cells))]
    indent = min(body, default=0)
    if not indent or len(body) < 3 or max(body[1:]) > indent:
        return rows
    return [row._replace(cells=row.cells[min(indent, blanks[at]) :]) for at, row in enumerate(rows)]


def _with_whole_names(rows: list[Record]) -> list[Record]:
    """Join the words of a title, and of a name such as New York at either end of a row."""
    joined = []
    for row in rows:
        cells = row.cells
        first = next((at for at, cell in enumerate(cells) if is_value(cell)), len(cells))
        last = next((at for at in range(len(cells), first, -1) if is_value(cells[at - 1])), first)
        parts = [" ".join(cells[:first]), *cells[first:last], " ".join(cells[last:])]
        joined.append(row._replace(cells=list(filter(None, parts))))
    # A line of words at the top is the header if it has the rows' names, or a word for each row.
    top = list(itertools.takewhile(lambda row: len(row.cells) == 1, joined))
    side = [row.cells[0] for row in joined[len(top) :]]
    for at, row in enumerate(top):
        named = side and f" {side[0]} " in f" {row.cells[0]} "
        is_full = at == len(top) - 1 and len(rows[at].cells) >= len(side)
        if named or (is_full and not _are_names(side)):
            return [rows[at], *joined[at + 1 :]] if len(rows[at].cells) > 1 else joined
    return joined


def _take_count(rows: list[Record]) -> tuple[int | None, list[Record]]:
    """Remove the titles and any count of the stops, but not a lower triangle's first row."""
    singles = list(itertools.takewhile(lambda row: len(row.cells) == 1, rows))
    rows = rows[len(singles) :]
    if singles and rows and _is_tip(singles[-1].cells[0], rows):
        rows.insert(0, singles.pop())
    counts = [row.cells[0] for row in singles if row.cells[0].isdecimal()]
    count = int(counts[-1][:18]) if counts else None
    named = [at for at, row in enumerate(rows) if not is_value(row.cells[0])]
    if count and count == len(named) < len(rows) and named[0] == 0:  # PHYLIP wraps long rows.
        rows = [
            rows[begin]._replace(cells=[cell for row in rows[begin:end] for cell in row.cells])
            for begin, end in itertools.pairwise([*named, len(rows)])
        ]
    return count, rows


def _is_tip(cell: str, rows: list[Record]) -> bool:
    if len(rows[0].cells) != 2 or any(len(row.cells) != 3 for row in rows[1:2]):
        return False
    first, second = rows[0].cells
    if not is_value(cell):  # Under "Ash" comes "Birch 36", or "36 Birch"; but "Ash 0" is a tip.
        return not is_value(second) if is_value(first) else not _suits_diagonal(second)
    side = [row.cells[0] for row in rows]
    counts_them = any(cell == each[-1] and counts_rows(each) for each in (side, ["1", *side]))
    return is_value(first) and is_value(second) and not counts_them


def _take_header(text: Text, rows: list[Record]) -> tuple[list[str] | None, list[Record]]:
    """Remove and return a header of names, or of numbers that count or repeat the rows' labels.

    If the header starts with a blank, all its other names are those of columns of costs.
    """
    top, side = rows[0].cells, [row.cells[0] for row in rows[1:]]
    if len(top) < 2 or not side:
        return None, rows
    if _are_names(top[1:]) and (len(top) > 2 or not is_number(top[0])):
        return top, rows[1:]
    has_corner = not is_number(top[0])
    if not has_corner and rows[0].blanks > rows[1].blanks:  # "0,1," is a row with a gap.
        return None, rows
    names = top[has_corner:]
    if len(names) != len(side) or not all(map(str.isdecimal, names)):
        return None, rows
    if counts_rows(names) and not (top[0] and has_corner and _are_names(side)):
        return ["", *names], rows[1:]
    shifted = len(names) > 2 and (names[1:] == side[:-1] or names[:-1] == side[1:])
    repeated = shifted or sorted(names) == sorted(side)
    if not repeated or len(names) < 2:
        return None, rows
    # What looks like a corner may start the diagonal of blanks or dashes in a symmetric matrix.
    no_coincidence = names == side and len(names) > 2 and _differs_by_direction(rows)
    took = "took the numbers in the first row and column for"
    if has_corner and top[:1] == rows[1].cells[1:2] and not no_coincidence:
        if len(names) > 3 and _look_like_ids(names, rows[1].cells[2:]):
            remedy = "if they are labels, put a word in the corner"
            text.warn(f"{took} costs; {remedy}", rows[0].line)
        return None, rows
    text.warn(f"{took} labels", rows[0].line)
    return ["", *names], rows[1:]


def _differs_by_direction(rows: list[Record]) -> bool:
    pairs = itertools.combinations(range(len(rows[:_CORNER_ROWS])), 2)
    ways = ({rows[i].cell(j), rows[j].cell(i)} for i, j in pairs)
    return any(len(costs) == 2 and all(map(is_number, costs)) for costs in ways)


def _look_like_ids(numbers: list[str], costs: list[str]) -> bool:
    """Tell whether the numbers all differ, and either ascend or are longer than the costs."""
    ascend = numbers == sorted(numbers, key=lambda number: (len(number), number))
    longer = min(map(len, numbers)) > max(map(len, costs), default=0) + 1
    return len(set(numbers)) == len(numbers) and (ascend or longer)


def _label_columns(
    text: Text, rows: list[Record], above: list[str] | None, count: int | None
) -> list[int]:
    """Return the column of labels, followed by any columns of notes."""
    side, lengths = [row.cells[0] for row in rows], [len(row.cells) for row in rows]
    texts = [at for at in range(min(lengths)) if not any(is_value(row.cells[at]) for row in rows)]
    if texts or _are_names(side):
        return texts or [0]
    # Numeric labels make the rows too long for a square, or move the zeros off the diagonal.
    if max(lengths) > len(rows):
        numbered = counts_rows(side) or (lengths[0] == 2 and counts_rows(["1", *side]))
        return [0] if all(side) and (above or numbered) else []
    if all(map(_suits_diagonal, _diagonal(rows))) or count == len(rows) + 1:
        return []
    if ["", *side] == above or (counts_rows(side) and count == len(rows)):
        return [0]
    if counts_rows(side) and len(rows) > 2 and len(set(lengths)) == len(rows):
        remedy = "put the number of stops on a line above the triangle"
        raise text.error(f"the first column could be labels or distances; {remedy}")
    return []


def _over_costs(
    above: list[str], beside: list[str], rows: list[Record], spaced: bool, *, has_notes: bool
) -> list[str] | None:
    """Return the stops' names in a header, without those of the labels and the notes."""
    if spaced and any(" " in name for name in beside):
        heading = f" {' '.join(above)} "
        for name in sorted(beside, key=len, reverse=True):
            heading = heading.replace(f" {name} ", " " + name.replace(" ", "\0") + " ")
        above = [name.replace("\0", " ") for name in heading.split()]
    if spaced and (known := next((at for at, name in enumerate(above) if name in beside), 0)):
        above = [" ".join(above[:known]), *above[known:]]
    if has_notes:
        return [name for name in above if name in beside] or None
    if len(above) <= max(len(row.cells) for row in rows) or above[0] in beside:
        return above
    # White space does not show whether the first name stands over the labels or over costs.
    has_no_row = spaced and len(rows[0].cells) == 1 and not _suits_diagonal(rows[0].cells[0])
    return above if has_no_row and above[1:] == beside else above[1:]
