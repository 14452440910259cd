"""The engine for directed costs, and for any costs under precedence."""

import math

import numpy as np

from tspdpr._kernels.base.arrays import Indices, inverse, starting_at
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.directed.digraph import topological_order
from tspdpr._kernels.geometry.kdorder import kd_order
from tspdpr._solver import driver
from tspdpr._solver.engine import Engine
from tspdpr._solver.incumbent import Incumbent, ReducedIncumbent
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.reduce.big_m import FIX_FORCED_EDGES, SHRINK_EXTREMES
from tspdpr._solver.reduce.choices import MERGE_EQUAL_ENDS, best_choices
from tspdpr._solver.reduce.reduced import Reduced
from tspdpr._solver.runtime.run import Run
from tspdpr._solver.search.directed.instance import Instance, in_matrix
from tspdpr._solver.search.directed.items import Items
from tspdpr._solver.search.directed.places import PlaceInstance
from tspdpr._solver.search.directed.rounds import Rounds
from tspdpr._solver.search.directed.sparse import SparseInstance
from tspdpr._solver.search.feasibility import big_m_of

# Items with coordinates get a matrix if they are few and there is time to fill it, or if the
# budget is ample.
_FEW_ITEMS, _SECONDS_AN_ENTRY = 1500, 2e-7
_MAX_MATRIX_ITEMS, _KICKS_AN_ENTRY = 4000, 0.02
# From this budget, items get more candidates.
_WIDE_KICKS_AN_ITEM = 45
# The kicks of a call with no budget.
_KICKS_AN_ITEM, _MIN_KICKS, _MAX_KICKS = 1.6, 100, 8000
# On a budget each round is this many times as long as the one before, because one large
# population is better than several small ones.
_GROWTH = 12
# The symmetric search helps if running the tour backwards changes its arcs by less than this share.
_MAX_SKEW = 0.15
_MIN_SYMMETRIC_ITEMS = 50


class DirectedSearch(Engine):
    supports = (
        Feature.DIRECTED_COSTS
        | Feature.OPTIONS
        | Feature.GROUPS
        | Feature.CYCLIC_GROUPS
        | Feature.PRECEDENCE
        | Feature.SPARSE_COSTS
    )
    wants = (SHRINK_EXTREMES, FIX_FORCED_EDGES, MERGE_EQUAL_ENDS)

    @classmethod
    def suits(cls, model: Model, run: Run) -> bool:
        return model.directed or len(model.precedence) > 0

    def __init__(self, model: Model, best: ReducedIncumbent, run: Run) -> None:
        self._items, numbering = _as_items(model, run)
        super().__init__(model, best.then(numbering), run)
        self._offers_seen = best.original.offers
        self._uses_symmetric_search = True

    def start(self) -> None:
        budget, token, given = self.run.budget, self.run.token, self.best.solution()
        instance = self._instance = self._prepared()
        order, self._construction = instance.first_tour(token)
        self._order, self._relocations = order, 0
        self._rounds = Rounds(instance, order, budget, self.run.workers)
        if given is not None and self._rounds.evolution.offer(given.route):
            self._construction, self._relocations = given.method.split("+or")[0], given.relocations
        self._show()
        token.has_result = True
        self._rounds.evolution.descend(order)
        if not budget.is_limited:
            self._spend(min(_MIN_KICKS + _KICKS_AN_ITEM * len(order), _MAX_KICKS))

    def advance(self) -> bool:
        budget = self.run.budget
        if self._offers_seen < self.best.original.offers:
            # A proof has found a tour, which may be shorter than this search's.
            self._offers_seen, found = self.best.original.offers, self.best.solution()
            if found is not None:
                self._rounds.evolution.offer(found.route)
        kicks = max(budget.kicks_left(), 1)
        while kicks / _GROWTH > max(budget.kicks, len(self._order), _MIN_KICKS):
            kicks /= _GROWTH
        self._spend(kicks)
        return len(self._order) > 3

    def _prepared(self) -> Instance:
        items, budget, entries = self._items, self.run.budget, self._items.size**2
        if items.metric.arcs is not None:
            return SparseInstance(items, items.metric.arcs)
        is_few = items.size <= _FEW_ITEMS and budget.seconds_left >= _SECONDS_AN_ENTRY * entries
        is_ample = budget.is_limited and budget.kicks_left() >= _KICKS_AN_ENTRY * entries
        if (
            items.metric.name == "matrix"
            or is_few
            or (is_ample and items.size <= _MAX_MATRIX_ITEMS)
        ):
            is_wide = budget.is_limited and budget.kicks_left() >= _WIDE_KICKS_AN_ITEM * items.size
            return in_matrix(items, self.run.token, big_m_of(self.model), is_wide=is_wide)
        return PlaceInstance(items, self.run.token)

    def _show(self) -> None:
        """Let the incumbent follow the order, and tell it how the order has been made so far."""
        method = self._construction + "+or-opt" + "+eax" * self._rounds.evolution.has_used_eax
        self.best.watch(self._order, method, self._relocations)

    def _spend(self, kicks: float) -> None:
        budget = self.run.budget
        has_time = not budget.is_spent and budget.seconds_left > budget.token.elapsed
        if self._uses_symmetric_search and has_time and self._is_nearly_symmetric():
            self._search_symmetric(budget.allow(kicks / 2) if budget.is_limited else math.inf)
            kicks /= 2
        self._rounds.spend(kicks)
        self._show()

    def _is_nearly_symmetric(self) -> bool:
        graph, order = self._items.graph, self._order
        if len(order) < _MIN_SYMMETRIC_ITEMS or self._instance.big_m < math.inf:
            return False
        there, back = graph.arc_costs(order)[1:-1], graph.arc_costs(order[::-1].copy())[-3::-1]
        # Service times add to the length but not to the reduced one, which is about a fifth of it.
        travel = min(there.sum(), 5 * self._instance.graph.length(order))
        return bool(np.abs(there - back).sum() < _MAX_SKEW * travel)

    def _search_symmetric(self, kicks: float) -> None:
        """Solve the problem without direction or precedence, and put that tour in order.

        Lin-Kernighan's moves reverse long segments, which the directed moves seldom do.
        """
        items, evolution = self._items, self._rounds.evolution
        model, members = _undirected(items)
        best = Incumbent(model)
        budget = self.run.budget
        seconds = budget.seconds_for(kicks) if budget.is_timed else math.inf
        with self.run.part(kicks, seconds) as part:
            driver.search(best, part)
        if (found := best.solution()) is None:
            return
        path = members[found.route]
        forwards = np.append(np.int32(0), path[path > 0])
        ways = [forwards, np.roll(forwards[::-1], 1)][: 1 + (items.ranks is None)]
        ways = [topological_order(items.pairs, way) for way in ways]
        order = min(ways, key=items.graph.length)
        is_taken = evolution.descend(order)
        # Under tight precedence, the tour is so far from any feasible one that it is of no use.
        self._uses_symmetric_search = is_taken or not len(items.pairs)
        if is_taken:
            self._construction = found.method.removesuffix("+eax")
            self._relocations = found.relocations


def _undirected(items: Items) -> tuple[Model, Indices]:
    """Return a symmetric path from item 0's exit to its entry, and the item at each point."""
    places = np.concatenate([items.exits[:1], items.entries[1:], items.entries[:1]])
    is_real = places < items.metric.size
    members = (np.flatnonzero(is_real) % items.size).astype(np.int32)
    metric, groups = items.metric.take(places[is_real]), None
    if metric.name == "matrix":
        metric = Metric("matrix", np.ascontiguousarray(metric.values + metric.values.T))
    if items.ranks is not None:
        ranks = items.ranks[1:]
        groups = np.concatenate([[ranks.min()], ranks, [ranks.max()]])[is_real] - ranks.min()
        groups = groups if groups.any() else None
    start, end = 0 if is_real[0] else None, metric.size - 1 if is_real[-1] else None
    return Model(metric=metric, closed=False, start=start, end=end, groups=groups), members


def _as_items(model: Model, run: Run) -> tuple[Items, Reduced]:
    """Number the items from the start, and the others in k-d order if they have coordinates.

    An item with several options is held to its first, and gets its best one when decoded.
    """
    metric, groups, everyone = model.metric, model.groups, np.arange(model.size, dtype=np.int32)
    first = model.start if model.start is not None else 0 if groups is None else groups.argmin()
    others = np.delete(everyone, first)
    if (places := metric.places()) is not None and len(others):
        others = others[kd_order(places[model.entries(model.route(others))], run.workers)]
    numbers = np.append(np.int32(first), others)
    options, new = model.route(numbers), inverse(numbers)
    ends = np.column_stack([model.entries(options), model.exits(options)])
    if places is not None:
        # Near items are then near in memory too.
        is_real = ends < metric.size
        metric = metric.take(ends[is_real])
        ends = np.where(is_real, is_real.cumsum().reshape(-1, 2) - 1, metric.size)
    ranks = None
    if groups is not None:
        ranks = groups[numbers] + (model.start is not None) * (everyone > 0)
        ranks = np.unique(ranks, return_inverse=True)[1].astype(np.int32)
    pairs = new[model.precedence]
    entries, exits = np.ascontiguousarray(ends.T, np.int32)
    has_groups = ranks is not None and ranks.max() > (model.start is not None)
    items = Items(metric, entries, exits, ranks if has_groups else None, pairs[pairs[:, 0] > 0])

    def decode(order: Indices) -> Indices:
        if items.ranks is not None:
            order = np.roll(order, len(order) - 1 - np.flatnonzero(items.ranks[order])[-1])
        return best_choices(model, options[order])

    return items, Reduced(model, lambda route: starting_at(new[model.items(route)], 0), decode)
