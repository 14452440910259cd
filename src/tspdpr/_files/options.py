"""What the user has said about how to read a file."""

from collections.abc import Sequence
from dataclasses import dataclass

from tspdpr._tables.columns import ColumnOptions


@dataclass(frozen=True)
class ReadOptions(ColumnOptions):
    """The options of `read`, and the command line's flags for reading. Every reader gets them."""

    encoding: str | None = None
    flip: bool = False
    move_seams: bool = False
    inner_first: bool = False
    home: Sequence[float] | None = None
    """Where a machine starts. G-code measures its travel from there."""


SPECIAL_OPTIONS = {
    "flip": "G-code and drill files",
    "move_seams": "G-code",
    "inner_first": "G-code",
}
"""The options that a format takes only if it lists them, and what each one applies to."""
