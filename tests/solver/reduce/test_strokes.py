"""Drawings on which the nearest end is a poor guide."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from tspdpr import Problem, solve
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.greedy_lk import nearest_path_tour


def test_one_way_strokes_that_drift_come_close_to_their_assignment():
    rng = np.random.default_rng(0)
    starts = rng.random((600, 2))
    ends = starts + 0.3 * (rng.random((600, 2)) - starts) + np.array([0.1, 0])
    costs = np.linalg.norm(ends[:, None] - starts, axis=2) + 9 * np.eye(600)
    tour = solve(Problem.from_strokes(starts, ends, reversible=False))
    assert tour.length <= 1.002 * costs[linear_sum_assignment(costs)].sum()
    assert tour.method.startswith("patching")


def test_hatching_is_drawn_to_and_fro():
    heights = np.sort(np.random.default_rng(0).random(800))
    starts = np.column_stack([np.zeros(800), heights])
    path = solve(Problem.from_strokes(starts, starts + np.array([1, 0])), closed=False)
    assert np.isclose(path.length, np.ptp(heights))
    assert path.method.startswith("nearest-neighbour")


def test_cross_hatching_ends_no_longer_than_from_a_greedy_tour_alone(monkeypatch):
    # Both diagonals of a rectangle, twice as wide as it is high.
    steps = np.linspace(0, 3, 702)[1:-1]
    starts = np.column_stack([steps.clip(0, 2), (steps - 2).clip(0)])
    ends = np.column_stack([(steps - 1).clip(0), steps.clip(0, 1)])
    strokes = Problem.from_strokes(
        *(np.vstack([each, each * (-1, 1) + (2, 0)]) for each in (starts, ends))
    )
    path = solve(strokes, closed=False, kicks=50)
    shuffled = np.random.default_rng(0).permutation(2800).astype(np.int32)
    monkeypatch.setattr("tspdpr._solver.search.first_tour.nearest_path_tour", lambda *_: shuffled)
    assert path.length <= 1.02 * solve(strokes, closed=False, kicks=50).length


def test_nearest_neighbour_goes_on_to_the_nearest_end_of_any_stroke():
    places, strokes = np.random.default_rng(0).random((120, 2)), np.arange(120, dtype=np.int32)
    order = nearest_path_tour(
        Metric("euclidean", places), strokes.reshape(-1, 2), Workers(StopToken())
    )
    assert (order[::2] ^ 1 == order[1::2]).all()
    for place in range(1, 119, 2):
        steps = places[order[place + 1 :]] - places[order[place]]
        assert np.linalg.norm(steps, axis=1).argmin() == 0


@pytest.mark.parametrize("reversible", [False, True])
@pytest.mark.parametrize("spread", [0, 1e-9])
def test_rays_from_one_place_need_no_exact_nearest_ends(reversible, spread):
    angles = np.linspace(0, 2 * np.pi, 4000, endpoint=False)
    rim = np.column_stack([np.cos(angles), np.sin(angles)])
    centre = spread * np.random.default_rng(0).random(rim.shape)
    tour = solve(Problem.from_strokes(centre, rim, reversible=reversible), time_limit=0)
    assert sorted(tour.order) == list(range(4000))
    assert tour.length < 4 * np.pi if reversible else tour.length == pytest.approx(4000)


def test_a_tour_of_strokes_says_so():
    assert "2 strokes" in repr(solve(Problem.from_strokes([(0, 0), (1, 1)], [(0, 1), (1, 0)])))
