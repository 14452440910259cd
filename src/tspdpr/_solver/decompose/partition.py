"""Cut a tour's points into regions, make each a subproblem, and splice the results back."""

import math
import random
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import NO_NODE, Flags, Floats, Indices, edges_of, inverse, unique
from tspdpr._kernels.base.links import links_of, order_of
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.eax.crossover import Crossover
from tspdpr._kernels.eax.population import Population
from tspdpr._kernels.partition.splice import on_boundary, positions_in, splice, table_within
from tspdpr._solver.search.subproblem import Subproblem

# A cut runs between the farthest pair among this many: across the long axis, at a random angle.
_PIVOT_PAIRS = 3
_MIN_BATCHED_REGIONS = 25


class Partition:
    """Disjoint regions, which need not cover the tour. Each lists its points in any order.

    The dummy node joins the region of the point before it, or with `end` of 1 the point after it.
    """

    def __init__(self, whole: Subproblem, regions: Sequence[Indices], end: int = 0) -> None:
        self._whole = whole
        self.regions = list(regions)
        self._labels = np.full(whole.size, NO_NODE, np.int32)
        self._numbers = np.empty(whole.size, np.int32)
        for label, points in enumerate(self.regions):
            self._labels[points] = label
            self._numbers[points] = np.arange(len(points), dtype=np.int32)
        self._order, self._positions = whole.order.copy(), inverse(whole.order)
        if whole.has_dummy:
            dummy = whole.metric.size
            beside = self._order[(self._positions[dummy] + 2 * end - 1) % whole.size]
            if (label := self._labels[beside]) != NO_NODE:
                self._labels[dummy], self._numbers[dummy] = label, len(self.regions[label])
                self.regions[label] = np.append(self.regions[label], np.int32(dummy))
        self._is_active = np.zeros(whole.size, np.bool_)
        self._is_active[whole.active] = True
        first, second = self._labels[whole.fixed].T
        self._fixed_labels = np.where(first == second, first, NO_NODE)
        self._batch, self._batch_tour = range(0), whole.order
        self._batch_positions: Indices | None = None

    def boundary(self) -> Flags:
        """Flag the points that have a candidate in another region."""
        return on_boundary(self._whole.candidates, self._labels)

    def cut(self, label: int) -> Subproblem:
        """Return a region as a subproblem, from the tour as it was when the partition was made."""
        whole, points = self._whole, self.regions[label]
        order, fixed = self._contracted(label, self._order, np.sort(self._positions[points]))
        return Subproblem(
            whole.metric.take(points[points < whole.metric.size]),
            table_within(whole.candidates, points, self._labels, self._numbers),
            fixed,
            order,
            order[self._is_active[points[order]]],
        )

    def splice(self, label: int, region: Subproblem, improved: Indices) -> None:
        """Give the tour the improved order of what `cut` returned, or as much of it as gains.

        Among many regions, the tour may show it only after `flush`.
        """
        if label not in self._batch:
            self._begin_batch(label)
        tour = self._batch_tour
        positions = positions_in(tour, self._labels, label, label + 1, region.size)
        order, fixed = self._contracted(label, tour, positions)
        if not np.array_equal(fixed, region.fixed):
            improved = _refitted(improved, region.fixed, replace(region, order=order, fixed=fixed))
        tour[:] = splice(tour, positions, inverse(order)[improved])

    def flush(self) -> None:
        tour, positions = self._whole.order, self._batch_positions
        if positions is not None:
            slots = np.empty_like(tour)
            slots[tour[positions]] = np.arange(len(positions), dtype=np.int32)
            tour[:] = splice(tour, positions, slots[self._batch_tour])
        self._batch, self._batch_positions = range(0), None

    def _begin_batch(self, label: int) -> None:
        """Make a short tour of the next few regions alone, as a splice walks the whole tour."""
        self.flush()
        tour, count = self._whole.order, len(self.regions)
        if count < _MIN_BATCHED_REGIONS:
            self._batch, self._batch_tour = range(count), tour
            return
        batch = self._batch = range(label, min(label + math.isqrt(count), count))
        size = sum(len(self.regions[each]) for each in batch)
        own = positions_in(tour, self._labels, batch.start, batch.stop, size)
        # The ends of a run outside the batch stand for all of it.
        lasts = np.flatnonzero(np.diff(own, append=own[0] + len(tour)) > 1)
        ends = np.concatenate([own[lasts] + 1, own[(lasts + 1) % size] - 1])
        ends = unique(ends % len(tour))
        self._batch_positions = np.insert(own, own.searchsorted(ends), ends)
        self._batch_tour = tour[self._batch_positions]

    def _contracted(self, label: int, tour: Indices, positions: Indices) -> tuple[Indices, Indices]:
        """Return the region's order and its fixed edges, with one for each run outside it."""
        order = self._numbers[tour[positions]]
        leaves = np.flatnonzero(np.diff(positions, append=positions[0] + len(tour)) > 1)
        runs = np.column_stack([order[leaves], order[(leaves + 1) % len(order)]])
        own = self._numbers[self._whole.fixed[self._fixed_labels == label]]
        return order, np.concatenate([own, runs])


def _refitted(improved: Indices, assumed: Indices, region: Subproblem) -> Indices:
    """Adapt the improved order to a region whose fixed edges are no longer those `assumed`.

    Other regions' splices change which ends the runs outside this one join. Its new edges may then
    leave subtours, which EAX merges.
    """
    edges, partners = edges_of(improved), links_of(assumed, region.size)[improved]
    is_free = (partners[:, 0] != edges[:, 1]) & (partners[:, 1] != edges[:, 1])
    links = links_of(np.concatenate([edges.compress(is_free, axis=0), region.fixed]), region.size)
    if (order := order_of(links)) is not None:
        return order
    population = Population(region.order[None].copy())
    Crossover(region.graph(), population, StopToken()).adopt(links)
    return population.orders.ravel()


def bisected(metric: Metric, points: Indices, count: int, chance: random.Random) -> list[Indices]:
    """Cut points into `count` compact regions of equal size, by distances in any metric."""
    if count == 1:
        return [points]
    firsts, seconds = points[chance.choices(range(len(points)), k=2 * _PIVOT_PAIRS)].reshape(2, -1)
    pair = metric.between(firsts, seconds).argmax()
    side = metric.between(np.full_like(points, firsts[pair]), points)
    side -= metric.between(np.full_like(points, seconds[pair]), points)
    lower = count // 2 if count < 4 else chance.randint(round(count / 3), round(2 * count / 3))
    is_lower = least(side, len(points) * lower // count)
    return [
        *bisected(metric, points[is_lower], lower, chance),
        *bisected(metric, points[~is_lower], count - lower, chance),
    ]


def least(values: Floats, count: int) -> Flags:
    """Flag the `count` least values. NumPy's argpartition breaks ties differently on each CPU."""
    last = np.partition(values, count - 1)[count - 1]
    chosen: Flags = values < last
    chosen[np.flatnonzero(values == last)[: count - np.count_nonzero(chosen)]] = True
    return chosen
