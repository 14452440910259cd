"""`lower_bound` is never above the optimum, and is close to Held and Karp's bound."""

import _thread
import threading

import numpy as np
import pytest

from support.layouts import layout
from support.optimum import CASES, hard_problem, optimum
from tspdpr import Problem, lower_bound, solve
from tspdpr._solver import bound


@pytest.mark.parametrize("case", CASES)
def test_no_tour_or_path_is_shorter(case, monkeypatch):
    monkeypatch.setattr(bound, "_USUAL_STEPS", 60)
    for seed, size in enumerate([9, 8, 1, 2, 3, 4, 7, 9, 3, 10], start=CASES.index(case)):
        problem, options = hard_problem(case, size, seed)
        assert lower_bound(problem, **options) <= optimum(problem, **options)


@pytest.mark.parametrize(
    "options", [{}, {"closed": False}, {"closed": False, "start": 3, "end": 11}], ids=str
)
@pytest.mark.parametrize("name", ["uniform", "clusters", "lattice", "duplicates", "circle"])
def test_the_bound_is_close(name, options):
    points = layout(name, 120, seed=1)
    length = solve(points, kicks=500, **options).length
    assert 0.96 * length < lower_bound(points, **options) <= length


def test_far_clusters_each_get_two_edges():
    # A spanning tree has three of the square's sides, and a tour has all four.
    corners = np.repeat([(0, 0), (0, 1), (1, 1), (1, 0)], 100, axis=0)
    assert 3.95 < lower_bound(corners + 1e-7 * layout("uniform", 400)) < 4.0001


def test_fixed_edges_and_negative_costs_count():
    points = layout("uniform", 60)
    problem = Problem(points, fixed_edges=np.arange(40).reshape(20, 2))
    assert 0.98 < lower_bound(problem) / solve(problem, kicks=500).length <= 1
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    shifted = lower_bound(Problem.from_matrix(matrix - 5))
    assert shifted + 5 * 60 == pytest.approx(lower_bound(points), rel=1e-3)


def test_whole_lengths_round_the_bound_up():
    assert lower_bound(Problem(np.indices((6, 6)).reshape(2, -1).T, "manhattan")) == 36


def test_with_no_time_there_is_still_a_bound():
    points = layout("uniform", 2000)
    assert 0.85 < lower_bound(points, time_limit=0) / lower_bound(points, time_limit=0.2) <= 1


def test_without_a_time_limit_it_is_repeatable():
    points = layout("lattice", 200)
    assert lower_bound(points) == lower_bound(points)


def test_nothing_has_no_length():
    assert lower_bound(np.empty((0, 2))) == lower_bound([(1, 2)], closed=False) == 0


def test_bad_options_are_named():
    with pytest.raises(ValueError, match="time_limit"):
        lower_bound([(0, 0), (1, 1)], time_limit=-1)
    with pytest.raises(ValueError, match="closed tour has no end"):
        lower_bound([(0, 0), (1, 1)], end=1)


def test_ctrl_c_interrupts_it():
    points = layout("uniform", 50_000)
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        lower_bound(points, time_limit=600)
