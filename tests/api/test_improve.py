import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.distances import KINDS, random_problem
from support.validity import assert_valid, each_kind_of_ends
from tspdpr import construct, improve, solve, tour_length

POINTS = np.random.default_rng(0).random((380, 2))


@given(
    st.sampled_from(KINDS),
    st.integers(0, 60),
    st.integers(0, 999),
    st.booleans(),
    st.sampled_from([{}, {"kicks": 0}, {"kicks": 300}, {"time_limit": 0}]),
)
def test_no_tour_comes_back_longer(kind, size, seed, closed, budget):
    problem = random_problem(kind, size, seed)
    order = np.random.default_rng(seed).permutation(size)
    once = improve(problem, order, closed=closed, **budget)
    twice = improve(problem, once, seed=1, **budget)
    assert_valid(problem, twice, closed)
    assert twice.length <= once.length <= tour_length(problem, order, closed=closed)


def test_the_search_starts_from_the_given_tour_and_says_so():
    built = construct(POINTS, "cich")
    improved = improve(POINTS, built)
    assert improved.length < 0.95 * built.length
    assert (improved.method, improved.relocations) == ("cich+point+lk", built.relocations)
    assert improved.order[0] == built.order[0]
    assert improve(POINTS, improved, kicks=2000).method == "cich+point+lk+eax"


def test_a_hopeless_tour_is_replaced_by_a_fresh_one():
    # With a budget, `solve` takes the same search as `improve` also at this size.
    improved = improve(POINTS, range(380), kicks=50)
    assert improved.method == "multilevel+point+lk"
    assert improved.length == solve(POINTS, kicks=50).length


def test_with_no_time_the_given_tour_comes_back():
    tour = improve(POINTS, range(380), time_limit=0)
    assert (tour.order.tolist(), tour.stop_reason) == (list(range(380)), "time_limit")


@each_kind_of_ends
def test_any_tour_is_given_the_ends_asked_for(ends):
    tour = improve(POINTS, solve(POINTS), **ends)
    assert_valid(POINTS, tour, **ends)
    assert tour.length < 1.02 * solve(POINTS, **ends).length


def test_a_path_given_backwards_is_only_turned_round():
    path = solve(POINTS, closed=False, start=2, end=1, kicks=3000)
    turned = improve(POINTS, path, start=1, end=2, time_limit=0)
    assert turned.order.tolist() == path.order[::-1].tolist()


def test_duplicates_that_the_tour_visits_apart_are_all_kept():
    points = np.tile(POINTS[:50], (2, 1))
    once = solve(POINTS[:50]).order
    tour = improve(points, np.concatenate([once, once + 50]))
    assert_valid(points, tour)
    assert tour.length <= tour_length(POINTS[:50], once)


def test_a_non_permutation_is_refused():
    with pytest.raises(ValueError, match="repeats row 0 and leaves out row 379"):
        improve(POINTS, [0, *range(379)])


def test_against_the_clock_the_search_starts_from_the_shorter_tour():
    built = construct(POINTS, "cich", relocate=None)
    assert improve(POINTS, built, kicks=0).method == "cich+lk"
    assert improve(POINTS, built, kicks=0, time_limit=600).method == "multilevel+point+lk"
