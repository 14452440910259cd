"""The result of every function that makes a tour."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

StopReason: TypeAlias = Literal[
    "optimal", "converged", "kicks", "time_limit", "progress", "interrupt"
]


class Origin(NamedTuple):
    """What a tour remembers of the problem that it was solved on. It takes no part in equality."""

    checksum: int | None = None
    """That problem's, if the tour claims to be optimal or has a bound."""
    solved_length: float | None = None
    """The length there, if the tour has since been measured in a problem that gives another."""


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Tour:
    """An order in which to visit the points, its length, and how it was made."""

    order: NDArray[np.intp]
    """Read-only row numbers of the problem's points, each once."""
    length: float
    """In the problem's metric, with the way back to the first point if `closed`."""
    method: str
    """How it was made, such as "cca+point"."""
    relocations: int
    """Moves made during construction."""
    closed: bool
    """False for an open path."""
    kicks: int
    """The budget spent. Its unit is one kick, and other work counts as the kicks it would take."""
    stop_reason: StopReason | None
    """Why the search stopped; None if there was none."""
    flipped: NDArray[np.bool_] | None
    """Beside `order`: whether that stroke is run from its end. None for other problems."""

    def __init__(
        self,
        order: ArrayLike,
        length: float,
        method: str,
        relocations: int = 0,
        closed: bool = True,
        kicks: int = 0,
        stop_reason: StopReason | None = None,
        flipped: ArrayLike | None = None,
    ) -> None:
        rows = np.array(order, dtype=np.intp)
        rows.flags.writeable = False
        if flipped is not None:
            flipped = np.array(flipped, dtype=np.bool_)
            flipped.flags.writeable = False
            if flipped.shape != rows.shape:
                raise ValueError(f"flipped has shape {flipped.shape}, but order has {rows.shape}")
        vars(self).update(
            order=rows,
            length=float(length),
            method=method,
            relocations=int(relocations),
            closed=bool(closed),
            kicks=int(kicks),
            stop_reason=stop_reason,
            flipped=flipped,
        )

    def __len__(self) -> int:
        return len(self.order)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tour):
            return NotImplemented
        (order, *rest, flipped), theirs = self._values(), other._values()
        same_flips = np.array_equal(flipped, theirs[-1])
        return np.array_equal(order, other.order) and same_flips and (*rest,) == theirs[1:-1]

    def __hash__(self) -> int:
        return hash(self._values()[1:-1])

    def __repr__(self) -> str:
        shape = "" if self.closed else "open, "
        noun = "points" if self.flipped is None else "strokes"
        return f"<Tour: {len(self):,} {noun}, {shape}length {self.length:.10g}, {self.method}>"

    def __reduce__(self) -> tuple[type, tuple[Any, ...], dict[str, Any]]:
        return Tour, self._values(), {"_origin": tuple(origin_of(self))}

    def _values(self) -> tuple[Any, ...]:
        return tuple(getattr(self, field.name) for field in fields(self))


def origin_of(tour: Tour) -> Origin:
    return Origin(*vars(tour).get("_origin", ()))


def with_origin(tour: Tour, origin: Origin) -> Tour:
    """Set the origin of a tour that has just been made, and return the tour."""
    vars(tour)["_origin"] = origin
    return tour


class NoTourError(ValueError):
    """Every tour that was found takes a missing arc. The message says whether one may exist."""

    def __init__(self, message: str, tour: Tour | None = None) -> None:
        super().__init__(message)
        self.tour = tour
        """The best attempt, whose length is infinite."""
