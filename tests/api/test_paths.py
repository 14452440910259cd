"""Problems of polylines: loops, seams, nesting, and what a tour says about them."""

import io
import pickle
from dataclasses import replace

import numpy as np
import pytest

from tspdpr import Problem, Tour, construct, improve, read_tour, solve, tour_length, write


def square(left, bottom, side):
    corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    return np.add((left, bottom), np.multiply(corners, side)).astype(float)


# Each square starts at its outermost corner, and the innermost corners are 10 apart.
SEAMS = [square(-5, -5, -100), square(5, 5, 100), square(5, -105, 100), square(-105, 5, 100)]
SEAMS = [loop[(np.arange(5) + np.abs(loop).sum(axis=1).argmax()) % 4] for loop in SEAMS]
MIXED = [square(0, 0, 1), [(9, 0), (5, 5), (2, 0)], [(4, 4)], square(9, 1, 2)]


def circles(count, vertices, seed=0):
    rng, angles = (
        np.random.default_rng(seed),
        np.arange(vertices + 1) % vertices * 2 * np.pi / vertices,
    )
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    return rng.random((count, 1, 2)) * count**0.5 + rng.random((count, 1, 1)) / 2 * ring


def test_seams_move_only_if_they_may():
    moved = solve(Problem.from_paths(SEAMS), closed=False)
    assert (moved.length, moved.entry.tolist()) == (30, [2] * 4)
    held = solve(Problem.from_paths(SEAMS, move_seams=False), closed=False)
    assert (held.length, held.entry.tolist()) == (630, [0] * 4)
    assert not moved.flipped.any()
    assert solve([(0, 0), (1, 1)]).entry is None


def test_an_open_path_is_a_stroke():
    lines = np.random.default_rng(0).random((9, 4, 3))
    for reversible in True, False:
        tour = solve(Problem.from_paths(lines, reversible=reversible))
        strokes = Problem.from_strokes(lines[:, 0], lines[:, -1], reversible=reversible)
        assert tour.length == pytest.approx(solve(strokes).length)
        assert tour.entry.tolist() == (3 * tour.flipped).tolist()
        assert tour.flipped.any() == reversible


def test_loops_of_many_vertices_are_entered_at_their_nearest():
    ring = circles(1, 20_000)[0]
    ring = (ring - ring[:-1].mean(axis=0)) / np.ptp(ring[:, 0])
    tour = solve(Problem.from_paths([ring, np.add(ring, (3, 4))]), closed=False)
    assert tour.length == pytest.approx(4, rel=1e-6)


def test_holes_are_cut_before_their_outlines():
    pytest.importorskip("shapely")
    rng = np.random.default_rng(0)
    corners = 12 * np.argwhere(np.ones((7, 7))) + rng.random((49, 2))
    nests = [
        [square(x, y, 10), square(x + 1, y + 1, 4), [(x + 2, y + 2), (x + 3, y + 3)]]
        for x, y in corners
    ]
    problem = Problem.from_paths(
        [path for nest in nests for path in nest], inner_first=True, home=(0, 0)
    )
    for tour in solve(problem), solve(problem, closed=False), improve(problem, np.arange(147)):
        assert (np.diff(np.argsort(tour.order).reshape(-1, 3)) < 0).all()
    with pytest.raises(ValueError, match="start"):
        solve(Problem.from_paths(nests[0], inner_first=True))
    with pytest.raises(ValueError, match="inner_first"):
        Problem.from_paths(nests[0], inner_first=True, precedence=[(0, 2)])
    with pytest.raises(ValueError, match="inner_first"):
        Problem.from_paths(nests[0], inner_first=True, groups=["cut", "cut", "engrave"])


def test_moving_the_seams_of_many_circles_saves_travel():
    loops = circles(300, 30)
    held, moved = (solve(Problem.from_paths(loops, move_seams=each)) for each in (False, True))
    assert moved.length < 0.8 * held.length


@pytest.mark.parametrize("format", ["json", "tour", "csv"])
def test_a_file_keeps_the_entries(format):
    problem, file = Problem.from_paths(MIXED, home=(1, 1)), io.StringIO()
    tour = Tour([3, 1, 0, 2], 0, "given", flipped=[0, 1, 0, 0], entry=[3, 2, 1, 0])
    write(file, problem, tour, format=format)
    back = read_tour(io.StringIO(file.getvalue()), problem)
    assert (back.entry.tolist(), back.flipped.tolist()) == ([3, 2, 1, 0], [0, 1, 0, 0])
    assert back.length == pytest.approx(68**0.5 + 58**0.5 + 8 + 5 + 18**0.5)
    assert pickle.loads(pickle.dumps(back)) == back != replace(back, entry=[0, 2, 1, 0])


@pytest.mark.parametrize(
    ("details", "complaint"),
    [
        ({"flipped": [1, 0, 0, 0]}, "row 0, but a loop keeps its direction"),
        ({"entry": [4, 0, 0, 0]}, "vertices 0 to 3"),
        ({"entry": [-1, 0, 0, 0]}, "vertices 0 to 3"),
        ({"entry": [0, 1, 0, 0]}, "vertex 0 or 2"),
        ({"entry": [0, 0, 0, 0], "flipped": [0, 1, 0, 0]}, "flips that path"),
    ],
)
def test_an_impossible_entry_is_refused(details, complaint):
    with pytest.raises(ValueError, match=complaint):
        tour_length(Problem.from_paths(MIXED), Tour(range(4), 0, "given", **details))


def test_entries_that_the_problem_forbids_are_refused():
    held = Problem.from_paths(MIXED, reversible=False, move_seams=False)
    for entry, complaint in ([1, 0, 0, 0], "seam may not move"), ([0, 2, 0, 0], "not reversible"):
        with pytest.raises(ValueError, match=complaint):
            tour_length(held, Tour(range(4), 0, "given", entry=entry))
    with pytest.raises(ValueError, match="no paths"):
        tour_length(np.eye(2), Tour(range(2), 0, "given", entry=[0, 1]))
    with pytest.raises(ValueError, match="paths"):
        construct(held, "cca")


@pytest.mark.parametrize(
    ("paths", "complaint"),
    [
        ([[(0, 0)], []], "path 1 has no vertices"),
        ([(0, 0), (1, 1)], r"path 0 has shape \(2,\)"),
        ([[(0, 0)], [(0, 0, 0)]], "path 1 has 3 coordinates"),
        ([[(0, 0, 0, 0)]], "needs 2 or 3"),
        ([[(0, 0)], [(0, 0), (np.nan, 1)]], "row 1 of path 1"),
        ([[(0, 0), (1,)]], "path 0"),
        ([np.array([1j, 2])], "path 0 must hold real numbers"),
        ("drawing.svg", "sequence of arrays"),
    ],
)
def test_a_bad_path_is_named(paths, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        Problem.from_paths(paths)


def test_no_path_and_one_path():
    assert solve(Problem.from_paths([])).length == 0
    assert solve(Problem.from_paths([], home=(1, 1))).length == 0
    assert solve(Problem.from_paths(MIXED[:1])).length == 0
    assert solve(Problem.from_paths(MIXED[1:2])).length == 7
    assert solve(Problem.from_paths(MIXED[:1], home=(4, 5)), closed=False).length == 5


def test_what_a_constructor_was_given_can_be_read_back():
    given = {
        "reversible": False,
        "move_seams": False,
        "inner_first": False,
        "groups": (7, "a", 7, 7),
    }
    problem = pickle.loads(pickle.dumps(Problem.from_paths(MIXED, home=(1, 2), **given)))
    assert {name: getattr(problem, name) for name in given} == given
    assert [path.tolist() for path in problem.paths] == [np.array(path).tolist() for path in MIXED]
    assert problem.home.tolist() == [1, 2]
    assert not problem.paths[0].flags.writeable
    assert not problem.home.flags.writeable
    assert (problem.points, problem.starts, problem.one_of) == (None, None, None)
    strokes = Problem.from_strokes([(0, 1)], [(2, 3)], groups=["pen"])
    assert (strokes.starts.tolist(), strokes.ends.tolist()) == ([[0, 1]], [[2, 3]])
    assert (strokes.reversible, strokes.groups, strokes.paths) == (True, ("pen",), None)
    points = Problem(np.eye(3), one_of=["b", "a", "b"])
    assert (points.one_of, points.groups, points.home) == (("b", "a", "b"), None, None)
    assert (points.reversible, points.move_seams, points.inner_first) == (None, None, None)
