"""The result of every function that makes a tour."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

StopReason: TypeAlias = Literal[
    "optimal", "gap", "converged", "kicks", "time_limit", "progress", "interrupt"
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
    """Read-only row numbers of the problem's points: each once, or one of each `one_of` set."""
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
    entry: NDArray[np.intp] | None
    """Beside `order`: the vertex at which that path is entered. None for other problems."""
    lower_bound: float | None = field(compare=False)
    """The best bound that the search proved: no tour is shorter. None if it proved none."""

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
        entry: ArrayLike | None = None,
        lower_bound: float | None = None,
    ) -> None:
        rows = np.array(order, dtype=np.intp)
        rows.flags.writeable = False
        vars(self).update(
            order=rows,
            length=float(length),
            method=method,
            relocations=int(relocations),
            closed=bool(closed),
            kicks=int(kicks),
            stop_reason=stop_reason,
            flipped=_beside(rows, "flipped", flipped, np.bool_),
            entry=_beside(rows, "entry", entry, np.intp),
            lower_bound=None if lower_bound is None else float(lower_bound),
        )

    def __len__(self) -> int:
        return len(self.order)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tour):
            return NotImplemented
        return all(map(np.array_equal, self._values(), other._values()))

    def __hash__(self) -> int:
        return hash((self.length, self.method, self.closed))

    def __repr__(self) -> str:
        shape = "" if self.closed else "open, "
        noun = "points" if self.flipped is None else "strokes" if self.entry is None else "paths"
        return f"<Tour: {len(self):,} {noun}, {shape}length {self.length:.10g}, {self.method}>"

    def __reduce__(self) -> tuple[type, tuple[Any, ...], dict[str, Any]]:
        return (
            Tour,
            tuple(getattr(self, each.name) for each in fields(self)),
            {"_origin": tuple(origin_of(self))},
        )

    def _values(self) -> tuple[Any, ...]:
        return tuple(getattr(self, each.name) for each in fields(self) if each.compare)


def origin_of(tour: Tour) -> Origin:
    return Origin(*vars(tour).get("_origin", ()))


def with_origin(tour: Tour, origin: Origin) -> Tour:
    """Set the origin of a tour that has just been made, and return the tour."""
    vars(tour)["_origin"] = origin
    return tour


def _beside(order: NDArray[np.intp], name: str, values: ArrayLike | None, dtype: type) -> Any:
    """Return a read-only copy of an array that has a value for each stop of `order`."""
    if values is None:
        return None
    try:
        array: NDArray[Any] = np.array(values, dtype=dtype)
    except OverflowError:
        raise ValueError(f"{name} holds a number that is too large") from None
    array.flags.writeable = False
    if array.shape != order.shape:
        raise ValueError(f"{name} has shape {array.shape}, but order has {order.shape}")
    return array


class NoTourError(ValueError):
    """Every tour that was found takes a missing arc. The message says whether one may exist."""

    def __init__(self, message: str, tour: Tour | None = None) -> None:
        super().__init__(message)
        self.tour = tour
        """The best attempt, whose length is infinite."""
