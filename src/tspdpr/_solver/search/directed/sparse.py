"""Prepare the items of a large, sparse, directed graph for the search, without a matrix."""

import numpy as np

from tspdpr._kernels.base.arcs import Arcs
from tspdpr._kernels.base.arrays import NO_NODE, Indices, starting_at
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.search.directed.instance import Instance
from tspdpr._solver.search.directed.items import Items
from tspdpr._solver.search.sparse import greedy_paths, with_dummy

_CANDIDATES = 10


class SparseInstance(Instance):
    """The items must have no groups and no precedence."""

    def __init__(self, items: Items, places: Arcs) -> None:
        super().__init__(items)
        self.big_m = places.absent / 2
        places = with_dummy(places)
        leaves, enters = np.full((2, len(places)), NO_NODE, np.int32)
        leaves[items.exits] = enters[items.entries] = np.arange(items.size)
        tails, heads = leaves[places.tails()], enters[places.heads]
        is_kept = (tails != NO_NODE) & (heads != NO_NODE)
        arcs = Arcs.of(items.size, tails[is_kept], heads[is_kept], places.costs[is_kept])
        self.graph.choose_candidates(_CANDIDATES, (arcs.cheapest(_CANDIDATES), True))
        doubled = arcs.doubled()
        self._doubled, self._table = Metric("sparse", doubled), doubled.cheapest(_CANDIDATES)

    def first_tour(self, token: StopToken) -> tuple[Indices, str]:
        return self.nearest_neighbour(0, 0, token), "greedy"

    def nearest_neighbour(self, noise: float, seed: int, token: StopToken) -> Indices:
        """Make a greedy tour instead, since at each dead end the other would scan all items."""
        pairs = np.arange(self._doubled.size, dtype=np.int32).reshape(-1, 2)
        nodes = greedy_paths(self._doubled, self._table, pairs, token, None, noise, seed)
        return starting_at(nodes[::2] >> 1, 0)
