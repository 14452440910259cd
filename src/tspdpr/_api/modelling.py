"""Turn a `Problem`, with the options of a call, into the solver's `Model`."""

from dataclasses import replace

import numpy as np

from tspdpr._api.checks import check_flag
from tspdpr._api.constraints import with_ends
from tspdpr._api.home import starting_at_home
from tspdpr._api.one_of import model_of_sets, naming_rows, required_rows
from tspdpr._api.precedence import check_precedence
from tspdpr._api.problem import Problem, metric_of, stop_count
from tspdpr._api.sparse import searchable
from tspdpr._kernels.base.arrays import NO_EDGES, Floats
from tspdpr._kernels.base.metric import metric_for
from tspdpr._solver.model import Model
from tspdpr._solver.options import Options


def places_of(problem: Problem) -> Floats:
    """Return the rows of the model's metric: points, ends of strokes or vertices, and then home."""
    return problem._rows if problem._home is None else np.vstack([problem._rows, problem._home])


def model_of(problem: Problem) -> Model:
    """Return the model with which to measure any tour of a problem, whatever rules it breaks."""
    model, sets = _model_of_rows(problem), problem._sets
    return _from_home(problem, model if sets is None else model_of_sets(model, sets, None))


def posed(problem: Problem, closed: bool, start: int | None, end: int | None) -> Model:
    """Return the model to solve, after checking these options against the problem's rules."""
    model, sets = _model_of_rows(problem), problem._sets
    closed = check_flag("closed", closed)
    # The stops of a round trip from home form an open path.
    is_ring = closed and (problem._home is None or end is not None)
    if sets is None:
        model = with_ends(model, is_ring, start, end)
    else:
        pairs, model = model.precedence, replace(model, precedence=NO_EDGES)
        model = with_ends(model, is_ring, start, end, stop_count(problem))
        required = required_rows(sets, model.fixed, start, end)
        model = model_of_sets(replace(model, precedence=pairs), sets, required)
        check_precedence(model, naming_rows(sets, pairs, required))
    model = model if is_ring == closed else replace(model, closed=closed)
    return searchable(_from_home(problem, model))


def _from_home(problem: Problem, model: Model) -> Model:
    if problem._home is None:
        return model
    return starting_at_home(replace(model, metric=metric_for(problem.metric, places_of(problem))))


def _model_of_rows(problem: Problem) -> Model:
    """Return a closed tour with no start, which visits every row and ignores home."""
    options, pairs = None, problem._precedence
    if problem._paths is not None:
        options, pairs = problem._paths.options(), np.vstack([pairs, problem._paths.nesting])
    if problem._are_strokes:
        options = Options.of_strokes(len(problem), reversible=problem._symmetric)
    return Model(
        metric=metric_of(problem),
        options=options,
        directed=not problem._symmetric,
        fixed=problem._fixed_edges,
        groups=problem._groups,
        precedence=pairs,
        has_missing_arcs=problem._has_missing_arcs,
        has_negative_costs=problem._has_negative_costs,
    )
