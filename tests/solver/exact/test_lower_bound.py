"""`lower_bound` is never above the optimum, and is close to Held and Karp's bound."""

import numpy as np
import pytest

from support.interrupts import ctrl_c_after
from support.kinds import KINDS, random_case
from support.layouts import layout
from support.optimum import CASES, ONE_WAY_CASES, hard_problem, optimum
from support.subproblems import new_run
from tspdpr import Problem, distance_matrix, lower_bound, solve
from tspdpr._api.modelling import posed
from tspdpr._api.search import find_tour
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.exact.lower_bound import lower_bound_of
from tspdpr._solver.runtime.workers import Workers


def relaxed(problem, closed=True, start=None, end=None):
    """The bound that a problem would get if it were too large for the dynamic programme."""
    return lower_bound_of(posed(problem, closed, start, end), new_run(exact_points=3))


@pytest.mark.parametrize("case", CASES + ONE_WAY_CASES)
def test_no_tour_or_path_is_shorter(case):
    for seed, size in enumerate([9, 8, 2, 4, 7, 9, 5, 10], start=len(case)):
        problem, options = hard_problem(case, size, seed)
        best = optimum(problem, **options)
        assert max(relaxed(problem, **options), lower_bound(problem, **options)) <= best


@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_no_route_of_any_kind_is_shorter(kind, grouped, monkeypatch):
    for seed in range(20):
        monkeypatch.setattr(
            "tspdpr._solver.reduce.node_doubling._MAX_MATRIX_STROKES", 99 * (seed % 3)
        )
        case = random_case(kind, 4 + seed % 8, seed, grouped)
        best = find_tour(case.problem, **case.options).length
        assert relaxed(case.problem, **case.options) <= best
        assert best - 1e-6 < lower_bound(case.problem, **case.options) <= best


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_a_close_bound(kind):
    problem = random_case(kind, 80, seed=2, constrained=False).problem
    length = solve(problem, kicks=1000).length
    # Strokes that may turn round are nearly a matching problem, which 1-trees bound less well.
    assert (
        length - (0.1 if kind == "strokes" else 0.05) * abs(length) < lower_bound(problem) <= length
    )


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "cosine", "haversine"])
def test_groups_are_bounded_by_their_paths_and_the_least_legs_between(metric):
    points = 1 + np.random.default_rng(0).random((600, 2))
    points[300:, 0] += 2
    whole = Problem(points, metric, groups=np.arange(600) // 300)
    paths = [Problem(half, metric) for half in np.split(points, 2)]
    expected = sum(lower_bound(path, 0, closed=False) for path in paths)
    expected += 2 * distance_matrix(Problem(points, metric))[:300, 300:].min()
    assert lower_bound(whole, 0) == pytest.approx(expected, rel=1e-12)


def test_one_way_strokes_that_end_far_from_their_starts_have_a_close_bound():
    problem = Problem.from_strokes(*np.random.default_rng(0).random((2, 300, 2)), reversible=False)
    assert lower_bound(problem) > 0.98 * solve(problem, kicks=2000).length


def test_with_no_way_into_a_stop_the_bound_is_infinite():
    matrix = np.ones((20, 20))
    matrix[:, 7] = np.inf
    assert lower_bound(Problem.from_matrix(matrix)) == np.inf
    assert lower_bound(Problem.from_matrix(matrix), closed=False) == 19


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
    assert 0.85 < lower_bound(points, time_limit=0) / lower_bound(points) < 0.95


def test_without_a_time_limit_it_is_repeatable():
    points = layout("lattice", 200)
    assert lower_bound(points) == lower_bound(points)


def test_nothing_has_no_length():
    assert lower_bound(np.empty((0, 2))) == lower_bound([(1, 2)], closed=False) == 0
    assert lower_bound(Problem.from_strokes([(0, 0)], [(3, 4)])) == 5


def test_bad_options_are_named():
    with pytest.raises(ValueError, match="time_limit"):
        lower_bound([(0, 0), (1, 1)], time_limit=-1)
    with pytest.raises(ValueError, match="closed tour has no end"):
        lower_bound([(0, 0), (1, 1)], end=1)


def test_what_aborts_the_call_ends_the_work_of_its_parts_at_once():
    token = StopToken()
    token.abort(KeyboardInterrupt())
    metric = Metric("manhattan", np.random.default_rng(0).random((300, 8)))
    with pytest.raises(KeyboardInterrupt):
        nearest_neighbours(metric, 5, Workers(StopToken(parent=StopToken(parent=token))))


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_interrupts_it():
    points = layout("uniform", 50_000)
    with ctrl_c_after(0.2), pytest.raises(KeyboardInterrupt):
        lower_bound(points, time_limit=600)
