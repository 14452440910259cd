"""Any problem in the one form that the search knows: a closed tour of distinct points."""

from typing import NamedTuple

import numpy as np

from tspdpr._kernels.base.arrays import NO_EDGES, NO_NODE, Indices, inverse, starting_at
from tspdpr._kernels.base.links import along_paths, far_ends, links_of, order_of
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.candidates.graph import free_lengths
from tspdpr._kernels.geometry.duplicates import first_duplicates, with_duplicates
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.reduce.potentials import assigned
from tspdpr._solver.runtime.workers import Workers

_SHORT_CUT_NEIGHBOURS = 8
# Above what rounding the distances to whole numbers can do to all but the shortest.
_SHORT_CUT_RATIO = 1.5


class Constraints(NamedTuple):
    """What a tour or path must satisfy, in the caller's rows."""

    closed: bool = True
    start: int | None = None  # of a closed tour without groups, it only rotates the order
    end: int | None = None
    fixed: Indices = NO_EDGES
    directed: bool = False  # then a fixed edge leads from its first row to its second

    def closing_edges(self, size: int) -> Indices:
        """The fixed edges, and those that tie a path's ends to the dummy node, which is `size`."""
        ends = [] if self.closed else [row for row in (self.start, self.end) if row is not None]
        ties = np.array([(row, size) for row in ends], np.int32).reshape(-1, 2)
        if self.directed and self.start is not None:
            ties[:1] = ties[:1, ::-1].copy()
        return np.concatenate([self.fixed, ties])

    def leading(self, rows: Indices, fixed: Indices) -> Indices:
        """Those of the rows from which a path of these fixed edges may be followed."""
        return rows[~np.isin(rows, fixed[:, 1])] if self.directed else rows

    def closed_up(self, rows: Indices) -> Indices:
        return rows if self.closed else np.append(rows, np.int32(len(rows)))

    def opened(self, order: Indices) -> Indices:
        """Without the dummy node, if there is one."""
        return order if self.closed else starting_at(order, len(order) - 1)[1:]

    def turned(self, rows: Indices) -> Indices:
        """The same tour or path, from its start or towards its end."""
        if self.closed:
            return rows if self.start is None else starting_at(rows, self.start)
        is_backwards = len(rows) > 1 and (rows[-1] == self.start or rows[0] == self.end)
        is_backwards = is_backwards and not self.directed
        return rows[::-1].copy() if is_backwards else rows

    def imposed_on(self, rows: Indices) -> Indices:
        """Any order, changed as little as is simple so that it satisfies the constraints."""
        rows = self.turned(rows)
        if not self.closed and self.start is not None:
            rows = starting_at(rows, self.start)
        elif self.end is not None:
            rows = starting_at(rows[::-1], self.end)[::-1].copy()
        order, fixed = self.closed_up(rows), self.closing_edges(len(rows))
        if not len(fixed):
            return rows
        position = inverse(order)
        steps = (position[fixed[:, 1]] - position[fixed[:, 0]]) % len(order)
        if ((steps == 1) | ((steps == len(order) - 1) & (not self.directed))).all():
            return rows
        # A whole tour of fixed edges closes with its last one in any case.
        fixed = fixed[: len(order) - 1]
        order = along_paths(self.leading(order, fixed), links_of(fixed, len(order)))
        return self.turned(self.opened(order))


def tour_along_paths(points: Indices, partners: Indices) -> Indices:
    """The tour that follows each path of fixed edges from the end that `points` lists first."""
    order = along_paths(points, partners)
    # Without an end to start from, the fixed edges are a whole tour.
    whole = order if len(order) else order_of(partners)
    assert whole is not None
    return whole


class Reduction:
    """Renumbers the points in k-d order, and closes a path.

    A path is closed by the dummy node, to which fixed edges tie its `start` and its `end`. With
    `merge`, duplicates become one point, and each path of fixed edges one edge between its ends.
    """

    def __init__(
        self, metric: Metric, constraints: Constraints, workers: Workers, *, merge: bool
    ) -> None:
        self._constraints = constraints
        self._row_count = metric.size
        fixed = constraints.closing_edges(metric.size)
        shifted, shift = _without_negatives(metric)
        # What the shift took from the length of every tour's free edges.
        self.offset = -shift * (metric.size - (not constraints.closed) - len(constraints.fixed))
        metric, self.successors, self.potentials = assigned(shifted, workers.token)
        kept_apart = fixed[fixed < metric.size]
        self._firsts = _duplicates_to_merge(metric, kept_apart, workers) if merge else None
        is_kept = None if self._firsts is None else self._firsts == np.arange(metric.size)
        # The points inside a path of fixed edges would take its ends' places as candidates.
        self._partners: Indices | None = None
        if merge and len(constraints.fixed) > 1:
            partners = links_of(constraints.fixed, metric.size)
            if (partners[:, 1] != NO_NODE).any():
                self._partners, self._far = partners, far_ends(partners)
                is_kept = (self._far != NO_NODE) & (True if is_kept is None else is_kept)
                firsts = np.flatnonzero(self._far > np.arange(metric.size)).astype(np.int32)
                paths = np.column_stack([firsts, self._far[firsts]])
                fixed = constraints._replace(fixed=paths).closing_edges(metric.size)
        if is_kept is None:
            self._rows, self.metric = renumbered(metric, workers)
        else:
            rows = np.flatnonzero(is_kept).astype(np.int32)
            order, self.metric = renumbered(metric.take(rows), workers)
            self._rows = rows[order]
        self.unreduced = self.metric if self.potentials is None else shifted
        self.size = self.metric.size + (not constraints.closed)
        self.fixed = self._points_of_rows()[fixed] if len(fixed) else fixed

    @property
    def path_count(self) -> int:
        """Of fixed edges. A point with none counts as one."""
        return self.metric.size - int(np.count_nonzero(self.fixed.max(axis=1) < self.metric.size))

    @property
    def has_merged(self) -> bool:
        return self._firsts is not None

    def cost(self, order: Indices) -> float:
        """As the search measures it: a fixed edge is free, and no edge is negative."""
        return float(free_lengths(self.metric, order, links_of(self.fixed, self.size)).sum())

    def order_of(self, rows: Indices) -> Indices:
        """The order for a tour or path of the caller's rows, which satisfies the constraints."""
        points = self._points_of_rows()[rows]
        return self._constraints.closed_up(points[points != NO_NODE])

    def rows_of(self, order: Indices) -> Indices:
        rows = self._rows[self._constraints.opened(order)]
        if self._partners is not None:
            is_split = self._far[rows[0]] == rows[-1]
            rows = along_paths(np.roll(rows, 1) if is_split else rows, self._partners)
        rows = self._constraints.turned(rows)
        return rows if self._firsts is None else with_duplicates(rows, self._firsts)

    def _points_of_rows(self) -> Indices:
        points = np.full(self._row_count + 1, NO_NODE, np.int32)
        points[self._rows] = np.arange(len(self._rows), dtype=np.int32)
        points[-1] = len(self._rows)
        return points


def _without_negatives(metric: Metric) -> tuple[Metric, float]:
    """Adding one amount to every edge leaves the best tour the best. Return the amount too."""
    shift = -float(metric.values.min()) if metric.name == "matrix" else 0
    if shift <= 0:
        return metric, 0
    shifted = metric.values + shift
    np.fill_diagonal(shifted, 0)
    return Metric(metric.name, shifted, metric.ports), shift


def _duplicates_to_merge(metric: Metric, kept_apart: Indices, workers: Workers) -> Indices | None:
    """For each row, the first that is the same; None if none should be merged."""
    is_matrix = metric.name == "matrix"
    if metric.ports is not None:
        return None
    if is_matrix and np.count_nonzero(metric.values) == metric.size * (metric.size - 1):
        return None
    firsts = first_duplicates(metric.values, kept_apart, workers.token)
    if firsts is None or not is_matrix:
        return firsts
    # Without the triangle inequality, a duplicate can be a short cut between its neighbours.
    copies = np.bincount(firsts)
    rows = np.flatnonzero(copies).astype(np.int32)
    distinct = metric.take(rows)
    shared = np.flatnonzero(copies[rows] > 1)
    near = nearest_neighbours(distinct, _SHORT_CUT_NEIGHBOURS, workers)[shared]
    spokes = distinct.values[shared[:, None], near]
    direct = distinct.values[near[:, :, None], near[:, None, :]]
    is_short_cut = direct > _SHORT_CUT_RATIO * (spokes[:, :, None] + spokes[:, None, :])
    return None if is_short_cut.any() else firsts
