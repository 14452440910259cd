"""Small problems with no budget, which take one kernel call."""

import numpy as np
import pytest

from tspdpr import Problem, solve, tour_length
from tspdpr._kernels.small.alpha import AlphaNeighbours

METHOD = "nearest-neighbour+lk"


def points(size, seed=0, width=2):
    return np.random.default_rng([size, seed]).random((size, width))


def distances(rows):
    return np.linalg.norm(rows[:, None] - rows, axis=2)


@pytest.mark.parametrize("size", [9, 10, 57])
def test_neighbours_are_the_least_by_alpha(size):
    costs, table = distances(points(size)), np.empty((size, 8), np.int32)
    AlphaNeighbours(costs, table).fill()
    beta = costs.copy()
    for via in range(size):
        beta = np.minimum(beta, np.maximum(beta[:, [via]], beta[via]))
    keys = costs - 0.99 * beta
    np.fill_diagonal(keys, np.inf)
    assert np.array_equal(np.sort(table), np.sort(np.argsort(keys)[:, :8]))


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "haversine", "cosine", "matrix"])
@pytest.mark.parametrize(
    "ends",
    [
        {},
        {"start": 7},
        {"closed": False},
        {"closed": False, "start": 7},
        {"closed": False, "end": 0},
        {"closed": False, "start": 12, "end": 3},
    ],
    ids=str,
)
def test_tours_keep_their_ends_and_are_nearly_the_shortest(metric, ends):
    ratios = []
    for size in 13, 24, 45:
        rows = points(size, width=5 if metric == "cosine" else 2)
        is_matrix = metric == "matrix"
        problem = Problem.from_matrix(distances(rows)) if is_matrix else Problem(rows, metric)
        tour = solve(problem, **ends)
        assert (tour.method, tour.stop_reason) == (METHOD, "converged")
        assert tour.length == tour_length(problem, tour)
        assert tour.order[0] == ends.get("start", 0 if tour.closed else tour.order[0])
        assert tour.order[-1] == ends.get("end", tour.order[-1])
        ratios.append(tour.length / solve(problem, kicks=200, **ends).length)
    assert np.mean(ratios) < 1.006


@pytest.mark.parametrize("closed", [True, False])
def test_a_tour_does_not_depend_on_the_problem_before_it(closed):
    solve(points(20))
    first = solve(points(80), closed=closed)
    for seed in 1, 2, 3:
        solve(points(80, seed) * 10**seed, closed=closed, start=seed)
        assert solve(points(80), closed=closed) == first


@pytest.mark.parametrize("scale", [1e-120, 1e120])
def test_the_scale_does_not_matter(scale):
    assert solve(points(60) * scale).length == pytest.approx(scale * solve(points(60)).length, 0.01)


def test_clusters_duplicates_and_constraints_go_to_the_general_search():
    rows = points(60)
    clusters = rows[np.arange(60) % 5] + 0.01 * points(60, 1)
    for problem in clusters, np.tile(rows, (2, 1)), Problem(rows, fixed_edges=[(0, 1)]):
        assert solve(problem).method != METHOD


def test_equal_costs_and_points_on_a_line():
    assert solve(Problem.from_matrix(np.ones((30, 30)))).length == 30
    line = np.random.default_rng(0).permutation(40)[:, None] * (1, 0)
    assert (solve(line).length, solve(line, closed=False).length) == (78, 39)
