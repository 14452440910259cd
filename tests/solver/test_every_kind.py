"""Each kind with paths, fixed edges, groups and budgets, against brute force."""

import csv
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from support.integer_model import integer_optimum
from support.kinds import KINDS, brute_force, check, random_case
from tspdpr import Problem, improve, read, solve, solve_many, tour_length
from tspdpr._api.search import find_tour
from tspdpr._solver.search.tuning import Tuning

every_kind = pytest.mark.parametrize("kind", KINDS)
with_groups = pytest.mark.parametrize("grouped", [False, True])


@every_kind
@with_groups
def test_a_small_problem_gets_its_optimum(kind, grouped):
    for seed in range(25):
        case = random_case(kind, 2 + seed % 5, seed, grouped)
        tour = solve(case.problem, **case.options)
        check(case, tour)
        assert tour.length == pytest.approx(brute_force(case))
        assert tour.stop_reason == "optimal"


@every_kind
@with_groups
def test_the_search_keeps_every_constraint(kind, grouped):
    for seed in range(10):
        case = random_case(kind, 13 + 6 * seed, seed, grouped)
        tour = solve(case.problem, kicks=[None, 400][seed % 2], **case.options)
        check(case, tour)
        assert tour_length(case.problem, tour) == tour.length
        better = improve(case.problem, tour, **case.options)
        check(case, better)
        assert better.length <= tour.length
        shuffled = np.random.default_rng(seed).permutation(len(tour))
        check(case, improve(case.problem, shuffled, **case.options))


@every_kind
def test_the_search_finds_what_the_dynamic_programme_does(kind):
    for seed in range(6):
        case = random_case(kind, 14, seed, constrained=False)
        best = find_tour(case.problem, tuning=Tuning(exact_points=14))
        assert solve(case.problem, kicks=500).length == pytest.approx(best.length)


@pytest.mark.parametrize("kind", ["asymmetric", "strokes", "one-way", "vectors"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.usefixtures("two_cores")
def test_regions_give_one_tour_on_any_workers(kind, seed):
    case = random_case(kind, 200, seed)
    sizes = {"whole_points": 100, "region_points": 100}
    tuning = Tuning(**sizes, **{f"matrix_{name}": size for name, size in sizes.items()})
    options = {"kicks": 1500, "tuning": tuning, **case.options}
    tour = find_tour(case.problem, **options)
    check(case, tour)
    assert find_tour(case.problem, workers=2, **options) == tour
    with ThreadPoolExecutor(2) as executor:
        assert find_tour(case.problem, executor=executor, **options) == tour


@every_kind
@with_groups
def test_no_time_at_all_still_gives_a_tour(kind, grouped):
    if not kind.startswith("sparse"):
        case = random_case(kind, 90, 3, grouped)
        check(case, solve(case.problem, time_limit=0, **case.options))
    case = random_case(kind, 40, 1, grouped, constrained=False)
    copy = pickle.loads(pickle.dumps(case.problem))
    (tour,) = solve_many([copy])
    assert pickle.loads(pickle.dumps(tour)) == tour == solve(case.problem)


@every_kind
@with_groups
def test_the_search_finds_the_optimum_of_an_integer_model(kind, grouped):
    for seed in range(3):
        case = random_case(kind, 13 + seed, seed, grouped)
        tour = solve(case.problem, kicks=1000, **case.options)
        assert tour.length == pytest.approx(integer_optimum(case))


def test_strokes_at_the_start_and_the_end_of_a_path_may_be_reversed():
    problem = Problem.from_strokes(*np.random.default_rng(22).random((2, 13, 2)))
    assert solve(problem, start=0, end=1, closed=False).length == pytest.approx(1.137, abs=5e-4)


@pytest.mark.parametrize("name", ["br17", "ftv33", "p43", "ry48p", "ft70", "kro124p", "rbg323"])
def test_tsplibs_asymmetric_instances_are_solved_to_their_optima(tsplib, name):
    folder = tsplib.parent / "atsp"
    with (folder / "optima.csv").open(newline="") as file:
        optima = {row["instance"]: int(row["optimum"]) for row in csv.DictReader(file)}
    problem = read(folder / f"{name}.atsp")
    assert solve(problem).length <= 1.05 * optima[name]
    assert optima[name] <= solve(problem, kicks=5000).length <= 1.001 * optima[name]
