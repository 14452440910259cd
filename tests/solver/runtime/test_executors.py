"""One problem's regions on threads, on processes, and on executors that fail or stall."""

import multiprocessing
import os
import signal
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from support.clock import Clock
from support.distances import random_problem
from support.executors import Scripted, done
from support.validity import assert_valid, random_fixed_edges, with_fixed_edges
from tspdpr import improve, solve
from tspdpr._solver.search.genetic import genetic_search

pytestmark = pytest.mark.usefixtures("small_regions")

POINTS = np.random.default_rng(0).random((700, 2))
KICKS = 1000


def process_pool():
    return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))


def fail(*_):
    raise OSError("the disk is full")


@pytest.fixture
def stalled():
    """An executor whose tasks never start."""
    return Scripted(lambda *_: Future())


@pytest.mark.parametrize("pool", [lambda: ThreadPoolExecutor(3), process_pool])
def test_an_executor_gives_the_same_tour_and_is_left_open(pool):
    path = {"closed": False, "start": 2, "end": 1}
    edges = random_fixed_edges(350, 0.1, np.random.default_rng(0), **path)
    matrix = with_fixed_edges(random_problem("integer matrix", 350, seed=0), edges)
    calls = [
        lambda **options: solve(POINTS, kicks=KICKS, **options),
        lambda **options: improve(matrix, range(350), kicks=100, **path, **options),
    ]
    with pool() as executor:
        for call in calls:
            counted = Scripted(lambda _, *task: executor.submit(*task))
            assert call(executor=counted) == call()
            assert len(counted.futures) > 1
        assert executor.submit(int, "7").result() == 7


def test_a_problem_of_one_region_stays_here(stalled):
    assert solve(POINTS[:100], kicks=50, executor=stalled) == solve(POINTS[:100], kicks=50)
    assert not stalled.futures


@pytest.mark.parametrize("how", ["raises", "refused", "cancelled"])
def test_a_task_that_fails_costs_a_warning_and_its_own_work(how):
    def submit(number, *task):
        if number != 2:
            return done(*task)
        if how == "cancelled":
            (future := Future()).cancel()
            return future
        return done(fail) if how == "raises" else fail()

    cause = "CancelledError" if how == "cancelled" else "the disk is full"
    with pytest.warns(UserWarning, match=rf"1 of \d+ tasks failed.*{cause}"):
        tour = solve(POINTS, kicks=KICKS, executor=Scripted(submit))
    assert_valid(POINTS, tour)
    assert (tour.kicks, tour.stop_reason) == (KICKS, "kicks")
    assert tour.length < solve(POINTS, kicks=0).length


def test_a_sweep_that_fails_whole_costs_only_its_own_work():
    def submit(_, function, task):
        if task.method is genetic_search and len(failed) < 4:
            failed.append(task)
            return done(fail)
        return done(function, task)

    failed = []
    with pytest.warns(UserWarning, match="4 of 4 tasks failed"):
        tour = solve(POINTS, kicks=5 * KICKS, executor=Scripted(submit))
    assert tour.length < solve(POINTS, kicks=0).length


@pytest.mark.parametrize("limit", [{}, {"kicks": KICKS}, {"time_limit": 600}])
def test_if_no_task_can_run_the_error_says_why_and_has_the_best_tour(limit):
    with pytest.raises(RuntimeError, match=r"could run no task.*the disk is full") as caught:
        solve(POINTS, executor=Scripted(lambda *_: done(fail)), **limit)
    assert_valid(POINTS, caught.value.tour)


@pytest.mark.filterwarnings("ignore:.*tasks failed")
def test_a_process_that_dies_breaks_its_pool_but_the_tour_is_kept():
    def submit(number, *task):
        return pool.submit(os._exit, 1) if number == 6 else pool.submit(*task)

    with process_pool() as pool, pytest.raises(RuntimeError, match="BrokenProcessPool") as caught:
        solve(POINTS, kicks=10**5, executor=Scripted(submit))
    assert_valid(POINTS, caught.value.tour)


def test_the_time_limit_holds_with_a_warning_if_no_task_comes_back(search_with):
    search_with(clock=(clock := Clock()))

    def submit(*_):
        clock.tick = 0.5
        return Future()

    stalled = Scripted(submit)
    with pytest.warns(UserWarning, match="no task came back"):
        tour = solve(POINTS, time_limit=20, executor=stalled)
    assert_valid(POINTS, tour)
    assert tour.stop_reason == "time_limit"
    assert 19 < clock.elapsed < 30
    assert stalled.were_all_cancelled


def test_tasks_stop_in_time_for_their_work_to_come_back(search_with):
    search_with(clock=(clock := Clock(tick=1e-4)))
    returns = []

    def submit(_, function, task):
        if task.seconds < 10:
            clock.now += task.seconds + 0.05  # all of its time, and the way there and back
            returns.append(clock.elapsed)
        return done(function, replace(task, kicks=min(task.kicks, 20)))

    solve(POINTS, time_limit=10, executor=Scripted(submit))
    in_time = [elapsed for elapsed in returns if elapsed < 10]
    assert np.diff([0, *returns])[len(in_time) :].sum() < 0.2
    assert in_time[-1] > 9.5


def test_progress_can_stop_the_wait_and_pending_tasks_are_cancelled(stalled):
    tour = solve(POINTS, kicks=KICKS, executor=stalled, progress=lambda _: bool(stalled.futures))
    assert_valid(POINTS, tour)
    assert tour.stop_reason == "progress"
    assert stalled.were_all_cancelled


@pytest.mark.usefixtures("interruptible")
@pytest.mark.parametrize("during", ["wait", "submit"])
def test_ctrl_c_hands_over_the_best_tour_and_pending_tasks_are_cancelled(during):
    def submit(number, *_):
        if during == "submit" and number == 3:
            signal.raise_signal(signal.SIGINT)
        return Future()

    def progress(_):
        if stalled.futures:
            signal.raise_signal(signal.SIGINT)

    stalled = Scripted(submit)
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(POINTS, kicks=KICKS, executor=stalled, progress=progress)
    assert_valid(POINTS, caught.value.tour)
    assert stalled.were_all_cancelled
