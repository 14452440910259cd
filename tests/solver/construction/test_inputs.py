"""Degenerate input has a right answer, and bad input an error that names the cause."""

import itertools
from functools import partial

import numpy as np
import pytest

import tspdpr
from support.layouts import layout
from tspdpr._solver.construction.recipe import INSERTION_METHODS, METHODS, RELOCATIONS, SUBTOURS

RECIPES = [
    {"method": method, "relocate": relocate, "subtour": subtour}
    for method, relocate, subtour in itertools.product(
        METHODS, (None, *RELOCATIONS), (None, *SUBTOURS)
    )
    if subtour is None or method in INSERTION_METHODS
]
SQUARE = [(0, 0), (1, 1), (1, 0), (0, 1)]


@pytest.mark.parametrize(
    ("points", "length"),
    [
        ([], 0),
        ([(1, 2)], 0),
        ([(0, 0), (3, 4)], 10),
        ([(0, 0), (3, 0), (3, 4)], 12),
        ([(5, 5)] * 30, 0),
        ([(3 * k % 31, 0) for k in range(31)], 60),
        ([(3 * k, 4 * k) for k in (4, 0, 2, 2, 9, 1)], 90),
        (SQUARE * 3, 4),
    ],
)
def test_degenerate_input_gets_its_optimum_from_every_recipe(points, length):
    for recipe in RECIPES:
        tour = tspdpr.construct(points, **recipe)
        assert sorted(tour.order) == list(range(len(points))), recipe
        # The double tree cuts across a square, and only a run can take a point with its copies.
        if recipe["method"] != "double-mst" or recipe["relocate"] == "fragment":
            assert tour.length == pytest.approx(length), recipe


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("factor", "offset"), [(1e-9, 0), (1e9, 0), (1, 1e9)])
def test_scale_and_offset_leave_the_tour_alone(method, factor, offset):
    points = np.random.default_rng(0).integers(10**6, size=(250, 2))
    # In a whole tour one move can be found in two ways, and rounding picks between them.
    build = partial(tspdpr.construct, relocate="point" if method in INSERTION_METHODS else None)
    moved = build(points * factor + offset, method)
    assert moved.length == pytest.approx(factor * build(points, method).length)


def test_any_array_like_gives_the_same_tour_and_is_left_unchanged():
    points = np.random.default_rng(0).integers(1000, size=(60, 2))
    read_only = points.astype(float)
    read_only.flags.writeable = False
    strided = np.repeat(points.astype(float), 2, axis=0)[::2]
    forms = [points.tolist(), points.astype("f4"), read_only, strided, np.asfortranarray(read_only)]
    for form in forms:
        assert tspdpr.construct(form) == tspdpr.construct(points)
        assert np.array_equal(form, points)


def test_it_decides_by_real_distances_and_reports_in_the_metric():
    points = 20 * layout("uniform", 80)
    problem = tspdpr.Problem(points, "EUC_2D")
    for method in ("cca", "multilevel"):
        tour = tspdpr.construct(problem, method)
        assert np.array_equal(tour.order, tspdpr.construct(points, method).order)
        assert tour.length == tspdpr.tour_length(problem, tour) == round(tour.length)


@pytest.mark.parametrize(
    ("points", "complaint"),
    [
        ([(0, 0), (1, 1), (np.nan, 0)], "row 2"),
        ([(0, 0), (1, np.inf)], "row 1"),
        ([(0, 0), (1e200, 0)], "overflow"),
        ([1, 2, 3], "shape"),
        (np.eye(3), "3 coordinates: use method 'multilevel'"),
        (tspdpr.Problem(SQUARE, "haversine"), "sphere.*'multilevel'"),
        (tspdpr.Problem.from_matrix([[0, 1], [1, 0]]), "matrix.*'multilevel'"),
    ],
)
def test_bad_points_are_refused(points, complaint):
    with pytest.raises(ValueError, match=complaint):
        tspdpr.construct(points)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"method": "ccb"}, "unknown method 'ccb'.*'cca'.*'multilevel'"),
        ({"relocate": True}, "unknown relocate.*None, 'point'"),
        ({"subtour": "circle"}, "unknown subtour.*'superhull'"),
        ({"engine": "gpu"}, "unknown engine.*'spatial'"),
        ({"engine": "matrix", "relocate": "fragment"}, "use engine 'auto' or 'spatial'"),
        ({"max_fragment": 3}, "only to relocate 'fragment'"),
        ({"relocate": "fragment", "max_fragment": 0}, "at least 1"),
        ({"superhull_tolerance": 0.1}, "only to subtour 'superhull'"),
        ({"subtour": "superhull", "superhull_tolerance": np.nan}, "finite"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_options_are_refused(options, complaint):
    with pytest.raises(ValueError, match=complaint):
        tspdpr.construct(SQUARE, **options)


def test_multilevel_has_no_hull_without_a_plane():
    with pytest.raises(ValueError, match="subtour 'hull' needs points in a plane"):
        tspdpr.construct(np.eye(3), "multilevel", subtour="hull")
