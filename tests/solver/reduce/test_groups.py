"""Groups are a constraint on one tour, whose search also moves the joins between them."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from support.subproblems import SMALL_REGIONS
from tspdpr import Problem, distance_matrix, solve
from tspdpr._api.search import find_tour
from tspdpr._solver.exact import dynamic_programme

POINTS = np.random.default_rng(0).random((600, 2))


@pytest.mark.parametrize("kind", ["points", "strokes", "matrix"])
def test_with_no_time_each_group_still_gets_a_rough_order(kind):
    groups = np.arange(600) // 200
    problem = {
        "points": Problem(POINTS, groups=groups),
        "strokes": Problem.from_strokes(POINTS, POINTS + 0.01, groups=groups),
        "matrix": Problem.from_matrix(distance_matrix(POINTS), groups=groups),
    }[kind]
    assert solve(problem, time_limit=0).length < 2.5 * solve(problem).length


@pytest.mark.parametrize("closed", [True, False])
def test_groups_that_follow_a_good_tour_cost_next_to_nothing(closed):
    free = solve(POINTS, kicks=2000, closed=closed)
    groups = np.arange(600) // 40
    tour = solve(Problem(POINTS[free.order], groups=groups), closed=closed, seed=1)
    assert tour.length < 1.01 * free.length


def test_groups_that_cover_the_same_area_are_joined_by_short_legs():
    groups = np.arange(600) // 150
    order = solve(Problem(POINTS, groups=groups)).order
    legs = np.linalg.norm(POINTS[order] - POINTS[np.roll(order, -1)], axis=1)
    assert legs[149::150].mean() < 1.5 * legs.mean()


@pytest.mark.parametrize("budget", [{}, {"kicks": 500}], ids=str)
def test_a_grid_grouped_by_pairs_of_rows_has_the_snake_for_a_path(budget):
    places = np.indices((8, 8)).reshape(2, -1).T
    streets = np.where(np.abs(places[:, None] - places).sum(axis=2) == 1, 1, np.inf)
    problem = Problem.from_matrix(streets, groups=places[:, 0] // 2)
    assert solve(problem, closed=False, **budget).length == 63


@pytest.mark.usefixtures("two_cores")
@pytest.mark.parametrize("kind", ["points", "strokes", "matrix"])
def test_regions_keep_the_groups_and_give_one_tour_on_any_workers(kind):
    groups = np.arange(600) // 50
    problem = {
        "points": Problem(POINTS, groups=groups),
        "strokes": Problem.from_strokes(POINTS, POINTS + 0.01, groups=groups),
        "matrix": Problem.from_matrix(distance_matrix(POINTS), groups=groups),
    }[kind]
    options = {"kicks": 1000, "tuning": SMALL_REGIONS}
    tour = find_tour(problem, **options)
    assert (np.diff(groups[tour.order]) >= 0).all()
    assert tour.length < 1.02 * solve(problem).length
    assert find_tour(problem, workers=2, **options) == tour
    with ThreadPoolExecutor(2) as executor:
        assert find_tour(problem, executor=executor, **options) == tour


def test_groups_of_one_leave_nothing_to_spend_time_on():
    tour = solve(Problem(POINTS[:20], groups=range(20)), time_limit=600)
    assert tour.stop_reason in ("converged", "optimal")


def test_the_exact_tour_is_sought_from_the_smallest_group(monkeypatch):
    calls, programme = [], dynamic_programme.optimal_route
    monkeypatch.setattr(
        dynamic_programme, "optimal_route", lambda *all: calls.append(1) or programme(*all)
    )
    pairs, groups = np.arange(12).reshape(-1, 2), [0] * 10 + [1] * 2
    tour = solve(Problem.from_strokes(POINTS[:12], POINTS[12:24], fixed_edges=pairs, groups=groups))
    assert sorted(tour.order[-2:]) == [10, 11]
    assert len(calls) == 8
