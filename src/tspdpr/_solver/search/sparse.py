"""The engine for large, sparse, undirected graphs. Its time and memory follow the arcs."""

import math

import numpy as np

from tspdpr._kernels.base.arcs import Arcs
from tspdpr._kernels.base.arrays import NO_NODE, Floats, Indices, inverse
from tspdpr._kernels.base.links import along_paths, far_ends, links_of
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.construct.candidate_matching import candidate_matching
from tspdpr._kernels.sparse.rotations import Rotations
from tspdpr._solver.engine import Engine
from tspdpr._solver.exact.ascent import node_penalties
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.runtime.run import Run
from tspdpr._solver.search.chained_lk import chained_lk
from tspdpr._solver.search.subproblem import Subproblem

_CANDIDATES = 10
_ASCENT_STEPS = 20
_ASCENT_SECONDS_AN_ARC = 1e-6  # a guess, to skip the ascent if a time limit leaves no room
_ROTATIONS_A_KICK = 500
# Rotations in a row that may gain nothing: this many for each arc, and this many more.
_PATIENCE_AN_ARC, _MIN_PATIENCE = 10, 2_000_000
_MIN_KICKS = 200  # of a round


class SparseSearch(Engine):
    """Removes a greedy tour's missing edges by rotations, and shortens it by Lin-Kernighan."""

    supports = Feature.SPARSE_COSTS | Feature.FIXED_EDGES

    @classmethod
    def suits(cls, model: Model, run: Run) -> bool:
        return model.metric.arcs is not None and not model.directed

    def start(self) -> None:
        model, budget, token = self.model, self.run.budget, self.run.token
        assert model.metric.arcs is not None
        self._has_equal_costs = model.metric.arcs.has_equal_costs()
        arcs = with_dummy(model.metric.arcs) if model.has_dummy else model.metric.arcs
        metric, table = Metric("sparse", arcs), arcs.cheapest(_CANDIDATES)
        self._patience = _PATIENCE_AN_ARC * len(arcs.costs) + _MIN_PATIENCE
        given = self.best.solution()
        if given is None or given.length == math.inf:
            has_time = budget.seconds_left > _ASCENT_SECONDS_AN_ARC * len(arcs.costs)
            steps = _ASCENT_STEPS * has_time
            penalties = node_penalties(metric, table, steps, token, fixed=model.fixed)
            order, method = greedy_paths(metric, table, model.fixed, token, penalties), "greedy"
        else:
            order, method = given.route, given.method.removesuffix("+lk")
        self.best.watch(order, method + "+lk")
        token.has_result = True
        self._tour = Subproblem(metric, table, model.fixed, order)
        partners = links_of(model.fixed, model.size)
        self._rotations = Rotations(metric, partners, budget.new_seed(), token)
        self._is_feasible = False
        self._round(kicks=0)

    def advance(self) -> bool:
        return self._round(max(self.run.budget.kicks // 4, _MIN_KICKS))

    def _round(self, kicks: int) -> bool:
        """Repair the tour if it needs that, and shorten it. Return False if it is optimal."""
        budget, tour = self.run.budget, self._tour
        if not self._is_feasible:
            # The first repair is a part of building the tour, so no limit on kicks ends it.
            allowed = budget.allow(math.inf) * _ROTATIONS_A_KICK if kicks else math.inf
            before = tour.order.copy()
            missing, work = self._rotations.repair(tour.order, self._patience, allowed)
            budget.spend(work / _ROTATIONS_A_KICK if kicks else 0)
            self._is_feasible = not missing
            tour.active = _changed(before, tour.order) if kicks else tour.order.copy()
        if self._is_feasible and self._has_equal_costs:
            self.best.mark_optimal()
            return False
        chained_lk(tour, budget, self.run.tuning, kicks)
        return True


def with_dummy(arcs: Arcs) -> Arcs:
    """Return the graph with one more node, which is joined to every other at no cost."""
    everyone, dummy = np.arange(len(arcs)), np.full(len(arcs), len(arcs))
    tails = np.concatenate([arcs.tails(), everyone, dummy])
    heads = np.concatenate([arcs.heads, dummy, everyone])
    costs = np.concatenate([arcs.costs, np.zeros(2 * len(arcs))])
    return Arcs.of(len(arcs) + 1, tails, heads, costs, arcs.absent)


def greedy_paths(
    metric: Metric,
    table: Indices,
    fixed: Indices,
    token: StopToken,
    penalties: Floats | None = None,
    noise: float = 0,
    seed: int = 0,
) -> Indices:
    """Return a tour that lists, one after another, the paths that the greedy rule makes.

    A path begins at an even node if it can, which with node doubling is an in node.
    """
    far = far_ends(links_of(fixed, metric.size))
    matched = candidate_matching(metric, table, far, penalties, noise, seed, token)
    ends = np.flatnonzero(far != NO_NODE).astype(np.int32)
    ends = ends[np.argsort(ends & 1, kind="stable")]
    return along_paths(ends, links_of(np.concatenate([fixed, matched]), metric.size))


def _changed(before: Indices, after: Indices) -> Indices:
    """Return the nodes that are followed by a new neighbour."""
    steps = np.abs(np.diff(inverse(before)[after]))
    return after[np.flatnonzero(steps != 1)]
