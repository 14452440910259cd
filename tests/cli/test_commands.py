"""Each command gives what the function of its name gives, and fails in one line."""

import io
import json
import os
import sys
from pathlib import Path

import pytest

import tspdpr


@pytest.mark.parametrize(
    ("command", "flags", "options"),
    [
        ("solve", "", {}),
        ("solve", "--kicks 30 --seed 4 --workers 2", {"kicks": 30, "seed": 4}),
        ("solve", "--open --start 7 --end 3", {"closed": False, "start": 7, "end": 3}),
        ("construct", "", {}),
        ("construct", "--method cich --relocate none", {"method": "cich", "relocate": None}),
        ("construct", "--method arbitrary --seed 5", {"method": "arbitrary", "seed": 5}),
        (
            "construct",
            "--relocate fragment --max-fragment 2 --engine spatial",
            {"relocate": "fragment", "max_fragment": 2},
        ),
        (
            "construct",
            "--subtour superhull --superhull-tolerance 0.4",
            {"subtour": "superhull", "superhull_tolerance": 0.4},
        ),
    ],
)
def test_flags_reach_the_function(run, command, flags, options):
    status, out, err = run(f"{command} random.csv --json {flags}")
    problem = tspdpr.read("random.csv")
    expected = getattr(tspdpr, command)(problem, **options)
    assert (status, err, json.loads(out)["length"]) == (0, "", expected.length)
    assert tspdpr.read_tour(io.StringIO(out), problem) == expected


def test_the_summary_gives_the_length_and_the_labels(run):
    out = run("solve line.csv --open --start e").out
    assert "length   4, open\n" in out
    assert "e > d > c > b > a\n" in out


def test_a_time_limit_stops_the_search(run):
    out = run("solve random.csv --time-limit 0 --json").out
    assert json.loads(out)["stop_reason"] == "time_limit"


def test_rows_go_from_standard_input_to_standard_output(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("line.csv").read_bytes())))
    out = run("solve - --open --end a --output -").out
    assert out == "name,x,y,note\ne,4,0,E\nd,3,0,D\nc,2,0,C\nb,1,0,B\na,0,0,A\n"


def test_reading_flags_reach_the_reader(run):
    Path("odd.txt").write_bytes("p;q;r;s\n1.000;0;Я;7\n0;2.000;Ю;8".encode("cp1251"))
    flags = "--columns p,q --label r --decimal , --encoding cp1251 --metric manhattan"
    result = json.loads(run(f"solve odd.txt {flags} --start Я --json").out)
    assert (result["length"], result["labels"]) == (6000, ["Я", "Ю"])


def test_a_number_is_a_row_unless_it_is_marked_as_a_label(run):
    Path("ids.csv").write_text("id,x,y\n1,0,0\n2,1,0\n3,0,1\n")
    by_row, by_label = (run(f"solve ids.csv --json --start {point}") for point in (1, "label:1"))
    assert [json.loads(outcome.out)["order"][0] for outcome in (by_row, by_label)] == [1, 0]
    assert "say label:1" in by_row.err


def test_a_tour_file_is_improved_in_place(run):
    problem = tspdpr.read("random.csv")
    tspdpr.write("best.tour", problem, range(60))
    assert run("solve random.csv --tour best.tour --output best.tour --quiet") == (0, "", "")
    improved = tspdpr.read_tour("best.tour", problem)
    assert improved.length == tspdpr.improve(problem, range(60)).length


def test_a_given_path_stays_a_path_unless_closed(run):
    run("solve line.csv --open --output path.json")
    assert json.loads(run("solve line.csv --tour path.json --json").out)["length"] == 4
    assert json.loads(run("solve line.csv --tour path.json --closed --json").out)["length"] == 8


def test_one_bad_file_does_not_cost_a_batch_its_other_results(run):
    status, _, err = run("solve line.csv absent.csv random.csv --output {name}.out --format tour")
    assert (status, err) == (1, "tspdpr: error: absent.csv: No such file or directory\n")
    assert tspdpr.read_tour("line.out", tspdpr.read("line.csv")).length == 8
    assert len(tspdpr.read_tour("random.out", tspdpr.read("random.csv"))) == 60


def test_pictures_are_written(run):
    assert run("construct line.csv --plot a.png --animate a.gif").status == 0
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert Path("a.gif").read_bytes().startswith(b"GIF89a")


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("solve", 2, "FILE"),
        ("solve line.csv --kick 3", 2, "unrecognized"),
        ("construct line.csv --method best", 2, "cich"),
        ("solve .", 1, ".: "),
        ("solve line.csv --metric road", 1, "manhattan"),
        ("solve line.csv --time-limit -1", 1, "time_limit"),
        ("solve line.csv --start z", 1, "no points have the label 'z'"),
        ("solve line.csv --end a", 1, "--open"),
        ("solve line.csv --columns x,w", 1, "no column 'w'"),
        ("solve line.csv --json --output -", 1, "both use standard output"),
        ("solve line.csv --format tour", 1, "needs --output"),
        ("construct line.csv --metric haversine", 1, "multilevel"),
        ("compare line.csv random.csv --optimum 3", 1, "--optima"),
        # These would run for an hour if the destination were not checked first.
        ("solve random.csv --time-limit 3600 --output absent/a.tour", 1, "a.tour: its folder"),
        ("solve random.csv --time-limit 3600 --output a.doc", 1, "must end in"),
        ("solve random.csv --time-limit 3600 --plot a.bmp", 1, "must end in"),
        ("solve random.csv --time-limit 3600 --output random.csv", 1, "overwrite the input"),
        ("solve random.csv line.csv --time-limit 3600 --output a.tour", 1, "{name}"),
    ],
)
def test_an_error_is_one_line_and_leaves_no_file(run, command, status, message):
    outcome = run(command)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (status, "", 1)
    assert outcome.err.startswith("tspdpr: error: ")
    assert message in outcome.err
    assert sorted(os.listdir()) == ["line.csv", "random.csv"]


def test_a_missing_matplotlib_names_the_command_that_installs_it(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "-m pip install matplotlib" in run("solve line.csv --plot a.png").err


def test_labels_cannot_steer_the_terminal(run):
    Path("loud.csv").write_text("name,x,y\n\x1b[2Ja,0,0\nb,1,1\n")
    out = run("solve loud.csv").out
    assert "[2Ja" in out
    assert "\x1b" not in out


def test_compare_prints_the_thesis_figures(run, tsplib):
    Path("kroA100.tsp").write_bytes((tsplib / "kroA100.tsp").read_bytes())
    out = run("compare kroA100.tsp --metric euclidean --optimum 21282").out
    rows = [line.split() for line in out.splitlines()[1:]]
    figures = [(row[2], round(float(row[4])), int(row[6]), row[-1]) for row in rows]
    assert figures == [
        ("cich", 22005, 11, "3.40%"),
        ("chi", 21609, 8, "1.54%"),
        ("cca", 21502, 3, "1.04%"),
    ]


@pytest.mark.parametrize(
    "optima", ["Best known\nname;length\nline;6,4", "line.tsp : 6.4", "length,name\n6.4,line"]
)
def test_compare_gives_an_excess_only_where_it_has_an_optimum(run, optima):
    Path("optima.csv").write_text(optima)
    flags = "--optima optima.csv --method farthest --relocate fragment --json"
    _, out, err = run(f"compare line.csv random.csv {flags}")
    line, random = json.loads(out)["rows"]
    assert err == "tspdpr: warning: optima.csv has no optimum for random\n"
    assert (line["excess"], random["excess"]) == (25, None)
    tour = tspdpr.construct(tspdpr.read("random.csv"), "farthest", relocate="fragment")
    assert (random["length"], random["relocations"]) == (tour.length, tour.relocations)
