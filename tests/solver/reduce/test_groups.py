"""How groups share a budget."""

import numpy as np
import pytest

from tspdpr import Problem, distance_matrix, solve
from tspdpr._solver.exact import dynamic_programme

POINTS = np.random.default_rng(0).random((600, 2))


@pytest.mark.parametrize("kind", ["points", "strokes", "matrix"])
def test_with_no_time_each_group_still_gets_a_rough_order(kind):
    groups = np.arange(600) // 200
    problem = {
        "points": Problem(POINTS, groups=groups),
        "strokes": Problem.from_strokes(POINTS, POINTS + 0.01, groups=groups),
        "matrix": Problem.from_matrix(distance_matrix(POINTS), groups=groups),
    }[kind]
    assert solve(problem, time_limit=0).length < 2.5 * solve(problem).length


def test_what_the_last_group_leaves_of_a_budget_goes_to_the_others():
    line = np.column_stack([np.arange(601) + 2, np.zeros(601)])
    problem = Problem(np.vstack([POINTS, line]), groups=[0] * 600 + [1] * 601)
    path = solve(problem, kicks=2400, closed=False)
    assert (path.stop_reason, path.kicks) == ("kicks", 2400)


def test_groups_of_one_leave_nothing_to_spend_time_on():
    tour = solve(Problem(POINTS[:20], groups=range(20)), time_limit=600)
    assert tour.stop_reason in ("converged", "optimal")


def test_the_exact_tour_is_sought_from_the_smallest_group(monkeypatch):
    calls, programme = [], dynamic_programme.optimal_route
    monkeypatch.setattr(
        dynamic_programme, "optimal_route", lambda *all: calls.append(1) or programme(*all)
    )
    pairs, groups = np.arange(12).reshape(-1, 2), [0] * 10 + [1] * 2
    tour = solve(Problem.from_strokes(POINTS[:12], POINTS[12:24], fixed_edges=pairs, groups=groups))
    assert sorted(tour.order[-2:]) == [10, 11]
    assert len(calls) == 8
