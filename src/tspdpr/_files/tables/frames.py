"""Points from a data frame, such as pandas's, without importing its library."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tspdpr._files.tables.columns import (
    SAMPLE_ROWS,
    Column,
    ColumnOptions,
    counts_rows,
    is_varied,
    select,
)


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and len(getattr(value, "shape", ())) == 2


def unpack_frame(frame: Any, options: ColumnOptions) -> tuple[NDArray[Any], str, list[Any] | None]:
    """Return a frame's coordinates, the metric that they imply, and their labels."""
    names = list(frame.columns)
    values = [
        np.asarray(frame.iloc[:, position] if hasattr(frame, "iloc") else frame[name])
        for position, name in enumerate(names)
    ]
    choice = select(list(map(_describe, names, values)), options)
    points = np.column_stack([_floats(names[at], values[at]) for at in choice.coordinates])
    if choice.label is not None:
        return points, choice.metric, values[choice.label].tolist()
    index = np.asarray(getattr(frame, "index", range(0)))
    return points, choice.metric, index.tolist() if index.dtype.kind in "OU" else None


def matrix_labels(frame: Any) -> list[Any]:
    """The names of a square frame's columns, which its rows must not list in another order."""
    names, index = list(frame.columns), list(getattr(frame, "index", ()))
    if set(map(str, names)) == set(map(str, index)):
        for name, row in zip(names, index, strict=False):
            if str(name) != str(row):
                raise ValueError(f"column {name!r} is not in the same place as its row")
    return names


def _describe(name: object, values: NDArray[Any]) -> Column:
    sample = values[:SAMPLE_ROWS]
    if values.dtype.kind == "O":
        numeric = not len(sample) or any(_is_number(value) for value in sample)
    else:
        numeric = values.dtype.kind in "iuf" and not (len(values) and np.isnan(values).all())
    ids = values.dtype.kind in "iu" and counts_rows(sample.tolist())
    return Column(str(name), numeric, ids, is_varied(list(map(str, sample))))


def _is_number(value: Any) -> bool:
    try:
        return not np.isnan(float(value))
    except (TypeError, ValueError, OverflowError):
        return False


def _floats(name: object, values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind in "iuf":
        return values
    if values.dtype.kind != "O":
        raise TypeError(f"column {name!r} must hold real numbers, not {values.dtype}")
    for row, value in enumerate(values):
        if not _is_number(value):
            raise ValueError(f"row {row} of column {name!r} holds {value!r}, not a number")
    return values.astype(np.float64)
