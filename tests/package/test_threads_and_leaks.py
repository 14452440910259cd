import gc
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import tspdpr


def calls_on(size):
    points = np.random.default_rng(size).random((size, 2))
    problem = tspdpr.Problem(points)
    matrix = tspdpr.Problem.from_matrix(tspdpr.distance_matrix(points))
    return [
        partial(tspdpr.solve, problem),
        partial(tspdpr.solve, problem, kicks=4 * size, closed=False),
        partial(tspdpr.solve, matrix, kicks=5, progress=lambda _: None),
        partial(tspdpr.solve, points[:6]),
        partial(tspdpr.improve, problem, range(size), kicks=5),
        partial(tspdpr.construct, problem, engine="matrix"),
        partial(tspdpr.construct, problem, "cich", relocate=None),
        partial(tspdpr.construct, problem, "chi"),
        partial(tspdpr.tour_length, problem, range(size)),
    ]


def test_eight_threads_at_once_give_the_serial_results():
    calls = calls_on(300)
    with ThreadPoolExecutor(8) as threads:
        results = list(threads.map(lambda call: call(), calls * 8))
    assert results == [call() for call in calls] * 8


def test_ten_thousand_calls_leak_nothing():
    def refused():
        with pytest.raises(ValueError, match="lists row 1"):
            tspdpr.improve([(0, 0)], [1])

    calls = [*calls_on(14), refused]

    def bytes_held_after(count):
        for number in range(count):
            calls[number % len(calls)]()
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    # NumPy owns all of the kernels' memory, and reports it to tracemalloc.
    tracemalloc.start()
    try:
        held = [bytes_held_after(2000) for _ in range(5)]
    finally:
        tracemalloc.stop()
    # The interpreter's caches grow now and then, but a leak grows in every round. The least, one
    # float at one of the calls, would come to 4,800 bytes a round.
    assert np.diff(held).min() < 4000
