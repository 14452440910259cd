"""Held and Karp's bound for a sparse graph, whose 1-trees need no pricing over all pairs."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arcs import Arcs
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import Expired
from tspdpr._solver.engine import Engine
from tspdpr._solver.exact.ascent import STEPS_A_CLIMB, SparseAscent
from tspdpr._solver.exact.one_trees import Relaxation
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.runtime.run import Run
from tspdpr._solver.search.sparse import with_dummy

# An ascent takes this many steps divided by the arcs, within these limits.
_USUAL_WORK, _MIN_STEPS, _MAX_STEPS = 40_000_000, 60, 600
_NEIGHBOURS = 8


class SparseBound(Engine):
    """Raises the bound, and finds no routes. A directed graph is bounded by node doubling."""

    supports = Feature.SPARSE_COSTS | Feature.FIXED_EDGES | Feature.DIRECTED_COSTS

    @classmethod
    def suits(cls, model: Model, run: Run) -> bool:
        return model.metric.arcs is not None

    def start(self) -> None:
        model, token = self.model, self.run.token
        assert model.metric.arcs is not None
        arcs = replace(model.metric.arcs, absent=math.inf)
        arcs, fixed = with_dummy(arcs) if model.has_dummy else arcs, model.fixed
        fixed_cost = math.fsum(model.costs(*fixed.T))
        if model.directed:
            # Every node is left once and entered once.
            self.best.raise_bound(max(_row_minima(arcs), _row_minima(arcs.reversed())))
            pairs = np.arange(2 * len(arcs), dtype=np.int32).reshape(-1, 2)
            arcs, fixed = arcs.doubled(), np.concatenate([pairs, 2 * fixed + pairs[0, ::-1]])
        metric, edges = Metric("sparse", arcs), np.column_stack([arcs.tails(), arcs.heads])
        ascent = SparseAscent(Relaxation(metric, fixed), arcs.cheapest(_NEIGHBOURS), edges)
        self.best.raise_bound(ascent.graph.bound(ascent.penalties) + fixed_cost)
        token.has_result = True
        steps = min(max(_USUAL_WORK // max(len(edges), 1), _MIN_STEPS), _MAX_STEPS)
        with suppress(Expired):
            gauge = self.run.budget.gauge()
            for taken in range(0, steps, STEPS_A_CLIMB):
                if (progress := max(taken / steps, gauge())) >= 1:
                    break
                ascent.climb(STEPS_A_CLIMB, progress, steps, token)
        for penalties in ascent.penalties, ascent.mean_penalties:
            self.best.raise_bound(ascent.graph.bound(penalties) + fixed_cost)


def _row_minima(arcs: Arcs) -> float:
    if not arcs.degrees().all():
        return math.inf
    return math.fsum(np.minimum.reduceat(arcs.costs, arcs.first[:-1]))
