"""Descend and kick on one graph, on one thread."""

import time

import numpy as np

from tspdpr._kernels.common.arrays import Flags, Indices
from tspdpr._kernels.search.cycle import Cycle
from tspdpr._kernels.search.descent import Descent
from tspdpr._kernels.search.effort import Effort
from tspdpr._kernels.search.graph import Graph
from tspdpr._kernels.search.kicks import Kicker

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
    effort: Effort,
) -> None:
    """Descend from the `unsettled` points, and then kick. `order` is improved in place.

    Its first point stays first, and so does its last if the closing edge is pinned.
    """
    cycle = Cycle(graph, order, pins)

    def hand_over() -> None:
        order[:] = cycle.order(order[0], away_from=order[-1])

    def report(gain: float, kicks: int = 0, seconds: float | None = None) -> None:
        if not effort.report(gain, kicks, seconds):
            hand_over()
            effort.remeasure()

    try:
        descent = Descent(cycle, effort.watch)
        report(descent.run(unsettled))
        kicker = Kicker(descent, seed)
        while kicks and not effort.watch.has_expired():
            started = time.perf_counter()
            done, gain = kicker.run(min(kicks, _BATCH))
            report(gain, done, time.perf_counter() - started)
            kicks -= done
    finally:
        # Also after Ctrl-C, which must not cost the work so far.
        hand_over()
