"""What a reader chose, kept with the problem for the summary and for writing it back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from tspdpr._api.problem import Problem
    from tspdpr._files.tables.frames import FrameTable

    P = TypeVar("P", bound=Problem)


@dataclass(frozen=True)
class Reading:
    columns: str = "the file's own coordinates"
    """Where the coordinates or costs, and the labels, were found."""
    units: str | None = None
    """Those of the coordinates or costs, if the source states any."""
    numbers_nodes: bool = False
    """Whether the points are TSPLIB nodes: numbered by their labels, or else from 1."""
    frame: FrameTable | None = None
    """The data frame, if it has columns that the problem does not hold."""


def reading_of(problem: Problem) -> Reading:
    reading: Reading = getattr(problem, "_reading", Reading())
    return reading


def with_reading(problem: P, reading: Reading) -> P:
    vars(problem)["_reading"] = reading
    return problem
