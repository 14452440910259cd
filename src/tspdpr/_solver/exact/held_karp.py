"""Held and Karp's lower bound: raise the least 1-tree by penalties on the nodes."""

import math
from contextlib import suppress

import numpy as np

from tspdpr._kernels.base.arrays import Floats
from tspdpr._kernels.base.stop_token import Expired
from tspdpr._kernels.candidates.table import candidate_table
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.exact.ascent import STEPS_A_CLIMB, SparseAscent
from tspdpr._solver.exact.one_trees import OneTree, Relaxation
from tspdpr._solver.runtime.workers import Workers

_NEIGHBOURS = 8
_NEAR_CANDIDATES = 5
# The sparse graph is good enough if its 1-tree is this near the true one, in spacings a node.
_CLOSE_ENOUGH = 2e-3


class Bound:
    """Holds the best `value` so far, and the `penalties` that give it. It starts with one 1-tree.

    The ascent runs on a sparse graph, which proves nothing. So now and then a tree over all pairs
    *prices* the penalties: it gives a true bound, and its edges join the graph.
    """

    def __init__(self, relaxation: Relaxation, workers: Workers) -> None:
        self._relaxation, self._workers = relaxation, workers
        self.value = 0.0
        self.penalties: Floats = relaxation.potentials
        # How far each point's penalty must move to change the tree. It is empty before an ascent.
        self.spacing: Floats = np.empty(0)
        self._pricing_seconds = 0.0
        self._first_tree = self._price(self.penalties).edges

    def ascend(self, steps: int, seconds: float = math.inf) -> None:
        """Take this many steps, or as many as fit the time. The token may stop it sooner."""
        if self.value < math.inf and seconds > 2 * self._pricing_seconds:
            with suppress(Expired):
                self._ascend(steps, seconds)

    def _ascend(self, steps: int, seconds: float) -> None:
        relaxation, token = self._relaxation, self._workers.token
        deadline = token.elapsed + seconds
        metric, workers = relaxation.reduced, self._workers
        nearest = nearest_neighbours(metric, _NEIGHBOURS, workers)
        candidates = candidate_table(metric, nearest, _NEAR_CANDIDATES, workers)
        ascent = SparseAscent(relaxation, candidates, self._first_tree)
        self.spacing = ascent.spacing
        started, taken, interval, next_pricing, progress = token.elapsed, 0, 2, 2, 0.0
        while progress < 1:
            if taken == next_pricing:
                tree = self._price(ascent.penalties)
                error = ascent.graph.bound(ascent.penalties) - tree.bound
                is_close = error < _CLOSE_ENOUGH * self.spacing.sum()
                # Price often at first, when the penalties move most and the graph lacks edges.
                interval = max(2 + taken // 10, 2 * interval if is_close else 0)
                next_pricing += interval
                ascent.add(tree.edges)
            count = min(STEPS_A_CLIMB, next_pricing - taken, steps - taken)
            ascent.climb(count, progress, taken / progress if progress else steps, token)
            taken += count
            # Keep time for a last pricing, because steps prove nothing until they are priced.
            usable = max(deadline - started - 2.5 * self._pricing_seconds, 1e-9)
            progress = max(taken / steps, (token.elapsed - started) / usable)
        self._price(max(ascent.mean_penalties, ascent.penalties, key=ascent.graph.bound))

    def _price(self, penalties: Floats) -> OneTree:
        token = self._workers.token
        started = token.elapsed
        tree = self._relaxation.least_tree(penalties, token)
        self._pricing_seconds = token.elapsed - started
        if tree.bound > self.value:
            self.value, self.penalties = tree.bound, penalties.copy()
        return tree
