"""A directed problem as the kernels see it, and the smaller problems that are made from it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from tspdpr._kernels.base.arrays import NO_EDGES, Indices, inverse
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.directed.digraph import Digraph


@dataclass(frozen=True, eq=False)
class Items:
    """Items that are each entered at one place and left at another. A tour begins with item 0."""

    metric: Metric
    entries: Indices
    exits: Indices
    # Each item's group. A tour takes the groups in turn, and item 0 is anywhere in the first.
    ranks: Indices | None = None
    # Pairs of items other than item 0, of which the first must come before the second.
    pairs: Indices = field(default_factory=lambda: NO_EDGES)

    @property
    def size(self) -> int:
        return len(self.entries)

    @cached_property
    def graph(self) -> Digraph:
        return Digraph(self.metric, self.entries, self.exits, self.ranks, self.pairs)

    @cached_property
    def by_rank(self) -> Indices:
        """The items in order of their groups."""
        if self.ranks is None:
            return np.arange(self.size, dtype=np.int32)
        return np.argsort(self.ranks, kind="stable").astype(np.int32)

    def renumbered(self, items: Indices) -> Self:
        """Return the same problem, in which item i is the one that was `items[i]`."""
        return replace(
            self,
            entries=self.entries[items],
            exits=self.exits[items],
            ranks=None if self.ranks is None else self.ranks[items],
            pairs=inverse(items)[self.pairs],
        )


class Contraction:
    """The problem of reordering the paths that remain when some arcs of a tour are removed.

    Every tour of `items` expands to a tour that respects the groups and pairs. The paths are
    numbered along the given tour, so that it is the tour 0, 1, 2 and so on of `items`.
    """

    def __init__(self, whole: Items, order: Indices, cuts: Indices) -> None:
        """`cuts` has the sorted positions in `order` of the tails of two or more removed arcs."""
        # The path with item 0 goes on from the last cut, round the end of the tour.
        self._skipped = len(order) - 1 - int(cuts[-1])
        self._order = np.roll(order, self._skipped)
        self._sizes = np.diff(cuts + self._skipped, prepend=-1)
        self._starts = self._sizes.cumsum() - self._sizes
        heads, tails = self._order[self._starts], order[cuts]
        ranks, pairs = None, whole.pairs
        if whole.ranks is not None:
            # A path that leads from one group into another must keep its place.
            joins = (np.diff(whole.ranks[self._order], prepend=-1) != 0).cumsum()
            is_apart = joins[self._starts[1:-1]] != joins[cuts[2:] + self._skipped]
            ranks = np.concatenate([[0, 1], is_apart]).cumsum(dtype=np.int32)
        if len(pairs):
            path_of = np.empty_like(order)
            path_of[self._order] = np.arange(len(cuts), dtype=np.int32).repeat(self._sizes)
            firsts, seconds = path_of[pairs.T]
            pairs = np.column_stack([firsts, seconds])[(firsts > 0) & (firsts < seconds)]
        self.items = Items(whole.metric, whole.entries[heads], whole.exits[tails], ranks, pairs)

    def expanded(self, paths: Indices) -> Indices:
        """Return the tour of the whole problem that takes the paths in this order."""
        sizes = self._sizes[paths]
        shifts = (self._starts[paths] - (sizes.cumsum() - sizes)).repeat(sizes)
        order: Indices = self._order[shifts + np.arange(len(shifts))]
        return np.roll(order, -self._skipped)
