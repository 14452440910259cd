"""Where a tour or path starts and ends."""

import numpy as np

from tspdpr._api.checks import check_flag, check_integer
from tspdpr._kernels.base.arrays import Indices
from tspdpr._solver.reductions import Ends


def checked_ends(size: int, closed: bool, start: int | None, end: int | None) -> Ends:
    closed = check_flag("closed", closed)
    start, end = _checked_row("start", start, size), _checked_row("end", end, size)
    if closed and end is not None:
        raise ValueError("a closed tour has no end: for a path, use closed=False (--open)")
    if start == end is not None and size > 1:
        raise ValueError(
            f"start and end are both row {start}: a round trip is closed, and has no end"
        )
    return Ends(closed, start, end)


def _checked_row(name: str, row: int | None, size: int) -> int | None:
    if row is None:
        return None
    row = check_integer(name, row)
    if row >= size:
        rows = f"rows are numbered 0 to {size - 1}" if size else "there are no points"
        raise ValueError(f"{name} is row {row}, but {rows}")
    return row


def starting_at(rows: Indices, start: int) -> Indices:
    place = int((rows == start).argmax())
    return np.concatenate([rows[place:], rows[:place]])


def with_ends(rows: Indices, ends: Ends) -> Indices:
    """`rows`, reversed or rotated to start and end as asked, or failing that with the end moved."""
    if not ends.fixed:
        return rows
    if not ends.closed and (rows[-1] == ends.start or rows[0] == ends.end):
        rows = rows[::-1]
    if ends.start is None:
        return starting_at(rows[::-1], ends.fixed[0])[::-1].copy()
    rows = starting_at(rows, ends.start)
    return rows if ends.end is None else np.append(rows[rows != ends.end], np.int32(ends.end))
