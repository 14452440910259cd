"""The exact solver against brute force, and the search against the exact solver."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.distances import KINDS, brute_force_length, random_problem, reference_matrix
from support.validity import ENDS, assert_valid, each_kind_of_ends
from tspdpr import Problem, improve, solve
from tspdpr._api.search import find_tour
from tspdpr._solver.search.tuning import Tuning


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25)
@given(size=st.integers(3, 7), seed=st.integers(0, 999), ends=st.sampled_from(ENDS))
def test_small_problems_agree_with_brute_force(kind, size, seed, ends):
    problem = random_problem(kind, size, seed)
    best = brute_force_length(reference_matrix(problem), **ends)
    for tour in solve(problem, **ends), improve(problem, range(size), **ends):
        assert_valid(problem, tour, **ends)
        assert tour.length == pytest.approx(best, rel=1e-11)
        assert tour.stop_reason == "optimal"


@given(
    points=st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=3, max_size=7),
    metric=st.sampled_from(["euclidean", "EUC_2D"]),
    ends=st.sampled_from(ENDS),
)
def test_ties_and_duplicates_agree_with_brute_force(points, metric, ends):
    problem = Problem(np.array(points) / 2, metric)
    tour = solve(problem, **ends)
    assert_valid(problem, tour, **ends)
    assert tour.length == pytest.approx(brute_force_length(reference_matrix(problem), **ends))


def test_twelve_points_are_solved_exactly_and_thirteen_by_search():
    assert solve(random_problem("euclidean", 12, 0), time_limit=60).stop_reason == "optimal"
    assert solve(random_problem("euclidean", 13, 0)).stop_reason == "converged"


@pytest.mark.parametrize("kind", KINDS)
@each_kind_of_ends
def test_the_search_finds_the_optimum_of_fourteen_points(kind, ends):
    problem = random_problem(kind, 14, seed=len(kind) + len(ends))
    searched = solve(problem, kicks=200, **ends)
    exact = find_tour(problem, tuning=Tuning(exact_points=14), **ends)
    assert (searched.method, exact.method) == ("multilevel+point+lk", "held-karp")
    assert_valid(problem, searched, **ends)
    assert searched.length == pytest.approx(exact.length, rel=1e-11)
