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
    """An order in which to visit the points, with its length and a record of how it was made.

    A tour cannot be changed, and its arrays are read-only. `points[tour.order]` gives the points in
    the order of the visits.
    """

    order: NDArray[np.intp]
    """The row numbers in the order of the visits. With `one_of`, it has only the chosen rows."""
    length: float
    """The sum of the legs in the problem's metric, including the leg back if `closed`."""
    method: str
    """The algorithms that made the tour, joined by plus signs, such as "cca+point"."""
    relocations: int
    """The number of moves that relocation made while the first tour was built."""
    closed: bool
    """True if the tour returns to where it began, and False for an open path."""
    kicks: int
    """The work that the search did, in the unit of the `kicks` option."""
    stop_reason: StopReason | None
    """Why the search stopped, such as "optimal" or "time_limit"; None if there was no search."""
    flipped: NDArray[np.bool_] | None
    """`flipped[i]` says whether stroke or path `order[i]` runs backwards; None for points."""
    entry: NDArray[np.intp] | None
    """`entry[i]` is the vertex at which path `order[i]` is entered; None if there are no paths."""
    lower_bound: float | None = field(compare=False)
    """A length that no tour can beat; None if the search did not prove one."""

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
    """Raised if every tour that was found has a leg of infinite cost, called a missing arc.

    The message says either that no tour exists, or only that none was found. The attribute `tour`
    holds the best attempt.
    """

    def __init__(self, message: str, tour: Tour | None = None) -> None:
        super().__init__(message)
        self.tour = tour
        """The best tour that was found. Its length is infinite."""
