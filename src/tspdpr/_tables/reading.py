"""The record of where a problem came from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tspdpr._tables.frames import FrameTable


@dataclass(frozen=True)
class Reading:
    """What a reader chose and kept, for the summary and for writing the source back.

    It is pickled with its problem, so a new field needs a default.
    """

    columns: str = "the file's own coordinates"
    """Where the coordinates or costs, and the labels, were found."""
    units: str | None = None
    """The unit of the coordinates or costs, if the source states one."""
    numbers_nodes: bool = False
    """Whether the points are TSPLIB nodes, which are numbered by their labels, or else from 1."""
    closed: bool = True
    """False if the file asks for a path, which is then what the command line looks for."""
    roles: tuple[str, ...] = ()
    """The roles, such as "group", for which a column was read."""
    frame: FrameTable | None = None
    """The data frame, if it has columns that the problem does not hold."""
    layout: object = None
    """The `Layout` of a table in a text."""
    document: object = None
    """The `Document` of a file that can be written back in its own format."""
