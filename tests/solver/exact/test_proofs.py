"""`stop_reason="optimal"` is never wrong, and comes when it should."""

import itertools
import math

import numpy as np
import pytest

from support.kinds import KINDS, check, random_case
from support.layouts import layout
from support.optimum import CASES, ONE_WAY_CASES, hard_problem, optimum
from support.subproblems import new_run
from tspdpr import NoTourError, Problem, distance_matrix, solve
from tspdpr._api.modelling import posed
from tspdpr._api.search import find_tour
from tspdpr._kernels.base.links import links_of
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.graph import free_lengths
from tspdpr._kernels.exact.ascent import Ascent
from tspdpr._kernels.exact.branch import Branch
from tspdpr._solver.conform import conforming_route
from tspdpr._solver.exact.branch_and_bound import BranchAndBound
from tspdpr._solver.exact.cutoff import cutoff_for
from tspdpr._solver.exact.held_karp import Bound
from tspdpr._solver.exact.lower_bound import HeldKarpBound
from tspdpr._solver.exact.one_trees import Relaxation
from tspdpr._solver.exact.proof import Proof
from tspdpr._solver.incumbent import Incumbent
from tspdpr._solver.reduce.chain import reduce_for
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.tuning import Tuning

ALONE = Workers(StopToken())


def checked_model(problem, closed=True, start=None, end=None):
    return posed(problem, closed, start, end)


def proof_of(problem, order, run):
    best = Incumbent(checked_model(problem))
    best.offer(np.array(order, np.int32), "given")
    return Proof(best, run)


def assert_is_optimum(length, problem, options):
    best = optimum(problem, **options)
    is_exact = abs(best) < 2**53 and not (distance_matrix(problem) % 1).any()
    assert length == (best if is_exact else pytest.approx(best, rel=2e-12, abs=0))


def branched(model, order):
    """The search seldom leaves it anything to find, so here there is no search."""
    partners = links_of(model.fixed, model.size)

    def cost(order):
        return math.fsum(free_lengths(model.metric, order, partners))

    relaxation = Relaxation.of(model, StopToken())
    bound = Bound(relaxation, ALONE)
    bound.ascend(2)
    branches = BranchAndBound(relaxation, bound, cost(order))
    while not branches.is_complete:
        order = min([order, *branches.advance(cost(order))], key=cost)
    return order


@pytest.mark.parametrize("case", CASES + ONE_WAY_CASES)
def test_branching_from_any_tour_ends_at_the_optimum(case):
    for seed in range(len(case), len(case) + 5):
        problem, options = hard_problem(case, 8 if "huge and whole" in case else 10, seed)
        model = checked_model(problem, **options)
        _, reduced = reduce_for([HeldKarpBound], model, new_run(), lambda step: step.keeps_optimum)
        route = reduced.encode(conforming_route(model, np.arange(model.size, dtype=np.int32)))
        route = branched(reduced.model, route) if len(route) > 3 else route
        assert_is_optimum(model.length(reduced.decode(route)), problem, options)


@pytest.mark.parametrize("case", CASES + ONE_WAY_CASES)
def test_optimal_is_never_wrong(case):
    problem, options = hard_problem(case, 14, len(case))
    tour = solve(problem, kicks=5000, **options)
    if tour.stop_reason == "optimal":
        assert_is_optimum(tour.length, problem, options)
    else:
        assert tour.stop_reason in ("kicks", "converged")


@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_optimal_is_never_wrong_for_any_kind(kind, grouped):
    proven = 0
    for seed in range(10):
        case = random_case(kind, 11, seed, grouped)
        tour = find_tour(case.problem, kicks=10_000, tuning=Tuning(exact_points=5), **case.options)
        check(case, tour)
        if tour.stop_reason == "optimal":
            proven += 1
            assert tour.length == pytest.approx(solve(case.problem, **case.options).length)
    assert grouped or proven >= 3


def test_groups_stop_when_they_meet_their_bound():
    line = np.column_stack([np.arange(60), np.zeros(60)])
    apart, mixed = Problem(line, groups=np.arange(60) // 20), Problem(line, groups=[0, 1] * 30)
    tour = solve(apart, kicks=10**6, closed=False)
    assert (tour.stop_reason, tour.length) == ("optimal", 59)
    assert solve(mixed, kicks=10**6).stop_reason == "optimal"
    assert not proof_of(apart, [1, 0, *range(2, 60)], new_run(10**6)).attempt()


def test_it_is_proven_that_no_tour_exists():
    # Two rings that share one stop.
    matrix = np.full((21, 21), np.inf)
    for ring in np.arange(11), np.arange(10, 21):
        matrix[ring, np.roll(ring, 1)] = 1
    with pytest.raises(NoTourError, match="no tour exists"):
        solve(Problem.from_matrix(matrix), kicks=10**6)


def test_elimination_spares_the_best_tour():
    size = 6
    pairs = np.column_stack(np.tril_indices(size, -1)[::-1]).astype(np.int32)
    orders = np.array([(0, *rest) for rest in itertools.permutations(range(1, size))])
    for seed in range(500):
        rng = np.random.default_rng(seed)
        # Edge 11 is at the special node.
        is_fixed = np.arange(len(pairs)) == rng.choice([0, 11])
        lengths = np.where(is_fixed, 0, rng.random(len(pairs)))
        costs = np.zeros((size, size))
        costs[tuple(pairs.T)] = lengths - size * is_fixed
        best = size + (costs + costs.T)[orders, np.roll(orders, 1, axis=1)].sum(axis=1).min()
        branch = Branch(pairs, lengths, is_fixed, np.zeros(size), 0)
        branch.eliminate(best + rng.random() / 2)
        branch.ascend(Ascent(np.full(size, 0.3), np.zeros(size)), math.inf)
        assert branch.bound <= best + 1e-12


def test_duplicates_that_are_a_unit_apart_do_not_spoil_a_proof():
    for seed in range(0, 100, 10):
        problem, _ = hard_problem("GEOM duplicates", 13, seed)
        tour = solve(problem)
        assert tour.stop_reason != "optimal" or tour.length == optimum(problem)


def test_merged_duplicates_prove_nothing_without_the_triangle_inequality():
    # Rows 0 and 1 are one place, and a short cut between the two rings that they could join.
    matrix = np.full((16, 16), 14.0)
    matrix[:2], matrix[:, :2], matrix[:2, :2] = 5, 5, 0
    np.fill_diagonal(matrix, 0)
    problem = Problem.from_matrix(matrix)
    proof = proof_of(problem, range(16), new_run(10**6))
    assert not proof.attempt() or proof._best.solution().length == optimum(problem)
    assert solve(problem, kicks=500).length == optimum(problem)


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
    run = new_run(3000)
    proof = proof_of(problem, solve(problem, kicks=1000).order, run)
    for _ in range(3):
        assert not proof.attempt()
        run.budget.spend(1000)
    assert 0 < proof._kicks <= 300
