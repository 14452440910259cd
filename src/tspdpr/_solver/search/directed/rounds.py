"""How a number of kicks is spent on items: on the whole problem, and on contractions of it."""

import math

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices, inverse, starting_at
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.geometry.kdorder import kd_order
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.directed.evolution import Evolution
from tspdpr._solver.search.directed.instance import Instance, in_matrix
from tspdpr._solver.search.directed.items import Contraction, Items

# A region's contraction has this many paths, whose costs become a matrix.
_REGION_PATHS, _MIN_PATHS = 512, 4
# What it is charged, in kicks for each entry of its matrix and for each item of the tour.
_KICKS_AN_ENTRY, _KICKS_A_TOUR_ITEM = 1e-3, 1e-3
# Clusters are ordered by themselves if the arcs between them are this share of the tour's cost.
_MIN_CLUSTER_SHARE = 0.3
# The best tour of a population gets this share of a round as kicks.
_KICKED_SHARE = 0.15
# A sweep needs this many kicks for each arc that it removes.
_KICKS_A_PATH, _MAX_SWEEPS, _SCALE_RATIO = 0.7, 3, 4


class Rounds:
    """Improves `order` in place, so that it is always the best tour so far."""

    def __init__(
        self, instance: Instance, order: Indices, budget: Budget, workers: Workers
    ) -> None:
        self._instance, self._order, self._budget, self._workers = instance, order, budget, workers
        self.evolution = Evolution(instance, order, budget, workers)

    def spend(self, kicks: float) -> None:
        """Spend about this many kicks, or fewer if the search converges."""
        instance, evolution, size = self._instance, self.evolution, len(self._order)
        if size < _MIN_PATHS or self._budget.is_spent:
            return
        share_spent = self._budget.gauge(kicks)
        if instance.big_m < math.inf:
            evolution.remove_arcs(instance.big_m, kicks / 2)
        if instance.clusters is not None:
            self._reorder_clusters(instance.clusters, kicks / 2)
        if instance.tree is not None:
            self._sweep_scales(kicks)
        left = kicks * max(0, 1 - share_spent())
        if instance.successors is None:
            evolution.kick(left, anneals=False)
        elif instance.graph.is_constrained:
            # Few offspring are feasible under tight constraints, and few kicks matter under loose.
            evolution.evolve(left / 2)
            evolution.kick(kicks * max(0, 1 - share_spent()), anneals=True)
        else:
            evolution.evolve((1 - _KICKED_SHARE) * left)
            if instance.graph.arc_costs(self._order).max() >= instance.big_m:
                evolution.find_any_tour(instance.successors, _KICKED_SHARE * left)
            else:
                evolution.kick(_KICKED_SHARE * left, anneals=False)

    def _sweep_scales(self, kicks: float) -> None:
        """Sweep over the few longest arcs, then over more of them, and over all if the kicks allow.

        The ends of long arcs are seldom each other's candidates, except in a contraction.
        """
        size, graph = len(self._order), self._instance.items.graph
        paths = int(kicks / _KICKS_A_PATH)
        counts = [min(size, paths * (_SCALE_RATIO - 1) // _SCALE_RATIO)]
        counts *= min(max(paths // size, 1), _MAX_SWEEPS)
        while counts[0] > _REGION_PATHS:
            counts.insert(0, counts[0] // _SCALE_RATIO)
        for count in counts:
            if count >= _MIN_PATHS and not self._budget.is_spent:
                costs = graph.arc_costs(self._order)
                # Strokes that share their ends leave mostly arcs of no cost, and little to gain.
                useful = min(count, 2 * int(np.count_nonzero(costs)) + _MIN_PATHS)
                longest = np.argsort(-costs, kind="stable")[:useful]
                self._sweep(self._order[longest], kicks * useful / sum(counts))

    def _reorder_clusters(self, clusters: Indices, kicks: float) -> None:
        """Search for the order of the clusters, which moves among near items seldom change."""
        order, size = self._order, len(self._order)
        _, labels, sizes = np.unique(clusters, return_inverse=True, return_counts=True)
        kicks = min(kicks, 8 * kicks * len(sizes) / size + 5 * len(sizes))
        costs, is_cut = (
            self._instance.graph.arc_costs(order),
            np.diff(labels[order], append=-1) != 0,
        )
        if self._instance.graph.is_constrained or len(sizes) < 3:
            self._reorder(np.flatnonzero(is_cut).astype(np.int32)[: size // 2], kicks)
        elif costs[is_cut].sum() > _MIN_CLUSTER_SHARE * costs.sum() and len(sizes) <= size // 2:
            members = np.argsort(labels, kind="stable").astype(np.int32)
            starts, matrix = sizes.cumsum() - sizes, self._instance.items.metric.values
            parts = np.split(members, starts[1:])
            least = np.array([matrix[part].min(axis=0) for part in parts])[:, members]
            rows = np.arange(len(sizes), dtype=np.int32)
            between = Metric("matrix", np.ascontiguousarray(np.minimum.reduceat(least, starts, 1)))
            ordered = [parts[each] for each in self._search(Items(between, rows, rows), kicks)]
            self.evolution.descend(starting_at(_through_clusters(matrix, ordered), 0))

    def _sweep(self, tails: Indices, kicks: float) -> None:
        """Search among the arcs from these items, in compact regions that are cut at random."""
        items, budget, size = self._instance.items, self._budget, len(tails)
        turned = items.metric.values[items.exits[tails].clip(max=items.metric.size - 1)]
        cosine = budget.random.uniform(-1, 1)
        x, y, sine = turned[:, 0], turned[:, 1], math.sqrt(1 - cosine * cosine)
        turned[:, 0], turned[:, 1] = cosine * x - sine * y, sine * x + cosine * y
        tails, share_spent = tails[kd_order(turned, self._workers)], budget.gauge(kicks)
        for begin in range(0, size, _REGION_PATHS):
            left = kicks * (1 - share_spent())
            if left <= 0 or budget.is_spent:
                return
            region = tails[max(0, min(begin, size - _REGION_PATHS)) :][:_REGION_PATHS]
            share = min(1, _REGION_PATHS / (size - begin))
            self._reorder(np.sort(inverse(self._order)[region]), left * share)

    def _reorder(self, cuts: Indices, kicks: float) -> None:
        """Remove the arcs from these positions, and search for a better order of the paths."""
        if len(cuts) >= _MIN_PATHS and not self._budget.is_spent:
            contraction = Contraction(self._instance.items, self._order, cuts)
            paths = self._search(contraction.items, kicks)
            self._budget.spend(_KICKS_A_TOUR_ITEM * len(self._order))
            if (np.diff(paths) != 1).any():
                self.evolution.offer(contraction.expanded(paths))

    def _search(self, items: Items, kicks: float) -> Indices:
        """Return a tour of a smaller problem that is no longer than the tour 0, 1, 2 and so on."""
        budget, token = self._budget, self._budget.token
        started, price = token.elapsed, _KICKS_AN_ENTRY * items.size**2
        instance, order = in_matrix(items, token), np.arange(items.size, dtype=np.int32)
        rounds = Rounds(instance, order, budget, self._workers)
        rounds.evolution.descend(instance.first_tour(token)[0])
        budget.spend(price, token.elapsed - started)
        if kicks > price:
            rounds.spend(kicks - price)
        return order


def _through_clusters(costs: Floats, clusters: list[Indices]) -> Indices:
    """Return a tour that takes the clusters in turn, by the cheapest arcs between them."""
    for place in range(len(clusters)):
        # A cluster's entry is moved to its front, and its exit to its back, once they are chosen.
        own, following = clusters[place - 1], clusters[place]
        first = int(place > 0 and len(own) > 1)
        stop = len(following) - (place == len(clusters) - 1 and len(following) > 1)
        block = costs[np.ix_(own[first:], following[:stop])]
        leaving, entering = divmod(int(block.argmin()), stop)
        own[[first + leaving, -1]] = own[[-1, first + leaving]]
        following[[0, entering]] = following[[entering, 0]]
    return np.concatenate(clusters)
