"""Turn users' coordinates, strokes and orders into the arrays that kernels trust."""

import math
import os

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.metric import DIMENSIONS, FOR_VECTORS

# Kernels number points in 32 bits, and double those numbers in places.
MAX_POINTS = 2**30 - 1
# Between these, sums and products of squared distances neither overflow nor vanish.
LARGEST_VALUE = 1e150
_MIN_SPREAD = 1e-140
_FEW_VALUES = 1000
_FLOAT64 = np.dtype(np.float64)


def as_coordinates(
    points: ArrayLike, metric: str, any_width: bool = False, what: str = "points"
) -> Floats:
    """Return a read-only float64 copy of `points`, checked for use with `metric`."""
    if hasattr(points, "adjacency"):
        raise TypeError("this is a graph, not points; use Problem.from_graph(graph, stops)")
    array = as_floats(points, what)
    widths = DIMENSIONS[metric]
    if array.shape == (0,):
        array = array.reshape(0, widths[0])
    are_vectors = any_width and metric in FOR_VECTORS and array.ndim == 2 and array.shape[1] > 0
    if array.ndim != 2 or not (are_vectors or array.shape[1] in widths):
        raise ValueError(_shape_complaint(array.shape, metric))
    if len(array) > MAX_POINTS:
        raise ValueError(f"{len(array):,} points are too many: the limit is {MAX_POINTS:,}")
    if len(array):
        largest = check_magnitudes(array, what)
        if 0 < largest < _MIN_SPREAD:
            raise ValueError(
                f"no coordinate is above {largest:g}, so their squares underflow: scale them up"
            )
    if metric in ("haversine", "GEOM"):
        _check_degrees(array)
    if metric == "cosine" and len(zeros := np.flatnonzero(~array.any(axis=1))):
        raise ValueError(f"row {zeros[0]} of {what} is all zeros, so it has no cosine to any other")
    array.flags.writeable = False
    return array


def as_strokes(starts: ArrayLike, ends: ArrayLike, metric: str, any_width: bool) -> Floats:
    """Return a read-only array with the start of stroke i in row 2i, and its end in the next."""
    first = as_coordinates(starts, metric, any_width, "starts")
    last = as_coordinates(ends, metric, any_width, "ends")
    if first.shape != last.shape:
        raise ValueError(f"starts has shape {first.shape}, but ends has shape {last.shape}")
    if 2 * len(first) > MAX_POINTS:
        raise ValueError(f"{len(first):,} strokes are too many: the limit is {MAX_POINTS // 2:,}")
    rows = np.stack([first, last], axis=1).reshape(-1, first.shape[1])
    rows.flags.writeable = False
    return rows


def as_rows(order: ArrayLike, size: int, count: int | None = None) -> Indices:
    """Return a copy of `order`, checked to be row numbers below `size`, and `count` of them."""
    array = np.asarray(order)
    if array.ndim != 1:
        raise ValueError(f"a tour must be a flat list of row numbers, not of shape {array.shape}")
    if len(array) and array.dtype.kind not in "iu":
        hint = ": problem.labels.index(name) gives the row of a name" * (array.dtype.kind == "U")
        raise TypeError(f"a tour must hold integer row numbers, not {array.dtype}{hint}")
    if count is not None and len(array) != count:
        returns = len(array) == count + 1 > 1 and array[0] == array[-1]
        raise ValueError(
            f"the tour lists {len(array)} rows but the problem has {count} points"
            + (": leave out the return to the first row" if returns else "")
        )
    if len(array) and (array.min() < 0 or array.max() >= size):
        stray = array[(array < 0) | (array >= size)][0]
        raise ValueError(f"the tour lists row {stray}, but rows are numbered 0 to {size - 1}")
    return array.astype(np.int32)


def as_order(order: ArrayLike, size: int, partial: bool = False) -> Indices:
    """Return a copy of `order`, checked to hold each of `range(size)` once, or at most once."""
    rows = as_rows(order, size, count=None if partial else size)
    visits = np.bincount(rows, minlength=size)
    if partial and visits.max(initial=0) > 1:
        raise ValueError(f"the tour repeats row {visits.argmax()}")
    if not (partial or visits.all()):
        raise ValueError(
            f"the tour is not a permutation: it repeats row {visits.argmax()} "
            f"and leaves out row {visits.argmin()}"
        )
    return rows


def as_floats(values: ArrayLike, what: str) -> Floats:
    """Return a float64 copy of an array-like in C order. `what` names it in error messages."""
    if type(values) is np.ndarray and values.dtype is _FLOAT64 and values.ndim:
        return values.copy()
    if hasattr(values, "mask") and isinstance(values, np.ma.MaskedArray) and values.mask.any():
        row = np.argwhere(np.atleast_1d(values.mask))[0][0]
        raise ValueError(f"row {row} of {what} has a masked value")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"the rows of {what} must all have the same length") from error
    if array.ndim == 0:
        hint = "; tspdpr.read() opens a file" if isinstance(values, str | os.PathLike) else ""
        raise TypeError(f"{what} must be rows of numbers, not {type(values).__name__}{hint}")
    if array.dtype.kind not in "iufO":
        raise TypeError(f"{what} must hold real numbers, not {array.dtype}")
    try:
        with np.errstate(over="ignore"):
            return np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise TypeError(f"{what} must hold real numbers: {error}") from error


def _shape_complaint(shape: tuple[int, ...], metric: str) -> str:
    widths = DIMENSIONS[metric]
    expected = " or ".join(f"(n, {width})" for width in widths)
    complaint = f"points for the {metric} metric must have shape {expected}, not {shape}"
    if len(shape) == 2 and shape[0] == shape[1]:
        return complaint + "; pass a distance matrix as Problem.from_matrix(matrix)"
    if len(shape) == 1 and math.isqrt(8 * shape[0] + 1) ** 2 == 8 * shape[0] + 1:
        return complaint + "; pass condensed distances from pdist as Problem.from_matrix(vector)"
    if len(shape) == 2 and shape[0] in widths:
        return complaint + "; transpose them, so that each point is a row"
    if len(shape) == 2 and shape[1] and metric in FOR_VECTORS:
        return complaint + f'; for vectors, name the metric: Problem(vectors, "{metric}")'
    return complaint


def check_magnitudes(array: Floats, what: str) -> float:
    """Return the largest magnitude, which must be finite and safe to square."""
    if array.size < _FEW_VALUES:  # Then `argmax` is several times as quick as `max` and `min`.
        largest = abs(float(array.item(abs(array).argmax())))
    else:
        largest = float(max(array.max(), -array.min()))
    if not largest <= LARGEST_VALUE:
        row, column = np.argwhere(~(np.abs(array) <= LARGEST_VALUE))[0]
        value = array[row, column]
        fault = (
            f"is too large: beyond {LARGEST_VALUE:g}, squares and sums overflow"
            if np.isfinite(value)
            else "is not finite"
        )
        raise ValueError(f"row {row} of {what} holds {value} in column {column}, which {fault}")
    return largest


def _check_degrees(array: Floats) -> None:
    for column, (name, limit) in enumerate([("latitude", 90), ("longitude", 360)]):
        strays = np.flatnonzero(np.abs(array[:, column]) > limit)
        if len(strays):
            raise ValueError(
                f"row {strays[0]} has {name} {array[strays[0], column]}, outside -{limit} to "
                f"{limit}: the metric takes (latitude, longitude) in degrees, in that order"
            )
