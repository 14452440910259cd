"""Cases in which several kinds of constraint meet."""

import itertools
import warnings

import numpy as np
import pytest
from scipy.sparse import csr_array

from tspdpr import Problem, distance_matrix, insert, lower_bound, solve

POINTS = np.random.default_rng(0).random((6, 2))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("size", [2, 3, 20])
def test_precedence_allows_fixed_edges_that_are_the_whole_path(size, directed):
    order = np.random.default_rng(size).permutation(size).tolist()
    costs = np.ones((size, size)) + directed * np.tri(size)
    problem = Problem.from_matrix(
        costs, fixed_edges=list(itertools.pairwise(order)), precedence=[order[:2]]
    )
    assert solve(problem, closed=False, start=order[0], end=order[-1]).order.tolist() == order


def test_fixed_edges_need_to_reach_only_one_row_of_each_set():
    path = {"one_of": ["a", "a", "b", "b", "c", "c"], "fixed_edges": [(1, 2), (2, 5)]}
    problem = Problem(POINTS, **path, precedence=[(3, 4)])
    assert solve(problem, closed=False, start=1, end=5).order.tolist() == [1, 2, 5]
    with pytest.raises(ValueError, match="start is row 5, but precedence puts row 2 before row 5"):
        solve(problem, closed=False, start=5)

    ring = Problem(POINTS, one_of=path["one_of"], fixed_edges=[(1, 2), (2, 5), (5, 1)])
    assert sorted(solve(ring).order) == [1, 2, 5]
    with pytest.raises(ValueError, match="whole closed tour"):
        solve(ring, closed=False)
    with pytest.raises(ValueError, match="form a cycle"):
        Problem(POINTS, one_of=list("aabbcd"), fixed_edges=ring.fixed_edges)


def test_a_row_of_an_earlier_group_is_inserted_before_two_rows_with_a_fixed_edge():
    problem = Problem(POINTS[:3], groups=[0, 1, 1], fixed_edges=[(2, 1)])
    assert insert(problem, [1, 2]).order.tolist() == [0, 1, 2]


@pytest.mark.parametrize(("vertices", "end"), [(100, None), (200, 2)])
def test_a_loop_at_the_start_may_be_entered_at_any_vertex(vertices, end):
    angles = 2 * np.pi * ((np.arange(vertices + 1) % vertices) - 37) / vertices
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    paths = [circle, [(3, 0)], circle + np.array([6, 0])]
    tour = solve(Problem.from_paths(paths), closed=False, start=0, end=end, gap=0)
    assert tour.entry.tolist() == [37, 0, 37 + vertices // 2]
    assert tour.length == pytest.approx(4)
    assert end is not None or tour.stop_reason == "optimal"


@pytest.mark.parametrize("closed", [True, False])
def test_a_bound_holds_for_one_way_paths_among_single_points(closed):
    # With no time to fill a matrix, the bound is found on the coordinates.
    for seed in range(10):
        rng = np.random.default_rng(seed)
        paths = [rng.integers(0, 2, (1 + row % 2, 2)) for row in range(30)]
        problem = Problem.from_paths(paths, reversible=False, home=(0, 0))
        length = solve(problem, closed=closed).length
        assert lower_bound(problem, time_limit=0, closed=closed) <= length


def test_a_sparse_graph_has_a_bound_however_short_the_time():
    nodes = np.arange(300)
    ring = csr_array((np.ones(300), (nodes, np.roll(nodes, 1))))
    assert lower_bound(Problem.from_matrix(ring + ring.T), time_limit=0) == 300


@pytest.mark.parametrize("seed", range(16))
def test_a_search_ends_among_huge_costs_and_ties(seed):
    rng = np.random.default_rng(seed)
    costs = distance_matrix(rng.integers(0, 2, (13, 2)))
    costs[rng.random(costs.shape) < 0.3] = 1e8
    problem = Problem.from_matrix(np.triu(costs) + np.triu(costs).T, groups=np.arange(13) // 5)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Some of these tours must take a huge edge.
        # The time limit only stops a search that goes round in circles on rounding noise.
        tour = solve(problem, start=0, kicks=100, time_limit=30)
    assert tour.stop_reason != "time_limit"
