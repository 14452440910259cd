import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from support.distances import KINDS, random_problem
from tspdpr import solve, solve_many

PROBLEMS = [random_problem(kind, 80 - 4 * rank, rank) for rank, kind in enumerate(KINDS)]
OPTIONS = {"kicks": 50, "seed": 3, "closed": False, "start": 1}


@pytest.fixture(scope="module")
def expected():
    return [solve(problem, **OPTIONS) for problem in PROBLEMS]


@pytest.mark.parametrize("workers", [None, 1, 2])
def test_threads_give_solves_tours_in_order(expected, workers):
    assert solve_many(iter(PROBLEMS), workers=workers, **OPTIONS) == expected


def test_an_executor_is_used_and_left_open(expected):
    with ThreadPoolExecutor(3) as executor:
        assert solve_many(PROBLEMS, executor=executor, **OPTIONS) == expected
        assert executor.submit(int, "7").result() == 7


def test_processes_give_the_same_tours(expected):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert solve_many(PROBLEMS, executor=executor, **OPTIONS) == expected


def test_no_problems_give_no_tours():
    assert solve_many([]) == []


def test_a_bad_problem_is_named_before_any_is_solved():
    with pytest.raises(ValueError, match=r"problem 1: row 0 of points .* not finite"):
        solve_many([PROBLEMS[0], [(0, float("nan"))]], kicks=10**15)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"problems": PROBLEMS[0]}, "use solve"),
        ({"problems": [], "executor": 4}, "executor must be"),
        ({"problems": [], "kicks": "many"}, "kicks must be"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(TypeError, match=message):
        solve_many(**arguments)
