"""Chained Lin-Kernighan: search to a local optimum, and then kick and search again."""

import math

from tspdpr._kernels.lk.array_tour import ArrayTour
from tspdpr._kernels.lk.kicks import Kicker
from tspdpr._kernels.lk.lin_kernighan import LinKernighan
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.search.greedy_lk import GreedyLk
from tspdpr._solver.search.subproblem import Subproblem
from tspdpr._solver.search.tuning import Tuning

# Kicks between updates of the order, which is what progress and Ctrl-C see.
_BATCH = 2048


def chained_lk(
    subproblem: Subproblem, budget: Budget, tuning: Tuning, max_kicks: float = math.inf
) -> None:
    token, kicks = budget.token, budget.allow(max_kicks)
    tour = ArrayTour(subproblem.graph(), subproblem.order)
    try:
        search = LinKernighan(tour, token)
        search.run(subproblem.active)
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
    """In place of `chained_lk` for an order that insertion made: a greedy tour ends shorter."""
    # Among vectors of many dimensions it would take a scan of them for each of many loose ends.
    has_quick_greedy = subproblem.metric.name == "matrix" or subproblem.metric.places() is not None
    if subproblem.free_edges > 3 and has_quick_greedy:
        order = GreedyLk(subproblem, 0, budget.token).order(budget.new_seed())
        if subproblem.edge_lengths(order).sum() < subproblem.edge_lengths().sum():
            subproblem.order[:], subproblem.active = order, subproblem.active[:0]
    if len(subproblem.active) or budget.allow(max_kicks):
        chained_lk(subproblem, budget, tuning, max_kicks)
