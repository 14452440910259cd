import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tspdpr
from support.layouts import layout, layouts
from support.multilevel_reference import Multilevel
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.construct.multilevel import multilevel
from tspdpr._kernels.geometry.kdorder import kd_order
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._solver.runtime.workers import Workers

RELOCATIONS = [None, "point", "angle", "fragment"]


def rounds_of(metric, workers):
    strides = [1]
    while metric.size // strides[0] > 16:
        strides.insert(0, 2 * strides[0])
    for stride in strides:
        rows = nearest_neighbours(metric, 8, workers, stride).tolist()
        yield dict(zip(range(0, metric.size, stride), rows, strict=True))


@pytest.mark.parametrize(("most", "by_angle"), [(0, False), (1, False), (1, True), (4, False)])
@settings(max_examples=25)
@given(points=layouts(2, 90), from_hull=st.booleans())
def test_multilevel_is_its_literal_form(most, by_angle, points, from_hull):
    workers = Workers(StopToken())
    points = points[kd_order(points, workers)]
    metric = Metric("euclidean", points)
    start = np.array(tspdpr.convex_hull(points) if from_hull else [0], np.int32)
    order, moves, _ = multilevel(metric, start, workers, most, by_angle=by_angle)
    matrix = tspdpr.distance_matrix(points).tolist()
    reference = Multilevel(matrix, rounds_of(metric, workers), start.tolist(), most, by_angle)
    assert (order.tolist(), moves) == (reference.tour, reference.moves)


@pytest.mark.parametrize("most", [0, 1, 5])
def test_a_fixed_edge_stays(most):
    workers = Workers(StopToken())
    for seed in range(40):
        points = layout("uniform", 40, seed)
        metric = Metric("euclidean", points[kd_order(points, workers)])
        order, _, _ = multilevel(
            metric, np.array([7, 6], np.int32), workers, most, np.array([[7, 6]], np.int32)
        )
        assert 6 in order.take(order.tolist().index(7) + np.array([-1, 1]), mode="wrap")
        assert sorted(order) == list(range(40))


def problems():
    rng = np.random.default_rng(0)
    no_triangle_inequality = np.triu(rng.integers(100, size=(150, 150)), 1)
    return [
        tspdpr.Problem(rng.random((150, 3))),
        tspdpr.Problem(rng.uniform(-90, 90, (150, 2)) * (1, 2), "haversine"),
        tspdpr.Problem(rng.uniform(-80, 80, (150, 2)), "GEO"),
        tspdpr.Problem(rng.random((150, 2)), "manhattan"),
        tspdpr.Problem.from_matrix(no_triangle_inequality + no_triangle_inequality.T),
    ]


@pytest.mark.parametrize("problem", problems(), ids=repr)
@pytest.mark.parametrize("relocate", RELOCATIONS)
def test_multilevel_serves_every_metric(problem, relocate):
    tour = tspdpr.construct(problem, "multilevel", relocate=relocate)
    assert tour.length == tspdpr.tour_length(problem, tour)
    assert tour.length < 0.4 * tspdpr.tour_length(problem, range(len(problem)))


def test_points_and_then_fragments_each_shorten_a_large_tour():
    points = layout("uniform", 20_000)
    plain, point, _, fragment = (
        tspdpr.construct(points, "multilevel", relocate=relocate).length for relocate in RELOCATIONS
    )
    assert fragment < 0.99 * point < 0.97 * plain
    assert fragment < 1.08 * 0.7124 * np.sqrt(len(points))
