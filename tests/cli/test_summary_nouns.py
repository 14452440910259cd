"""The summary calls the rows of a problem what they are."""

from pathlib import Path

import pytest

from tspdpr._cli.main import main

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.mark.parametrize(
    ("file", "count"), [("coasters.gcode", "84 paths"), ("drill_board.csv", "335 points")]
)
def test_the_summary_names_the_kind_of_row(capsys, file, count):
    assert main(["solve", str(EXAMPLES / file)]) == 0
    assert f", {count}, " in capsys.readouterr().out.splitlines()[0]
