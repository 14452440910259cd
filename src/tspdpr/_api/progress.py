"""Tell the caller how a search is going."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Progress:
    """What `solve` and `improve` pass to `progress`."""

    elapsed: float
    """Seconds since the call began."""
    length: float | None
    """Of the best tour so far; None while the first is being built."""
    kicks: int
    """How much of the budget is spent, in kicks."""


ProgressCallback: TypeAlias = Callable[[Progress], object]
