"""Polylines as the items of a tour: open paths, which act as strokes, and loops."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tspdpr._api.checks import check_flag
from tspdpr._api.containment import enclosing_pairs
from tspdpr._api.conversion import as_coordinates, as_floats
from tspdpr._api.precedence import as_precedence
from tspdpr._kernels.base.arrays import NO_EDGES, Flags, Floats, Indices, ranges
from tspdpr._kernels.base.metric import DIMENSIONS
from tspdpr._solver.options import Options


@dataclass(frozen=True, eq=False)
class Paths:
    """The vertices of path i are the places from `first[i]` up to `first[i + 1]`."""

    first: Indices
    is_loop: Flags
    # Each is one flag for all the paths, or a flag for each.
    can_flip: bool | Flags
    can_move_seam: bool | Flags
    inner_first: bool
    nesting: Indices  # rows of a path and a loop that must come after it

    @classmethod
    def of(
        cls,
        vertices: Floats,
        first: Indices,
        can_flip: object,
        can_move_seam: object,
        inner_first: bool,
    ) -> Self:
        can_flip = _checked_flags("reversible", can_flip, len(first) - 1)
        can_move_seam = _checked_flags("move_seams", can_move_seam, len(first) - 1)
        inner_first = check_flag("inner_first", inner_first)
        is_loop = (vertices[first[:-1]] == vertices[first[1:] - 1]).all(axis=1)
        nesting = enclosing_pairs(vertices, first) if inner_first else NO_EDGES
        return cls(first, is_loop, can_flip, can_move_seam, inner_first, nesting)

    @property
    def symmetric(self) -> bool:
        """Whether a tour may be run backwards."""
        if isinstance(self.can_flip, bool):
            return self.can_flip
        return bool((self.can_flip | self.is_loop).all())

    def check_nesting(self, precedence: Indices, groups: Indices | None) -> None:
        """Refuse precedence or groups that put a loop before something inside it."""
        if len(self.nesting) and (len(precedence) or groups is not None):
            try:
                as_precedence(np.vstack([precedence, self.nesting]), len(self.is_loop), groups)
            except ValueError as error:
                raise ValueError(f"with the pairs that inner_first adds, {error}") from None

    def options(self) -> Options:
        """An open path is entered at either end, and a loop at any vertex but its repeated one."""
        starts, lasts = self.first[:-1], self.first[1:] - 1
        counts = self._entry_counts()
        entries = ranges(starts, counts)
        first = np.append(0, np.cumsum(counts)).astype(np.int32)
        is_open = ~self.is_loop
        entries[first[1:][is_open & self.can_flip] - 1] = lasts[is_open & self.can_flip]
        exits = entries.copy()
        exits[first[1:][is_open] - 1] = starts[is_open]
        exits[first[:-1][is_open]] = lasts[is_open]
        return Options(first, entries, exits)

    def choices(
        self, rows: Indices, flipped: Flags | None, entry: NDArray[np.intp] | None
    ) -> Indices:
        """Check how a tour enters these paths, and return which of its options each one takes."""
        lasts, is_loop = np.diff(self.first)[rows] - 1, self.is_loop[rows]
        if flipped is None:
            flipped = np.zeros(len(rows), np.bool_)
        if (is_wrong := flipped & is_loop).any():
            row = rows[is_wrong.argmax()]
            raise ValueError(f"the tour flips row {row}, but a loop keeps its direction")
        vertices = flipped * lasts if entry is None else entry
        choices = np.where(is_loop, vertices, vertices == lasts)
        is_wrong = (choices < 0) | (choices >= self._entry_counts()[rows])
        is_wrong |= ~is_loop & (vertices != lasts) & ((vertices != 0) | flipped)
        if is_wrong.any():
            at = is_wrong.argmax()
            raise ValueError(
                f"the tour enters row {rows[at]} at vertex {vertices[at]}, "
                f"but {self._entry_rule(int(rows[at]), bool(flipped[at]))}"
            )
        return choices.astype(np.int32)

    def _entry_counts(self) -> Indices:
        seams = np.where(self.can_move_seam, np.maximum(np.diff(self.first) - 1, 1), 1)
        return np.where(self.is_loop, seams, 1 + np.asarray(self.can_flip)).astype(np.int32)

    def _entry_rule(self, row: int, is_flipped: bool) -> str:
        count, last = self._entry_counts()[row], self.first[row + 1] - self.first[row] - 1
        if count == 1:
            return "its seam may not move" if self.is_loop[row] else "it is not reversible"
        if self.is_loop[row]:
            return f"that loop is entered at one of the vertices 0 to {count - 1}"
        if is_flipped:
            return f"it flips that path, which ends at vertex {last}"
        return f"that path is entered at vertex 0 or {last}"


class EachPath(NamedTuple):
    """A flag for each path, which a file reader may give as `reversible` or `move_seams`."""

    flags: Flags


def _checked_flags(name: str, value: object, size: int) -> bool | Flags:
    if not isinstance(value, EachPath):
        return check_flag(name, value)
    assert value.flags.shape == (size,)
    return value.flags


def as_vertices(paths: Iterable[ArrayLike], metric: str) -> tuple[Floats, Indices]:
    """Return a read-only copy of all the vertices, and the row at which each path begins."""
    if isinstance(paths, str | bytes) or not isinstance(paths, Iterable):
        raise TypeError(f"paths must be a sequence of arrays, not {type(paths).__name__}")
    arrays = [_as_path(path, number) for number, path in enumerate(paths)]
    widths = [array.shape[1] for array in arrays]
    if len(set(widths)) > 1 or (arrays and widths[0] not in DIMENSIONS[metric]):
        allowed = (widths[0],) if widths[0] in DIMENSIONS[metric] else DIMENSIONS[metric]
        number = next(at for at, width in enumerate(widths) if width not in allowed)
        raise ValueError(
            f"path {number} has {widths[number]} coordinates a vertex, "
            f"but needs {' or '.join(map(str, allowed))}"
        )
    try:
        vertices = as_coordinates(np.concatenate(arrays) if arrays else [], metric, what="paths")
    except ValueError:
        # The message counts the vertices of all the paths together, so find the one at fault.
        for number, array in enumerate(arrays):
            as_coordinates(array, metric, what=f"path {number}")
        raise
    return vertices, np.cumsum([0, *map(len, arrays)]).astype(np.int32)


def _as_path(path: ArrayLike, number: int) -> Floats:
    is_ready = type(path) is np.ndarray and path.dtype == np.float64
    array = np.asarray(path) if is_ready else as_floats(path, f"path {number}")
    if array.ndim != 2 or not len(array):
        fault = f"has shape {array.shape}" if array.size else "has no vertices"
        raise ValueError(f"path {number} {fault}, but a path needs a row for each vertex")
    return array
