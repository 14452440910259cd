"""Depth-first branch and bound on 1-trees, which can pause between any two branches."""

import math

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._kernels.base.links import links_of, order_of
from tspdpr._kernels.exact.ascent import Ascent
from tspdpr._kernels.exact.branch import Branch
from tspdpr._solver.exact.held_karp import Bound
from tspdpr._solver.exact.one_trees import Relaxation

# A tour is optimal if none is shorter by this share of its cost: the search's own tolerance.
TOLERANCE = 1e-12
_EXACT_INTEGERS = 2.0**53
_MAX_DECIMALS = 4
# A gap of this share of a node's spacing may be nothing but the ascent's error.
_NEARLY_CLOSED = 0.05
# In all the open branches together, which then take about 60 MB.
_MAX_EDGES = 1_000_000


def cutoff_for(cost: float, unit: float = 0, error: float = 0) -> float:
    """The least bound that proves a tour of this cost optimal.

    A `unit` says that all tours' costs differ by multiples of it, give or take `error`.
    """
    tolerated = cost * (1 - TOLERANCE)
    if not unit or cost >= _EXACT_INTEGERS or error > TOLERANCE * cost:
        return tolerated
    next_best = math.nextafter(cost - unit + error, math.inf)
    return min(next_best, tolerated) if error else next_best


class BranchAndBound:
    """Looks for tours that beat the given cost, after an ascent."""

    def __init__(self, relaxation: Relaxation, bound: Bound, cost: float) -> None:
        self._size = relaxation.size
        self._ascent = Ascent(bound.spacing, bound.penalties)
        self._nearly_closed = _NEARLY_CLOSED * float(bound.spacing.mean())
        pairs = np.column_stack(np.tril_indices(self._size, -1)[::-1]).astype(np.int32)
        is_fixed = np.zeros((self._size, self._size), np.bool_)
        is_fixed[tuple(relaxation.fixed.T)] = True
        is_fixed = is_fixed[tuple(pairs.T)]
        lengths = np.where(is_fixed, 0, relaxation.lengths(pairs))
        can_help = lengths <= cost
        pairs, lengths, is_fixed = pairs[can_help], lengths[can_help], is_fixed[can_help]
        self._unit, self._error = _unit_of_tours(self._size, pairs, lengths)
        root = Branch(pairs, lengths, is_fixed, bound.penalties, bound.value)
        root.eliminate(cutoff_for(cost, self._unit, self._error))
        self._open = [root]
        self._open_edges = root.edge_count
        self.work = len(pairs)  # edges looked at

    @property
    def is_complete(self) -> bool:
        return not self._open

    @property
    def has_room(self) -> bool:
        return self._open_edges <= _MAX_EDGES

    def advance(self, cost: float) -> list[Indices]:
        """Close or split a branch, given the best tour's cost. Return the tours that turn up.

        They count as seen: the next cost must be no higher than theirs.
        """
        branch = self._open.pop()
        self._open_edges -= branch.edge_count
        cutoff = cutoff_for(cost, self._unit, self._error)
        trees = branch.ascend(self._ascent, cutoff)
        tours = [branch.tour]
        if branch.tour is None and 0 < cutoff - branch.bound < self._nearly_closed:
            trees += branch.converge(cutoff, cost)
        self.work += (trees + 5) * (branch.edge_count + 2 * self._size)
        if branch.bound < cutoff:
            branch.eliminate(cutoff)
        if branch.bound < cutoff:
            if parts := branch.split():
                self._open += parts
                self._open_edges += sum(part.edge_count for part in parts)
            else:
                # Every edge that is left is fixed, so they are a tour or no 1-tree at all.
                branch.ascend(self._ascent, cutoff)
                tours.append(branch.tour)
        orders = [order_of(links_of(edges, self._size)) for edges in tours if edges is not None]
        return [order for order in orders if order is not None]


def _unit_of_tours(size: int, edges: Indices, lengths: Floats) -> tuple[float, float]:
    """The `unit` and the `error` of `cutoff_for`, if the lengths have only a few decimals."""
    for scale in (10**decimals for decimals in range(_MAX_DECIMALS + 1)):
        counts = np.rint(lengths * scale)
        error = 2 * size * float(np.abs(lengths - counts / scale).max())
        if error <= TOLERANCE * size * lengths.max() and 0 < counts.max() < _EXACT_INTEGERS:
            break
    else:
        return 0, 0
    if scale > 1:
        # Room for the rounding of these very sums.
        error += 4 * math.ulp(size * float(lengths.max()))
    multiples = counts.astype(np.int64)
    unit = int(np.gcd.reduce(multiples))
    # On a grid, by city blocks, an edge is odd just when it changes colour on a chessboard. Every
    # tour changes colour an even number of times.
    is_odd = (multiples // unit % 2).astype(np.bool_)
    colours = np.zeros(size, np.bool_)
    colours[edges[edges[:, 0] == 0, 1]] = is_odd[edges[:, 0] == 0]
    if np.array_equal(colours[edges[:, 0]] ^ colours[edges[:, 1]], is_odd):
        unit *= 2
    return unit / scale, error
