"""Precedence pairs: the optimum with every other constraint, and what is refused."""

import itertools
import pickle

import networkx
import numpy as np
import pytest

import tspdpr
from support.kinds import KINDS, Case, brute_force, check, check_attempt, is_allowed, random_case
from tspdpr import Problem
from tspdpr._api.search import find_tour
from tspdpr._solver.search.tuning import Tuning

POINTS = np.random.default_rng(0).random((6, 2))


@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_few_stops_get_the_optimum_from_the_programme_and_from_the_search(kind, grouped):
    for seed in range(10):
        case = random_case(kind, 3 + seed % 4, seed, grouped, pairs=3)
        optimum = brute_force(case)
        searched = find_tour(case.problem, kicks=300, tuning=Tuning(exact_points=2), **case.options)
        check(case, searched)
        check(case, tour := tspdpr.solve(case.problem, **case.options))
        assert tour.length == pytest.approx(optimum)
        assert searched.length == pytest.approx(optimum)
        assert tspdpr.lower_bound(case.problem, **case.options) <= optimum + 1e-9


@pytest.mark.parametrize("kind", KINDS)
def test_improve_puts_any_order_into_precedence_order(kind):
    for seed in range(6):
        case = random_case(kind, 60, seed, grouped=seed % 2, pairs=(4, 40, 400)[seed % 3])
        given = np.random.default_rng(seed).permutation(60)
        try:
            tour = tspdpr.improve(case.problem, given, kicks=10, **case.options)
        except tspdpr.NoTourError as error:
            check_attempt(case, error.tour)
            continue
        check(case, tour)
        assert tspdpr.tour_length(case.problem, tour) == pytest.approx(tour.length)
        assert tspdpr.improve(case.problem, tour, kicks=0, **case.options).length <= tour.length


def test_constraints_are_refused_exactly_when_no_order_satisfies_them():
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(300):
        size, matrix = 5, rng.integers(1, 9, (5, 5))
        matrix = matrix + matrix.T * rng.integers(2)
        hidden = rng.permutation(size).tolist()
        fixed = [leg for leg in itertools.pairwise(hidden) if rng.random() < 0.4]
        pairs = [rng.choice(size, 2, replace=False).tolist() for _ in range(rng.integers(1, 4))]
        first, last = rng.choice(size, 2, replace=False).tolist()
        options = [{"closed": True, "start": first}, {"closed": False, "start": first}]
        options += [{"closed": False}, {"closed": False, "start": first, "end": last}]
        plain, ends = Problem.from_matrix(matrix), options[rng.integers(4)]
        case = Case(plain, matrix[:, None, :, None], ends, np.zeros(size), fixed, pairs)
        exists = any(is_allowed(case, order) for order in itertools.permutations(range(size)))
        outcomes.add(exists)
        if exists:
            problem = Problem.from_matrix(matrix, fixed_edges=fixed, precedence=pairs)
            check(case, tour := tspdpr.improve(problem, rng.permutation(size), **ends))
            assert tour.length == brute_force(case)
        else:
            with pytest.raises(ValueError, match=r"rows? \d"):
                tspdpr.solve(
                    Problem.from_matrix(matrix, fixed_edges=fixed, precedence=pairs), **ends
                )
    assert outcomes == {False, True}


@pytest.mark.parametrize(
    ("keywords", "options", "message"),
    [
        ({"precedence": [(0, 1), (1, 2), (2, 3), (3, 1)]}, {}, "cycle: rows 1, 2 and 3 must"),
        ({"precedence": [(2, 2)]}, {}, "puts row 2 before itself"),
        ({"precedence": [(2, 6)]}, {}, "names row 6, but rows are numbered 0 to 5"),
        ({"precedence": [1, 2]}, {}, "precedence must be pairs"),
        ({"precedence": [(5, 0)], "groups": list("aaabbb")}, {}, "row 0, which is in an earlier"),
        ({"precedence": [(1, 2)]}, {}, "closed tour does not have: give start"),
        ({"precedence": [(1, 2)]}, {"start": 2}, "start is row 2, but precedence puts row 1"),
        ({"precedence": [(1, 2)]}, {"closed": False, "end": 1}, "end is row 1, but"),
        (
            {"precedence": [(1, 2), (2, 3)], "fixed_edges": [(1, 3)]},
            {"closed": False},
            "which the fixed edges and the other pairs do not allow",
        ),
    ],
)
def test_a_contradiction_is_refused_by_name(keywords, options, message):
    with pytest.raises(ValueError, match=message):
        tspdpr.solve(Problem(POINTS, **keywords), **options)


def test_construct_refuses_precedence():
    with pytest.raises(ValueError, match="cannot take a problem with precedence"):
        tspdpr.construct(Problem(POINTS, precedence=[(1, 2)]))


def test_every_constructor_keeps_the_pairs_and_so_does_a_pickle():
    pairs = [(3, 1), (1, 2), (3, 1)]
    for problem in (
        Problem(POINTS, precedence=pairs),
        Problem.from_matrix(tspdpr.distance_matrix(POINTS), precedence=iter(pairs)),
        Problem.from_strokes(POINTS, POINTS[::-1], precedence=np.array(pairs)),
        Problem.from_graph(networkx.path_graph(6), weight=None, precedence=pairs),
    ):
        copy = pickle.loads(pickle.dumps(problem))
        assert copy.precedence.tolist() == [[3, 1], [1, 2]]
        assert not copy.precedence.flags.writeable
        order = tspdpr.solve(copy, start=0).order.tolist()
        assert order.index(3) < order.index(1) < order.index(2)
    assert Problem(POINTS).precedence.shape == (0, 2)
