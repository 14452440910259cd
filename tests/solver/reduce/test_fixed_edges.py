import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.distances import KINDS, brute_force_length, random_problem, reference_matrix
from support.subproblems import SMALL_REGIONS
from support.validity import (
    ENDS,
    assert_valid,
    each_kind_of_ends,
    random_fixed_edges,
    with_fixed_edges,
)
from tspdpr import Problem, construct, improve, solve
from tspdpr._api.search import find_tour
from tspdpr._solver.search.tuning import Tuning

POINTS = np.random.default_rng(0).random((20, 2))


def constrained(kind, size, seed, share, ends):
    edges = random_fixed_edges(size, share, np.random.default_rng(seed), **ends)
    return with_fixed_edges(random_problem(kind, size, seed), edges)


@settings(max_examples=300)
@given(
    st.sampled_from(KINDS),
    st.integers(3, 7),
    st.integers(0, 999),
    st.sampled_from([0.2, 0.6, 1]),
    st.sampled_from(ENDS),
)
def test_small_problems_agree_with_brute_force(kind, size, seed, share, ends):
    problem = constrained(kind, size, seed, share, ends)
    best = brute_force_length(reference_matrix(problem), **ends, fixed=problem.fixed_edges.tolist())
    for tour in solve(problem, **ends), improve(problem, range(size), **ends):
        assert_valid(problem, tour, **ends)
        assert (tour.length, tour.stop_reason) == (pytest.approx(best, rel=1e-11), "optimal")


@pytest.mark.parametrize("kind", ["euclidean", "GEO", "float matrix"])
@each_kind_of_ends
def test_the_search_finds_the_optimum_of_fourteen_paths(kind, ends):
    edges = random_fixed_edges(24, 0.7, np.random.default_rng(len(ends)), **ends)[:10]
    problem = with_fixed_edges(random_problem(kind, 24, 0), edges)
    searched = find_tour(problem, kicks=500, tuning=Tuning(exact_points=10), **ends)
    exact = find_tour(problem, tuning=Tuning(exact_points=14), **ends)
    assert_valid(problem, searched, **ends)
    assert searched.method != exact.method == "held-karp"
    assert searched.length == pytest.approx(exact.length, rel=1e-11)


@pytest.mark.parametrize("share", [0.01, 0.5, 0.95])
@each_kind_of_ends
def test_regions_and_eax_keep_fixed_edges(share, ends):
    problem = constrained("euclidean", 700, 0, share, ends)
    assert_valid(problem, find_tour(problem, kicks=2500, tuning=SMALL_REGIONS, **ends), **ends)
    assert_valid(problem, improve(problem, range(700), time_limit=0, **ends), **ends)


def test_fixed_edges_hold_at_a_hundred_thousand_points_and_cost_little():
    points = np.random.default_rng(0).random((100_000, 2))
    free = solve(points)
    problem = Problem(points, fixed_edges=free.order.reshape(-1, 2)[::10])
    tour = solve(problem)
    assert_valid(problem, tour)
    assert tour.length < 1.008 * free.length


@each_kind_of_ends
def test_merging_duplicates_loses_no_fixed_edge(ends):
    points = np.tile(POINTS, (10, 1))
    problem = Problem(points, fixed_edges=[(23, 44), (44, 64), (183, 5), (30, 50)])
    assert_valid(problem, solve(problem, **ends), **ends)


def test_a_tour_that_holds_them_already_is_not_lengthened():
    problem = constrained("euclidean", 300, 0, 0.1, {})
    tour = solve(problem, kicks=1000)
    assert improve(problem, np.roll(tour.order, 7), time_limit=0).length == tour.length


def test_they_are_kept_once_each_and_pickle():
    problem = pickle.loads(pickle.dumps(Problem(POINTS, fixed_edges=[(3, 8), (8, 3), (0, 1)])))
    assert problem.fixed_edges.tolist() == [[3, 8], [0, 1]]
    assert not problem.fixed_edges.flags.writeable
    assert Problem(POINTS).fixed_edges.shape == (0, 2)


@pytest.mark.parametrize(
    ("edges", "ends", "message"),
    [
        ([(1, 2), (3, 1), (1, 4)], {}, "row 1 has fixed edges to rows 2, 3 and 4"),
        ([(5, 6), (1, 2), (3, 1), (2, 3)], {}, "rows 1, 2 and 3 form a cycle"),
        ([(4, 4)], {}, "joins row 4 to itself"),
        ([(4, 20)], {}, "row 20, but rows are numbered 0 to 19"),
        ([(-1, 3)], {}, "row -1"),
        ([1, 2], {}, "pairs of row numbers"),
        ([(1, 2), (3,)], {}, "pairs of row numbers"),
        ([(1, 2), (2, 3)], {"start": 2}, "start is row 2, but it has fixed edges to rows 1 and 3"),
        ([(1, 2), (2, 3)], {"end": 2}, "end is row 2"),
        ([(1, 2), (2, 3)], {"start": 3, "end": 1}, "from the start, row 3, to the end, row 1"),
        ([(row, (row + 1) % 20) for row in range(20)], {}, "whole closed tour"),
    ],
)
def test_edges_that_no_path_can_hold_are_refused_by_their_points(edges, ends, message):
    with pytest.raises(ValueError, match=message):
        solve(Problem(POINTS, fixed_edges=edges), closed=False, **ends)


def test_construct_refuses_them_by_name():
    with pytest.raises(ValueError, match="fixed edges"):
        construct(Problem(POINTS, fixed_edges=[(0, 1)]))


@pytest.mark.parametrize("closed", [False, True])
def test_long_paths_of_fixed_edges_are_joined_as_well_as_strokes(closed):
    rng, rows = np.random.default_rng(0), np.arange(1800).reshape(60, 30)
    walks = rng.random((60, 1, 2)) + np.cumsum(rng.normal(0, 0.03, (60, 30, 2)), axis=1)
    edges = np.column_stack([rows[:, :-1].ravel(), rows[:, 1:].ravel()])
    problem = Problem(walks.reshape(-1, 2), fixed_edges=edges)
    tour = solve(problem, closed=closed, kicks=500)
    assert_valid(problem, tour, closed=closed)
    travel = tour.length - np.linalg.norm(np.diff(walks, axis=1), axis=2).sum()
    strokes = solve(Problem.from_strokes(walks[:, 0], walks[:, -1]), closed=closed, kicks=500)
    assert travel < 1.01 * strokes.length
    assert tour.method.startswith(("greedy", "nearest-neighbour"))
