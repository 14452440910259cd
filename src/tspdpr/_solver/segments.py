"""Search a long tour piece by piece.

Reversals in an array grow dear with its length, and one array keeps only one thread busy. A stretch
of the tour whose ends stay put is a problem of its own, so all stretches can be searched at once.
That misses the moves across a *seam*, where two stretches run side by side. So the next sweep takes
only the points around the seams, with a pinned edge in place of each run between them.
"""

from itertools import pairwise

import numpy as np

from tspdpr._kernels.base.arrays import NOBODY, Flags, Indices
from tspdpr._kernels.candidates.graph import Graph
from tspdpr._kernels.partition.splice import piece_table, splice
from tspdpr._solver.budget import Budget
from tspdpr._solver.chained_lk import polish
from tspdpr._solver.reductions import Instance

PIECE_POINTS = 1 << 15
# Layers of candidates kept around a seam, as room for the moves that start on it.
_SEAM_MARGIN = 4
_LEAST_POINTS = 8
# A piece smaller than this is mostly seam, and not worth a thread.
_LEAST_SHARE = 2000
# Once the insides of the pieces have little left to give, longer pieces are worth their slowness.
_KICKS_A_POINT_TO_GROW = 3
_MOST_GROWTH = 4


class Pieces:
    """Improves `order` in place."""

    def __init__(self, instance: Instance, table: Indices, order: Indices, budget: Budget) -> None:
        self._instance = instance
        self._table = table
        self._order = order
        self._budget = budget

    @property
    def can_busy_a_crew(self) -> bool:
        # Each piece of a matrix is a copy, which takes longer to make than the threads save.
        has_points = self._instance.metric.places() is not None
        return has_points and self._budget.workers.size > 1 and len(self._order) >= 2 * _LEAST_SHARE

    def descend(self, kicks: int) -> None:
        """Search from every point, and spread the kicks over the tour."""
        places = np.arange(len(self._order), dtype=np.int32)
        unsettled = self.sweep(places, np.ones(len(places), np.bool_), kicks)
        piece_points = PIECE_POINTS
        while unsettled.any():
            self._budget.token.raise_if_over()
            before, places = len(places), self._places_around(unsettled)
            # Seams that do not dwindle need longer pieces, to bring their two sides together.
            if 2 * len(places) > before:
                piece_points *= 2
            unsettled &= self.sweep(places, unsettled, 0, piece_points)

    def kick(self, kicks: float) -> None:
        """Kick that often or until the budget is spent, cutting the tour afresh now and then."""
        budget, size = self._budget, len(self._order)
        share = max(-(-size // budget.workers.size), _LEAST_SHARE) if budget.is_timed else size
        places, settled = np.arange(size, dtype=np.int32), np.zeros(size, np.bool_)
        while kicks > 0 and not budget.is_spent:
            # Each piece should get its turn before the time is up.
            planned = budget.allow(min(kicks, size // 2, max(budget.kicks_left(), size // 20)))
            if not self._instance.pinned:
                self._order[:] = np.roll(self._order, budget.random.randrange(size))
            growth = min(1 + budget.kicks // (_KICKS_A_POINT_TO_GROW * size), _MOST_GROWTH)
            self.sweep(places, settled, planned, min(share, growth * PIECE_POINTS))
            kicks -= planned

    def sweep(self, places: Indices, unsettled: Flags, kicks: int, piece_points: int = 0) -> Flags:
        """Search the points at `places`, which include both ends. Return which are on seams."""
        size = len(places)
        on_seam = np.zeros(len(self._order), np.bool_)
        if size < _LEAST_POINTS:
            return on_seam
        points = self._order[places]
        slots = np.arange(size, dtype=np.int32)
        slot_of = np.full(len(self._order), NOBODY, np.int32)
        slot_of[points] = slots

        def search(task: tuple[int, int, int]) -> None:
            begin, end, seed = task
            self._budget.token.raise_if_over()
            own = points[begin:end]
            table, on_seam[own] = piece_table(self._table, own, slot_of, begin)
            pins = np.append(np.diff(places[begin:end]) > 1, True)
            order = np.arange(end - begin, dtype=np.int32)
            share = kicks * end // size - kicks * begin // size
            try:
                graph = self._graph(own, table)
                polish(graph, order, pins, order[unsettled[own]], share, seed, self._budget)
            finally:
                slots[begin:end] = begin + order

        cuts = self._cuts(size, _piece_count(size, piece_points or PIECE_POINTS))
        tasks = [(*ends, self._budget.new_seed()) for ends in pairwise(cuts)]
        try:
            self._budget.workers.map(search, tasks)
        finally:
            self._order[:] = splice(self._order, places, slots)
        self._budget.remeasure()
        return on_seam

    def _cuts(self, size: int, count: int) -> list[int]:
        # Shifted at random, or the same edges would be out of reach in every sweep.
        play = size // count // 16 + 1
        inner = [
            size * cut // count + self._budget.random.randrange(play) for cut in range(1, count)
        ]
        return [0, *inner, size]

    def _graph(self, points: Indices, table: Indices) -> Graph:
        dummy = int(points.argmax())
        if points[dummy] != self._instance.dummy:
            return Graph(self._instance.metric.take(points), table)
        return Graph(
            self._instance.metric.take(np.minimum(points, points[dummy] - 1)), table, dummy
        )

    def _places_around(self, chosen: Flags) -> Indices:
        """Where in the tour the chosen points are, with their surroundings and the tour's ends."""
        # The padding of -1 lands on the extra flag.
        near = np.append(chosen, False)
        for _ in range(_SEAM_MARGIN):
            near[self._table[np.flatnonzero(near[:-1])]] = True
        kept = near[self._order]
        kept[0] = kept[-1] = True
        return np.flatnonzero(kept).astype(np.int32)


def _piece_count(size: int, piece_points: int) -> int:
    """One, or a multiple of two, so that pieces share out evenly."""
    return 1 if size <= piece_points else 2 * -(-size // (2 * piece_points))
