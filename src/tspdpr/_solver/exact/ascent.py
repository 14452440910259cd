"""Find node penalties that make a sparse graph's least 1-tree nearly a tour (Held and Karp)."""

import math

import numpy as np

from tspdpr._kernels.base.arrays import NO_EDGES, Floats, Indices, edges_of
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.exact.ascent import Ascent, spacing_of
from tspdpr._kernels.exact.one_tree import SparseGraph, distinct_edges
from tspdpr._solver.exact.one_trees import Relaxation

# A step is measured in a node's spacing, or in the width of a cluster's moat.
_FIRST_STEP = 0.25
# An ascent with more steps than this ends with smaller ones.
_SHORT_ASCENT = 40
STEPS_A_CLIMB = 5


def node_penalties(
    metric: Metric,
    candidates: Indices,
    steps: int,
    token: StopToken,
    order: Indices | None = None,
    fixed: Indices = NO_EDGES,
) -> Floats:
    """Return a penalty for each row of `candidates`, to add to the cost of each edge at that node.

    The arguments are a `Subproblem`'s. The edges of `order` join the candidates, so that the graph
    holds a tour; a short one is better than the default, the points as they are numbered.
    The penalties have either sign, and the last node's is 0. They prove nothing.
    """
    size = len(candidates)
    if size < 4 or steps < 1:
        return np.zeros(size)
    tour = edges_of(np.arange(size, dtype=np.int32) if order is None else order)
    ascent = SparseAscent(Relaxation(metric, fixed, size), candidates, tour)
    for taken in range(0, steps, STEPS_A_CLIMB):
        ascent.climb(min(STEPS_A_CLIMB, steps - taken), taken / steps, steps, token)
    return ascent.penalties


class SparseAscent:
    """An ascent on the candidates and some more `edges`, which must connect them."""

    def __init__(self, relaxation: Relaxation, candidates: Indices, edges: Indices) -> None:
        self._relaxation = relaxation
        near = np.empty((*candidates.shape, 2), np.int32)
        near[..., 0], near[..., 1] = np.arange(len(candidates))[:, None], candidates
        is_path = relaxation.size > relaxation.metric.size
        self._ends = near.reshape(-1, 2)
        self.add(np.concatenate([edges, relaxation.special_edges]) if is_path else edges)
        # The spacing is capped, because some lengths may be a big M.
        longest = relaxation.lengths(np.sort(edges, axis=1)).max(initial=0)
        self.spacing = np.minimum(spacing_of(relaxation.reduced, candidates), longest)
        self._ascent = Ascent(self.spacing, relaxation.potentials)
        # These change in place.
        self.penalties, self.mean_penalties = self._ascent.penalties, self._ascent.mean_penalties

    def add(self, edges: Indices) -> None:
        relaxation = self._relaxation
        edges = np.concatenate([relaxation.fixed, self._ends, edges])
        self._ends, is_fixed = distinct_edges(edges, len(relaxation.fixed), relaxation.free_degrees)
        lengths = relaxation.lengths(self._ends)
        lengths[is_fixed] = 0
        self.graph = SparseGraph(relaxation.size, self._ends, lengths, is_fixed)

    def climb(self, steps: int, progress: float, all_steps: float, token: StopToken) -> None:
        """Take a few steps, `progress` of the way through an ascent of `all_steps`."""
        first, after = _step(progress, all_steps), _step(progress + steps / all_steps, all_steps)
        self._ascent.climb(self.graph, steps, first, (after / first) ** (1 / steps), token)


def _step(progress: float, all_steps: float) -> float:
    left = max(1 - progress, 0) + 0.05
    return _FIRST_STEP * math.pow(left, 1.5) * math.pow(min(_SHORT_ASCENT / all_steps, 1), progress)
