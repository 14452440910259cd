"""--after, and SOP files, on the command line."""

import json
from pathlib import Path

import pandas as pd
import pytest

JOBS = "name,x,y,needs\na,0,0,\nb,1,0,d\nc,2,0,{}\nd,3,0,\n"


def order_of(outcome):
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)["order"]


@pytest.mark.parametrize(("cell", "order"), [("", [0, 2, 3, 1]), ("a; b", [0, 3, 1, 2])])
def test_a_row_comes_after_the_rows_that_it_names(run, cell, order):
    Path("jobs.csv").write_text(JOBS.format(cell).replace("c,2,0", "c,2,-1"))
    assert order_of(run("solve jobs.csv --after needs --start a --open --json")) == order


def test_numbers_with_blanks_in_a_parquet_column_are_labels(run):
    frame = pd.DataFrame({"id": [7, 8, 9], "x": [0, 1, 2], "y": 0, "needs": [None, 9, None]})
    frame.to_parquet("jobs.parquet")
    command = "solve jobs.parquet --label id --after needs --start 0 --open --json"
    assert order_of(run(command)) == [0, 2, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (JOBS.format("e"), "row 2 must come after 'e', but no row has that label"),
        (JOBS.format("") + "d,4,0,\n", "2 rows have that label"),
        (JOBS.format("c"), "puts row 2 before itself"),
        (JOBS.format(""), "give start (--start)"),
    ],
)
def test_a_faulty_column_is_refused(run, text, message):
    Path("jobs.csv").write_text(text)
    outcome = run("solve jobs.csv --label name --after needs")
    assert outcome.status != 0
    assert message in outcome.err


def test_a_sop_file_asks_for_a_path(run, tsplib):
    tour = json.loads(run(f"solve {tsplib.parent / 'sop/ESC12.sop.gz'} --json").out)
    assert (tour["closed"], tour["length"], tour["order"][-1]) == (False, 1675, 13)
