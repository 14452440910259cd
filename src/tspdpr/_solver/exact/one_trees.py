"""Find the least 1-tree over all pairs of nodes, and the bound that it proves after rounding."""

import math
import sys
from typing import NamedTuple, Self

import numpy as np

from tspdpr._kernels.base.arrays import NO_EDGES, Floats, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.exact.spanning_tree import minimum_spanning_tree
from tspdpr._solver.model import Model
from tspdpr._solver.reduce.potentials import assigned

# A penalty that makes a node a leaf of the spanning tree, and still leaves every sum finite.
_BIG_M = sys.float_info.max / 8


class OneTree(NamedTuple):
    edges: Indices  # all except the fixed ones
    bound: float  # no tour is shorter; infinite if there is none


class Relaxation:
    """Closed tours of a metric's points, in k-d order, and of the dummy node if `size` has room.

    Every tour holds the `fixed` edges, which count as zero. The last node is the 1-trees' special
    one. There must be three nodes or more, and no negative length.
    """

    def __init__(self, metric: Metric, fixed: Indices = NO_EDGES, size: int | None = None) -> None:
        self.metric = metric
        self.size = metric.size if size is None else size
        self.special = self.size - 1
        # The penalties that an ascent starts from, and the metric with them added.
        self.potentials, self.reduced = np.zeros(self.size), metric
        self.fixed = np.sort(fixed, axis=1)
        self.free_degrees = (2 - np.bincount(fixed.ravel(), minlength=self.size)).astype(np.int32)
        is_special = self.fixed[:, 1] == self.special
        self._inner_fixed = self.fixed[~is_special]
        # The nodes that the special one may still be joined to.
        is_open = self.free_degrees > 0
        is_open[[self.special, *self.fixed[is_special, 0]]] = False
        ends = np.flatnonzero(is_open & (self.free_degrees[-1] > 0)).astype(np.int32)
        self.special_edges = np.column_stack([ends, np.full_like(ends, self.special)])
        self._special_lengths = self.lengths(self.special_edges)

    @classmethod
    def of(cls, model: Model, token: StopToken) -> Self:
        """Make the relaxation of a closed, symmetric model, whose points are in k-d order."""
        metric = model.metric
        if metric.groups is not None:
            # The k-d tree cannot find the least tree under the costs of groups.
            points = np.arange(metric.size, dtype=np.int32)
            metric = Metric("matrix", model.costs(points[:, None], points))
        relaxation = cls(metric, model.fixed, model.size)
        # Reduced costs have been rounded, so they only guide the ascent.
        reduced, _, potentials = assigned(metric, token)
        if potentials is not None:
            relaxation.potentials, relaxation.reduced = potentials, reduced
        return relaxation

    def lengths(self, edges: Indices) -> Floats:
        """Return the lengths of edges that are not fixed. Each must have its lower end first."""
        lows, highs = edges.T.copy()
        lengths = self.metric.between(lows, highs)
        if (ports := self.metric.ports) is not None:
            is_real = highs < self.metric.size
            lengths[is_real & ((ports[lows] ^ ports[highs * is_real]) & 1 == 0)] = math.inf
        return lengths

    def least_tree(self, penalties: Floats, token: StopToken) -> OneTree:
        barring = np.where(self.free_degrees > 0, penalties, _BIG_M)
        barring[self.special] = 2 * _BIG_M
        edges = minimum_spanning_tree(
            self.metric, token, barring[: self.metric.size], self._inner_fixed
        )
        edges = np.column_stack([np.minimum(*edges.T), np.maximum(*edges.T)])
        costs = self._special_lengths + penalties[self.special_edges[:, 0]]
        parts = [edges[edges[:, 1] != self.special]]
        for _ in range(self.free_degrees[-1]):
            parts.append(self.special_edges[[cheapest := costs.argmin()]])
            costs[cheapest] = math.inf
        edges = np.concatenate(parts)
        lengths = self.lengths(edges)
        if len(edges) + len(self.fixed) != self.size or np.isinf(lengths).any():
            return OneTree(edges, math.inf)
        excess = np.bincount(edges.ravel(), minlength=self.size) - self.free_degrees
        terms = np.concatenate([lengths, (penalties * excess)[excess != 0]])
        # The tree is the least by rounded costs, each wrong by at most an epsilon of its terms.
        magnitude = np.abs(terms).sum() + 2 * self.size * np.abs(penalties).max()
        return OneTree(edges, math.fsum(terms.data) - 4 * sys.float_info.epsilon * float(magnitude))
