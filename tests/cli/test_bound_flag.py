"""`solve --bound` and `solve --gap`."""

import json
import re
from pathlib import Path

import tspdpr
from tspdpr._cli import solve


def test_the_summary_rounds_the_gap_up(run):
    record = json.loads(run("solve random.csv --bound --json").out)
    gap = 100 * (record["length"] / record["lower_bound"] - 1)
    said = re.search(r"at most ([\d.]+)% above the optimum", run("solve random.csv --bound").out)
    assert gap <= float(said[1]) < gap + 0.01


def test_a_written_tour_has_the_bound_of_its_path_and_reads_back(run):
    assert run("solve random.csv --bound --open --start 3 -o tour.json").status == 0
    problem = tspdpr.read("random.csv")
    bound = tspdpr.lower_bound(problem, start=3, closed=False)
    assert json.loads(Path("tour.json").read_text())["lower_bound"] == bound
    assert tspdpr.read_tour("tour.json", problem).length >= bound


def test_an_optimal_tour_is_its_own_bound(run):
    assert "bound    8; the tour is optimal" in run("solve line.csv --bound").out


def test_a_gap_is_a_share_or_a_percentage(run):
    assert "; the tour is optimal" in run("solve random.csv --gap 0").out
    for gap in "0.3", "30%":
        record = json.loads(run(f"solve random.csv --gap {gap} --json").out)
        assert record["stop_reason"] == "gap"
        assert record["lower_bound"] < record["length"] <= 1.3 * record["lower_bound"]
    assert "0.01 or 1%" in run("solve random.csv --gap small").err


def test_a_bound_reads_back_only_for_its_own_problem(run):
    assert run("solve random.csv --gap 0.3 -o tour.json").status == 0
    problem = tspdpr.read("random.csv")
    tour = tspdpr.read_tour("tour.json", problem)
    assert tour.lower_bound == json.loads(Path("tour.json").read_text())["lower_bound"]
    other = tspdpr.read_tour("tour.json", problem.points / 2)
    assert (tour.stop_reason, other.stop_reason, other.lower_bound) == ("gap", None, None)


def test_without_a_bound_there_is_no_key(run):
    assert "lower_bound" not in json.loads(run("solve random.csv --json").out)


def test_ctrl_c_while_bounding_does_not_lose_the_tour(run, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(solve, "lower_bound", interrupted)
    status, out, _ = run("solve random.csv --bound --json")
    assert (status, sorted(json.loads(out)["order"])) == (130, [*range(60)])
