"""Runs that would never end, stopped from outside."""

import signal
import threading

import numpy as np
import pytest

from support.interrupts import ctrl_c_after
from support.validity import assert_valid
from tspdpr import Problem, distance_matrix, improve, solve, solve_many

pytestmark = pytest.mark.usefixtures("interruptible", "two_cores")

ENDLESS = {"kicks": 10**15}
# Searched whole, and in regions.
each_size = pytest.mark.parametrize("size", [500, 70_000])
each_thread_count = pytest.mark.parametrize("workers", [1, 2])


def uniform(size):
    return np.random.default_rng(0).random((size, 2))


@each_size
@each_thread_count
def test_progress_reports_on_the_calling_thread_and_can_stop_the_run(size, workers):
    points, reports, threads = uniform(size), [], set()

    def progress(report):
        reports.append(report)
        threads.add(threading.current_thread())
        return len(reports) > 1 and report.kicks > 0

    tour = solve(points, progress=progress, workers=workers, **ENDLESS)
    assert_valid(points, tour)
    assert tour.stop_reason == "progress"
    assert threads == {threading.current_thread()}
    lengths = [report.length for report in reports if report.length is not None]
    assert lengths == sorted(lengths, reverse=True)
    assert tour.length <= lengths[-1] * (1 + 1e-9)
    assert reports[0].elapsed < reports[-1].elapsed


@each_size
@each_thread_count
def test_ctrl_c_hands_over_the_best_tour(size, workers):
    points, lengths = uniform(size), []

    def progress(report):
        if report.kicks:
            lengths.append(report.length)
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as caught:
        solve(points, progress=progress, workers=workers, **ENDLESS)
    assert_valid(points, caught.value.tour)
    assert caught.value.tour.stop_reason == "interrupt"
    assert caught.value.tour.length <= lengths[0] * (1 + 1e-9)


@each_thread_count
def test_ctrl_c_reaches_a_run_with_no_callback(workers):
    points, order = uniform(200_000), np.arange(200_000)
    with ctrl_c_after(0.3), pytest.raises(KeyboardInterrupt) as caught:
        improve(points, order, workers=workers, **ENDLESS)
    assert_valid(points, caught.value.tour)


def test_ctrl_c_before_there_is_a_tour_hands_over_none():
    class SlowToConvert:
        def __array__(self, *args, **kwargs):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        solve(SlowToConvert())
    assert caught.value.tour is None


@each_thread_count
def test_an_error_in_the_callback_comes_through_and_leaves_no_thread(workers):
    before = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        solve(uniform(2000), progress=lambda _: 1 / 0, workers=workers, **ENDLESS)
    assert threading.active_count() <= before


def test_ctrl_c_stops_a_batch_and_hands_over_what_is_finished():
    problems = [uniform(5), uniform(1000), uniform(1000)]
    with ctrl_c_after(0.5), pytest.raises(KeyboardInterrupt) as caught:
        solve_many(problems, workers=1, **ENDLESS)
    assert caught.value.tours == [solve(problems[0]), None, None]


@pytest.mark.parametrize(("forbidden", "offset"), [(1e100, 0), (None, -5)])
def test_progress_gives_the_true_length_with_huge_or_negative_costs(forbidden, offset):
    distances = distance_matrix(uniform(300))
    if forbidden:
        distances[distances > 0.15] = forbidden
    lengths = []

    def progress(report):
        lengths.append(report.length)
        return report.kicks > 3000

    tour = solve(Problem.from_matrix(distances + offset), progress=progress, **ENDLESS)
    assert lengths[-1] == pytest.approx(tour.length, abs=0.2)
