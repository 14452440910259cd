"""Files modelled on bug reports give the lengths in inputs/expected.csv, found by brute force."""

import csv
import re
from pathlib import Path

import pytest

from tspdpr._cli.main import main

with (Path(__file__).parent / "inputs" / "expected.csv").open(newline="") as file:
    ROWS = list(csv.DictReader(file))

# Where a row allows a warning or a refusal in place of its length, this names the way out.
ADVICE = {
    "cvrp.vrp": "PyVRP",
    "node_numbers.tsp": "say label:1",
    "one_way_blanks.csv": "write inf for a missing arc",
    "pairs_named.csv": "--metric matrix",
    "unit_square.tsp": "--metric euclidean",
    "zero_is_no_road.csv": "--missing 0",
}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['file']} {row['flags']}")
def test_a_file_gives_its_length_or_says_what_to_do(row, capsys):
    status = main(["solve", row["file"], *row["flags"].split()])
    out, err = capsys.readouterr()
    if row["also_right"] and row["file"] in ADVICE:
        assert (status != 0) == (row["also_right"] == "refusal")
        assert ADVICE[row["file"]] in err
        return
    assert status == 0, err
    summary = dict(line.split(None, 1) for line in out.splitlines())
    assert re.search(rf"\b{row['points']} points", summary["problem"])
    length = float(summary["length"].split()[0].rstrip(","))
    # The default effort need not find the optimum of a large problem.
    tolerance = 0.02 if int(row["points"]) > 100 else 1e-5
    assert length == pytest.approx(float(row["length"]), rel=tolerance, abs=1e-6)
