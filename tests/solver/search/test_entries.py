"""Sets, paths and a home, with every constraint, against brute force and the exact programme."""

import pickle

import numpy as np
import pytest

from support.kinds import CHOICE_KINDS, brute_force, check, random_case
from tspdpr import Problem, Tour, improve, lower_bound, solve, solve_many, tour_length
from tspdpr._api.search import find_tour
from tspdpr._solver.search.tuning import Tuning

WITH_COORDINATES = ("sets", "paths", "one-way-paths", "strokes", "one-way", "points")
every_kind = pytest.mark.parametrize(
    ("kind", "home"),
    [*((kind, False) for kind in CHOICE_KINDS), *((kind, True) for kind in WITH_COORDINATES)],
)


def varied_case(kind, home, size, seed):
    pairs = (seed % 3 == 0) * (1 + size // 3)
    return random_case(kind, size, seed, grouped=seed % 4 == 1, home=home, pairs=pairs)


@every_kind
def test_a_small_problem_gets_its_optimum_and_a_true_bound(kind, home):
    for seed in range(20):
        case = varied_case(kind, home, 2 + seed % 7 % 3 + (seed > 17), seed)
        tour, best = solve(case.problem, **case.options), brute_force(case)
        check(case, tour)
        assert (tour.length, tour.stop_reason) == (pytest.approx(best), "optimal")
        assert lower_bound(case.problem, **case.options) <= best + 1e-9
        searched = find_tour(case.problem, tuning=Tuning(exact_points=3), kicks=200, **case.options)
        check(case, searched)
        assert searched.length == pytest.approx(best)


@every_kind
def test_the_search_keeps_every_constraint(kind, home):
    for seed in range(6):
        case = varied_case(kind, home, 13 + 20 * seed, seed)
        budget = [{}, {"kicks": 300}, {"time_limit": 0}][(seed + home) % 3]
        tour = solve(pickle.loads(pickle.dumps(case.problem)), **budget, **case.options)
        check(case, tour)
        assert tour_length(case.problem, tour) == pytest.approx(tour.length)
        better = improve(case.problem, tour, kicks=50, **case.options)
        check(case, better)
        assert better.length <= tour.length
        if seed < 3:
            assert lower_bound(case.problem, **case.options) <= better.length
        shuffled = Tour(np.random.default_rng(seed).permutation(tour.order), 0, "given")
        check(case, improve(case.problem, shuffled, kicks=0, **case.options))


@pytest.mark.parametrize("kind", CHOICE_KINDS)
def test_the_search_finds_what_the_dynamic_programme_does(kind):
    for seed in range(3):
        case = varied_case(kind, False, 13, seed)
        best = find_tour(case.problem, tuning=Tuning(exact_points=14), **case.options)
        assert best.stop_reason == "optimal"
        tour = solve(case.problem, kicks=2000, **case.options)
        assert tour.length == pytest.approx(best.length)


@pytest.mark.parametrize("kind", CHOICE_KINDS)
def test_a_tour_does_not_depend_on_the_workers(kind):
    problem = random_case(kind, 120, 0, constrained=False).problem
    tour = solve(problem, kicks=500)
    assert tour == solve(problem, kicks=500, workers=2) == solve_many([problem], kicks=500)[0]


def test_hatching_gets_a_population_with_no_budget():
    heights = np.tile(np.arange(20) / 40, 16) + np.arange(4).repeat(80)
    lefts = np.column_stack([np.tile(np.arange(4).repeat(20), 4), heights])
    long, short = (solve(Problem.from_strokes(lefts, np.add(lefts, (x, 0)))) for x in (0.5, 0.02))
    assert long.kicks > 3 * short.kicks
