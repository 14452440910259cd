"""A sparse graph with a cost on each arc, in compressed rows."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from tspdpr._kernels.base.arrays import NO_NODE, Floats, Indices


@dataclass(frozen=True, eq=False)
class Arcs:
    """Node i has the arcs `first[i]:first[i + 1]`, sorted by head, with no loops and no repeats."""

    first: Indices
    heads: Indices
    costs: Floats
    # The cost from one node to another if there is no arc.
    absent: float = math.inf

    @classmethod
    def of(
        cls,
        size: int,
        tails: NDArray[Any],
        heads: NDArray[Any],
        costs: Floats,
        absent: float = math.inf,
    ) -> Self:
        """Make a graph of arcs in any order. It drops loops, and keeps the cheapest of repeats."""
        keys = tails.astype(np.int64) * size + heads
        order = np.flatnonzero((tails != heads) & (costs != np.inf))
        order = order[np.argsort(keys[order], kind="stable")]
        runs = np.flatnonzero(np.diff(keys[order], prepend=-1))
        least = np.minimum.reduceat(costs[order], runs) if len(runs) else np.empty(0)
        first = np.searchsorted(tails[order[runs]], np.arange(size + 1))
        return cls(first.astype(np.int32), heads[order[runs]].astype(np.int32), least, absent)

    def __len__(self) -> int:
        return len(self.first) - 1

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.first, self.heads, self.costs, self.absent)

    def degrees(self) -> Indices:
        return np.diff(self.first)

    def tails(self) -> Indices:
        return np.arange(len(self), dtype=np.int32).repeat(self.degrees())

    def reversed(self) -> Self:
        return self.of(len(self), self.heads, self.tails(), self.costs, self.absent)

    def undirected(self) -> Self:
        """Return the graph with both directions of each arc, at the cost of the cheaper."""
        ends = self.tails(), self.heads
        costs = np.tile(self.costs, 2)
        return self.of(len(self), np.concatenate(ends), np.concatenate(ends[::-1]), costs)

    def doubled(self) -> Self:
        """Return the undirected graph that joins out node 2i + 1 to in node 2j for each arc."""
        return self.of(2 * len(self), 2 * self.tails() + 1, 2 * self.heads, self.costs).undirected()

    def has_equal_costs(self) -> bool:
        return bool((self.costs == self.costs[:1]).all())

    def cheapest(self, count: int) -> Indices:
        """Return a row for each node with the heads of its cheapest arcs, padded with -1."""
        tails = self.tails()
        order = np.lexsort((self.costs, tails))
        ranks = np.arange(len(order)) - self.first[tails]
        table, is_kept = np.full((len(self), count), NO_NODE, np.int32), ranks < count
        table[tails[is_kept], ranks[is_kept]] = self.heads[order[is_kept]]
        return table

    def dense(self) -> Floats:
        """Return the matrix of all costs, with a zero diagonal."""
        costs = np.full((len(self), len(self)), self.absent)
        costs[self.tails(), self.heads] = self.costs
        np.fill_diagonal(costs, 0)
        return costs


def _unpickled(first: Indices, heads: Indices, costs: Floats, absent: float) -> Arcs:
    # Dask leaves an array unaligned in a message.
    return Arcs(np.array(first), np.array(heads), np.array(costs), absent)
