"""What is to be put in order, whatever its kind.

A *route* lists the row of the metric at which it enters each stop. For points and matrices that is
the stop's own number. Stroke i has the rows 2i and 2i + 1, and is left by the other one.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tspdpr._kernels.base.arrays import Flags, Floats, Indices
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.exact.dynamic_programme import optimal_turns


@dataclass(frozen=True)
class Stops:
    metric: Metric
    are_strokes: bool = False
    directed: bool = False  # whether a tour may cost something else backwards
    groups: Indices | None = None  # each stop's turn, from 0; None unless there are several
    has_missing_arcs: bool = False
    has_negative_costs: bool = False

    @property
    def size(self) -> int:
        return self.metric.size >> self.are_strokes

    @property
    def can_flip(self) -> bool:
        return self.are_strokes and not self.directed

    def route(self, rows: Indices, flipped: Flags | None = None) -> Indices:
        route = rows << 1 if self.are_strokes else rows
        return route if flipped is None else route + flipped

    def rows(self, route: Indices) -> Indices:
        return route >> 1 if self.are_strokes else route

    def flipped(self, route: Indices) -> Flags | None:
        return (route & 1).astype(np.bool_) if self.are_strokes else None

    def exits(self, route: Indices) -> Indices:
        return route ^ 1 if self.are_strokes else route

    def backwards(self, route: Indices) -> Indices:
        return self.exits(route[::-1].copy())

    def costs(self, firsts: Indices, seconds: Indices) -> Floats:
        """From visits to the visits after them. The two arrays are broadcast."""
        firsts, seconds = np.broadcast_arrays(self.exits(firsts), seconds)
        return self.metric.between(firsts.flatten(), seconds.flatten()).reshape(firsts.shape)

    def legs(self, route: Indices, closed: bool) -> Floats:
        """From each visit to the next."""
        return self.costs(route, np.roll(route, -1))[: len(route) - (not closed)]

    def length(self, route: Indices, closed: bool) -> float:
        if self.are_strokes and len(route) == 1:
            return float(self.legs(route, closed).sum())
        return self.metric.length(route, closed, self.are_strokes)

    def take(self, entries: Indices, exits: Indices) -> Self:
        """Stops that are entered and left at these rows, with no groups."""
        rows = np.column_stack([entries, exits]).ravel() if self.are_strokes else entries
        return replace(self, metric=self.metric.take(rows), groups=None)

    def best_flips(self, route: Indices, closed: bool, is_free: Flags | None = None) -> Indices:
        """The same order, with each stroke run the better way. `is_free` marks legs into visits."""
        if not self.can_flip or not len(route):
            return route
        ways = np.column_stack([route, route ^ 1])
        into = self.costs(np.roll(ways, 1, axis=0)[:, None, :], ways[:, :, None])
        if is_free is not None:
            into[is_free] = 0
        if not closed:
            into[0] = 0
        turns, _ = min((optimal_turns(into, last) for last in (0, 1)), key=lambda each: each[1])
        return route ^ turns
