"""Check that each formula has the same inputs and the same result after a table is sorted.

A formula in the table may use cells of its own row, and those references move with it. Any formula
may use all of the table's rows, in a function that does not depend on their order. Every other
reference to a cell that moves is refused: =B2 could mean that stop, or whichever stop is first.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from tspdpr._extras import require
from tspdpr._files.workbook.areas import WAY_OUT, Area, Move, parse_area
from tspdpr._files.workbook.structure import Cell, Row, Table

Result = TypeVar("Result")

_PURPOSE = "Excel workbooks"
_MAX_NAME_DEPTH = 8
# These functions take each argument as a collection of values, in no order.
_UNORDERED = re.compile(
    r"SUM(SQ)?|PRODUCT|(AVERAGE|MIN|MAX|COUNT)A?|COUNTBLANK|MEDIAN|SUBTOTAL|AGGREGATE|LARGE|SMALL"
    r"|(STDEV|VAR|RANK|PERCENTILE|QUARTILE)[.A-Z]*|ROWS|COLUMNS|AND|OR"
)
# These combine their ranges row by row, so the ranges must all move together.
_PAIRED = re.compile(r"(SUM|COUNT|AVERAGE|MIN|MAX)IFS?|SUMPRODUCT|CORREL|SLOPE|INTERCEPT")
# These give a result for each row, as do brackets. The function around them decides.
_ELEMENTWISE = ("", "IF", "ABS", "SQRT", "ROUND", "ISNUMBER", "ISBLANK")
# For each lookup: the argument with the keys, the one for an exact match, and its default.
_LOOKUPS = {"VLOOKUP": (1, 3, "1"), "MATCH": (1, 2, "1"), "XLOOKUP": (1, 4, "0")}


class _Range(NamedTuple):
    """A reference to several rows."""

    text: str
    area: Area
    moves: bool
    argument: int


@dataclass
class _Call:
    name: str
    arguments: list[str] = field(default_factory=lambda: [""])
    ranges: list[_Range] = field(default_factory=list)
    combines: bool = False
    """Whether an argument is computed from ranges, row by row."""
    position: _Range | None = None
    """The range of a MATCH among the arguments, whose result is a position in the table."""


@dataclass(frozen=True)
class Formulas:
    """What is needed to understand the formulas of a workbook in which one table is sorted."""

    move: Move
    rows: Mapping[int, Row]
    """Those of the table's sheet."""
    tables: Sequence[Table]
    names: Sequence[tuple[str, str]]
    _unique: dict[int, bool] = field(default_factory=dict)

    def may_refer(self, formula: str) -> bool:
        """Tell quickly whether a formula on another sheet could refer to the table."""
        words = [self.move.sheet.replace("'", "''"), "indirect"]
        words += [table.name for table in self.tables] + [name for name, _ in self.names]
        return any(word.lower() in formula.lower() for word in words) or _has_span(formula)

    def check_reference(self, formula: str, owner: str) -> None:
        """Check that a name or a chart keeps the same cells, which may be in another order."""
        for text in re.findall(r"(?:'(?:[^']|'')+'|[^\s'(),!=]+)![$\w:]+", formula):
            if (area := self._area(text, "", None)) and not self.move.keeps(area):
                raise ValueError(
                    f"{owner} refers to {text}, where the new order would put other rows; "
                    f"remove it, or {WAY_OUT}"
                )

    def moved(self, formula: str, sheet: str, cell: Cell) -> str:
        """Return a cell's formula for after the move, or raise a ValueError."""
        place = cell.address if sheet == self.move.sheet else f"{sheet}!{cell.address}"

        def refuse(reference: str) -> ValueError:
            return ValueError(
                f"the formula in {place} refers to {reference}, so the new order could change its "
                f"result; replace it with its value, or {WAY_OUT}"
            )

        inside = sheet == self.move.sheet and self.move.area.holds(cell.row, cell.column)
        stack, pieces = [_Call("")], []
        for token, is_own in understood(place, lambda: list(self._tokens(formula))):
            call, text = stack[-1], token.value
            if token.subtype == "OPEN":
                stack.append(_Call(text[:-1].upper().removeprefix("_XLFN.")))
            elif token.subtype == "CLOSE" and len(stack) > 1:
                if culprit := self._close(stack.pop(), stack[-1], sheet):
                    raise refuse(culprit)
            elif token.subtype == "ARG":
                call.arguments.append("")
            else:
                call.arguments[-1] += text.strip()
                call.combines |= token.type == "OPERATOR-INFIX"
            if token.subtype == "RANGE":
                area = self._area(text, sheet, cell.row)
                moves = area is not None and self.move.touches(area)
                if area and moves and area.top == area.bottom:
                    if not (inside and is_own and area.top == cell.row and self.move.spans(area)):
                        raise refuse(text)
                    text = _on_row(text, self.move.rows[cell.row])
                elif area and moves and not self.move.keeps(area):
                    raise refuse(text)
                elif (area := area or parse_area(text.rpartition("!")[2])) and (
                    area.top < area.bottom
                ):
                    call.ranges.append(_Range(text, area, moves, len(call.arguments) - 1))
            pieces.append(text if is_own else "")
        for each in (*stack[0].ranges, stack[0].position):
            if each and each.moves:
                raise refuse(each.text)
        return "".join(pieces)

    def _tokens(self, formula: str, depth: int = 0) -> Iterator[tuple[Any, bool]]:
        """Yield each token and whether it is the formula's own. A name's definition follows it."""
        for token in require("openpyxl.formula.tokenizer", _PURPOSE).Tokenizer(f"={formula}").items:
            yield token, not depth
            name = token.value.rpartition("!")[2].lower() if token.subtype == "RANGE" else None
            for definition in (text for each, text in self.names if each.lower() == name):
                if depth == _MAX_NAME_DEPTH:
                    raise RecursionError
                yield from self._tokens(definition, depth + 1)

    def _area(self, text: str, sheet: str, row: int | None) -> Area | None:
        """Return the cells of the table's sheet that a reference means, or None."""
        name, bracket, selector = text.lower().partition("[")
        for table in self.tables if bracket or "!" not in text else ():
            if name == table.name.lower() or (not name and sheet == self.move.sheet and bracket):
                return _part_of_table(table, bracket + selector, row)
        title, mark, cells = text.rpartition("!")
        title = title.partition("!")[0].strip("'").replace("''", "'") if mark else sheet
        # A reference such as Jan:Dec!B2 covers sheets that it does not name.
        is_ours = title.lower() == self.move.sheet.lower() or ":" in title
        return parse_area(cells) if is_ours else None

    def _close(self, call: _Call, outer: _Call, sheet: str) -> str | None:
        """Finish a call. Return the reference that makes it depend on the order, if any."""
        if call.name == "INDIRECT" or (
            call.name == "OFFSET" and self._area(call.arguments[0], sheet, None)
        ):
            return f"cells that {call.name} computes"
        outer.arguments[-1] += f"{call.name}()"
        argument = len(outer.arguments) - 1
        moving = [each for each in call.ranges if each.moves]
        together = all(
            each.moves and self.move.spans(each.area) and each.area.top == moving[0].area.top
            for each in (call.ranges if moving else ())
        )
        if call.position:
            same_rows = moving and together and moving[0].area.top == call.position.area.top
            is_lookup = call.name == "INDEX" and call.position.argument == 1 and same_rows
            only_tests = call.name in ("ISNUMBER", "ISNA", "ISERROR")
            return None if (is_lookup or only_tests) and not call.combines else call.position.text
        if call.name in _ELEMENTWISE:
            outer.ranges += [each._replace(argument=argument) for each in call.ranges]
            outer.combines |= bool(call.ranges)
            return None
        if not moving or (_UNORDERED.fullmatch(call.name) and (together or not call.combines)):
            return None
        if together and (_PAIRED.fullmatch(call.name) or self._finds_one_row(call)):
            if call.name == "MATCH":
                outer.position = moving[0]._replace(argument=argument)
            return None
        return moving[0].text

    def _finds_one_row(self, call: _Call) -> bool:
        """Tell whether a call looks up an exact key, in a column where no key is repeated."""
        if call.name not in _LOOKUPS:
            return False
        keys, mode, default = _LOOKUPS[call.name]
        exact = [*call.arguments[mode:], default][0].upper() in ("0", "FALSE", "FALSE()", "")
        columns = [each.area.left for each in call.ranges if each.argument == keys]
        return exact and len(columns) == 1 and self._is_unique(columns[0])

    def _is_unique(self, column: int) -> bool:
        if column not in self._unique:
            cells = (cell for number in self.move.rows for cell in self.rows[number].cells)
            values = [cell.value for cell in cells if cell.column == column and cell.value]
            self._unique[column] = len(set(values)) == len(values)
        return self._unique[column]


def formulas_of(rows: Mapping[int, Row]) -> Iterator[tuple[Cell, str]]:
    """Yield each cell that has a formula. Excel stores a filled-down one in its first cell only."""
    translator = require("openpyxl.formula.translate", _PURPOSE).Translator
    shared: dict[str | None, Any] = {}

    def spelled_out(cell: Cell, formula: str, index: str | None) -> str:
        if index not in shared:
            shared[index] = translator(f"={formula}", cell.address)
        return str(shared[index].translate_formula(cell.address)).removeprefix("=")

    for cell in (cell for row in rows.values() for cell in row.cells):
        if element := cell.formula:
            formula, index = "".join(element.text), element.attributes.get("si")
            if element.attributes.get("t") == "shared":
                formula = understood(cell.address, spelled_out, cell, formula, index)
            yield cell, formula


def understood(place: str, function: Callable[..., Result], *arguments: Any) -> Result:
    try:
        return function(*arguments)
    except Exception:  # openpyxl's tokenizer fails in many ways.
        raise ValueError(f"the formula in {place} is not understood; {WAY_OUT}") from None


def _has_span(formula: str) -> bool:
    return re.search(r":[^!(),]*!", formula) is not None


def _on_row(reference: str, row: int) -> str:
    if "[" in reference:  # It already means the formula's own row, wherever that is.
        return reference
    sheet, mark, cells = reference.rpartition("!")
    return sheet + mark + re.sub("[0-9]+", str(row), cells)


def _part_of_table(table: Table, selector: str, row: int | None) -> Area | None:
    """Return the cells of a table's body in a reference such as Stops[[#This Row],[x]]."""
    if re.search(r"#headers|#totals", selector) and "#data" not in selector:
        return None
    area = table.area if "#all" in selector else table.body
    named = re.findall(r"\[@?([^\[\]]*)\]", selector)
    columns = [at for at, name in enumerate(table.headers, area.left) if name.lower() in named]
    if columns:
        area = area._replace(left=columns[0], right=columns[-1])
    if row and ("#this row" in selector or "[@" in selector):
        area = area._replace(top=row, bottom=row)
    return area
