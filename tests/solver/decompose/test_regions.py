"""The path that large problems take, tried on small ones by making the regions small."""

import math
import pickle
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.distances import KINDS, random_problem
from support.subproblems import SMALL_REGIONS, checked_cost, random_subproblem
from support.validity import ENDS, assert_valid, each_kind_of_ends
from tspdpr import solve
from tspdpr._api.search import find_tour
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.decompose.partition import Partition, bisected
from tspdpr._solver.decompose.regions import Regions
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.chained_lk import chained_lk
from tspdpr._solver.search.genetic import genetic_search
from tspdpr._solver.search.subproblem import Task, run_task
from tspdpr._solver.search.tuning import DEFAULT

POINTS = np.random.default_rng(0).random((3000, 2))


@settings(max_examples=80)
@given(
    st.sampled_from(KINDS),
    st.integers(0, 999),
    st.sampled_from([0, 0.3]),
    st.sampled_from(ENDS),
    st.sampled_from([1, 2, 3, 7, 25, 30]),
)
def test_regions_solved_at_once_splice_into_one_tour_that_is_no_longer(
    kind, seed, share, ends, count
):
    whole = random_subproblem(kind, 240, seed, share, **ends)
    points = np.arange(240, dtype=np.int32)
    partition = Partition(whole, bisected(whole.metric, points, count, random.Random(seed)))
    regions = [partition.cut(label) for label in range(count)]
    for label, region in enumerate(regions):
        before = checked_cost(whole, whole.order)
        result = run_task(Task(region, chained_lk, DEFAULT, seed, kicks=5))
        partition.splice(label, region, result.order)
        assert checked_cost(whole, whole.order) <= before + 1e-7
    partition.flush()
    assert checked_cost(whole, whole.order) <= before + 1e-7


def test_splices_in_batches_give_the_tour_that_one_by_one_does():
    def spliced(one_by_one):
        whole = random_subproblem("euclidean", 1500, seed=0)
        whole.order[:] = np.arange(1500)
        points = np.arange(1500, dtype=np.int32)
        partition = Partition(whole, bisected(whole.metric, points, 30, random.Random(0)))
        for label, region in enumerate([partition.cut(label) for label in range(30)]):
            partition.splice(label, region, run_task(Task(region, chained_lk, DEFAULT, 0, 5)).order)
            if one_by_one:
                partition.flush()
        partition.flush()
        return checked_cost(whole, whole.order) / checked_cost(whole, points)

    assert spliced(one_by_one=False) == pytest.approx(spliced(one_by_one=True))
    assert spliced(one_by_one=False) < 0.9


@pytest.mark.parametrize("method", [chained_lk, genetic_search])
@pytest.mark.parametrize("kind", ["GEO", "float matrix"])
def test_a_task_pickles_with_its_own_region_alone(method, kind):
    whole = random_subproblem(kind, 400, 0, 0.1, closed=False)
    points = np.arange(400, dtype=np.int32)
    region = Partition(whole, bisected(whole.metric, points, 8, random.Random(0))).cut(0)
    task, before = Task(region, method, DEFAULT, 1, 500), checked_cost(region, region.order)
    message = pickle.dumps(task)
    assert len(message) < len(pickle.dumps(whole)) / 5
    order = run_task(pickle.loads(message)).order
    assert order.tolist() == run_task(task).order.tolist()
    assert checked_cost(region, order) < before


@each_kind_of_ends
@pytest.mark.parametrize("kind", ["euclidean", "haversine", "integer matrix"])
@pytest.mark.usefixtures("two_cores")
def test_regions_give_one_valid_tour_with_any_number_of_workers(kind, ends):
    problem = random_problem(kind, 700, seed=0)
    tour = find_tour(problem, kicks=2000, tuning=SMALL_REGIONS, **ends)
    assert_valid(problem, tour, **ends)
    assert (tour.kicks, tour.method) == (2000, "multilevel+point+lk+eax")
    assert find_tour(problem, kicks=2000, tuning=SMALL_REGIONS, workers=2, **ends) == tour


def test_boundaries_are_mended_about_as_well_as_if_there_were_none():
    whole, in_regions = solve(POINTS, kicks=0), find_tour(POINTS, kicks=0, tuning=SMALL_REGIONS)
    assert in_regions.length != whole.length
    assert in_regions.length < 1.012 * whole.length


@pytest.mark.parametrize(("kicks", "ratio"), [(1000, 0.999), (15_000, 0.996)])
def test_kicks_and_eax_in_regions_shorten_the_tour(kicks, ratio):
    first = solve(POINTS, kicks=0)
    assert find_tour(POINTS, first, kicks=kicks, tuning=SMALL_REGIONS).length < ratio * first.length


@each_kind_of_ends
@pytest.mark.usefixtures("two_cores")
def test_a_tour_is_valid_wherever_the_clock_cuts_the_workers_short(ends):
    tour = find_tour(POINTS, time_limit=0.1, workers=2, tuning=SMALL_REGIONS, **ends)
    assert_valid(POINTS, tour, **ends)


@pytest.mark.usefixtures("two_cores")
def test_a_really_long_tour_does_not_depend_on_the_workers():
    points = np.random.default_rng(0).random((70_000, 2))
    assert solve(points, workers=2) == solve(points)


def test_a_sweep_spends_its_kicks_though_no_region_has_a_free_edge():
    whole = random_subproblem("euclidean", 120, 0, 0)
    budget = Budget(StopToken(), 0, kick_limit=50)
    with Workers(budget.token) as workers:
        scattered = [whole.order[::2].copy(), whole.order[1::2].copy()]
        Regions(whole, budget, workers, DEFAULT).sweep(scattered, genetic_search, math.inf)
    assert budget.is_spent
