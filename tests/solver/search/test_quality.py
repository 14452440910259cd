"""Lengths under repeatable budgets. Speed is measured in bench/."""

import math

import numpy as np
import pytest

from support.validity import assert_valid, each_kind_of_ends
from tspdpr import Problem, distance_matrix, read, solve
from tspdpr._api.search import find_tour
from tspdpr._solver.search.tuning import Tuning


def excess(length, best):
    return 100 * (length / best - 1)


def test_every_tsplib_instance_gets_a_valid_tour_near_its_optimum(tsplib, optima):
    excesses = {}
    for name, optimum in optima.items():
        problem = read(tsplib / f"{name}.tsp")
        tour = solve(problem)
        assert_valid(problem, tour)
        excesses[name] = excess(tour.length, optimum)
    assert len(excesses) == 110
    assert 0 <= min(excesses.values()) <= max(excesses.values()) < 5
    assert np.mean(list(excesses.values())) < 1


@pytest.mark.parametrize("name", ["a280", "pcb442", "att532", "gr431", "pa561"])
def test_a_long_budget_gets_within_a_thousandth_of_the_optimum(tsplib, optima, name):
    assert excess(solve(read(tsplib / f"{name}.tsp"), kicks=6000).length, optima[name]) < 0.1


def test_more_kicks_give_a_shorter_tour():
    points = np.random.default_rng(0).random((1000, 2))
    lengths = [solve(points, kicks=kicks).length for kicks in (0, 300, 6000)]
    assert lengths[0] > lengths[1] > lengths[2]


def test_a_path_along_a_line_goes_one_way():
    along = np.random.default_rng(0).random(3000)
    tour = solve(np.column_stack([along, 2 * along]), closed=False)
    assert tour.length == pytest.approx(np.ptp(along) * math.sqrt(5))


def test_a_path_is_not_a_tour_cut_open():
    angles = np.linspace(0, 12 * np.pi, 600)
    spiral = np.column_stack([np.cos(angles), np.sin(angles)]) * (5 + angles[:, None])
    tour = solve(spiral)
    longest = distance_matrix(spiral)[tour.order, np.roll(tour.order, 1)].max()
    path = solve(spiral, closed=False)
    assert path.length < tour.length - longest
    assert path.length == pytest.approx(np.hypot(*np.diff(spiral, axis=0).T).sum())


@pytest.mark.parametrize("as_matrix", [False, True])
def test_tight_clusters_are_visited_once_each(as_matrix):
    rng = np.random.default_rng(0)
    centres = rng.random((12, 2))
    points = centres[rng.integers(12, size=900)] + rng.normal(0, 1e-6, (900, 2))
    problem = Problem.from_matrix(distance_matrix(points)) if as_matrix else points
    assert solve(problem).length == pytest.approx(solve(centres).length, rel=1e-3)


@pytest.mark.parametrize("ends", [{}, {"closed": False, "start": 5}])
def test_a_tour_of_a_sample_puts_loose_clusters_in_a_better_order(ends):
    rng = np.random.default_rng(0)
    points = rng.random((200, 2)).repeat(60, axis=0) + rng.normal(0, 0.005, (12_000, 2))
    problem = Problem(points, fixed_edges=[(1, 2), (2, 700)])
    tour = solve(problem, **ends)
    assert_valid(problem, tour, **ends)
    unsampled = find_tour(problem, tuning=Tuning(sizable_points=10**9), **ends)
    assert tour.length < 0.995 * unsampled.length


@each_kind_of_ends
def test_duplicates_cost_nothing(ends):
    distinct = np.random.default_rng(0).random((30, 2))
    points = np.tile(distinct, (40, 1))
    tour = solve(points, kicks=500, **ends)
    assert_valid(points, tour, **ends)
    assert tour.length == pytest.approx(solve(distinct, kicks=500, **ends).length)


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-9, 0), (1e9, 0), (1, 1e9), (0.1, 0.7)])
def test_a_lattice_at_any_scale_is_solved_without_cycling_on_noise(scale, offset):
    points = np.indices((12, 12)).reshape(2, -1).T * scale + offset
    assert solve(points, kicks=2000).length == pytest.approx(144 * scale)


@pytest.mark.parametrize("size", [0, 1, 2, 3, 13, 500])
@pytest.mark.parametrize("closed", [True, False])
def test_equal_points_give_a_tour_of_no_length(size, closed):
    for problem in np.ones((size, 2)), Problem.from_matrix(np.zeros((size, size))):
        tour = solve(problem, closed=closed, kicks=500)
        assert_valid(problem, tour, closed)
        assert tour.length == 0


def test_a_tour_round_the_date_line_is_as_short_as_anywhere_else():
    places = np.random.default_rng(0).uniform(-5, 5, (60, 2))
    shifted = np.column_stack([places[:, 0], places[:, 1] % 360 - 180])
    here, there = (solve(Problem(each, "haversine"), kicks=1000) for each in (places, shifted))
    assert there.length == pytest.approx(here.length)


@pytest.mark.parametrize("seed", range(4))
def test_lengths_of_wildly_different_sizes_do_not_make_the_search_cycle(seed):
    rng = np.random.default_rng(seed)
    values = 10 ** rng.uniform(-100, 100, (150, 150))
    problem = Problem.from_matrix(np.triu(values) + np.triu(values).T)
    assert solve(problem, kicks=600).length <= solve(problem, kicks=100).length


@pytest.mark.parametrize("forbidden", [1e9, 1e30])
def test_edges_with_a_huge_cost_are_avoided_and_spoil_nothing(forbidden):
    distances = distance_matrix(np.random.default_rng(0).random((200, 2)))
    best = solve(Problem.from_matrix(distances), kicks=2000).length
    sparse = Problem.from_matrix(np.where(distances < 0.2, distances, forbidden))
    assert solve(sparse, kicks=2000).length < 1.005 * best


@each_kind_of_ends
def test_copies_in_a_matrix_are_merged(ends):
    points = np.tile(np.random.default_rng(0).random((10, 2)), (20, 1))
    problem = Problem.from_matrix(distance_matrix(points))
    tour = solve(problem, **ends)
    assert_valid(problem, tour, **ends)
    assert (tour.method, tour.length) == ("held-karp", pytest.approx(solve(points, **ends).length))


def test_copies_in_a_matrix_stay_apart_where_they_are_short_cuts():
    # Ten places, far from each other and near ten copies of one junction.
    matrix = np.ones((20, 20))
    matrix[:10, :10], matrix[10:, 10:] = 0, 100
    assert solve(Problem.from_matrix(matrix)).length == 20
