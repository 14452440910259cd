import numpy as np
import pytest
from hypothesis import given, settings

import tspdpr
from support.layouts import as_tuples, layout, layouts
from support.thesis_reference import cross, polar_order
from tspdpr import _core
from tspdpr._kernels.base.stop_token import StopToken


def exact_hull(points):
    """Andrew's monotone chain in rational arithmetic, which shares nothing with Graham's scan."""
    ordered = sorted(set(points), key=lambda point: point[::-1])

    def chain(points):
        kept = []
        for point in points:
            while len(kept) >= 2 and cross(*kept[-2:], point) <= 0:
                kept.pop()
            kept.append(point)
        return kept[:-1]

    return chain(ordered) + chain(ordered[::-1]) or ordered


@settings(max_examples=100)
@given(layouts(1, 40))
def test_the_hull_and_the_polar_order_are_exact(points):
    assert as_tuples(points[tspdpr.convex_hull(points)]) == exact_hull(as_tuples(points))
    assert _core.polar_order(points, StopToken()).tolist() == polar_order(as_tuples(points))


def test_the_hull_is_exact_one_ulp_from_a_line():
    for x in range(12):
        for y in range(12):
            points = np.array([(0.5 + x * 2.0**-53, 0.5 + y * 2.0**-53), (12, 12), (24, 24)])
            assert len(tspdpr.convex_hull(points)) == (2 if x == y else 3)


def test_the_hull_of_nothing_is_empty():
    assert tspdpr.convex_hull([]).tolist() == []


@pytest.mark.parametrize("count", [1, 2, 15, 16, 17, 50])
def test_the_matrix_holds_every_distance(count):
    points = layout("uniform", count)
    expected = np.sqrt(((points[:, None] - points) ** 2).sum(axis=2))
    assert np.array_equal(tspdpr.distance_matrix(points), expected)


def test_the_matrix_is_in_the_problem_metric():
    problem = tspdpr.Problem([(0, 0), (3, 4)], "manhattan")
    assert tspdpr.distance_matrix(problem).tolist() == [[0, 7], [7, 0]]


def test_a_hull_needs_a_plane():
    with pytest.raises(ValueError, match=r"needs points in a plane.*3 coordinates"):
        tspdpr.convex_hull(np.eye(3))
