"""A plot shows the tour that it was given, for every kind of problem."""

from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import tspdpr
from tspdpr._plots.plot import save_plot

BOX = np.array([(0, 0), (4, 3), (4, 0), (0, 3)])


def drawn(problem, tour, **axes):
    ax = Figure().add_subplot(**axes)
    assert tspdpr.plot(problem, tour, ax=ax) is ax
    return ax


def route(problem, tour):
    return drawn(problem, tour).lines[0].get_xydata()


def test_a_tour_returns_to_its_start_and_a_path_does_not():
    assert np.array_equal(route(BOX, [0, 2, 1, 3]), BOX[[0, 2, 1, 3, 0]])
    path = tspdpr.Tour([0, 2, 1, 3], 0, "given", closed=False)
    assert np.array_equal(route(BOX, path), BOX[[0, 2, 1, 3]])
    assert drawn(BOX, path).get_title() == "4 points, length 11"


def test_a_leg_across_the_date_line_does_not_cross_the_map():
    world = tspdpr.Problem([(0, 170), (10, -170), (20, -60), (0, 0), (5, 60)], "haversine")
    assert np.nanmax(np.abs(np.diff(route(world, range(5))[:, 0]))) <= 110


def test_a_matrix_is_drawn_in_the_shape_of_its_distances():
    matrix = tspdpr.Problem.from_matrix(tspdpr.distance_matrix(BOX))
    legs = np.hypot(*np.diff(route(matrix, [0, 2, 1, 3]), axis=0).T)
    assert legs / legs[0] == pytest.approx([1, 0.75, 1, 0.75])


def test_solid_points_keep_their_height_on_3d_axes():
    ax = drawn([(0, 0, 5), (1, 0, 6), (0, 1, 7)], range(3), projection="3d")
    assert list(ax.lines[0].get_data_3d()[2]) == [5, 6, 7, 5]


@pytest.mark.parametrize("points", [[], [(1, 1)], [(1e9, 1e9)] * 3, [(0, 0), (1e-9, 0)]])
@pytest.mark.parametrize("format", ["png", "pdf"])
def test_degenerate_points_are_drawn_without_a_warning(tmp_path, points, format):
    problem = tspdpr.Problem(points)
    save_plot(tmp_path / f"a.{format}", problem, tspdpr.solve(problem))
    assert format.upper().encode() in (tmp_path / f"a.{format}").read_bytes()[:4]


def test_users_text_stays_text_in_svg(tmp_path):
    labels = ["<script>alert(1)</script>", r"$\oops$", "東京 & co", "a\x00b"]
    problem = tspdpr.Problem(BOX, name="<b>$x^$", labels=labels)
    save_plot(tmp_path / "a.svg", problem, tspdpr.solve(problem))
    texts = {
        element.text for element in ElementTree.parse(tmp_path / "a.svg").findall(".//{*}text")
    }
    assert texts >= {*labels[:3], "a b", "<b>$x^$: 4 points, length 14"}


def test_a_large_tour_is_drawn_whole_and_as_a_bitmap():
    points = np.random.default_rng(1).random((60_000, 2))
    pieces = drawn(points, range(len(points))).lines[:-1]
    assert sum(len(piece.get_xdata()) - 1 for piece in pieces) == len(points)
    assert all(piece.get_rasterized() for piece in pieces)


def test_paths_are_drawn_whole_with_the_travel_from_home():
    paths = [[(1, 1), (3, 1), (3, 3), (1, 1)], [(9, 9), (7, 8), (4, 4)]]
    problem = tspdpr.Problem.from_paths(paths, home=(3, 0), labels=["loop", "line"])
    ax = tspdpr.plot(problem, tspdpr.Tour([0, 1], 0, "given", closed=False, entry=[1, 2]))
    cuts, travel = (line.get_xydata() for line in ax.lines[:2])
    assert cuts[~np.isnan(cuts[:, 0])].tolist() == np.concatenate(paths).tolist()
    assert travel[~np.isnan(travel[:, 0])].tolist() == [[3, 0], [3, 1], [3, 1], [4, 4]]
    assert [tuple(note.xy) for note in ax.texts] == [(1, 1), (9, 9)]


def test_a_tour_of_sets_passes_only_the_chosen_rows():
    ax = tspdpr.plot(tspdpr.Problem([(0, 0), (5, 5), (1, 2)], one_of=[1, 1, 2]), [2, 1])
    assert ax.lines[0].get_xydata().tolist() == [[1, 2], [5, 5], [1, 2]]
