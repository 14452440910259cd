"""Sets of which one row is visited, and a home that is no stop."""

import io
import re

import numpy as np
import pytest

from tspdpr import (
    Problem,
    construct,
    improve,
    lower_bound,
    read,
    read_tour,
    solve,
    tour_length,
    write,
)
from tspdpr._cli.main import main

POINTS = [(0, 0), (9, 9), (1, 0), (8, 9), (0, 1), (9, 8)]
SETS = list("aabbcc")
GTSP = """TYPE : GTSP
DIMENSION : 4
GTSP_SETS : 2
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 50 0
3 90 0
4 53 4
GTSP_SET_SECTION
1 1 2 -1
2 4 3 -1
EOF
"""


def test_an_end_or_a_fixed_edge_chooses_its_row():
    assert sorted(solve(Problem(POINTS, one_of=SETS), start=3).order) == [1, 3, 5]
    assert solve(Problem(POINTS, one_of=SETS), closed=False, start=0, end=5).order[-1] == 5
    assert {0, 3} < set(solve(Problem(POINTS, one_of=SETS, fixed_edges=[(0, 3)])).order)
    assert improve(Problem(POINTS, one_of=SETS), [0, 2, 4], start=1).order[0] == 1


def test_contradictions_are_refused_by_their_rows():
    with pytest.raises(ValueError, match="rows 0 and 1 have the same one_of value"):
        solve(Problem(POINTS, one_of=SETS), closed=False, start=0, end=1)
    with pytest.raises(ValueError, match="rows 2 and 3 have the same one_of value"):
        Problem(POINTS, one_of=SETS, fixed_edges=[(0, 2), (3, 4)])
    with pytest.raises(ValueError, match=r"rows 2 and 3 .* different groups"):
        Problem(POINTS, one_of=SETS, groups=[0, 0, 0, 1, 1, 1])
    with pytest.raises(ValueError, match="row 0 must precede row 1"):
        Problem(POINTS, one_of=SETS, precedence=[(0, 1)])
    with pytest.raises(ValueError, match="cycle"):
        Problem(POINTS, one_of=SETS, precedence=[(0, 2), (3, 1)])
    with pytest.raises(ValueError, match="start"):
        solve(Problem(POINTS, one_of=SETS, precedence=[(2, 1)]), start=0)
    with pytest.raises(ValueError, match="5 values in one_of for 6 rows"):
        Problem(POINTS, one_of=SETS[1:])
    with pytest.raises(ValueError, match="one_of"):
        construct(Problem(POINTS, one_of=SETS), "cca")


@pytest.mark.parametrize(
    ("order", "complaint"),
    [([0, 1, 2, 4], "rows 0 and 1"), ([0, 5], "neither row 2"), ([0, 2, 6], "row 6")],
)
def test_an_order_needs_one_row_of_each_set(order, complaint):
    with pytest.raises(ValueError, match=complaint):
        tour_length(Problem(POINTS, one_of=SETS), order)


@pytest.mark.parametrize("format", ["json", "tour", "csv"])
def test_a_file_keeps_the_chosen_rows(format):
    problem, file = Problem(POINTS, one_of=SETS, labels="uvwxyz"), io.StringIO()
    write(file, problem, [5, 0, 3], format=format)
    assert read_tour(io.StringIO(file.getvalue()), problem).order.tolist() == [5, 0, 3]


def test_the_legs_from_and_to_home_count():
    problem = Problem([(3, 4), (3, 0)], home=(0, 0))
    assert (solve(problem).length, tour_length(problem, [0, 1], closed=False)) == (12, 9)
    assert solve(problem, closed=False).order.tolist() == [1, 0]
    assert [solve(problem, start=row).order[0] for row in (0, 1)] == [0, 1]
    with pytest.raises(ValueError, match="home"):
        construct(problem, "cca")


@pytest.mark.parametrize("home", [(1, 2, 3), 5, [(0, 0)], (np.nan, 0), "0,0"])
def test_a_bad_home_is_refused(home):
    with pytest.raises((TypeError, ValueError), match="home"):
        Problem(POINTS, home=home)


def test_gtsplib_is_read():
    problem = read(io.StringIO(GTSP))
    assert (problem.one_of, solve(problem).length) == ((1, 1, 2, 2), 10)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("2 4 3 -1", "2 4 -1", "node 3 is in no set"),
        ("2 4 3 -1", "2 4 3 1 -1", "node 1 is in set 1 and again in set 2"),
        ("2 4 3 -1", "2 4 3 5 -1", "node 5, which is not in the problem"),
        ("2 4 3 -1", "2 4 3", "does not end with -1"),
        ("2 4 3 -1", "1 4 3 -1", "not the number of a new set"),
        ("2 4 3 -1", "2 4 3 -1 3 -1", "set 3 has no nodes"),
        ("SETS : 2", "SETS : 3", "there are 2"),
        ("GTSP_SET_SECTION\n1 1 2 -1\n2 4 3 -1", "", "GTSP_SET_SECTION is missing"),
    ],
)
def test_faulty_sets_are_refused(old, new, complaint):
    with pytest.raises(ValueError, match=re.escape(complaint)):
        read(io.StringIO(GTSP.replace(old, new)))


@pytest.mark.parametrize(
    ("name", "best"), [("20kro124p", 11203), ("35ftv170", 1205), ("53gil262", 1013)]
)
def test_gtsplib_is_solved(tsplib, name, best):
    assert solve(read(tsplib.parent / "gtsp" / f"{name}.gtsp.gz"), kicks=10_000).length == best


def test_a_file_that_keeps_all_its_rows_is_refused(tmp_path, capsys):
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame(POINTS, columns=["x", "y"]).assign(task=SETS)
    table.to_excel(tmp_path / "poses.xlsx", index=False)
    command = ["solve", str(tmp_path / "poses.xlsx"), "--one-of", "task", "--home", "10,9", "-qo"]
    assert main([*command, str(tmp_path / "out.xlsx")])
    assert "not with one_of" in capsys.readouterr().err
    assert not main([*command, str(tmp_path / "out.csv")])
    assert sorted(pandas.read_csv(tmp_path / "out.csv").x) == [8, 9, 9]


def test_sets_get_a_bound_and_a_proof(tsplib):
    problem = read(tsplib.parent / "gtsp" / "35ftv170.gtsp.gz")
    assert 1205 / 3 < lower_bound(problem) <= 1205
    problem = read(tsplib.parent / "gtsp" / "39rat195.gtsp.gz")
    assert 854 / 3 < solve(problem, gap=0.5).lower_bound <= 854
