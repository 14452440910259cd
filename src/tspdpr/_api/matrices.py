"""Turn users' costs into a square array, and tell whether they are symmetric."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.conversion import LARGEST_VALUE, as_floats
from tspdpr._api.memory import check_matrix_fits
from tspdpr._api.sparse import arcs_of, stays_sparse
from tspdpr._kernels.base.arcs import Arcs
from tspdpr._kernels.base.arrays import Floats, median

# Two entries differ only by rounding if the difference is below a share of their size, plus a share
# of the matrix's large entries, which is what cancellation leaves of a zero. In float64 that is too
# little to change which tour is optimal, within the tolerance of a proof.
_FLOAT64_NOISE = 1e-13, 1e-15
_FLOAT32_NOISE = 1e-6, 5e-7
# Rounding in float32 is also small beside the differences between the costs.
_MAX_SHARE_OF_RANGE = 1e-4
# An entry is a big M if it is this many times a typical row's largest, or an integer this large.
_BIG_M_RATIO, _INTEGER_BIG_M = 1e3, 1e9
_SAMPLE_ROWS = 32
_BLOCK_ROWS = 256


class Matrix(NamedTuple):
    costs: Floats  # a read-only copy with a zero diagonal
    symmetric: bool  # then exactly so
    has_missing_arcs: bool
    has_negative_costs: bool
    arcs: Arcs | None = None  # of a large sparse matrix, whose `costs` then have no columns


def as_matrix(matrix: ArrayLike | Arcs) -> Matrix:
    is_float32 = getattr(getattr(matrix, "dtype", None), "itemsize", 8) < 8
    if hasattr(matrix, "tocoo"):
        _check_square(np.shape(matrix))  # type: ignore[arg-type]
        matrix = arcs_of(matrix)
    if isinstance(matrix, Arcs) and stays_sparse(matrix):
        return _as_sparse(matrix, is_float32)
    array = _square(matrix)
    # No tour reads the diagonal, and many sources fill it with infinity or a large number.
    np.fill_diagonal(array, 0)
    low, high = array.min(initial=0), array.max(initial=0)
    has_missing_arcs = bool(high == np.inf)
    if has_missing_arcs:
        high = array.max(where=array < np.inf, initial=0)
    if not (largest := max(high, -low)) <= LARGEST_VALUE:
        row, column = np.argwhere(~((np.abs(array) <= LARGEST_VALUE) | (array == np.inf)))[0]
        raise ValueError(_complaint(row, column, array[row, column]))
    symmetric = _symmetrise(array, largest, is_float32)
    array.flags.writeable = False
    return Matrix(array, symmetric, has_missing_arcs, bool(low < 0))


def averaged(costs: Floats) -> Floats | None:
    """Return the mean of both directions if they agree to six digits, and otherwise None."""
    array = costs.copy()
    return array if _symmetrise(array, np.abs(costs).max(), is_float32=True) else None


def _square(matrix: Any) -> Floats:
    if hasattr(matrix, "adjacency"):
        raise TypeError("this is a graph, not a matrix; use Problem.from_graph(graph, stops)")
    if isinstance(matrix, Arcs):
        check_matrix_fits(len(matrix), "a sparse matrix with so many entries is held in full")
        return matrix.dense()
    if hasattr(matrix, "mask") and isinstance(matrix, np.ma.MaskedArray) and matrix.ndim == 2:
        matrix = matrix.copy()
        # A masked diagonal is no gap.
        matrix[np.eye(len(matrix), matrix.shape[1], dtype=np.bool_)] = 0
    array = as_floats(matrix, "the matrix")
    if array.ndim == 1:
        return _from_condensed(array)
    _check_square(array.shape)
    return array


def _check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"a distance matrix must be square, not of shape {shape}")


def _as_sparse(arcs: Arcs, is_float32: bool) -> Matrix:
    costs, back = arcs.costs, arcs.reversed()
    if not (largest := np.abs(costs).max(initial=0)) <= LARGEST_VALUE:
        arc = int((np.abs(costs) <= LARGEST_VALUE).argmin())
        raise ValueError(_complaint(arcs.tails()[arc], arcs.heads[arc], costs[arc]))
    symmetric = np.array_equal(arcs.first, back.first) and np.array_equal(arcs.heads, back.heads)
    if symmetric and (differs := costs != back.costs).any():
        there, home = costs[differs], back.costs[differs]
        scale = min(largest, _BIG_M_RATIO * median(np.abs(costs)))
        is_slight = np.abs(there - home).max() <= _MAX_SHARE_OF_RANGE * np.ptp(costs)
        symmetric = _is_rounding(there, home, scale, is_float32 and bool(is_slight))
        arcs = replace(arcs, costs=(costs + back.costs) / 2) if symmetric else arcs
    return Matrix(np.empty((len(arcs), 0)), symmetric, True, bool(costs.min(initial=0) < 0), arcs)


def _from_condensed(vector: Floats) -> Floats:
    size = (math.isqrt(8 * len(vector) + 1) + 1) // 2 if len(vector) else 0
    if size * (size - 1) // 2 != len(vector):
        raise ValueError(
            f"a distance matrix must be square, not of shape {vector.shape}; "
            "a condensed one has n(n - 1)/2 entries"
        )
    check_matrix_fits(size, "pass the vectors themselves, with a metric")
    array, begin = np.zeros((size, size)), 0
    for row in range(size):
        end = begin + size - 1 - row
        array[row, row + 1 :] = array[row + 1 :, row] = vector[begin:end]
        begin = end
    return array


def _complaint(row: int, column: int, value: float) -> str:
    fault = (
        f"is too large: beyond {LARGEST_VALUE:g}, squares and sums overflow"
        if np.isfinite(value)
        else "is not finite"
    )
    advice = "fixed_edges forces an edge" if value < 0 else "write inf for a missing arc"
    return f"row {row} of the matrix holds {value} in column {column}, which {fault}; {advice}"


def _symmetrise(array: Floats, largest: float, is_float32: bool) -> bool:
    """Make the two halves equal if they differ only by rounding, and return whether they do."""
    uneven, scale, error = [], None, 0.0
    # By blocks, so that the temporaries stay small beside the matrix.
    for begin in range(0, len(array), _BLOCK_ROWS):
        rows = slice(begin, begin + _BLOCK_ROWS)
        upper, lower = array[rows, begin:], array[begin:, rows].T
        if (differs := upper != lower).any():
            scale = min(largest, _BIG_M_RATIO * _typical(array)) if scale is None else scale
            if not _is_rounding(upper[differs], lower[differs], scale, is_float32):
                return False
            error = max(error, float(np.abs(upper[differs] - lower[differs]).max()))
            uneven.append((upper, lower))
    if uneven and is_float32 and error > _MAX_SHARE_OF_RANGE * _range_of(array):
        return False
    for upper, lower in uneven:
        upper[...] = lower[...] = (upper + lower) / 2
    return True


def _typical(array: Floats) -> float:
    """Return the typical largest entry of a row. A big M was never computed, so has no noise."""
    sample = np.abs(array[:: len(array) // _SAMPLE_ROWS + 1])
    sample[(sample >= _INTEGER_BIG_M) & (sample == np.trunc(sample))] = 0
    return median(sample.max(axis=1))


def _range_of(array: Floats) -> float:
    """Return the difference between the largest and the smallest entry off the diagonal."""
    entries = array.reshape(-1)[1:].reshape(len(array) - 1, -1)[:, :-1]
    # Two stops have only one tour, so nothing depends on their range.
    return float(entries.max() - entries.min()) if len(array) > 2 else math.inf


def _is_rounding(upper: Floats, lower: Floats, scale: float, is_float32: bool) -> bool:
    pairs = np.array([upper, lower])
    # Integers that differ were not made to differ by rounding, and infinity counts as one.
    if (pairs == np.trunc(pairs)).all(axis=0).any() or np.isinf(pairs).any():
        return False
    relative, absolute = _FLOAT64_NOISE[0], _FLOAT64_NOISE[1] * scale
    if is_float32:
        # One less a correlation keeps the correlation's error, however small the difference is.
        relative, absolute = _FLOAT32_NOISE[0], max(absolute, _FLOAT32_NOISE[1] * min(scale, 1))
    return bool((np.abs(upper - lower) <= relative * np.abs(upper + lower) / 2 + absolute).all())
