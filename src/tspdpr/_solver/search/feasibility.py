"""Extra effort for matrices in which most arcs are missing, or have a big-M cost."""

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from tspdpr._kernels.base.arcs import Arcs
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.conform import conforming_route
from tspdpr._solver.incumbent import Incumbent, Solution
from tspdpr._solver.model import Model
from tspdpr._solver.runtime.run import Run

Search: TypeAlias = Callable[[Incumbent, Run], bool]

_SAMPLE_ROWS = 32
# A matrix has big-M costs if this share of its entries is within a tenth of its range from the top.
_BIG_M_SHARE, _TOP = 0.6, 0.1
# A directed graph is first solved as undirected if this share of its arcs have an arc back.
_RETURN_SHARE = 0.8
_UNDIRECTED_BUDGET_SHARE = 0.3
_FIRST_ROUND_KICKS = 500
_MAX_KICKS = 40_000
_MAX_IDLE_ROUNDS = 3
# A tour with more big-M arcs than this, and than a quarter of all, is not worth repairing.
_FEW_ARCS = 8


def offer_undirected_route(best: Incumbent, run: Run, search: Search) -> None:
    """Build a first route by solving the symmetric problem.

    On a sparse graph, moves without reversals rarely find a feasible tour.
    """
    model, budget = best.model, run.budget
    if not model.directed or model.size <= run.tuning.exact_points or len(model.precedence):
        return
    if model.options is not None or (both_ways := _both_ways(model)) is None:
        return
    undirected = Incumbent(replace(model, metric=both_ways, directed=False))
    share = _UNDIRECTED_BUDGET_SHARE

    def better_direction() -> Solution | None:
        if (found := undirected.solution()) is None:
            return None
        forwards, backwards = (
            best.measured(conforming_route(model, way.copy()), found.method, found.relocations)
            for way in (found.route, found.route[::-1])
        )
        return backwards if best.is_better(backwards, forwards) else forwards

    best.watch(better_direction)
    try:
        with run.part(share * budget.kick_limit, share * budget.seconds_left) as part:
            search(undirected, part)
            if not part.budget.is_limited:
                remove_big_m_arcs(undirected, part, search)
    finally:
        best.settle()


def _both_ways(model: Model) -> Metric | None:
    """Return the costs there and back, if few arcs are usable and most have an arc back."""
    if (graph := model.metric.arcs) is not None:
        tails = graph.tails()
        costs = graph.costs + model.metric.between(graph.heads, tails)
        both = Arcs.of(model.size, tails, graph.heads, costs)
        return Metric("sparse", both) if len(both.costs) > _RETURN_SHARE * len(costs) else None
    if (big_m := big_m_of(model)) == math.inf:
        return None
    costs, step = model.metric.values, model.size // _SAMPLE_ROWS + 1
    there, back = costs[::step] < big_m, costs.T[::step] < big_m
    arcs, returns = there.sum() - len(there), (there & back).sum() - len(there)
    if there.mean() > 1 - _BIG_M_SHARE or returns < _RETURN_SHARE * arcs:
        return None
    return Metric("matrix", np.ascontiguousarray(costs + costs.T))


def remove_big_m_arcs(best: Incumbent, run: Run, search: Search) -> bool:
    """With no budget, search in ever longer rounds while they remove big-M arcs from the route.

    Return whether the last round converged.
    """
    model, budget = best.model, run.budget
    if (big_m := big_m_of(model)) == math.inf:
        return False
    kicks, idle_rounds, before = max(model.size, _FIRST_ROUND_KICKS), 0, math.inf
    while not budget.is_spent and (found := best.solution()) is not None:
        count = int((model.legs(found.route) >= big_m).sum())
        idle_rounds, before = (idle_rounds + 1 if count >= before else 0), count
        is_near = 0 < count <= max(model.size // 4, _FEW_ARCS)
        if not is_near or idle_rounds == _MAX_IDLE_ROUNDS or budget.kicks > _MAX_KICKS:
            break
        with run.part(min(kicks, _MAX_KICKS // 2)) as part:
            if search(best, part):
                return True
        kicks *= 3
    return False


def big_m_of(model: Model) -> float:
    """Return the cost from which an arc is not meant to be taken, or infinity if none has it."""
    if model.metric.name != "matrix":
        return math.inf
    costs = model.metric.values
    if model.has_missing_arcs:
        return sys.float_info.max
    step = len(costs) // _SAMPLE_ROWS + 1
    sample = costs[::step].copy()
    diagonal = sample.reshape(-1)[:: len(costs) + step]
    diagonal[:] = np.inf
    low = float(sample.min())
    diagonal[:] = low
    high = float(sample.max())
    bar = high - _TOP * (high - low)
    is_usual = np.count_nonzero(sample >= bar) > _BIG_M_SHARE * (sample.size - len(sample))
    return bar if low < bar and is_usual else math.inf
