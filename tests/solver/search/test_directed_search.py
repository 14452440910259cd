"""The quality of directed tours, above all where near neighbours hide the structure."""

import numpy as np
import pytest

import tspdpr
from support.kinds import check, random_case
from tspdpr import Problem
from tspdpr._api.search import find_tour
from tspdpr._solver.search.tuning import Tuning


@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize("kind", ["asymmetric", "sparse", "one-way", "points"])
def test_the_search_reaches_the_optimum_of_the_dynamic_programme(kind, grouped):
    for seed in range(3):
        case = random_case(kind, 14, seed, grouped, pairs=3 * seed + 2 * (kind == "points"))
        optimum = find_tour(case.problem, tuning=Tuning(exact_points=14), **case.options)
        check(case, tour := tspdpr.solve(case.problem, kicks=500, **case.options))
        assert optimum.stop_reason == "optimal"
        assert tour.length == pytest.approx(optimum.length)


@pytest.mark.parametrize("group_count", [1, 4])
def test_a_planted_tour_is_found_in_a_sparse_graph(group_count):
    for seed in range(4):
        rng, groups = np.random.default_rng(seed), np.arange(200) * group_count // 200
        hidden = np.lexsort((rng.random(200), groups))
        exists = rng.random((200, 200)) < 0.012 * group_count
        exists[hidden, np.roll(hidden, -1)] = True
        costs = np.where(exists, rng.integers(1, 1000, exists.shape), np.inf)
        tour = tspdpr.solve(Problem.from_matrix(costs, groups=groups))
        assert np.isfinite(tour.length)
        assert (np.diff(groups[tour.order]) >= 0).all()


def test_a_planted_tour_is_found_where_most_stops_have_two_arcs():
    rng = np.random.default_rng(0)
    costs, hidden = np.full((1000, 1000), np.inf), rng.permutation(1000)
    costs[hidden, np.roll(hidden, -1)] = rng.integers(1, 1000, 1000)
    costs[np.arange(1000), rng.permutation(1000)] = rng.integers(1, 1000, 1000)
    assert np.isfinite(tspdpr.solve(Problem.from_matrix(costs)).length)


def test_blocks_are_joined_by_their_cheapest_arcs():
    rng = np.random.default_rng(0)
    hidden = rng.permutation(200)
    blocks = hidden.argsort() // 20
    is_inside, arcs = blocks[:, None] == blocks, (hidden, np.roll(hidden, -1))
    costs = rng.integers(np.where(is_inside, 1, 1000), np.where(is_inside, 100, 100_000))
    costs[arcs] = np.where(is_inside[arcs], 1, 1000)
    assert tspdpr.solve(Problem.from_matrix(costs)).length < 1.03 * costs[arcs].sum()


def test_many_stops_at_few_places_get_the_tour_of_the_places():
    rng = np.random.default_rng(0)
    places = rng.random((40, 2))
    costs = tspdpr.distance_matrix(places[rng.permutation(600) % 40])
    tour = tspdpr.solve(Problem.from_matrix(costs + 1e-5 * rng.random(costs.shape)))
    assert tour.length < 1.005 * tspdpr.solve(places, kicks=500).length


def test_one_precedence_pair_costs_points_next_to_nothing():
    points = np.random.default_rng(0).random((600, 2))
    tour = tspdpr.solve(Problem(points, precedence=[(1, 2)]), start=0)
    assert tour.length < 1.01 * tspdpr.solve(points).length


@pytest.mark.parametrize(("spread", "closed"), [(0.02, False), (0.3, True)])
def test_strokes_without_a_matrix_end_near_the_cheapest_assignment(spread, closed):
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    rng = np.random.default_rng(0)
    starts = rng.random((1600, 2))
    ends = starts + spread * rng.normal(size=starts.shape)
    costs = cdist(ends, starts) + np.diag(np.full(1600, np.inf))
    tour = tspdpr.solve(Problem.from_strokes(starts, ends, reversible=False), closed=closed)
    assert tour.length < (1.01 if spread > 0.1 else 1.1) * costs[linear_sum_assignment(costs)].sum()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["one-way", "points", "vectors"])
def test_every_constraint_holds_without_a_matrix(kind, seed, monkeypatch):
    monkeypatch.setattr("tspdpr._solver.search.directed.engine._FEW_ITEMS", 0)
    monkeypatch.setattr("tspdpr._solver.search.directed.engine._MAX_MATRIX_ITEMS", 0)
    pairs = 30 if kind != "one-way" or seed > 1 else 0
    case = random_case(kind, 150, seed, grouped=seed % 2, pairs=pairs)
    first, tour = (tspdpr.solve(case.problem, kicks=kicks, **case.options) for kicks in (0, 300))
    check(case, first)
    check(case, tour)
    assert tour.length <= first.length


def test_threads_do_not_change_the_tour(monkeypatch):
    monkeypatch.setattr("tspdpr._solver.search.directed.evolution._MIN_SHARED_KICKS", 0)
    costs = np.random.default_rng(0).integers(1000, size=(200, 200))
    problem = Problem.from_matrix(costs)
    one, two = (tspdpr.solve(problem, kicks=500, workers=workers) for workers in (1, 2))
    assert one.order.tolist() == two.order.tolist()
