"""Whatever `write` writes reads back the same."""

import io
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tspdpr
from support.distances import KINDS, random_problem

INPUTS = Path(__file__).parent / "inputs"
NODES = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{} 0 0\n{} 30 0\n{} 30 40\n"
TABLES = ("csv", "tsv", "txt")


def written(problem, order, format):
    file = io.BytesIO()
    tspdpr.write(file, problem, order, format=format)
    return io.BytesIO(file.getvalue())


def assert_same_in_order(again, problem, order):
    assert again.metric == problem.metric
    assert again.points.tolist() == problem.points[order].tolist()
    assert not problem.labels or again.labels == tuple(problem.labels[row] for row in order)


awkward = st.text("ab ,;\t\n\"'=+-@#é1.(", max_size=6) | st.sampled_from(
    ["EOF", "x", "1, 2", "nan"]
)


@given(
    st.sampled_from(KINDS),
    st.lists(awkward.map(str.strip), min_size=1, max_size=6),
    st.booleans(),
    st.sampled_from([*TABLES, "json", "tour"]),
    st.integers(0, 999),
)
def test_any_problem_and_tour_come_back(kind, labels, labelled, format, seed):
    problem = random_problem(kind, len(labels), seed)
    if problem.points is not None and labelled:
        problem = tspdpr.Problem(problem.points, problem.metric, labels=labels)
    order = np.random.default_rng(seed).permutation(len(labels)).tolist()
    tour = tspdpr.read_tour(written(problem, order, format), problem)
    assert (tour.order.tolist(), tour.length) == (order, tspdpr.tour_length(problem, order))
    if format in TABLES and problem.points is not None:
        assert_same_in_order(tspdpr.read(written(problem, order, format)), problem, order)


@given(
    st.sampled_from(["one-way", "groups", "vectors", "strokes"]),
    st.integers(2, 7),
    st.sampled_from([*TABLES, "json", "tour"]),
    st.integers(0, 999),
)
def test_a_solved_tour_of_any_kind_of_problem_comes_back(kind, size, format, seed):
    rng = np.random.default_rng(seed)
    points, costs = rng.random((size, 6)), rng.random((size, size))
    costs[np.tri(size, k=-2, dtype=bool) & (np.arange(size) > 0)] = np.inf
    problem = {
        "one-way": lambda: tspdpr.Problem.from_matrix(costs),
        "groups": lambda: tspdpr.Problem(points[:, :2], groups=rng.integers(0, 3, size)),
        "vectors": lambda: tspdpr.Problem(points, "cosine"),
        "strokes": lambda: tspdpr.Problem.from_strokes(points[:, :2], points[:, 2:4]),
    }[kind]()
    tour = tspdpr.solve(problem)
    again = tspdpr.read_tour(written(problem, tour, format), problem)
    assert again.order.tolist() == tour.order.tolist()
    assert again.length == pytest.approx(tour.length)
    if format in TABLES and kind in ("groups", "vectors"):
        assert_same_in_order(tspdpr.read(written(problem, tour, format)), problem, tour.order)


@pytest.mark.parametrize("format", TABLES)
@pytest.mark.parametrize(
    "content",
    [
        *(
            (INPUTS / name).read_text("utf-8")
            for name in ("dms_columns.csv", "kicad.pos", "mil.csv", "solomon.txt", "wkt.csv")
        ),
        "x,y,z\nmm,mm,um\n1,2,3000\n4,5,6000",
        "x;y\n1.250;20\n3;4",
        "x,y\n1in,2mm\n3mm,4in",
        "a;84 0 900",
        "1 5.5 6\n2 7 8\n3 9 1",
        "1 2 the depot\n3 4\n5 6",
        "".join(f"{row} {row % 7} {row % 11}\n" for row in range(1, 300)),
    ],
    ids=lambda content: content[:12],
)
def test_a_table_in_another_order_is_the_same_problem(content, format):
    with warnings.catch_warnings(action="ignore"):
        problem = tspdpr.read(io.StringIO(content))
        order = list(range(len(problem)))[::-1]
        assert_same_in_order(tspdpr.read(written(problem, order, format)), problem, order)
    assert tspdpr.read_tour(written(problem, order, format), problem).order.tolist() == order


@pytest.mark.parametrize("nodes", [(10, 20, 30), (30, 10, 20), (0, 2, 1)])
def test_nodes_keep_their_numbers_in_a_tour_file(nodes):
    problem = tspdpr.read(io.StringIO(NODES.format(*nodes)))
    file = written(problem, [2, 0, 1], "tour")
    assert f"\n{nodes[2]}\n{nodes[0]}\n{nodes[1]}\n-1" in file.getvalue().decode()
    assert tspdpr.read_tour(file, problem).order.tolist() == [2, 0, 1]
    # Release 0.1 counted the rows from 1, whatever the nodes were called.
    earlier = io.StringIO("TYPE : TOUR\nDIMENSION : 3\nTOUR_SECTION\n3\n1\n2\n-1\nEOF\n")
    assert tspdpr.read_tour(earlier, problem).order.tolist() == [2, 0, 1]


def test_a_node_that_the_problem_lacks_is_named():
    problem = tspdpr.read(io.StringIO(NODES.format(10, 20, 30)))
    with pytest.raises(ValueError, match="line 3: node 25 is not in the problem"):
        tspdpr.read_tour(io.StringIO("TOUR_SECTION\n10\n25\n30"), problem)
