"""Drawings on which the nearest end is a poor guide."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from tspdpr import Problem, solve


def test_one_way_strokes_that_drift_come_close_to_their_assignment():
    rng = np.random.default_rng(0)
    starts = rng.random((600, 2))
    ends = starts + 0.3 * (rng.random((600, 2)) - starts) + np.array([0.1, 0])
    costs = np.linalg.norm(ends[:, None] - starts, axis=2) + 9 * np.eye(600)
    tour = solve(Problem.from_strokes(starts, ends, reversible=False))
    assert tour.length <= 1.002 * costs[linear_sum_assignment(costs)].sum()
