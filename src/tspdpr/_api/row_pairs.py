"""Pairs of row numbers, and the words for rows in messages about them."""

from collections.abc import Iterator, Set

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._kernels.base.arrays import NO_EDGES, Indices

_MAX_LISTED = 8


def as_row_pairs(pairs: ArrayLike | None, size: int, name: str, subject: str) -> Indices:
    """Return a (k, 2) array of row numbers. `subject` begins the message about a wrong row."""
    if pairs is None:
        return NO_EDGES
    try:
        array = np.asarray(list(pairs) if isinstance(pairs, Set | Iterator) else pairs)
    except ValueError as error:
        raise ValueError(f"{name} must be pairs of row numbers") from error
    if array.shape in ((0,), (0, 2)):
        return NO_EDGES
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(f"{name} must be pairs of row numbers, not of shape {array.shape}")
    if array.dtype.kind not in "iu":
        raise TypeError(f"{name} must hold integer row numbers, not {array.dtype}")
    for row in array.min(), array.max():
        if not 0 <= row < size:
            raise ValueError(f"{subject} row {row}, but {numbering(size)}")
    return array.astype(np.int32)


def without_repeats(pairs: Indices, size: int, directed: bool) -> Indices:
    """Keep the first of each set of equal pairs."""
    wide = (pairs if directed else np.sort(pairs, axis=1)).astype(np.int64)
    firsts = np.unique(wide[:, 0] * size + wide[:, 1], return_index=True)[1]
    return np.ascontiguousarray(pairs[np.sort(firsts)])


def numbering(size: int) -> str:
    return f"rows are numbered 0 to {size - 1}" if size else "there are no points"


def listed(rows: list[int]) -> str:
    if len(rows) > _MAX_LISTED:
        return f"{', '.join(map(str, rows[:_MAX_LISTED]))} and {len(rows) - _MAX_LISTED:,} more"
    return f"{', '.join(map(str, rows[:-1]))} and {rows[-1]}"
