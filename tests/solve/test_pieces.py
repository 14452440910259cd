"""The path that long tours take, tried on short ones by making the pieces small."""

import numpy as np
import pytest

from support.distances import random_problem
from support.validity import assert_valid, each_kind_of_ends
from tspdpr import improve, solve
from tspdpr._solver import plan as strategy
from tspdpr._solver import segments as pieces

POINTS = np.random.default_rng(0).random((3000, 2))


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_POINTS", 300)
    monkeypatch.setattr(strategy, "PIECE_POINTS", 300)


@each_kind_of_ends
@pytest.mark.parametrize("kind", ["euclidean", "haversine", "integer matrix"])
@pytest.mark.usefixtures("small_pieces")
def test_pieces_give_one_valid_tour_with_any_number_of_workers(kind, ends):
    problem = random_problem(kind, 700, seed=0)
    tour = solve(problem, kicks=400, **ends)
    assert_valid(problem, tour, **ends)
    assert tour.kicks == 400
    assert solve(problem, kicks=400, workers=2, **ends) == tour


def test_seams_are_mended_about_as_well_as_if_there_were_none(request):
    whole = solve(POINTS, kicks=0)
    request.getfixturevalue("small_pieces")
    in_pieces = solve(POINTS, kicks=0)
    assert in_pieces.length != whole.length
    assert in_pieces.length < 1.008 * whole.length


@pytest.mark.usefixtures("small_pieces")
def test_kicks_in_pieces_shorten_the_tour():
    first = solve(POINTS, kicks=0)
    assert improve(POINTS, first, kicks=3000).length < 0.995 * first.length


@each_kind_of_ends
def test_a_time_limit_shares_one_tour_among_the_workers(ends):
    points = np.random.default_rng(0).random((6000, 2))
    assert_valid(points, solve(points, time_limit=0.1, workers=2, **ends), **ends)


def test_a_really_long_tour_does_not_depend_on_the_workers():
    points = np.random.default_rng(0).random((70_000, 2))
    assert solve(points, workers=2) == solve(points)
