"""Add and remove the apostrophe that keeps a spreadsheet from running a cell as a formula."""

import re

from tspdpr._tables.numbers import is_number

_FORMULA = re.compile(r"[=+@\t\r].|-(?![0-9]+\.?[0-9]*\Z).", re.DOTALL)


def inert(cell: str) -> str:
    return "'" + cell if _FORMULA.match(cell) and not is_number(cell) else cell


def escape(label: str) -> str:
    """Spell a label so that no spreadsheet runs it, and that `unescape` gives it back."""
    return "'" + label if _needs_escape(label) else label


def unescape(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _needs_escape(cell) else cell


def _needs_escape(label: str) -> bool:
    bare = label.lstrip("'")
    return bare.startswith("#") or inert(bare) != bare  # A row that starts with # is a comment.
