"""Files modelled on public bug reports give the lengths that brute force found for them."""

import re
from pathlib import Path

import pytest

from tspdpr._cli.main import main

INPUTS = Path(__file__).parent / "inputs"


@pytest.fixture
def solve(capsys):
    def solve(command):
        file, *flags = command.split()
        status = main(["solve", str(INPUTS / file), *flags])
        out, err = capsys.readouterr()
        return status, dict(line.split(None, 1) for line in out.splitlines()), err

    return solve


@pytest.mark.parametrize(
    ("command", "points", "length"),
    [
        ("corr_float32.npy --metric matrix", 8, 0.019864),
        ("dms_columns.csv", 6, 617.135585),
        ("eagle_rows_as_titles.mnt --columns 1,2", 7, 145.363411),
        ("kicad.pos", 6, 163.217369),
        ("lower_with_diagonal.txt --metric matrix", 6, 253),
        ("mil.csv", 7, 6900.437938),
        ("mixed_units.csv", 8, 99.854098),
        ("mymaps.csv", 6, 71.737839),
        ("node_numbers.tsp --open --start label:1 --end label:4", 7, 246),
        ("pairs_named.csv --metric matrix --columns km", 5, 276),
        ("rotation_z.csv", 7, 194.215529),
        ("reverse_cost.csv --metric matrix", 5, 17),
        ("tabs_blank_diagonal.tsv --metric matrix", 6, 220),
        ("tabs_blank_note.tsv", 6, 66.310508),
        ("triangle_phylip.dist --metric matrix", 6, 241),
        ("triangle_r_dist.txt --metric matrix", 6, 203),
        ("unit_square.tsp --metric euclidean", 8, 1.908179),
        ("wkt.csv", 7, 79.37152),
    ],
)
def test_the_right_problem_is_solved_without_a_word_of_warning(solve, command, points, length):
    status, summary, err = solve(command)
    assert (status, err) == (0, "")
    assert f" {points} points" in summary["problem"]
    assert float(re.match("[0-9.]+", summary["length"])[0]) == pytest.approx(length, abs=1e-5)


@pytest.mark.parametrize(
    ("flags", "ratio"), [("", 1.02), ("--seed 1", 1.02), ("--kicks 1000", 1.005)]
)
def test_a_grid_of_aisles_takes_no_forbidden_edge(solve, flags, ratio):
    status, summary, err = solve(f"aisle_grid.npy.gz --metric matrix {flags}")
    assert (status, err) == (0, "")
    assert 54765 <= int(summary["length"]) <= ratio * 54765


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("node_numbers.tsp --open --start 1 --end 4", 0, "--start 1 counts rows .* say label:1"),
        ("one_way_blanks.csv --metric matrix", 0, "from 'Cedar' to 'Dale' .* write inf"),
        ("unit_square.tsp", 0, "EUC_2D rounds .*--metric euclidean"),
        ("pairs_named.csv", 1, "list of pairs.*--metric matrix"),
        ("pairs_named.csv --metric matrix", 1, "'km' or 'minutes' could be the cost.*--columns"),
    ],
)
def test_a_doubt_is_named_with_the_way_out(solve, command, status, message):
    outcome = solve(command)
    assert outcome[0] == status
    assert re.search(message, outcome[2])


@pytest.mark.parametrize(
    ("command", "metric", "columns", "units"),
    [
        ("wkt.csv", "haversine", "WKT; labels: name", "degrees; lengths in km"),
        ("kicad.pos", "euclidean", "PosX, PosY; labels: Ref", "mm"),
        ("rotation_z.csv", "euclidean", "Center X, Center Y; labels: Part", "the file's own"),
        ("mixed_units.csv", "euclidean", "X (mm), Y (mm), Z (um)", "mm; Z (um) converted from µm"),
        ("pairs_named.csv --metric matrix --columns km", "matrix", "origin, destination, km", "km"),
        ("node_numbers.tsp", "EUC_2D", "NODE_COORD_SECTION", "the file's own; each distance is"),
    ],
)
def test_the_summary_says_what_was_chosen(solve, command, metric, columns, units):
    summary = solve(command)[1]
    assert summary["problem"].endswith(metric)
    assert summary["columns"].startswith(columns)
    assert summary["units"].startswith(units)
