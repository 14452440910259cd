"""Pickles that release 0.1.0 wrote, under NumPy 1.24. They must never be written afresh."""

import io
import pickle
from pathlib import Path

import pytest

import tspdpr

CORNERS = [[0, 0], [4, 3], [4, 0], [0, 3]]
PATH = tspdpr.Tour([3, 0, 2, 1], 10, "multilevel+point+lk", 2, False, 7, "kicks")


def stored(name):
    return pickle.loads((Path(__file__).parent / "stored" / f"{name}.pickle").read_bytes())


def test_points():
    problem = stored("points")
    assert (problem.name, problem.metric, problem.labels) == ("box", "euclidean", tuple("abcd"))
    assert (problem.points.tolist(), problem.matrix) == (CORNERS, None)
    assert not problem.points.flags.writeable


def test_a_matrix():
    problem = stored("matrix")
    assert (problem.name, problem.metric, problem.labels) == ("box", "matrix", tuple("abcd"))
    assert (problem.matrix[0].tolist(), problem.display.tolist()) == ([0, 5, 4, 3], CORNERS)


@pytest.mark.parametrize("name", ["points", "matrix", "table", "counted"])
def test_a_problem_has_every_later_property_and_can_be_solved(name):
    problem, fresh = stored(name), tspdpr.Problem(CORNERS)
    for later in {each for each in dir(fresh) if not each.startswith("_")}:
        getattr(problem, later)
    assert not len(problem.fixed_edges)
    assert tspdpr.solve(problem).length == tspdpr.construct(problem, "greedy").length == 14
    assert tspdpr.improve(pickle.loads(pickle.dumps(problem)), stored("tour")).length == 10


@pytest.mark.parametrize(
    ("name", "format", "rows"),
    [
        ("table", "csv", b"name,x,y,note\nd,0,3,D\na,0,0,A\nc,4,0,C\nb,4,3,B\n"),
        ("counted", "txt", b"0 3\n0 0\n4 0\n4 3\n"),
    ],
)
def test_a_table_still_writes_its_own_rows(name, format, rows):
    tspdpr.write(file := io.BytesIO(), stored(name), PATH, format=format)
    assert file.getvalue() == rows


def test_a_tour():
    assert stored("tour") == PATH


def test_a_trace():
    trace, fresh = stored("trace"), tspdpr.trace([*CORNERS, [2, 1]])
    assert (trace.start, trace.steps, trace.tour) == (fresh.start, fresh.steps, fresh.tour)
