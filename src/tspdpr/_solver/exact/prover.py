"""The ways to raise a bound until it meets the best tour, on a model that has the same optimum."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tspdpr._kernels.base.arrays import NO_EDGES, Indices
from tspdpr._kernels.base.links import links_of
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.candidates.graph import free_lengths
from tspdpr._solver.engine import Engine
from tspdpr._solver.exact.branch_and_bound import BranchAndBound
from tspdpr._solver.exact.cutoff import cutoff_for
from tspdpr._solver.exact.held_karp import Bound
from tspdpr._solver.exact.lower_bound import HeldKarpBound, fixed_costs, sum_down
from tspdpr._solver.exact.one_trees import Relaxation
from tspdpr._solver.incumbent import Incumbent, ReducedIncumbent
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.reduce.chain import UnsupportedError, reduce_for
from tspdpr._solver.reduce.noon_bean import as_rings, groups_as_precedence
from tspdpr._solver.reduce.reduced import Reduced
from tspdpr._solver.runtime.run import Run

if TYPE_CHECKING:
    from tspdpr._solver.exact.branch_and_cut import BranchAndCut

# Groups, choices and precedence need a matrix of all pairs, of at most this many rows.
_MAX_GROUPED_PLACES, _MAX_OPTIONS = 4000, 1500
_HUGE_COST = 1e8

# What the work costs, in kicks.
_KICKS_PER_TREE_NODE = 0.05
_KICKS_PER_TREE_PAIR = 2e-4  # with no k-d tree
_KICKS_PER_ASCENT = 200


class _Rings(Engine):
    """Stands for `as_rings` when a model is reduced."""

    supports = Feature.DIRECTED_COSTS | Feature.OPTIONS | Feature.CHOICES | Feature.PRECEDENCE


class Prover:
    """Holds the bound and the search tree. Its methods pass what they prove to the incumbent.

    It raises UnsupportedError if the model has no exact reduction. Choices and precedence have one
    only if it `uses_rings`.
    """

    def __init__(self, best: Incumbent, run: Run, uses_rings: bool = False) -> None:
        self._token = run.token
        reduced, self._alternations = _reduce(best, run, uses_rings)
        self._model, self._best = reduced.model, ReducedIncumbent(best, reduced)
        self.size, self.carries_bounds = self._model.size, reduced.offset is not None
        self._fixed_cost = sum_down(fixed_costs(self._model))
        self._relaxation = Relaxation.of(self._model, run.token)
        self._bound = Bound(self._relaxation, run.workers)
        self.tree: BranchAndBound | BranchAndCut | None = None
        self.cost = math.inf  # of the shortest tour seen, without its fixed edges
        self.look()

    @property
    def bound(self) -> float:
        """The best bound on `cost`."""
        return max(self._bound.value, 0 if self.tree is None else self.tree.bound)

    @property
    def has_precedence(self) -> bool:
        return len(self._alternations) > 0

    @property
    def gap_in_spacings(self) -> float:
        """The gap that the ascent has left. Branching on 1-trees takes time exponential in it."""
        spacing = float(self._bound.spacing.mean()) if len(self._bound.spacing) else 0
        return (self.cost - self._bound.value) / spacing if spacing else math.inf

    def look(self) -> None:
        """Take note of the incumbent's route, which a search may have improved."""
        found = self._best.solution()
        assert found is not None
        self._making = found.method, found.relocations
        if (cost := self._cost_of(found.route)) < self.cost:
            self.cost, self._order = cost, found.route
        self.publish()

    def ascend(self, steps: int, seconds: float) -> None:
        self._bound.ascend(steps, seconds)
        self.publish()

    def start_branch_and_bound(self) -> None:
        self.tree = BranchAndBound(self._relaxation, self._bound, self.cost)

    def start_branch_and_cut(self) -> None:
        from tspdpr._solver.exact.branch_and_cut import BranchAndCut

        start = self._bound.penalties, self._order, self.cost
        self.tree = BranchAndCut(self._relaxation, *start, self._token, self._alternations)

    def branch(self) -> None:
        """Take a step in the tree that was started last. Call `publish` after some steps."""
        assert self.tree is not None
        if isinstance(self.tree, BranchAndBound):
            found = self.tree.advance(self.cost)
        else:
            found = self.tree.advance(self._order, self.cost)
        for order in found:
            if (cost := self._cost_of(order)) < self.cost:
                self.cost, self._order = cost, order
                self._best.offer(order, *self._making)

    def publish(self) -> None:
        bound = self.bound
        self._best.raise_bound(sum_down([bound, self._fixed_cost]))
        is_complete = self.tree is not None and self.tree.is_complete
        # Asking whether the costs are integers may read all of a matrix.
        is_near = bound >= min(self.cost - 1, cutoff_for(self.cost))
        if is_complete or (is_near and bound >= cutoff_for(self.cost, self._has_integer_costs)):
            # Reducing the incumbent's route may have shortened it.
            self._best.offer(self._order, *self._making)
            self._best.mark_optimal()

    def _cost_of(self, order: Indices) -> float:
        partners = links_of(self._model.fixed, self._model.size)
        return math.fsum(free_lengths(self._model.metric, order, partners).data)

    @cached_property
    def _has_integer_costs(self) -> bool:
        return self._model.metric.has_integer_costs()


def tree_kicks(model: Model) -> float:
    """Return the work of finding one 1-tree over all pairs."""
    size = max(model.metric.size, model.size << model.directed)
    has_tree = model.metric.places() is not None
    return size * (_KICKS_PER_TREE_NODE + (0 if has_tree else _KICKS_PER_TREE_PAIR * size / 2))


def ascent_kicks(model: Model, trees: float) -> float:
    """Return the work of an ascent that takes as long as this many 1-trees."""
    return _KICKS_PER_ASCENT + trees * tree_kicks(model)


def _reduce(best: Incumbent, run: Run, uses_rings: bool) -> tuple[Reduced, Indices]:
    lowered = _without_constant(best.model)
    model = lowered.model
    if model.groups is not None and model.metric.size > _MAX_GROUPED_PLACES:
        raise UnsupportedError("there are too many places in groups")
    try:
        return lowered.then(reduce_for([HeldKarpBound], model, run, _keeps_optimum)[1]), NO_EDGES
    except UnsupportedError:
        if not uses_rings or len(model.all_options().entries) > _MAX_OPTIONS:
            raise
    ordered = groups_as_precedence(model) if len(model.precedence) else model
    closed = lowered.then(reduce_for([_Rings], ordered, run, _keeps_optimum)[1])
    found = ReducedIncumbent(best, closed).solution()
    assert found is not None
    options = closed.model.all_options()
    has_gains = options.costs is not None and np.min(options.costs) < 0
    if has_gains or closed.model.size < 3 or len(options.entries) > _MAX_OPTIONS:
        raise UnsupportedError("the options cannot be made into rings")
    rings, alternations = as_rings(closed.model, closed.model.length(found.route), run)
    return closed.then(rings), alternations


def _without_constant(model: Model) -> Reduced:
    """Take a huge constant off integer costs, because it would drown their differences."""
    metric, costs = model.metric, model.metric.values
    if metric.name != "matrix" or costs[0, -1] < _HUGE_COST:
        return Reduced(model)
    low = float(costs.min(where=~np.eye(len(costs), dtype=np.bool_), initial=np.inf))
    if not (_HUGE_COST <= low < 2**53 and metric.has_integer_costs()):
        return Reduced(model)
    lowered = replace(model, metric=Metric("matrix", np.maximum(costs - low, 0)))
    return Reduced(lowered, offset=low * (model.size - (not model.closed)))


def _keeps_optimum(step: Reduced) -> bool:
    return step.keeps_optimum
