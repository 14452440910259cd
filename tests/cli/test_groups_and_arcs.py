"""--group, one-way costs, and what is said when missing arcs leave no tour."""

import json
from pathlib import Path

import pandas as pd
import pytest

import tspdpr

HOLES = pd.DataFrame({"tool": list("babab"), "x": [0, 1, 4, 3, 2], "y": 0})
ONE_WAY = [[0, 1, float("inf")], [7, 0, 2], [3, 8, 0]]
DEAD_END = ",Ash,Birch,Cedar\nAsh,0,1,2\nBirch,3,0,4\nCedar,inf,inf,0\n"


def geojson(path):
    features = [
        {"type": "Feature", "properties": {"tool": tool}, "geometry": point}
        for tool, x, y in HOLES.itertuples(index=False)
        for point in [{"type": "Point", "coordinates": [x, y]}]
    ]
    Path(path).write_text(json.dumps({"type": "FeatureCollection", "features": features}))


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("a.csv", lambda path: HOLES.to_csv(path, index=False)),
        ("a.xlsx", lambda path: HOLES.to_excel(path, index=False)),
        ("a.parquet", HOLES.to_parquet),
        ("a.geojson", geojson),
    ],
)
def test_each_group_is_finished_before_the_next(run, name, save):
    save(name)
    status, out, _ = run(f"solve {name} --group tool --open --start 0 -o out{name[1:]}")
    assert (status, "2 groups" in out, "groups: tool" in out) == (0, True, True)
    assert tspdpr.read(f"out{name[1:]}").points.sum(axis=1).tolist() == [0, 2, 4, 3, 1]


def test_a_column_of_groups_is_no_coordinate(run):
    Path("a.txt").write_text("7 0 0\n5 1 0\n7 2 0\n")
    assert json.loads(run("solve a.txt --group 0 --open --json").out)["order"][2] == 1


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--group side", "no column 'side'"),
        ("--group tool", "row 1 has no group"),
        ("--group tool --metric matrix", "only to a table of points"),
    ],
)
def test_a_faulty_group_is_refused(run, flags, cause):
    Path("a.csv").write_text("tool,x,y\na,0,0\n,1,0\nb,2,0\n")
    status, _, err = run(f"solve a.csv {flags}")
    assert (status, cause in err) == (1, True)


@pytest.mark.parametrize(
    ("content", "warns"),
    [
        ("0,1,inf\n7,0,2\n3,8,0", False),
        ("0,1,\n7,0,2\n3,8,0", True),
        ("from\tA\tB\tC\nA\t\t1\tnull\nB\t7\t\t2\nC\t3\t8\t", True),
        ("  A B C\nA - 1 -\nB 7 - 2\nC 3 8 -", True),
        ("from,to,s\nA,B,1\nB,A,7\nB,C,2\nC,A,3\nC,B,8", True),
        ("from,to,s\nA,B,1\nB,A,7\nB,C,2\nC,A,3\nC,B,8\nA,C,", True),
    ],
)
def test_a_gap_among_one_way_costs_is_a_missing_arc(run, content, warns):
    Path("a.txt").write_text(content)
    status, out, err = run("solve a.txt --metric matrix")
    assert (status, "one-way matrix" in out, "length   6\n" in out) == (0, True, True)
    assert ("missing arc" in err) == warns


def test_a_gap_in_a_frame_of_one_way_costs_is_a_missing_arc():
    frame = pd.DataFrame([[0, 1, None], [7, 0, 2], [3, 8, 0]], dtype="Int64")
    with pytest.warns(UserWarning, match="from '0' to '2' for a missing arc"):
        assert tspdpr.read(frame, metric="matrix").matrix.tolist() == ONE_WAY


def test_no_tour_has_its_own_status_names_the_stops_and_writes_nothing(run):
    Path("a.csv").write_text(DEAD_END)
    status, out, err = run("solve a.csv --metric matrix -o out.json")
    assert (status, out, Path("out.json").exists()) == (3, "", False)
    assert "no tour exists" in err
    assert "('Cedar' to " in err
    assert run("solve a.csv --metric matrix --open").status == 0


@pytest.mark.parametrize("files", ["a.csv absent.csv", "absent.csv a.csv"])
def test_a_refused_file_outweighs_one_without_a_tour(run, files):
    Path("a.csv").write_text(DEAD_END)
    assert run(f"solve {files} --metric matrix").status == 1


def test_an_interrupted_attempt_over_a_missing_arc_is_not_written(run, monkeypatch):
    def interrupted(problem, **_):
        interrupt = KeyboardInterrupt()
        interrupt.tour = tspdpr.Tour([0, 1, 2], float("inf"), "given")
        raise interrupt

    monkeypatch.setattr("tspdpr._cli.solve.solve", interrupted)
    Path("a.csv").write_text(DEAD_END)
    assert run("solve a.csv --metric matrix -o out.tour").status == 130
    assert not Path("out.tour").exists()
