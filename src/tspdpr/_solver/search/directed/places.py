"""Prepare many items with coordinates for the search, without a matrix."""

import numpy as np

from tspdpr._kernels.base.arrays import NO_NODE, Floats, Indices
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.directed.digraph import Digraph
from tspdpr._kernels.directed.nearest_neighbour import ItemSet
from tspdpr._kernels.directed.sparse_patching import auction, patched_by_candidates
from tspdpr._kernels.geometry.kdorder import kd_order
from tspdpr._kernels.geometry.kdtree import KdTree
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.directed.instance import Instance, Table
from tspdpr._solver.search.directed.items import Items

# Candidate arcs within an item's group, and into the next group.
_NEAREST, _ONWARD = 8, 2
# In the auction, as shares of the cost of an item's last candidate.
_REACH, _STEP = 8.0, 0.03
# Auctions among the items that are left go on while each assigns this share of them.
_MIN_ASSIGNED_SHARE = 0.1


class PlaceInstance(Instance):
    """The entries of the items, apart from item 0, must be in k-d order."""

    def __init__(self, items: Items, token: StopToken) -> None:
        places = items.metric.places()
        super().__init__(items, None if places is None else KdTree(places[items.entries[1:]]))
        self._tables = self._nearest(token)
        self._width = _NEAREST + 1 + _ONWARD * (items.ranks is not None)
        self.graph.choose_candidates(self._width, *self._tables)

    def first_tour(self, token: StopToken) -> tuple[Indices, str]:
        """Return a patched assignment, or the nearest neighbour tour if that is shorter.

        The assignment's prices stay in the costs, as a matrix's potentials do.
        """
        items = self.items
        nearest = super().first_tour(token)
        if self.graph.is_constrained or self.tree is None:
            return nearest
        successors, prices = self._assignment(token)
        self.graph = Digraph(items.metric, items.entries, items.exits, None, items.pairs, prices)
        self.graph.choose_candidates(self._width, *self._tables)
        patched = patched_by_candidates(self.graph, successors), "patching"
        return min(patched, nearest, key=lambda each: items.graph.length(each[0]))

    def _nearest(self, token: StopToken) -> list[Table]:
        items, finder = self.items, ItemSet(self.graph, self.tree)
        groups = [items.by_rank[:1], items.by_rank[1:]]
        if items.ranks is not None:
            groups = np.split(items.by_rank, np.bincount(items.ranks).cumsum()[:-1])
        within, onward, first = (
            np.full((items.size, width), NO_NODE, np.int32) for width in (_NEAREST, _ONWARD, 1)
        )
        for previous, group in zip([groups[-1], *groups], groups, strict=False):
            if len(heads := group[group > 0]):
                finder.nearest_heads(group, heads, within, token)
                finder.nearest_heads(previous, heads, onward, token)
        # Item 0 may be the dummy, which has no place, so it is offered to all that may lead to it.
        first[groups[0]] = first[groups[-1]] = 0
        return [(within, True), (onward, True), (first, True)]

    def _assignment(self, token: StopToken) -> tuple[Indices, Floats]:
        """Return each item's successor, and the prices of the first auction.

        Where more items end than begin, some find no successor nearby. They bid for the entries
        that are left in further auctions. The last few take them by their ranks in k-d order.
        """
        items = self.items
        successors, prices = auction(self.graph, _NEAREST, _REACH, _STEP, token)
        before = np.inf
        while len(tails := items.by_rank[successors == NO_NODE]):
            is_free = np.ones(items.size, np.bool_)
            is_free[successors[successors != NO_NODE]] = False
            tails = self._in_kd_order(tails, items.exits, token)
            heads = self._in_kd_order(items.by_rank[is_free], items.entries, token)
            if not _NEAREST < len(tails) < (1 - _MIN_ASSIGNED_SHARE) * before:
                successors[tails] = heads
                break
            rest = PlaceInstance(
                Items(items.metric, items.entries[heads], items.exits[tails]), token
            )
            found, before = auction(rest.graph, _NEAREST, _REACH, _STEP, token)[0], len(tails)
            successors[tails] = np.where(found == NO_NODE, NO_NODE, heads[found])
        return successors, prices

    def _in_kd_order(self, items: Indices, ends: Indices, token: StopToken) -> Indices:
        """Sort all but the first of some items by their entries or exits."""
        places = self.items.metric.values[ends[items[1:]]]
        return np.append(items[:1], items[1:][kd_order(places, Workers(token))])
