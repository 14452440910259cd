"""Chained Lin-Kernighan: search to a local optimum, and then kick and search again."""

import math

from tspdpr._kernels.base.arrays import Indices
from tspdpr._kernels.lk.array_tour import ArrayTour
from tspdpr._kernels.lk.kicks import Kicker
from tspdpr._kernels.lk.lin_kernighan import LinKernighan
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.search.greedy_lk import GreedyLk, penalties_for
from tspdpr._solver.search.subproblem import Subproblem
from tspdpr._solver.search.tuning import Tuning

# Kicks between updates of the order, which is what progress and Ctrl-C see.
_BATCH = 2048


def chained_lk(
    subproblem: Subproblem,
    budget: Budget,
    tuning: Tuning,
    max_kicks: float = math.inf,
    *,
    is_thorough: bool = False,
) -> None:
    """Search from the active points, and then kick until the budget or `max_kicks` is spent."""
    token, kicks = budget.token, budget.allow(max_kicks)
    tour = ArrayTour(subproblem.graph(), subproblem.order)
    try:
        search = LinKernighan(tour, token)
        if is_thorough:
            search.deepen()
        search.run(subproblem.active)
        if budget.is_limited:
            search.deepen()
        subproblem.active = subproblem.active[:0]
        kicker = Kicker(search, budget.new_seed())
        while kicks and not token.has_expired():
            subproblem.order[:] = tour.order()
            started = token.elapsed
            done, _ = kicker.run(min(kicks, _BATCH))
            budget.spend(done, token.elapsed - started)
            kicks -= done
    finally:
        # Also after Ctrl-C, which must not cost the work so far.
        subproblem.order[:] = tour.order()


def restarted_lk(
    subproblem: Subproblem, budget: Budget, tuning: Tuning, max_kicks: float = math.inf
) -> None:
    """Run `chained_lk` from a greedy tour, which ends shorter than an insertion tour does."""
    if _has_quick_greedy(subproblem):
        _adopt(subproblem, GreedyLk(subproblem, 0, budget.token).order(0))
    if len(subproblem.active) or budget.allow(max_kicks):
        chained_lk(subproblem, budget, tuning, max_kicks)


def penalised_lk(
    subproblem: Subproblem, budget: Budget, tuning: Tuning, max_kicks: float = math.inf
) -> None:
    """Search as `restarted_lk` does, but thoroughly and under node penalties.

    That takes twice as long, and ends about half as far above the optimum.
    """
    if _has_quick_greedy(subproblem):
        penalties = penalties_for(subproblem, tuning.min_ascent_steps, budget.token)
        greedy_lk = GreedyLk(subproblem, 0, budget.token, penalties, is_thorough=True)
        _adopt(subproblem, greedy_lk.order(0))
    if len(subproblem.active) or budget.allow(max_kicks):
        chained_lk(subproblem, budget, tuning, max_kicks)


def _has_quick_greedy(subproblem: Subproblem) -> bool:
    """Among vectors of many dimensions, the greedy rule scans all points for each loose end."""
    metric = subproblem.metric
    return subproblem.free_edges > 3 and (metric.name == "matrix" or metric.places() is not None)


def _adopt(subproblem: Subproblem, local_optimum: Indices) -> None:
    if subproblem.edge_lengths(local_optimum).sum() < subproblem.edge_lengths().sum():
        subproblem.order[:], subproblem.active = local_optimum, subproblem.active[:0]
