"""The engine for a few items: Held and Karp's dynamic programme, which takes every constraint."""

import sys

import numpy as np

from tspdpr._kernels.exact.dynamic_programme import optimal_route
from tspdpr._solver.engine import Engine
from tspdpr._solver.model import ANY_COSTS, ANY_OPTIONS, ANY_ORDER, Model
from tspdpr._solver.reduce.big_m import FIX_FORCED_EDGES, SHRINK_EXTREMES
from tspdpr._solver.runtime.run import Run

# The programme takes a step for each subset of the items and each pair of options.
_MAX_STEPS = 50_000_000


class DynamicProgramme(Engine):
    supports = ANY_COSTS | ANY_OPTIONS | ANY_ORDER
    wants = (SHRINK_EXTREMES, FIX_FORCED_EDGES)

    @classmethod
    def suits(cls, model: Model, run: Run) -> bool:
        count = model.size - len(model.fixed)
        ties = np.count_nonzero(model.fixed == model.size - 1) if model.has_dummy else 0
        if count + ties - model.has_dummy > run.tuning.exact_points:
            return False
        if model.options is None or len(model.fixed):
            return True
        return (
            model.options.counts.max() <= 8
            or len(model.options.entries) ** 2 << count <= _MAX_STEPS
        )

    def start(self) -> None:
        model, options = self.model, self.model.all_options()
        everyone, items = np.arange(len(options.entries), dtype=np.int32), options.items
        into = model.costs(everyone, everyone[:, None])
        if options.costs is not None:
            into += options.costs[:, None]
        is_before = np.zeros((model.size, model.size), np.bool_)
        is_before[model.precedence[:, 1], model.precedence[:, 0]] = True
        # The programme is run once for each option with which the tour may begin.
        leader = int(options.counts.argmin()) if model.start is None else model.start
        firsts = everyone[items == leader]
        if model.groups is not None:
            # With no start, the tour may as well be found from the smallest group.
            counts = np.bincount(model.groups[items])
            ranks = (model.groups - (counts.argmin() if model.start is None else 0)) % len(counts)
            is_before |= ranks < ranks[:, None]
            firsts = everyone[ranks[items] == 0] if model.start is None else firsts
        before = is_before[np.ix_(items, items)] if model.is_ordered else None
        routes = [optimal_route(into, items, first, before) for first in firsts.tolist()]
        route = min(routes, key=model.length) if len(routes) > 1 else routes[0]
        if model.groups is not None:
            route = np.roll(route, -int(model.groups[items[route]].argmin()))
        self.best.offer(route, "held-karp")
        self.best.mark_optimal()
        # The programme compares sums, each of which is rounded at every step.
        length, low = model.length(route), min(float(into.min()), 0)
        error = 2 * model.size * sys.float_info.epsilon * (length - 2 * model.size * low)
        self.best.raise_bound(length - error)
