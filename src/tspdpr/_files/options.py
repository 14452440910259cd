"""What the user has said about how to read a file."""

from dataclasses import dataclass

from tspdpr._tables.columns import ColumnOptions


@dataclass(frozen=True)
class ReadOptions(ColumnOptions):
    """The options of `read`, and the command line's flags for reading. Every reader gets them."""

    decimal: str | None = None
    encoding: str | None = None
    missing: float | None = None
    """The number that stands for a missing arc in a matrix."""
    flip: bool = False
    move_seams: bool = False
    inner_first: bool = False


SPECIAL_OPTIONS = {
    "missing": "a matrix",
    "flip": "G-code and drill files",
    "move_seams": "G-code",
    "inner_first": "G-code",
}
"""The options that a format takes only if it lists them, and what each one applies to."""
