import multiprocessing
from concurrent.futures import CancelledError, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

from support.distances import KINDS, random_problem
from support.executors import Scripted, done
from support.interrupts import ctrl_c_after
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
        ({"problems": [], "progress": print}, "progress must be True or False"),
        ({"problems": [], "kicks": "many"}, "kicks must be"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(TypeError, match=message):
        solve_many(**arguments)


ARRAY = np.random.default_rng(0).random((300, 20, 2))


def test_an_array_of_problems_is_sent_in_chunks():
    expected = [solve(points) for points in ARRAY]
    executor = Scripted(lambda _, *task: done(*task))
    assert solve_many(ARRAY, executor=executor) == solve_many(ARRAY, workers=2) == expected
    assert 10 < len(executor.futures) < 100


def test_problems_with_a_large_budget_are_sent_one_at_a_time():
    executor = Scripted(lambda _, *task: done(*task))
    solve_many(ARRAY[:, :4], executor=executor, time_limit=1)
    assert len(executor.futures) == len(ARRAY)


def cancelled():
    future = Future()
    future.cancel()
    return future


def failed():
    future = Future()
    future.set_exception(MemoryError("no room"))
    return future


def refused():
    raise RuntimeError("shut down")


@pytest.mark.parametrize(
    ("failure", "kind"),
    [(cancelled, CancelledError), (failed, MemoryError), (refused, RuntimeError)],
)
def test_a_failed_task_costs_only_its_own_tours(failure, kind):
    executor = Scripted(lambda number, *task: failure() if number == 2 else done(*task))
    with pytest.raises(kind) as caught:
        solve_many(ARRAY[:3], executor=executor)
    assert caught.value.tours == [solve(ARRAY[0]), None, solve(ARRAY[2])]
    assert "Problem 1 " in caught.value.__notes__[0]


def test_a_refused_batch_has_no_tours():
    with pytest.raises(ValueError, match="problem 1") as caught:
        solve_many([ARRAY[0], [(0, np.inf)]])
    assert caught.value.tours == [None, None]


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_ends_a_search_under_way_and_keeps_the_finished_tours():
    large = np.random.default_rng(0).random((20_000, 2))
    with pytest.raises(KeyboardInterrupt) as caught, ctrl_c_after(0.5):
        solve_many([ARRAY[0, :5], large, large], workers=1, kicks=10**12)
    assert caught.value.tours == [solve(ARRAY[0, :5]), None, None]


def test_the_bar_is_shown_only_when_asked_for(capsys):
    solve_many(ARRAY)
    assert capsys.readouterr() == ("", "")
    solve_many(ARRAY, progress=True)
    assert "300/300" in capsys.readouterr().err
