"""Prepare items for the search: their reduced costs, their candidate arcs and first tours."""

import math

import numpy as np

from tspdpr._kernels.base.arrays import NO_NODE, Flags, Floats, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.directed.digraph import components, topological_order
from tspdpr._kernels.directed.labelled_tour import LabelledTour
from tspdpr._kernels.directed.local_search import LocalSearch
from tspdpr._kernels.directed.nearest_neighbour import nearest_neighbour_tour
from tspdpr._kernels.exact.assignment import assign, cheapest_arcs, patched
from tspdpr._kernels.geometry.kdtree import KdTree
from tspdpr._solver.reduce.potentials import even_potentials
from tspdpr._solver.search.directed.items import Items

# Candidate arcs that leave an item, and room for those that are chosen by their heads.
_NEAREST, _WIDTH = 8, 14
# More of them, for an ample budget, and for precedence, which rules out many of the moves.
_WIDE_NEAREST, _WIDE_WIDTH = 14, 24
# Clusters are what this many of each item's cheapest arcs connect.
_CLUSTER_ARCS, _MAX_CLUSTER_LEVELS = 4, 4
# The assignment may read this many entries of the matrix, and then the matrix this many times.
_FREE_READS, _MAX_PASSES = 30_000_000, 6
# The pairs that others imply are looked for among up to this many items.
_MAX_CLOSURE_ITEMS = 5000
# Segment swaps in a chain. In a sparse graph few chains can close, so they go on for longer.
_CHAIN, _DEEP_CHAIN = 8, 30
# If more items than this have the same cheapest successor, the assignment needs a warm start.
_MAX_IN_DEGREE = 12
Table = tuple[Indices, bool]


class Instance:
    """Items with candidate arcs. Their costs may be reduced, which changes no tour's rank."""

    def __init__(self, items: Items, tree: KdTree | None = None) -> None:
        self.items, self.graph, self.tree = items, items.graph, tree
        self.successors: Indices | None = None  # the cheapest assignment, if it is known
        self.clusters: Indices | None = None  # a label for each item, if they lie in clusters
        self.big_m = math.inf  # an arc that costs this much stands for a missing one

    def first_tour(self, token: StopToken) -> tuple[Indices, str]:
        """Return a tour, and the name of the method that built it."""
        if self.successors is None or self.graph.is_constrained:
            return self.nearest_neighbour(0, 0, token), "nearest-neighbour"
        return patched(self.items.metric.values, self.successors, token), "patching"

    def nearest_neighbour(self, noise: float, seed: int, token: StopToken) -> Indices:
        by_rank = self.items.by_rank
        return nearest_neighbour_tour(self.graph, self.tree, by_rank, noise, seed, token)

    def local_search(
        self, order: Indices, token: StopToken, *, is_deep: bool = False
    ) -> LocalSearch:
        depth = _DEEP_CHAIN if is_deep else _CHAIN
        return LocalSearch(LabelledTour(self.graph, order), token, depth)


def in_matrix(
    items: Items, token: StopToken, big_m: float = math.inf, *, is_wide: bool = False
) -> Instance:
    """Put the costs in a matrix, less the potentials of the cheapest assignment.

    The cheap arcs are then the promising ones, also where stops have costs of their own, or where
    items end far from the entries of all others.
    """
    size, rows = items.size, np.arange(items.size, dtype=np.int32)
    costs, pairs = items.graph.cost_matrix(token), items.pairs
    if items.graph.is_constrained:
        is_impossible, pairs = _impossible_arcs(items)
        costs[is_impossible] = 2 * costs.max() or 1
    np.fill_diagonal(costs, np.inf)
    entering = np.zeros(size)
    if np.bincount(costs.argmin(axis=1)).max() > _MAX_IN_DEGREE:
        entering = even_potentials(costs, token, both=True)[1]
    successors = assign(costs, entering, _MAX_PASSES * size + _FREE_READS // size, token)
    costs -= entering
    costs -= costs.min(axis=1, keepdims=True)
    np.fill_diagonal(costs, 0)
    instance = Instance(Items(Metric("matrix", costs), rows, rows, items.ranks, pairs))
    # The potentials lower the costs of the missing arcs too, but by far less than half.
    instance.successors, instance.big_m = successors, big_m / 2
    nearest, width = (_WIDE_NEAREST, _WIDE_WIDTH) if is_wide or len(pairs) else (_NEAREST, _WIDTH)
    zeros = np.zeros(size)
    (heads, tails), reduced = cheapest_arcs(costs, zeros, zeros, nearest, True, token)
    clusters = _clusters(heads, reduced[0])
    instance.clusters = clusters if np.ptp(clusters) else None
    tables = [(heads, True), *_arcs_between_clusters(costs, clusters, token), (tails, False)]
    for ends, are_heads in tables:
        arcs = (rows[:, None], ends) if are_heads else (ends, rows[:, None])
        is_useless = costs[arcs] >= instance.big_m
        if items.graph.is_constrained:
            is_useless |= is_impossible[arcs]
        ends[is_useless] = NO_NODE
    instance.graph.choose_candidates(width + len(tables) - 2, *tables)
    return instance


def _clusters(heads: Indices, costs: Floats) -> Indices:
    """Label the parts that each item's few cheapest arcs connect, or fewer if the costs jump."""
    count = min(_CLUSTER_ARCS, heads.shape[1])
    typical = np.sort(costs[:, :count], axis=0)[len(costs) // 2]
    count = next((k for k in range(2, count) if 0 < 10 * typical[k - 1] < typical[k]), count)
    tails = np.arange(len(heads), dtype=np.int32).repeat(count)
    return components(len(heads), tails, heads[:, :count].ravel())


def _arcs_between_clusters(costs: Floats, clusters: Indices, token: StopToken) -> list[Table]:
    """Find each item's cheapest arcs out of and into its cluster, for ever larger clusters."""
    size, zeros = len(costs), np.zeros(len(costs))
    tables: list[Table] = []
    while np.ptp(clusters) and len(tables) < 2 * _MAX_CLUSTER_LEVELS:
        ends, reduced = cheapest_arcs(costs, zeros, zeros, 1, True, token, clusters)
        tables += [(ends[0], True), (ends[1], False)]
        # As in Boruvka's algorithm, each cluster joins the one that its cheapest arc leads to.
        by_cost = np.lexsort((reduced[0, :, 0], clusters))
        tails = by_cost[np.diff(clusters[by_cost], prepend=-1) > 0]
        clusters = components(size, clusters[tails], clusters[ends[0, tails, 0]])[clusters]
    return tables


def _impossible_arcs(items: Items) -> tuple[Flags, Indices]:
    """Return a matrix of arcs that no feasible tour has, and the pairs that others don't imply."""
    size, pairs = items.size, items.pairs
    is_impossible = np.zeros((size, size), np.bool_)
    if (ranks := items.ranks) is not None:
        following = (ranks + 1) % (ranks.max() + 1)
        is_impossible |= (ranks[:, None] != ranks) & (following[:, None] != ranks)
    if len(pairs):
        is_impossible[pairs[:, 1], pairs[:, 0]] = True
        is_impossible[0, pairs[:, 1]] = is_impossible[pairs[:, 0], 0] = True
    if len(pairs) and size <= _MAX_CLOSURE_ITEMS:
        is_direct = np.zeros_like(is_impossible)
        is_direct[pairs[:, 0], pairs[:, 1]] = True
        # Bit j of row i is set if j must come after i, and in `far` if another must come between.
        after = np.packbits(is_direct, axis=1)
        far = np.zeros_like(after)
        order = topological_order(pairs, items.by_rank)[::-1]
        for item in order[np.isin(order, pairs[:, 0])]:
            far[item] = np.bitwise_or.reduce(after[is_direct[item]])
            after[item] |= far[item]
        is_far = np.unpackbits(far, axis=1, count=size).view(np.bool_)
        is_impossible |= is_far | is_far.T
        pairs = np.argwhere(is_direct & ~is_far).astype(np.int32)
    return is_impossible, pairs
