"""A claim to be optimal does not outlive the problem that it was proven for."""

import io
import json
import pickle

import numpy as np
import pytest

import tspdpr
from tspdpr import Problem

POINTS = np.random.default_rng(0).random((9, 2))
ROADS = Problem.from_matrix(
    tspdpr.distance_matrix(POINTS) + np.random.default_rng(1).random((9, 9))
)


def saved(problem, tour, format="json"):
    tspdpr.write(file := io.StringIO(), problem, tour, format=format)
    return file.getvalue()


def test_the_claim_is_kept_for_an_equal_problem():
    tour = pickle.loads(pickle.dumps(tspdpr.solve(POINTS)))
    copy = pickle.loads(pickle.dumps(Problem(POINTS, name="copy", labels="abcdefghi")))
    assert tspdpr.read_tour(io.StringIO(saved(copy, tour)), POINTS) == tour
    assert tour.stop_reason == "optimal"
    assert "solved_length" not in saved(copy, tour)


def test_a_tour_of_roads_that_is_written_with_its_points_keeps_the_solved_length_only():
    tour = tspdpr.solve(ROADS)
    for again in (tour, tspdpr.read_tour(io.StringIO(saved(ROADS, tour)), POINTS)):
        record = json.loads(saved(POINTS, again))
        assert (record["stop_reason"], record["solved_length"]) == (None, tour.length)
        assert record["length"] == tspdpr.tour_length(POINTS, tour)
        assert "lower_bound" not in record
    assert f"{tour.length:.15g}" in saved(POINTS, tour, "tour")


@pytest.mark.parametrize("constraint", [{"fixed_edges": [(0, 1)]}, {"groups": [0, 1, 2] * 3}])
def test_the_claim_is_dropped_without_a_constraint_although_the_length_is_the_same(constraint):
    problem = Problem(POINTS, **constraint)
    tour = pickle.loads(pickle.dumps(tspdpr.solve(problem)))
    assert tour.stop_reason == "optimal"
    assert tour.length > tspdpr.solve(POINTS).length
    assert json.loads(saved(POINTS, tour))["stop_reason"] is None
    assert tspdpr.read_tour(io.StringIO(saved(problem, tour)), POINTS).stop_reason is None


def test_a_file_from_an_earlier_release_is_judged_by_its_length():
    record = json.loads(saved(ROADS, tspdpr.solve(ROADS)))
    del record["checksum"]
    reasons = [
        tspdpr.read_tour(io.StringIO(json.dumps(record)), problem).stop_reason
        for problem in (ROADS, POINTS)
    ]
    assert reasons == ["optimal", None]
