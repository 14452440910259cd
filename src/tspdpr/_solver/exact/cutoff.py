"""How high a lower bound must be to prove a tour optimal."""

import math

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices

# A tour is optimal if none is shorter by this share of its cost: the search's own tolerance.
TOLERANCE = 1e-12
_EXACT_INTEGERS = 2.0**53
_MAX_DECIMALS = 4


def cutoff_for(cost: float, unit: float = 0, error: float = 0) -> float:
    """Return the least bound that proves a tour of this cost optimal.

    A `unit` says that all tours' costs differ by multiples of it, give or take `error`.
    """
    tolerated = cost * (1 - TOLERANCE)
    if not unit or cost >= _EXACT_INTEGERS or error > TOLERANCE * cost:
        return tolerated
    next_best = math.nextafter(cost - unit + error, math.inf)
    return min(next_best, tolerated) if error else next_best


def unit_of_tours(size: int, edges: Indices, lengths: Floats) -> tuple[float, float]:
    """Return the `unit` and the `error` of `cutoff_for`, for the tours that use only these edges.

    There is a unit if the lengths have only a few decimals.
    """
    longest = float(lengths.max(initial=0))
    for scale in (10**decimals for decimals in range(_MAX_DECIMALS + 1)):
        counts = np.rint(lengths * scale)
        error = 2 * size * float(np.abs(lengths - counts / scale).max(initial=0))
        if error <= TOLERANCE * size * longest and 0 < counts.max(initial=0) < _EXACT_INTEGERS:
            break
    else:
        return 0, 0
    if scale > 1:
        # These sums are rounded too.
        error += 4 * math.ulp(size * longest)
    multiples = counts.astype(np.int64)
    unit = int(np.gcd.reduce(multiples))
    # On a grid with Manhattan distances, an edge is odd exactly when its ends have different
    # colours on a chessboard. Every tour changes colour an even number of times.
    is_odd = (multiples // unit % 2).astype(np.bool_)
    colours = np.zeros(size, np.bool_)
    colours[edges[edges[:, 0] == 0, 1]] = is_odd[edges[:, 0] == 0]
    if np.array_equal(colours[edges[:, 0]] ^ colours[edges[:, 1]], is_odd):
        unit *= 2
    return unit / scale, error
