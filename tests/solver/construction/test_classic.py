"""The constructions that insert nothing, against their literal forms."""

import json
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tspdpr
from support import classic_reference as literal
from support.layouts import LAYOUTS, as_tuples, layout, layouts
from support.validity import assert_valid
from tspdpr._cli.main import main
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.construction import classic, matching
from tspdpr._solver.construction.recipe import CLASSIC_METHODS
from tspdpr._solver.runtime.workers import Workers

ON_ANY_METRIC = {
    "nearest-neighbour": literal.nearest_neighbour,
    "greedy": literal.greedy,
    "double-mst": literal.double_mst,
    "christofides": literal.christofides,
}


def textbook(problem, method):
    return tspdpr.construct(problem, method, relocate=None).order.tolist()


def distances(problem):
    return tspdpr.distance_matrix(problem).tolist()


def distinct(points):
    return points[np.sort(np.unique(points + 0.0, axis=0, return_index=True)[1])]


def random_matrix(count, seed, least=0):
    """With ties, and with no triangle inequality."""
    upper = np.triu(np.random.default_rng(seed).integers(least, 20, (count, count)), 1)
    return tspdpr.Problem.from_matrix(upper + upper.T)


@pytest.mark.parametrize("method", ["nearest-neighbour", "greedy"])
@settings(max_examples=60)
@given(layouts(4, 70).map(distinct))
def test_ties_go_to_the_lowest_rows_on_points_and_on_their_matrix(method, points):
    expected = ON_ANY_METRIC[method](distances(points)) if len(points) > 3 else [0, 1, 2]
    matrix = tspdpr.Problem.from_matrix(distances(points))
    assert textbook(points, method) == textbook(matrix, method) == expected[: len(points)]


@pytest.mark.parametrize("method", ON_ANY_METRIC)
@pytest.mark.parametrize("seed", range(6))
def test_the_plane_space_and_matrices_get_the_literal_tour(method, seed):
    points = np.random.default_rng(seed).random((8 + 5 * seed, 2 + seed % 2))
    expected = ON_ANY_METRIC[method](distances(points))
    assert textbook(points, method) == expected
    assert textbook(tspdpr.Problem.from_matrix(distances(points)), method) == expected


@pytest.mark.parametrize("method", ["nearest-neighbour", "greedy", "double-mst"])
def test_the_sphere_has_no_date_line(method):
    problem = tspdpr.Problem(layout("uniform", 50) * (180, 360) - (90, 180), "haversine")
    assert textbook(problem, method) == ON_ANY_METRIC[method](distances(problem))


@pytest.mark.parametrize("seed", range(5))
def test_the_curve_is_sierpinski_s(seed):
    points = layout("uniform", 60, seed) * (3, 1 + seed) - 1
    assert textbook(points, "spacefill") == literal.spacefill(as_tuples(points))


def test_the_curve_still_orders_the_points_beside_a_far_outlier():
    points = layout("uniform", 200)
    beside = np.array(textbook(np.vstack([points, (1e15, 1e15)]), "spacefill"))
    assert beside[beside < 200].tolist() == textbook(points, "spacefill")


@pytest.mark.parametrize("count", [4, 6, 7, 23, 50, 81])
@pytest.mark.parametrize("most", [5, 6])
def test_karp_joins_the_optimal_tours_of_its_cells(monkeypatch, count, most):
    monkeypatch.setattr(classic, "KARP_CELL_POINTS", most)
    points = layout("uniform", count, most)
    assert textbook(points, "karp") == literal.karp(as_tuples(points), most)


@pytest.mark.parametrize("method", CLASSIC_METHODS)
@settings(max_examples=25)
@given(layouts(1, 40), st.sampled_from(["point", "angle", "fragment"]))
def test_relocation_leaves_no_move(method, points, relocate):
    tour = tspdpr.construct(points, method, relocate=relocate)
    assert_valid(points, tour)
    most = 10 if relocate == "fragment" else 1
    gain = literal.best_gain(distances(points), tour.order.tolist(), most, relocate == "angle")
    assert gain <= 1e-11 * tour.length


@pytest.mark.parametrize("method", ON_ANY_METRIC)
@pytest.mark.parametrize("least", [0, -10, 19])
@pytest.mark.parametrize(("relocate", "most"), [("point", 1), ("fragment", 10)])
def test_relocation_leaves_no_move_in_any_matrix(method, least, relocate, most):
    problem = random_matrix(45, most, least)
    tour = tspdpr.construct(problem, method, relocate=relocate)
    assert_valid(problem, tour)
    assert literal.best_gain(distances(problem), tour.order.tolist(), most) == 0


@pytest.mark.parametrize("dimensions", [2, 3])
def test_relocation_leaves_no_move_where_the_tree_is_deep(dimensions):
    points = np.random.default_rng(0).random((300, dimensions))
    tour = tspdpr.construct(points, "nearest-neighbour", relocate="fragment", max_fragment=2)
    assert tour.relocations > 0
    assert literal.best_gain(distances(points), tour.order.tolist(), 2) < 1e-11


@pytest.mark.parametrize("method", CLASSIC_METHODS)
def test_copies_of_a_point_follow_it(method):
    points = layout("uniform", 30)
    expected = [row + 30 * copy for row in textbook(points, method) for copy in range(3)]
    assert textbook(np.tile(points, (3, 1)), method) == expected


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_matching_in_rounds_is_perfect_and_nearly_the_least(monkeypatch, name):
    points = distinct(layout(name, 300))
    metric = Metric("euclidean", points[len(points) % 2 :])

    def length():
        pairs = matching.perfect_matching(metric, Workers(StopToken()))
        assert sorted(pairs.ravel()) == list(range(metric.size))
        return metric.between(*pairs.T.copy()).sum()

    least = length()
    monkeypatch.setattr(matching, "EXACT_POINTS", 20)
    assert length() <= 1.2 * least
    monkeypatch.setattr(matching, "_BLOCK_POINTS", 64)
    length()


def test_a_far_outlier_does_not_blur_the_matching_of_the_rest():
    points = layout("uniform", 400)
    beside = np.array(textbook(np.vstack([points, (1e12, 0)]), "christofides"))
    alone = tspdpr.construct(points, "christofides", relocate=None)
    assert tspdpr.tour_length(points, beside[beside < 400]) < 1.05 * alone.length


def test_christofides_says_how_to_install_its_matcher(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymatching", None)
    with pytest.raises(ImportError, match=r"'christofides'.*pip install pymatching"):
        tspdpr.construct([(0, 0), (1, 1)], "christofides")


@pytest.mark.parametrize("method", ["spacefill", "karp"])
def test_what_cuts_up_the_plane_needs_one(method):
    with pytest.raises(ValueError, match=f"{method}.* needs points in a plane.*matrix"):
        tspdpr.construct(random_matrix(5, 0), method)


def test_there_is_no_first_subtour_to_choose():
    with pytest.raises(ValueError, match="greedy inserts nothing"):
        tspdpr.construct([(0, 0), (1, 1)], "greedy", subtour="hull")


def test_a_trace_starts_from_the_textbook_tour():
    points = layout("uniform", 60)
    history = tspdpr.trace(points, "greedy")
    assert list(history.start) == textbook(points, "greedy")
    assert {step.kind for step in history.steps} == {"relocate"}


@pytest.mark.parametrize("method", CLASSIC_METHODS)
def test_compare_sets_each_against_its_relocation(tmp_path, capsys, method):
    points = layout("uniform", 80)
    np.save(tmp_path / "points.npy", points)
    main(["compare", str(tmp_path / "points.npy"), "--method", method, "--json"])
    (row,) = json.loads(capsys.readouterr().out)["rows"]
    assert row["plain_length"] == tspdpr.tour_length(points, textbook(points, method))
    assert row["length"] == tspdpr.construct(points, method).length < row["plain_length"]
