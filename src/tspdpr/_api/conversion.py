"""Turn users' coordinates, matrices and orders into the arrays that kernels trust."""

import math
import os

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.metric import DIMENSIONS

# Kernels number points in 32 bits, and double those numbers in places.
MOST_POINTS = 2**30 - 1
# Between these, sums and products of squared distances neither overflow nor vanish.
_LARGEST_VALUE = 1e150
_LEAST_SPREAD = 1e-140
# Relative to the two entries. Sums of float32 taken in opposite orders differ by this much.
_SYMMETRY_TOLERANCE = 1e-6
# Relative to the largest entry: what cancellation leaves of a zero.
_ZERO_TOLERANCE = 1e-15
_BLOCK_ROWS = 256


def as_coordinates(points: ArrayLike, metric: str) -> Floats:
    """A read-only float64 copy of `points`, checked for use with `metric`."""
    if hasattr(points, "adjacency"):
        raise TypeError(
            "a graph is no list of points; pass its distances, such as "
            "Problem.from_matrix(networkx.floyd_warshall_numpy(graph))"
        )
    array = _as_floats(points, "points")
    widths = DIMENSIONS[metric]
    if array.shape == (0,):
        array = array.reshape(0, widths[0])
    if array.ndim != 2 or array.shape[1] not in widths:
        raise ValueError(_shape_complaint(array.shape, metric))
    if len(array) > MOST_POINTS:
        raise ValueError(f"{len(array):,} points are too many: the limit is {MOST_POINTS:,}")
    if len(array):
        largest = _check_magnitudes(array, "points")
        if 0 < largest < _LEAST_SPREAD:
            raise ValueError(
                f"no coordinate is above {largest:g}, so their squares underflow: scale them up"
            )
    if metric in ("haversine", "GEOM"):
        _check_degrees(array)
    array.flags.writeable = False
    return array


def as_matrix(matrix: ArrayLike) -> Floats:
    """A read-only float64 copy of `matrix`, exactly symmetric and with a zero diagonal."""
    if hasattr(matrix, "adjacency"):
        raise TypeError("a graph is no matrix; pass networkx.floyd_warshall_numpy(graph)")
    if hasattr(matrix, "mask") and isinstance(matrix, np.ma.MaskedArray) and matrix.ndim == 2:
        matrix = matrix.copy()
        matrix[np.diag_indices(min(matrix.shape))] = 0  # A masked diagonal is no gap.
    array = _as_floats(matrix, "the matrix")
    if array.shape == (0,):
        array = array.reshape(0, 0)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise ValueError(f"a distance matrix must be square, not of shape {array.shape}")
    # No tour reads the diagonal, and many sources fill it with infinity or a large number.
    np.fill_diagonal(array, 0)
    if len(array):
        _symmetrise(array, _check_magnitudes(array, "the matrix"))
    array.flags.writeable = False
    return array


def as_order(order: ArrayLike, size: int) -> Indices:
    """A copy of `order`, checked to hold each of `range(size)` once."""
    array = np.asarray(order)
    if array.ndim != 1:
        raise ValueError(f"a tour must be a flat list of row numbers, not of shape {array.shape}")
    if len(array) and array.dtype.kind not in "iu":
        raise TypeError(f"a tour must hold integer row numbers, not {array.dtype}")
    if len(array) != size:
        returns = len(array) == size + 1 > 1 and array[0] == array[-1]
        raise ValueError(
            f"the tour lists {len(array)} rows but the problem has {size} points"
            + (": leave out the return to the first" if returns else "")
        )
    if size and (array.min() < 0 or array.max() >= size):
        stray = array[(array < 0) | (array >= size)][0]
        raise ValueError(f"the tour lists row {stray}, but rows are numbered 0 to {size - 1}")
    rows = array.astype(np.int32)
    visits = np.bincount(rows, minlength=size)
    if not visits.all():
        raise ValueError(
            f"the tour is not a permutation: it repeats row {visits.argmax()} "
            f"and leaves out row {visits.argmin()}"
        )
    return rows


def _as_floats(values: ArrayLike, what: str) -> Floats:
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
    return complaint


def _check_magnitudes(array: Floats, what: str) -> float:
    """Return the largest magnitude, which must be finite and safe to square."""
    largest = float(max(array.max(), -array.min()))
    if not largest <= _LARGEST_VALUE:
        row, column = np.argwhere(~(np.abs(array) <= _LARGEST_VALUE))[0]
        value = array[row, column]
        fault = (
            f"is too large: beyond {_LARGEST_VALUE:g}, squares and sums overflow"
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


def _symmetrise(array: Floats, largest: float) -> None:
    # By blocks, so that the temporaries stay small beside the matrix.
    for begin in range(0, len(array), _BLOCK_ROWS):
        rows = slice(begin, begin + _BLOCK_ROWS)
        upper, lower = array[rows, begin:], array[begin:, rows].T
        if np.array_equal(upper, lower):
            continue
        mean = (upper + lower) / 2
        allowed = _SYMMETRY_TOLERANCE * np.abs(mean) + _ZERO_TOLERANCE * largest
        # Whole numbers that differ were not made to differ by rounding.
        both_whole = (upper == np.trunc(upper)) & (lower == np.trunc(lower))
        differing = np.argwhere(np.abs(upper - lower) > np.where(both_whole, 0, allowed))
        if len(differing):
            row, column = differing[0] + begin
            raise ValueError(
                f"the matrix is asymmetric: [{row}, {column}] is {array[row, column]:.12g} but "
                f"[{column}, {row}] is {array[column, row]:.12g}; only symmetric problems "
                "are supported"
            )
        upper[...] = mean
        lower[...] = mean
