"""A lower bound for any model: Held and Karp's, after the reductions that carry bounds over."""

import math
import sys
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tspdpr._kernels.base.arrays import NO_EDGES
from tspdpr._kernels.base.stop_token import Expired
from tspdpr._solver.engine import Engine
from tspdpr._solver.exact.dynamic_programme import DynamicProgramme
from tspdpr._solver.exact.group_bound import group_paths, shortest_joins
from tspdpr._solver.exact.held_karp import Bound
from tspdpr._solver.exact.one_trees import Relaxation
from tspdpr._solver.exact.sparse_bound import SparseBound
from tspdpr._solver.fallback import needs_fallback, quick_bound
from tspdpr._solver.incumbent import Incumbent, ReducedIncumbent
from tspdpr._solver.model import Feature, Model
from tspdpr._solver.reduce.chain import SYMMETRIC_REDUCTIONS, UnsupportedError, reduce_for
from tspdpr._solver.reduce.choices import cheapest_legs
from tspdpr._solver.reduce.missing_arcs import obstacle
from tspdpr._solver.runtime.run import Run

# With no time limit, an ascent takes this many steps divided by the nodes, within these limits.
_USUAL_WORK = 8_000_000
_MIN_STEPS, _USUAL_STEPS = 60, 600
# With a time limit it takes up to this many. More would gain next to nothing.
_MAX_STEPS = 3000
_MAX_PAIRS, _SECONDS_A_PAIR = 25_000_000, 4e-8


class HeldKarpBound(Engine):
    """Raises the bound by a subgradient ascent on 1-trees. It finds no routes."""

    supports, wants = Feature.FIXED_EDGES, SYMMETRIC_REDUCTIONS

    def start(self) -> None:
        model, token = self.model, self.run.token
        bound = Bound(Relaxation.of(model, token), self.run.workers)
        token.has_result = True
        steps = min(max(_USUAL_WORK // model.size, _MIN_STEPS), _USUAL_STEPS)
        bound.ascend(
            _MAX_STEPS if self.run.budget.is_timed else steps, self.run.budget.seconds_left
        )
        self.best.raise_bound(sum_down([bound.value, *fixed_costs(model)]))


def fixed_costs(model: Model) -> list[float]:
    """Return the costs of the fixed edges, which the 1-trees leave out."""
    return [] if model.has_free_fixed_edges else model.costs(*model.fixed.T).tolist()


def lower_bound_of(model: Model, run: Run) -> float:
    """Return a length that no route can beat. The model must have two items or more."""
    if obstacle(model) is not None:
        return math.inf
    if DynamicProgramme.suits(model, run):
        value = _reduced_bound(model, run)
    elif model.groups is not None:
        value = sum_down([*_path_bounds(model, run), *_join_bounds(model, run)])
    else:
        # Dropping a constraint can only shorten the best route.
        value = _reduced_bound(replace(model, precedence=NO_EDGES), run)
        if Feature.CHOICES in model.features and _has_few_options(model, run):
            value = max(value, lower_bound_of(cheapest_legs(model), run))
    return float(np.ceil(value)) + 0 if model.metric.has_integer_costs() else value


def _has_few_options(model: Model, run: Run) -> bool:
    """Say whether there is time to read the costs between all pairs of options."""
    options = model.all_options()
    pairs = len(options.entries) ** 2
    is_quick = pairs <= _MAX_PAIRS and pairs * _SECONDS_A_PAIR < run.budget.seconds_left
    return is_quick and options.costs is None and not model.has_dummy


def _reduced_bound(model: Model, run: Run) -> float:
    best, engines = Incumbent(model), (DynamicProgramme, SparseBound, HeldKarpBound)
    low = float(model.metric.values.min()) if model.has_negative_costs else 0
    best.raise_bound(sum_down([low * model.size]))
    free = replace(model, start=None, end=None, fixed=NO_EDGES)
    is_exact = False
    with suppress(UnsupportedError, Expired), run.part(seconds=run.budget.seconds_left) as part:
        if needs_fallback(model, part):
            best.raise_bound(quick_bound(model, part))
            part.token.has_result = True
        engine, reduced = reduce_for(engines, model, part, lambda step: step.offset is not None)
        is_exact = reduced.keeps_optimum
        engine(reduced.model, ReducedIncumbent(best, reduced), part).start()
    run.token.raise_if_over()
    is_constrained = len(model.fixed) or (model.start, model.end) != (None, None)
    if not is_exact and is_constrained and Feature.CHOICES not in free.features:
        # Strokes that may be reversed, but are tied to others, are also bounded without the ties.
        best.raise_bound(_reduced_bound(free, run))
    return best.lower_bound


def _path_bounds(model: Model, run: Run) -> list[float]:
    bounds, left = [], model.size
    for path in group_paths(model):
        if path.size > 1:
            with run.part(seconds=path.size / left * run.budget.seconds_left) as part:
                bounds.append(lower_bound_of(path, part))
        left -= path.size
    return bounds


def _join_bounds(model: Model, run: Run) -> list[float]:
    """Return the shortest joins between groups. Any that there is no time for count as zero."""
    joins: list[float] = []
    with suppress(Expired), run.part(seconds=run.budget.seconds_left) as part:
        part.token.has_result = needs_fallback(model, run) and not model.has_negative_costs
        joins.extend(shortest_joins(model, part.token))
    run.token.raise_if_over()
    return joins


def sum_down(terms: list[float]) -> float:
    """Add up terms that may each have been rounded, and return no more than their true sum."""
    if math.inf in terms:
        return math.inf
    return math.fsum(terms) - 4 * sys.float_info.epsilon * math.fsum(map(abs, terms))
