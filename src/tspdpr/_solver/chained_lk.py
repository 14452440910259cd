"""Descend and kick on one graph, on one thread."""

import time

import numpy as np

from tspdpr._kernels.base.arrays import Flags, Indices
from tspdpr._kernels.candidates.graph import Graph
from tspdpr._kernels.lk.array_tour import ArrayTour
from tspdpr._kernels.lk.kicks import Kicker
from tspdpr._kernels.lk.lin_kernighan import LinKernighan
from tspdpr._solver.budget import Budget

# Kicks between reports of progress.
_BATCH = 2048


def closing_pin(size: int, pinned: bool) -> Flags:
    pins = np.zeros(size, np.bool_)
    pins[-1] = pinned
    return pins


def polish(
    graph: Graph,
    order: Indices,
    pins: Flags,
    unsettled: Indices,
    kicks: int,
    seed: int,
    budget: Budget,
) -> None:
    """Descend from the `unsettled` points, and then kick. `order` is improved in place.

    Its first point stays first, and so does its last if the closing edge is pinned.
    """
    cycle = ArrayTour(graph, order, pins)

    def hand_over() -> None:
        order[:] = cycle.order(order[0], away_from=order[-1])

    def report(gain: float, kicks: int = 0, seconds: float | None = None) -> None:
        if not budget.report(gain, kicks, seconds):
            hand_over()
            budget.remeasure()

    try:
        descent = LinKernighan(cycle, budget.token)
        report(descent.run(unsettled))
        kicker = Kicker(descent, seed)
        while kicks and not budget.token.has_expired():
            started = time.perf_counter()
            done, gain = kicker.run(min(kicks, _BATCH))
            report(gain, done, time.perf_counter() - started)
            kicks -= done
    finally:
        # Also after Ctrl-C, which must not cost the work so far.
        hand_over()
