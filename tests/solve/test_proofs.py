"""`stop_reason="optimal"` is never wrong, and comes when it should."""

import numpy as np
import pytest

from support.layouts import layout
from support.optimum import CASES, hard_problem, optimum
from tspdpr import Problem, distance_matrix, solve
from tspdpr._api.constraints import checked_constraints
from tspdpr._api.problem import metric_of, stops_of
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.bound import Bound
from tspdpr._solver.branch_and_bound import BranchAndBound, cutoff_for
from tspdpr._solver.budget import Budget
from tspdpr._solver.one_trees import Relaxation
from tspdpr._solver.proof import Proof
from tspdpr._solver.reductions import Reduction
from tspdpr._solver.workers import Workers

ALONE = Workers(StopToken())


def reduced(problem, *, merge, closed=True, start=None, end=None):
    constraints = checked_constraints(stops_of(problem), problem.fixed_edges, closed, start, end)
    reduction = Reduction(metric_of(problem), constraints, ALONE, merge=merge)
    rows = constraints.imposed_on(np.arange(len(problem), dtype=np.int32))
    return constraints, reduction, reduction.order_of(rows)


def assert_is_optimum(length, problem, options):
    best = optimum(problem, **options)
    is_exact = abs(best) < 2**53 and not (distance_matrix(problem) % 1).any()
    assert length == (best if is_exact else pytest.approx(best, rel=2e-12, abs=0))


@pytest.mark.parametrize("case", CASES)
def test_branching_from_any_tour_ends_at_the_optimum(case):
    """The search seldom leaves it anything to find, so here there is no search."""
    for seed in range(CASES.index(case), CASES.index(case) + 5):
        problem, options = hard_problem(case, 10, seed)
        _, reduction, order = reduced(problem, merge=False, **options)
        relaxation = Relaxation(reduction.metric, reduction.fixed, reduction.size)
        bound = Bound(relaxation, ALONE)
        bound.ascend(2)
        branches = BranchAndBound(relaxation, bound, reduction.cost(order))
        while not branches.is_complete:
            order = min([order, *branches.advance(reduction.cost(order))], key=reduction.cost)
        length = metric_of(problem).length(reduction.rows_of(order), options.get("closed", True))
        assert_is_optimum(length, problem, options)


@pytest.mark.parametrize("case", CASES)
def test_optimal_is_never_wrong(case):
    problem, options = hard_problem(case, 14, CASES.index(case))
    tour = solve(problem, kicks=10_000, **options)
    if tour.stop_reason == "optimal":
        assert_is_optimum(tour.length, problem, options)
    else:
        assert tour.stop_reason in ("kicks", "converged")


def test_merged_duplicates_prove_nothing_without_the_triangle_inequality():
    # Rows 0 and 1 are one place, and a short cut between the two rings that they could join.
    matrix = np.full((16, 16), 14.0)
    matrix[:2], matrix[:, :2], matrix[:2, :2] = 5, 5, 0
    np.fill_diagonal(matrix, 0)
    problem = Problem.from_matrix(matrix)
    constraints, merged, order = reduced(problem, merge=True)
    assert merged.size == 15
    proof = Proof(metric_of(problem), constraints, merged, Budget(StopToken(), 0, 10**6))
    assert not proof.attempt(order)


@pytest.mark.parametrize(
    ("cost", "unit", "bound", "proves"),
    [
        (100, 1, 99, False),
        (100, 1, 99.001, True),
        (1e14, 1, 1e14 - 1, False),
        (100, 0, 100 - 1e-9, False),
        (100, 0, 100 - 1e-11, True),
        (0, 0, 0, True),
    ],
)
def test_the_tolerance(cost, unit, bound, proves):
    assert (bound >= cutoff_for(cost, unit)) == proves


@pytest.mark.parametrize("options", [{}, {"closed": False, "start": 0}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_fifty_stops_do_not_wait_for_the_budget(seed, options):
    tour = solve(layout("uniform", 50, seed), kicks=10**7, **options)
    assert (tour.stop_reason, tour.kicks < 30_000) == ("optimal", True)


def test_ties_among_real_lengths_are_proven():
    tour = solve(np.indices((7, 8)).reshape(2, -1).T / 10, kicks=20_000)
    assert (tour.stop_reason, tour.length) == ("optimal", pytest.approx(5.6))


def test_a_large_problem_stops_when_its_tour_meets_its_bound():
    tour = solve(np.indices((2, 800)).reshape(2, -1).T, kicks=10**6)
    assert (tour.stop_reason, tour.length) == ("optimal", 1600)


def test_nothing_is_attempted_without_a_budget():
    assert solve(layout("circle", 30)).stop_reason == "converged"


def test_a_proof_does_not_depend_on_the_workers():
    points = layout("uniform", 70)
    assert solve(points, kicks=20_000) == solve(points, kicks=20_000, workers=2)


def test_a_failed_attempt_takes_a_tenth_of_the_budget_at_most():
    problem = Problem(layout("uniform", 200))
    constraints, reduction, _ = reduced(problem, merge=True)
    order = reduction.order_of(solve(problem, kicks=1000).order.astype(np.int32))
    budget = Budget(StopToken(), 0, 3000)
    proof = Proof(metric_of(problem), constraints, reduction, budget)
    for _ in range(3):
        assert not proof.attempt(order)
        budget.spend(1000)
    assert 0 < proof._kicks <= 300
