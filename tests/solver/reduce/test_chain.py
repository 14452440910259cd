"""Every reduction keeps the optimum and its bound, just above the dynamic programme's size."""

from dataclasses import replace

import numpy as np
import pytest

from support.kinds import KINDS, random_case
from support.optimum import CASES, ONE_WAY_CASES, hard_problem
from support.subproblems import new_run
from tspdpr import Problem, distance_matrix, solve
from tspdpr._api.constraints import with_ends
from tspdpr._api.modelling import model_of
from tspdpr._solver import driver
from tspdpr._solver.conform import conforming_route
from tspdpr._solver.exact.dynamic_programme import DynamicProgramme
from tspdpr._solver.incumbent import Incumbent, ReducedIncumbent
from tspdpr._solver.model import Feature
from tspdpr._solver.reduce import chain
from tspdpr._solver.reduce.chain import REDUCTIONS, UnsupportedError, reduce_for
from tspdpr._solver.search.symmetric import SymmetricSearch

SIZE = 13


def optimum_of(model):
    best, run = Incumbent(model), new_run(exact_points=99)
    _, reduced = reduce_for([DynamicProgramme], model, run)
    DynamicProgramme(reduced.model, ReducedIncumbent(best, reduced), run).start()
    return best.solution().route


def length_of(model, route):
    fixed = model.costs(*model.fixed.T).sum() if model.has_free_fixed_edges else 0
    return model.length(route) - fixed


def check_each_step(problem, closed=True, start=None, end=None):
    """Apply every reduction that accepts the model, in turn. Return those that changed it."""
    model, applied = with_ends(model_of(problem), closed, start, end), set()
    route = optimum_of(model)
    for reduction in REDUCTIONS:
        is_wanted = reduction in SymmetricSearch.wants or model.features & reduction.removes
        # The dynamic programme cannot take in and out nodes, so those are tested by branching.
        if not is_wanted or model.features not in reduction.accepts or model.has_free_fixed_edges:
            continue
        if (
            step := reduction.apply(model, new_run())
        ) is None or step.model.metric.ports is not None:
            continue
        applied.add(reduction.apply.__name__)
        best, reduced_route = length_of(model, route), optimum_of(step.model)
        decoded = model.from_start(step.decode(reduced_route))
        assert length_of(model, conforming_route(model, decoded)) == pytest.approx(
            length_of(model, decoded)
        )
        bound = step.original_bound(length_of(step.model, reduced_route))
        assert bound <= best + 1e-12 * abs(best)
        if not step.keeps_optimum:
            break
        noise = 1e-9 * (abs(best) + step.magnitude + abs(step.offset or 0))
        assert length_of(model, decoded) == pytest.approx(best, abs=noise)
        assert length_of(model, step.decode(step.encode(route))) == pytest.approx(best, abs=noise)
        assert step.offset is None or bound == pytest.approx(best, abs=noise)
        model, route = step.model, step.model.from_start(reduced_route)
    return applied


@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_each_step_keeps_the_optimum_of_every_kind(kind, grouped):
    applied = set()
    for seed in range(5):
        case = random_case(kind, SIZE, seed, grouped)
        applied |= check_each_step(case.problem, **case.options)
    assert {"close_path", *["penalise_groups"] * grouped} <= applied


@pytest.mark.parametrize("case", CASES + ONE_WAY_CASES)
def test_each_step_keeps_the_optimum_with_hard_costs(case):
    for seed in 3, 4:
        problem, options = hard_problem(case, SIZE, seed)
        assert check_each_step(problem, **options)


@pytest.mark.parametrize("ends", [{}, {"closed": False}, {"closed": False, "end": 2}], ids=str)
def test_removing_service_times_keeps_the_optimum(ends, monkeypatch):
    monkeypatch.setattr("tspdpr._solver.reduce.potentials.has_potentials", lambda _: True)
    rng = np.random.default_rng(0)
    times = 9 * rng.random(SIZE)
    costs = distance_matrix(rng.random((SIZE, 2))) + (times[:, None] + times)
    assert "remove_potentials" in check_each_step(Problem.from_matrix(costs), **ends)


def test_a_constraint_that_nothing_supports_is_an_error(monkeypatch):
    monkeypatch.setattr(driver, "ENGINES", (SymmetricSearch,))
    model = model_of(Problem(np.random.default_rng(0).random((20, 2))))
    model = replace(model, start=0, precedence=np.array([(3, 8)], np.int32))
    with pytest.raises(UnsupportedError, match="cannot take a problem with precedence"):
        driver.search(Incumbent(model), new_run())


def test_a_reduction_is_not_applied_to_a_feature_that_it_does_not_accept(monkeypatch):
    refusing = tuple(each._replace(accepts=each.accepts & ~Feature.GROUPS) for each in REDUCTIONS)
    monkeypatch.setattr(chain, "REDUCTIONS", refusing)
    monkeypatch.setattr(driver, "ENGINES", (SymmetricSearch,))
    with pytest.raises(UnsupportedError, match="groups"):
        solve(Problem(np.random.default_rng(0).random((20, 2)), groups=np.arange(20) % 2))
