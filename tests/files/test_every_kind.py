import io
import json

import numpy as np
import pytest
from matplotlib.figure import Figure

from support.kinds import KINDS, random_case
from tspdpr import Problem, Tour, plot, read_tour, solve, write

STROKES = Problem.from_strokes([(0, 0), (0, 1), (0, 2)], [(9, 0), (9, 1), (9, 2)])
ZIGZAG = Tour([0, 1, 2], 2, "given", closed=False, flipped=[False, True, False])


def written(problem, tour, format):
    write(file := io.StringIO(), problem, tour, format=format)
    return file.getvalue()


@pytest.mark.parametrize("format", ["json", "tour", "csv", "tsv"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_tour_reads_back_the_same(kind, format):
    problem = random_case(kind, 40, 1, constrained=False).problem
    tour = solve(problem)
    back = read_tour(io.StringIO(written(problem, tour, format)), problem)
    assert np.array_equal(back.order, tour.order)
    assert np.array_equal(back.flipped, tour.flipped)
    assert back.length == tour.length


def test_each_format_names_the_flipped_strokes():
    assert json.loads(written(STROKES, ZIGZAG, "json"))["flipped"] == [False, True, False]
    assert "COMMENT : Flipped strokes 2\n" in written(STROKES, ZIGZAG, "tour")
    assert written(STROKES, ZIGZAG, "csv").split()[::2] == [
        "id,start_x,start_y,end_x,end_y,flipped",
        "2,0,1,9,1,1",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"order": [0, 1, 2], "flipped": [true]}', "'flipped' must"),
        ('{"order": [0, 1, 2], "flipped": [0, 2, 0]}', "'flipped' must"),
        ("COMMENT : Flipped strokes 4\nTOUR_SECTION\n1 2 3 -1", "stroke 4 is not one of 1 to 3"),
    ],
)
def test_faulty_flips_are_refused(content, message):
    with pytest.raises(ValueError, match=message):
        read_tour(io.StringIO(content), STROKES)


def test_a_tour_over_a_missing_arc_is_still_valid_json():
    problem = Problem.from_matrix([[0, 1], [np.inf, 0]])
    assert json.loads(written(problem, [0, 1], "json"))["length"] is None


def test_strokes_are_drawn_apart_from_the_travel():
    ax = plot(STROKES, ZIGZAG, ax=Figure().add_subplot())
    strokes, travel = (line.get_xydata().reshape(-1, 3, 2)[:, :2].tolist() for line in ax.lines[:2])
    assert strokes == [[[0, y], [9, y]] for y in range(3)]
    assert travel == [[[9, 0], [9, 1]], [[0, 1], [0, 2]]]
    assert ax.lines[0].get_color() != ax.lines[1].get_color()
    assert not ax.collections


def test_a_one_way_tour_has_arrows():
    costs = [[0, 1, 5], [5, 0, 1], [1, 5, 0]]
    problem = Problem.from_matrix(costs, display=[(0, 0), (2, 0), (2, 2)])
    (arrows,) = plot(problem, solve(problem), ax=Figure().add_subplot()).collections
    assert np.sign([arrows.U, arrows.V]).T.tolist() == [[1, 0], [0, 1], [-1, -1]]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_finite_positions(kind):
    problem = random_case(kind, 30, 1, constrained=False).problem
    ax = plot(problem, solve(problem), ax=Figure().add_subplot())
    assert np.isfinite([ax.get_xlim(), ax.get_ylim()]).all()
