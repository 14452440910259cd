import math

import numpy as np
import pytest

from support.distances import KINDS, random_problem, reference_length, reference_matrix
from tspdpr import Problem, distance_matrix, read, tour_length

EQUATOR_KM = 2 * math.pi * 6371.0088


@pytest.mark.parametrize("kind", KINDS)
def test_every_metric_agrees_with_its_definition(kind):
    problem = random_problem(kind, 40, seed=1)
    expected = reference_matrix(problem)
    np.testing.assert_allclose(distance_matrix(problem), expected, rtol=1e-11)
    order = np.random.default_rng(2).permutation(40)
    for closed in (True, False):
        length = tour_length(problem, order, closed=closed)
        assert length == pytest.approx(reference_length(expected, order, closed), rel=1e-11)


@pytest.mark.parametrize("name", ["gr96", "gr137", "gr202", "gr431", "ali535", "gr666"])
def test_geo_gives_the_specifications_whole_number_for_every_pair(tsplib, name):
    problem = read(tsplib / f"{name}.tsp")
    assert distance_matrix(problem).tolist() == reference_matrix(problem)


@pytest.mark.parametrize("degrees", [1e-7, 1e-3, 1, 3.6, 3.7, 89, 91, 179.999999, 180])
def test_haversine_is_accurate_at_every_range(degrees):
    problem = Problem([(0, 0), (0, degrees)], "haversine")
    assert distance_matrix(problem)[0, 1] == pytest.approx(EQUATOR_KM * degrees / 360, rel=1e-14)


def test_haversine_crosses_the_date_line_and_the_poles():
    places = [(0, 179.5), (0, -179.5), (89.5, 0), (89.5, 180), (90, 10), (90, -120)]
    distances = distance_matrix(Problem(places, "haversine"))
    assert distances[0, 1] == pytest.approx(EQUATOR_KM / 360)
    assert distances[2, 3] == pytest.approx(EQUATOR_KM / 360)
    assert distances[4, 5] == pytest.approx(0, abs=1e-9)


def test_tsplib_rounds_halves_up_and_not_to_even():
    assert distance_matrix(Problem([(0, 0), (2.5, 0)], "EUC_2D"))[0, 1] == 3


def test_length_does_not_depend_on_where_a_tour_starts():
    points = np.random.default_rng(0).random((1000, 2)) ** 8
    assert len({tour_length(points, np.roll(np.arange(1000), shift)) for shift in range(50)}) == 1
