"""A problem in the one form that the search knows: a closed tour of distinct points."""

from typing import NamedTuple

import numpy as np

from tspdpr._kernels.base.arrays import NOBODY, Floats, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.geometry.duplicates import first_duplicates, with_duplicates
from tspdpr._kernels.geometry.kdorder import kd_order
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.workers import Workers

_SHORT_CUT_NEIGHBOURS = 8
# Above what rounding the distances to whole numbers can do to all but the shortest.
_SHORT_CUT_RATIO = 1.5


class Ends(NamedTuple):
    """The rows at which a path must start and end. A closed tour has neither."""

    closed: bool
    start: int | None = None
    end: int | None = None

    @property
    def fixed(self) -> list[int]:
        return [row for row in (self.start, self.end) if row is not None]


class Instance:
    """Renumbers the points, so that near points get near numbers, and turns a path into a tour.

    A path is closed by one more point, the `dummy`, which costs nothing to reach, unless both its
    ends are fixed. If either is, the edge from an order's last point to its first is `pinned`:

        both ends fixed     start ... end       pinned
        one end fixed       that end ... dummy    pinned
        none                the dummy anywhere
    """

    def __init__(self, metric: Metric, ends: Ends, workers: Workers, *, merge_copies: bool) -> None:
        self._ends = ends
        self._row_count = metric.size
        metric, self._shift = _without_negatives(metric)
        self._firsts = _copies_to_merge(metric, ends.fixed, workers) if merge_copies else None
        self._rows = np.arange(metric.size, dtype=np.int32)
        if self._firsts is not None:
            self._rows = self._rows[self._firsts == self._rows]
            metric = metric.take(self._rows)
        if (places := metric.places()) is not None:
            order = kd_order(places, workers)
            self._rows, metric = self._rows[order], metric.take(order)
        self.metric = metric
        self.closed = ends.closed
        self.fixed = [int((self._rows == row).argmax()) for row in ends.fixed]
        self.pinned = bool(self.fixed)
        self.dummy = NOBODY if ends.closed or len(self.fixed) == 2 else self.metric.size
        self.size = self.metric.size + (self.dummy != NOBODY)

    def closed_up(self, path: Indices) -> Indices:
        """The order for a tour or path of the metric's points that begins at the fixed end."""
        return path if self.dummy == NOBODY else np.append(path, np.int32(self.dummy))

    def length(self, order: Indices) -> float:
        return self.metric.length(self._opened(order), self.closed)

    def true_length(self, order: Indices) -> float:
        """As the caller measures it."""
        return self.length(order) - self._shift * (self._row_count - (not self.closed))

    def edge_lengths(self, order: Indices) -> Floats:
        """From each place to the next."""
        is_dummy = order == self.dummy
        points = np.where(is_dummy, np.int32(0), order)
        lengths = self.metric.between(points, np.roll(points, -1))
        lengths[is_dummy | np.roll(is_dummy, -1)] = 0
        return lengths

    def order_of(self, rows: Indices) -> Indices:
        """The order for a tour or path of the caller's rows, which has the right ends."""
        point_of = np.full(self._row_count, NOBODY, np.int32)
        point_of[self._rows] = np.arange(len(self._rows), dtype=np.int32)
        path = point_of[rows[::-1] if self._runs_backwards else rows]
        return self.closed_up(path[path != NOBODY])

    def rows_of(self, order: Indices) -> Indices:
        rows = self._rows[self._opened(order)]
        if self._runs_backwards:
            rows = rows[::-1].copy()
        return rows if self._firsts is None else with_duplicates(rows, self._firsts)

    @property
    def _runs_backwards(self) -> bool:
        return self._ends.start is None and self._ends.end is not None

    def _opened(self, order: Indices) -> Indices:
        if self.dummy == NOBODY:
            return order
        place = int(order.argmax())
        return np.concatenate([order[place + 1 :], order[:place]])


def _without_negatives(metric: Metric) -> tuple[Metric, float]:
    """Adding one amount to every edge leaves the best tour the best. Return the amount too."""
    shift = -float(metric.values.min()) if metric.places() is None else 0
    if shift <= 0:
        return metric, 0
    shifted = metric.values + shift
    np.fill_diagonal(shifted, 0)
    return Metric(metric.name, shifted), shift


def _copies_to_merge(metric: Metric, kept_apart: list[int], workers: Workers) -> Indices | None:
    """For each row, the first that is the same; None if none should be merged."""
    is_matrix = metric.places() is None
    if is_matrix and np.count_nonzero(metric.values) == metric.size * (metric.size - 1):
        return None
    firsts = first_duplicates(metric.values, np.array(kept_apart, np.int32), workers.token)
    if firsts is None or not is_matrix:
        return firsts
    # Without the triangle inequality, a spare copy can be a short cut between its neighbours.
    copies = np.bincount(firsts)
    rows = np.flatnonzero(copies).astype(np.int32)
    distinct = metric.take(rows)
    shared = np.flatnonzero(copies[rows] > 1)
    near = nearest_neighbours(distinct, _SHORT_CUT_NEIGHBOURS, workers)[shared]
    spokes = distinct.values[shared[:, None], near]
    direct = distinct.values[near[:, :, None], near[:, None, :]]
    is_short_cut = direct > _SHORT_CUT_RATIO * (spokes[:, :, None] + spokes[:, None, :])
    return None if is_short_cut.any() else firsts
