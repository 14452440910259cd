import numpy as np
import pytest

from support.distances import KINDS, random_problem
from support.validity import assert_valid, each_kind_of_ends
from tspdpr import solve

POINTS = np.random.default_rng(0).random((300, 2))


@pytest.mark.parametrize("kicks", [None, 0, 150, 4000])
@each_kind_of_ends
@pytest.mark.usefixtures("two_cores")
def test_without_a_time_limit_the_workers_do_not_change_the_tour(kicks, ends):
    tour = solve(POINTS, kicks=kicks, seed=5, **ends)
    assert_valid(POINTS, tour, **ends)
    assert solve(POINTS, kicks=kicks, seed=5, workers=-1, **ends) == tour


@pytest.mark.parametrize("kind", KINDS)
def test_every_metric_gets_a_valid_tour_from_eax(kind):
    problem = random_problem(kind, 150, seed=0)
    tour = solve(problem, kicks=800)
    assert_valid(problem, tour)
    assert tour.method == "multilevel+point+lk+eax"
    assert tour.length <= solve(problem, kicks=100).length


def test_another_seed_gives_another_search():
    assert len({solve(POINTS, seed=seed).length for seed in range(5)}) > 1


@pytest.mark.parametrize("kicks", [0, 1, 99, 777, 5001])
def test_a_budget_of_kicks_is_spent_exactly(kicks):
    tour = solve(POINTS, kicks=kicks, time_limit=1e9)
    assert (tour.kicks, tour.stop_reason) == (kicks, "kicks")


@pytest.mark.parametrize("limit", [0, 0.02])
def test_a_time_limit_stops_an_endless_run_with_a_whole_tour(limit):
    tour = solve(POINTS, time_limit=limit, kicks=10**15)
    assert_valid(POINTS, tour)
    assert tour.stop_reason == "time_limit"


def test_start_only_rotates_a_closed_tour():
    order = solve(POINTS).order.tolist()
    place = order.index(77)
    assert order[0] == 0
    assert solve(POINTS, start=77).order.tolist() == order[place:] + order[:place]


def test_one_point_may_be_both_ends():
    assert solve([(1, 2)], closed=False, start=0, end=0).order.tolist() == [0]


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"time_limit": -1}, ValueError, "time_limit must be finite and not negative"),
        ({"time_limit": float("nan")}, ValueError, "time_limit"),
        ({"time_limit": "5"}, TypeError, "time_limit must be a number"),
        ({"kicks": -1}, ValueError, "kicks must be at least 0"),
        ({"kicks": 2.5}, TypeError, "kicks must be an integer"),
        ({"seed": 2**64}, ValueError, "seed must be at most"),
        ({"workers": 0}, ValueError, "workers must be positive, or -1"),
        ({"start": 300}, ValueError, "start is row 300, but rows are numbered 0 to 299"),
        ({"start": -1}, ValueError, "start must be at least 0"),
        ({"end": 3}, ValueError, "closed=False"),
        ({"start": 3, "end": 3, "closed": False}, ValueError, "both row 3"),
        ({"closed": "no"}, TypeError, "closed must be True or False"),
        ({"progress": True}, TypeError, "progress must be a function"),
    ],
)
def test_a_bad_option_gets_an_error_that_names_it(options, kind, message):
    with pytest.raises(kind, match=message):
        solve(POINTS, **options)
