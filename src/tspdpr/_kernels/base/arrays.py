"""The arrays that kernels take and return."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Flags = NDArray[np.bool_]

NO_NODE = -1  # in place of an index, as in typedefs.pxd
# Edges are rows of two points.
NO_EDGES: Indices = np.empty((0, 2), np.int32)
NO_EDGES.flags.writeable = False


def cache_aligned(shape: tuple[int, ...], dtype: np.dtype[Any]) -> NDArray[Any]:
    """Return an uninitialised array that starts at the beginning of a 64-byte cache line."""
    size = math.prod(shape) * dtype.itemsize
    memory = np.empty(size + 64, np.uint8)
    start = -memory.__array_interface__["data"][0] % 64
    return memory[start : start + size].view(dtype).reshape(shape)


def edges_of(order: Indices) -> Indices:
    """Return the edges of a closed tour, from each position to the next."""
    edges = np.empty((len(order), 2), np.int32)
    edges[:, 0], edges[:-1, 1], edges[-1:, 1] = order, order[1:], order[:1]
    return edges


def starting_at(order: Indices, point: int) -> Indices:
    position = int((order == point).argmax())
    return np.concatenate([order[position:], order[:position]])


def nodes_along(stops: Indices) -> Indices:
    """Return the in node 2i and the out node 2i + 1 of each stop i in turn."""
    return (2 * stops[:, None] + (0, 1)).astype(np.int32).ravel()


def stops_along(order: Indices) -> Indices:
    """Undo `nodes_along`, for a closed tour that may be rotated or run backwards."""
    order = starting_at(order, 0)
    return order[::2] >> 1 if order[1] == 1 else order[::-2] >> 1


def ranges(begins: Indices, counts: Indices) -> Indices:
    """Return the ranges of these lengths from these beginnings, one after another."""
    ends = np.cumsum(counts)
    steps: Indices = np.arange(ends[-1] if len(ends) else 0, dtype=np.int32)
    return steps + np.repeat((begins - ends + counts).astype(np.int32), counts)


def inverse(order: Indices) -> Indices:
    """Return each point's position in the order."""
    positions = np.empty_like(order)
    positions[order] = np.arange(len(order), dtype=np.int32)
    return positions


def median(values: Floats) -> float:
    """Return the median.

    NumPy's takes ten times as long on a few values, and imports `numpy.ma`.
    """
    middle = (values.size - 1) // 2, values.size // 2
    values = np.partition(values, middle, axis=None)
    return float(values[middle[0]] + values[middle[1]]) / 2


def unique(values: Indices) -> Indices:
    """Return the distinct items or rows.

    Asking for counts avoids NumPy's slow import of `numpy.ma`.
    """
    return np.unique(values, return_counts=True, axis=0 if values.ndim > 1 else None)[0]
