import itertools
import pickle

import numpy as np
import pytest
from scipy.sparse import csr_array

from tspdpr import NoTourError, Problem, improve, solve, solve_many, tour_length


def ring(size):
    costs = np.full((size, size), np.inf)
    costs[np.arange(size), np.roll(np.arange(size), -1)] = 1
    return costs


@pytest.mark.parametrize("symmetric", [False, True])
def test_a_small_graph_has_a_tour_exactly_if_brute_force_finds_one(symmetric):
    orders, outcomes = np.array(list(itertools.permutations(range(6)))), set()
    for seed in range(80):
        rng, closed = np.random.default_rng(seed), seed % 2 == 0
        costs = np.where(rng.random((6, 6)) < 0.35, rng.integers(9, size=(6, 6)), np.inf)
        costs = np.minimum(costs, costs.T) if symmetric else costs
        start = 2 if seed % 3 == 0 else None
        allowed = orders if start is None else orders[orders[:, 0] == start]
        best = costs[allowed, np.roll(allowed, -1, 1)][:, : 5 + closed].sum(axis=1).min()
        outcomes.add(best < np.inf)
        if best < np.inf:
            assert solve(Problem.from_matrix(costs), closed=closed, start=start).length == best
        else:
            with pytest.raises(NoTourError, match=r"no (tour|path) exists"):
                solve(Problem.from_matrix(costs), closed=closed, start=start)
    assert len(outcomes) == 2


@pytest.mark.parametrize(
    ("rows", "columns", "reason"),
    [
        (slice(None), 7, "row 7 has no way in"),
        (7, slice(None), "row 7 has no way out"),
        (slice(30), slice(30, None), "no way leads from row 0 to row 30"),
    ],
)
def test_what_is_plainly_impossible_is_said_at_once(rows, columns, reason):
    costs = np.random.default_rng(0).random((60, 60))
    costs[rows, columns] = np.inf
    with pytest.raises(NoTourError, match=f"no tour exists: {reason}") as caught:
        solve(Problem.from_matrix(costs), time_limit=600)
    error = pickle.loads(pickle.dumps(caught.value))
    assert sorted(error.tour.order) == list(range(60))
    assert (error.tour.length, error.tour.kicks) == (np.inf, 0)


def test_a_search_in_vain_claims_no_proof_and_names_the_legs():
    # Every arc joins an odd stop to an even one, and there is one more of those.
    costs = np.where(np.add.outer(*[np.arange(15)] * 2) % 2, 1, np.inf)
    with pytest.raises(
        NoTourError,
        match=r"was found.*larger budget.* from row \d*[02468] to \d*[02468]\. ",
    ):
        solve(Problem.from_matrix(costs))


@pytest.mark.parametrize("symmetric", [False, True])
def test_a_planted_tour_is_found_with_no_budget(symmetric):
    rng = np.random.default_rng(0)
    costs = np.where(
        rng.random((300, 300)) < 0.03 / (1 + symmetric), rng.random((300, 300)), np.inf
    )
    hidden = rng.permutation(300)
    costs[hidden, np.roll(hidden, 1)] = 1
    costs = np.minimum(costs, costs.T) if symmetric else costs
    order = solve(Problem.from_matrix(costs)).order
    assert np.isfinite(costs[order, np.roll(order, -1)]).all()


def test_a_sparse_matrix_lacks_what_it_does_not_store_but_keeps_a_stored_zero():
    problem = Problem.from_matrix(csr_array(([0, 2, 3], ([0, 1, 2], [1, 2, 0])), (3, 3)))
    assert (solve(problem).length, tour_length(problem, [0, 2, 1])) == (5, np.inf)


def test_improve_mends_a_tour_over_missing_arcs():
    assert improve(Problem.from_matrix(ring(40)), np.arange(40)[::-1]).length == 40


def test_solve_many_names_the_problem_and_keeps_the_other_tours():
    whole, broken = Problem.from_matrix(ring(20)), ring(20)
    broken[19, 0] = np.inf
    with pytest.raises(NoTourError, match=r"^problem 1: no tour exists") as caught:
        solve_many([whole, Problem.from_matrix(broken), whole], workers=1)
    assert caught.value.tours == [solve(whole), None, solve(whole)]
    assert caught.value.tour.length == np.inf


def test_a_larger_budget_is_advised_if_a_tour_may_exist():
    # A grid with an odd number of crossings has no tour, and no simple check shows that.
    places = np.indices((5, 5)).reshape(2, -1).T
    grid = Problem.from_matrix(np.where(np.abs(places[:, None] - places).sum(2) == 1, 1, np.inf))
    with pytest.raises(NoTourError, match="one may exist: a larger budget"):
        solve(grid, kicks=0)


def test_nan_is_refused_with_advice():
    with pytest.raises(ValueError, match=r"row 0 .* column 1.* write inf"):
        Problem.from_matrix([[0, np.nan], [1, 0]])


def test_float32_rounding_is_no_asymmetry_but_one_whole_unit_is():
    samples = np.random.default_rng(0).random((40, 9), np.float32)
    assert Problem.from_matrix(1 - np.corrcoef(samples, dtype=np.float32)).symmetric
    assert not Problem.from_matrix([[0, 10**9], [10**9 + 1, 0]]).symmetric
