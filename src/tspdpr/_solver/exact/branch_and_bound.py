"""Depth-first branch and bound on 1-trees, which can pause between any two branches."""

import numpy as np

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.base.links import links_of, order_of
from tspdpr._kernels.exact.ascent import Ascent
from tspdpr._kernels.exact.branch import Branch
from tspdpr._solver.exact.cutoff import cutoff_for, unit_of_tours
from tspdpr._solver.exact.held_karp import Bound
from tspdpr._solver.exact.one_trees import Relaxation

MAX_NODES = 1000
# A gap of this share of a node's spacing may be nothing but the ascent's error.
_NEARLY_CLOSED = 0.05
# The open branches may hold this many edges in all, which take about 60 MB.
_MAX_EDGES = 1_000_000

# What the work costs, in kicks.
_KICKS_PER_EDGE = 4e-4
_KICKS_PER_BRANCH = 2


def kicks_to_start(size: int) -> float:
    return 10 * _KICKS_PER_EDGE * size**2


class BranchAndBound:
    """Looks for tours that beat the given cost. The bound must have had an ascent."""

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
        self._unit, self._error = unit_of_tours(self._size, pairs, lengths)
        root = Branch(pairs, lengths, is_fixed, bound.penalties, bound.value)
        self._cutoff = cutoff_for(cost, self._unit, self._error)
        root.eliminate(self._cutoff)
        self._open = [root]
        self._open_edges = root.edge_count
        self.kicks = kicks_to_start(self._size)  # the work done so far

    @property
    def bound(self) -> float:
        """No tour is shorter than this. It stops rising at the cutoff."""
        return min([self._cutoff, *(branch.bound for branch in self._open)])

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
        cutoff = self._cutoff = cutoff_for(cost, self._unit, self._error)
        trees = branch.ascend(self._ascent, cutoff)
        tours = [branch.tour]
        if branch.tour is None and 0 < cutoff - branch.bound < self._nearly_closed:
            trees += branch.converge(cutoff, cost)
        edges_seen = (trees + 5) * (branch.edge_count + 2 * self._size)
        self.kicks += _KICKS_PER_BRANCH + _KICKS_PER_EDGE * edges_seen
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
