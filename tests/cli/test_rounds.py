"""--legs, and --tour with a tour of yesterday's stops."""

import json
from pathlib import Path

import pytest

import tspdpr


def test_legs_are_printed_with_a_running_total(run):
    assert run("solve line.csv --open --start a --legs -q").out.splitlines() == [
        "leg  from  to  cost  total",
        "  1  a     b      1      1",
        "  2  b     c      1      2",
        "  3  c     d      1      3",
        "  4  d     e      1      4",
    ]
    last = run("solve line.csv --home 0,3 --open --legs").out.splitlines()[-5:]
    assert last[0].split() == ["1", "home", "a", "3", "3"]
    assert json.loads(run("solve line.csv --open --legs --json").out)["legs"] == [1, 1, 1, 1]
    assert "both use standard output" in run("solve line.csv --legs -o - --format tour").err


def test_legs_become_columns_of_a_table_that_is_still_a_tour(run):
    Path("a.csv").write_text("x;y\n0;0\n2,5;0\n1;0\n")
    run("solve a.csv --open --start 0 --legs -o b.csv")
    assert Path("b.csv").read_text() == "x;y;arrival;next_leg\n0;0;0;1\n1;0;1;1,5\n2,5;0;2,5;\n"
    assert tspdpr.read_tour("b.csv", tspdpr.read("a.csv")).order.tolist() == [0, 2, 1]
    run("solve b.csv --open --start 2 --legs -o c.csv")
    assert Path("c.csv").read_text() == "x;y;arrival;next_leg\n2,5;0;0;1,5\n1;0;1,5;1\n0;0;2,5;\n"


def test_a_tour_that_a_spreadsheet_has_saved_again():
    Path("saved.csv").write_text("Monday\n\nname;x;y\na;0;0\nb;1;0\nc;2;0\nd;3;0\ne;4;0\n")
    assert tspdpr.read_tour("saved.csv", tspdpr.read("line.csv")).order.tolist() == [1, 3, 0, 4, 2]


@pytest.mark.parametrize("format", ["gpx", "geojson", "kml"])
def test_names_that_are_numbers_are_matched_too(format):
    problem = tspdpr.Problem([(0, 0), (1, 1), (2, 5)], "haversine", labels=["007", "12", "3.50"])
    tspdpr.write(f"a.{format}", problem, [2, 0, 1])
    assert tspdpr.read_tour(f"a.{format}", problem).order.tolist() == [2, 0, 1]


def stops(names):
    places = {"a": "0,0", "b": "0,2", "c": "2,2", "d": "2,0", "gone": "5,5", "new": "1,1.1"}
    return "name,lat,lon\n" + "".join(f"{name},{places[name]}\n" for name in names.split())


@pytest.mark.parametrize("format", ["json", "csv", "tsv", "gpx", "geojson", "kml", "kmz"])
def test_yesterdays_tour_gains_and_loses_stops(format, run):
    Path("old.csv").write_text(stops("a b c d gone"))
    Path("new.csv").write_text(stops("new d c b a"))
    tspdpr.write(f"round.{format}", old := tspdpr.read("old.csv"), [1, 2, 4, 0, 3])
    assert tspdpr.read_tour(f"round.{format}", old).order.tolist() == [1, 2, 4, 0, 3]

    new, note = tspdpr.read("new.csv"), "kept 4 stops in order, inserted 1 new and dropped 1 absent"
    with pytest.warns(UserWarning, match=note):
        tour = tspdpr.read_tour(f"round.{format}", new)
    assert [new.labels[row] for row in tour.order] == ["b", "c", "a", "d", "new"]
    outcome = run(f"solve new.csv --tour round.{format} --json")
    assert note in outcome.err
    assert json.loads(outcome.out)["length"] == pytest.approx(tspdpr.solve(new).length)


def test_a_tour_that_breaks_todays_groups_is_still_a_start(run):
    run("solve line.csv --open --start a -o old.json")
    Path("new.csv").write_text("name,x,y,van\ne,4,0,1\nz,9,0,1\na,0,0,2\nb,1,0,2\n")
    result = json.loads(run("solve new.csv --group van --tour old.json --json").out)
    assert (result["labels"], result["closed"]) == (["z", "e", "b", "a"], False)


def test_a_file_with_none_of_the_labels_is_refused(run):
    Path("other.csv").write_text(stops("gone new"))
    run("solve other.csv -o other.gpx")
    assert "none of its stops" in run("solve line.csv --tour other.gpx").err
    assert run("solve line.csv --tour other.csv").status == 1
