"""Drill files: what their numbers mean, what moves and what stays, and what is refused."""

import io
import itertools
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import tspdpr
from tspdpr._files.excellon.drill_file import DrillFile


def drill(body, header="METRIC"):
    """A file from lines that are parted by spaces."""
    return "\n".join(
        ["M48", *header.split(), "T1C0.8", "T2C1.0", "%", "T1", *body.split(), "M30\n"]
    )


def test_the_reported_file_is_solved_and_comes_back_with_its_own_lines(solve):
    record = json.loads(solve("holes.drl", "--json", "-o", "sorted.drl"))
    assert (len(record["order"]), record["length"]) == (7, pytest.approx(156.986891))
    before, after = (Path(name).read_text().splitlines() for name in ("holes.drl", "sorted.drl"))
    assert after == [*before[:8], *(before[8 + row] for row in record["order"]), "M30"]


@pytest.mark.parametrize(
    ("header", "body", "points"),
    [
        ("METRIC", "X1.5Y-2. X.5Y+3.25", [(1.5, -2), (0.5, 3.25)]),
        ("INCH,LZ", "X015Y-0025 X123456Y1", [(1.5, -0.25), (12.3456, 10)]),
        ("INCH,TZ", "X15000Y-250 X123456Y1", [(1.5, -0.025), (12.3456, 0.0001)]),
        ("METRIC,LZ,0000.00", "X0015Y000025", [(15, 0.25)]),
        (";FILE_FORMAT=4:4 METRIC,LZ", "X0015Y00002505", [(15, 0.2505)]),
        (";FORMAT={3:2/absolute/metric} METRIC,TZ", "X1500Y25", [(15, 0.25)]),
        (";FORMAT={-:-/absolute/metric/decimal} METRIC", "X15Y2.5", [(15, 2.5)]),
        (";FILE_FORMAT=2:3 INCH,TZ", "X1500Y2.5", [(1.5, 2.5)]),
        ("INCH,LZ", "X015Y025", [(1.5, 2.5)]),
        ("INCH", "X+015000Y-002500", [(1.5, -0.25)]),
        ("INCH", "X015000Y-02500 X001000Y-10000", [(1.5, -0.25), (0.1, -1)]),
        ("M72", "X7000Y12345", [(0.7, 1.2345)]),  # EAGLE: a short number ends in zero.
        ("", "X01095Y0127", [(1.095, 1.27)]),  # PADS: a short number starts with zero.
        ("METRIC", "X1.5Y00", [(1.5, 0)]),
        ("METRIC", "Y2. X1. Y3.", [(0, 2), (1, 2), (1, 3)]),
        ("INCH,TZ", "X10000Y0 R2X-5000Y100", [(1, 0), (0.5, 0.01), (0, 0.02)]),
    ],
)
def test_numbers_mean_what_the_file_declares_or_shows(read, header, body, points):
    np.testing.assert_allclose(read(drill(body, header)).points, points)


@pytest.mark.parametrize(
    ("header", "body", "order", "expected"),
    [
        ("INCH,LZ", "X01Y02 X03 Y045", [2, 0, 1], "X03Y045 X01Y02 X03Y02"),
        ("INCH,LZ", "X01Y02 R2X005", [2, 1, 0], "X02Y02 X015Y02 X01Y02"),
        ("INCH,TZ", "X100Y200 R2Y-150", [2, 1, 0], "X100Y-100 X100Y50 X100Y200"),
        ("INCH", "X+000100Y+000200 R1X-000300", [1, 0], "X-000200Y+000200 X+000100Y+000200"),
        ("METRIC", "X0.1Y1. R2X0.1", [2, 1, 0], "X0.3Y1. X0.2Y1. X0.1Y1."),
        ("METRIC", "X1.Y1.;a X2.Y2.;b", [1, 0], "X2.Y2.;b X1.Y1.;a"),
        ("METRIC", "X1.Y1. T1 G05 X2.Y2.", [1, 0], "X2.Y2. T1 G05 X1.Y1."),
        ("METRIC", "X1.Y1. X7.Y8.G85X9. X2.", [2, 0, 1], "X2.Y8. X1.Y1. X7.Y8.G85X9.Y8."),
        ("METRIC", "X1.Y1. G85X9.Y2. G05 X2.Y2.", [2, 1, 0], "X2.Y2. X1.Y1.G85X9.Y2. G05 X1.Y1."),
        ("METRIC", "X1.Y1. X2.Y2.G85X3.Y3. G05", [1, 0], "X2.Y2.G85X3.Y3. G05 X1.Y1."),
        # A rout keeps its line and its place, and so does a slot that other lines depend on.
        ("METRIC", "X1.Y1. X2.Y2. X7.G85X9.F5", [1, 0], "X2.Y2. X1.Y1. X7.Y2.G85X9.F5"),
        ("METRIC", "X1.Y1. X2.Y2. G85X9. G01Y5.", [1, 0], "X2.Y2. X1.Y1. X2.Y2.G85X9. G01Y5."),
        (
            "METRIC",
            "X1.Y1. X2.Y2. G00X5. M15 G01Y6. X7. M16",
            [1, 0],
            "X2.Y2. X1.Y1. G00X5.Y2. M15 G01Y6. X7. M16",
        ),
        (
            "METRIC",
            "G00X5.Y5. M15 G02X6.A1. M16 G05 Y1. X2.Y2.",
            [1, 0],
            "G00X5.Y5. M15 G02X6.A1. M16 G05 X2.Y2. X6.Y1.",
        ),
    ],
)
def test_only_the_order_of_the_holes_changes(read, written, header, body, order, expected):
    problem = pickle.loads(pickle.dumps(read(drill(body, header))))
    assert written(problem, order, "drl").decode() == drill(expected, header)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_the_encoding_and_the_line_ends_are_kept(read, written, encoding, ending):
    def saved(body):
        return drill(body, ";Größe METRIC").replace("\n", ending).rstrip().encode(encoding)

    assert written(read(saved("X1.Y1. R1X1.")), [1, 0], "drl") == saved("X2.Y1. X1.Y1.")


@pytest.mark.parametrize(
    ("header", "body", "cause"),
    [
        ("METRIC", "G91 X1.Y1.", "line 7: .*'G91' is incremental"),
        ("METRIC ICI,ON", "X1.Y1.", "incremental"),
        ("METRIC ICI", "X1.Y1.", "incremental"),
        ("METRIC", "M25 X1.Y1. M01 M02X5.Y0. M08", "step-and-repeat"),
        ("METRIC", "X1.Y1. M02X5.", "step-and-repeat"),
        ("METRIC", "X1.Y1. M80 X2.Y2.", "mirrored"),
        ("METRIC", "M97,REV X1.Y1.", "canned text"),
        ("METRIC", "G05G91 X1.Y1.", "incremental"),
        ("M72G91", "X1.Y1.", "incremental"),
        ("INCH,LZ,ICI", "X1.Y1.", "incremental"),
        (";Format:3.3/Incremental/MM/Leading", "X1.Y1.", "incremental"),
        ("METRIC", "T1M25 X1.Y1.", "step-and-repeat"),
        ("METRIC", "X1.Y1.G84X5.", "canned pattern or circle"),
        ("METRIC", "X1.Y1. G93X5.Y5. X2.Y2.", "new origin"),
        ("METRIC", "X1.Y1. M72 X2.Y2.", "units or the number format change"),
        ("METRIC", "X1.Y1. G01X2.", "rout starts at the hole before it"),
        ("METRIC", "X1.Y1. M15 G01X2.", "rout starts at the hole before it"),
        ("METRIC", "R2X1.", "follows no hole"),
        ("METRIC", "X1.Y1. /X2.Y2.", "not a known Excellon command"),
        ("METRIC", "X1.Y1.T2", "not a known Excellon command"),
        ("METRIC", "X1.Y1.Z-1.", "not a known Excellon command"),
        ("METRIC", "X1,5Y1,5", "not a known Excellon command"),
        ("METRIC", "X123Y4567", "leading or trailing zeros"),
        ("METRIC", "X12Y4.5", "some numbers have a decimal point"),
        ("INCH,LZ", "X9Y1 R2X1", "leaves the range"),
        ("METRIC", "X1.Y1. R999999999X1.", "may have 2,000,000 holes"),
        ("METRIC", "X" + "1" * 5000, "4096 characters"),
    ],
    ids=lambda value: value[:24],
)
def test_what_cannot_be_reordered_safely_is_refused_by_name(read, header, body, cause):
    with pytest.raises(ValueError, match=cause):
        read(drill(body, header))


def test_a_file_that_is_cut_short_gets_a_warning(read):
    with pytest.warns(UserWarning, match="may be cut short"):
        read(drill("X1.Y1.").removesuffix("M30\n"))


def test_allegro_declares_its_format_in_a_file_of_its_own():
    Path("a.drl").write_text(";LEADER: 12\n%\nG90\nT01\nX00130500Y00184500\nM30\n")
    settings = "INTEGER-PLACES 4\nDECIMAL-PLACES 4\nOUTPUT-UNITS METRIC\nCOORDINATES {}\n"
    Path("nc_param.txt").write_text(settings.format("ABSOLUTE"))
    assert tspdpr.read("a.drl").points.tolist() == [[13.05, 18.45]]
    Path("nc_param.txt").write_text(settings.format("INCREMENTAL"))
    with pytest.raises(ValueError, match="incremental"):
        tspdpr.read("a.drl")


def test_the_travel_counts_the_way_to_a_slot_but_not_along_it(solve):
    Path("a.drl").write_text(drill("X2.Y0. X0.Y0. X1.Y0. X5.Y0.G85X50.Y0."))
    assert "travel   7 mm before, 5 mm after" in solve("a.drl", "--open", "--start", 1)


SLOTS = (
    "X1.0Y-1.0 X50.0Y-1.0 X3.0Y-2.0 T2 X50.0Y-9.0G85X52.0Y-9.0 X2.0Y-9.0 "
    "X40.0Y-20.0G85X40.0Y-22.0 X4.0Y-12.0G85X6.0Y-12.0 X48.0Y-11.0"
)


@pytest.mark.parametrize("flags", [[], ["--flip"]])
def test_slots_are_ordered_with_the_holes_for_the_least_travel(solve, flags):
    first = [[(place, place)] for place in (1 - 1j, 50 - 1j, 3 - 2j)]
    second = [[(place, place)] for place in (2 - 9j, 48 - 11j)]
    for slot in ((50 - 9j, 52 - 9j), (40 - 20j, 40 - 22j), (4 - 12j, 6 - 12j)):
        second.append([slot, slot[::-1]] if flags else [slot])
    least = min(
        sum(abs(one[1] - other[0]) for one, other in itertools.pairwise(ways))
        for a, b in itertools.product(*map(itertools.permutations, (first, second)))
        for ways in itertools.product(*a, *b)
    )
    Path("a.drl").write_text(drill(SLOTS))
    summary = solve("a.drl", "-o", "b.drl", "--open", *flags)
    assert f"{least:.6g} mm after" in summary
    assert "optimal" in summary
    assert f"travel   {least:.6g} mm before" in solve("b.drl")


def test_a_saved_tour_of_the_holes_alone_leaves_the_slots_in_place(read):
    tour = tspdpr.read_tour(io.StringIO('{"order": [4, 3, 0, 2, 1]}'), read(drill(SLOTS)))
    assert tour.order.tolist() == [0, 2, 1, 3, 7, 5, 6, 4]


def test_a_file_with_slots_still_serves_as_points(read, solve, tmp_path):
    text = drill("X0.Y0. X4.Y3. X4.Y0.G85X4.Y1. X0.Y3.")
    problem = read(text)
    assert problem.points.tolist() == [[0, 0], [4, 3], [4, 0], [0, 3]]
    assert tspdpr.convex_hull(problem).tolist() == [0, 2, 1, 3]
    assert tspdpr.distance_matrix(problem)[2].tolist() == [4, 3, 0, 5]
    tour = tspdpr.construct(problem)
    assert (tour.order.tolist(), tour.length) == ([0, 2, 1, 3], 13)

    tspdpr.write(tmp_path / "holes.drl", problem, [2, 0, 1])
    assert tspdpr.read(tmp_path / "holes.drl").points.tolist() == [[0, 3], [0, 0], [4, 0], [4, 3]]

    Path("a.drl").write_text(text)
    summary = solve("a.drl", "-o", "a.csv")
    assert Path("a.csv").read_text().startswith("id,x,y,")
    assert "length   13\n" in summary
    assert "9 mm after" in summary


def test_a_tour_from_home_is_not_rotated(solve):
    Path("a.drl").write_text(drill("X9.Y0. X1.Y0. X10.Y0. X2.Y0."))
    solve("a.drl", "--home", "5,0", "-o", "a.json")
    tour = tspdpr.read_tour(
        "a.json", tspdpr.Problem([(9, 0), (1, 0), (10, 0), (2, 0)], home=(5, 0))
    )
    assert tour.length == 18


def test_a_tour_that_ignores_the_travel_to_a_rout_is_not_called_optimal(solve):
    Path("a.drl").write_text(drill("X0.Y0. X2.Y0. X1.Y0. G00X9.Y9. M15 G01X8. M16"))
    assert "optimal" not in solve("a.drl")


def test_an_order_that_would_travel_further_is_not_used(solve):
    """The shortest way round is not the shortest way through."""
    body = "X0.Y0. X1.Y1. X2.Y0. X3.Y1. X4.Y0. X5.Y1. X6.Y0."
    Path("a.drl").write_text(drill(body))
    assert "8.48528 mm before, 8.48528 mm after" in solve("a.drl", "-o", "b.drl")
    assert Path("b.drl").read_text() == drill(body)


def test_repeats_are_not_spelled_out_if_that_would_hide_the_number_format(read, written):
    problem = read(drill("X3Y3 R1X005", "INCH"))
    with pytest.raises(ValueError, match="add a line to the header"):
        written(problem, [1, 0], "drl")


def test_a_result_that_fails_the_check_replaces_nothing(monkeypatch):
    Path("a.drl").write_text(drill("X1.Y1. X2. Y3."))
    Path("b.drl").write_text("old")
    monkeypatch.setattr(DrillFile, "_spelled", lambda self, hole: self.lines[hole.line].split())
    with pytest.raises(ValueError, match="would not drill the same holes"):
        tspdpr.write("b.drl", tspdpr.read("a.drl"), [2, 1, 0])
    assert Path("b.drl").read_text() == "old"


@pytest.mark.parametrize("output", ["b.TXT", "b.xln", "b.drd", "-"])
def test_the_names_that_drill_files_have_get_a_drill_file(solve, output):
    printed = solve("holes.drl", "-q", "-o", output)
    assert (printed or Path(output).read_text()).startswith("M48\n")


def test_no_other_problem_is_written_as_a_drill_file(solve):
    assert "only by reordering a drill file" in solve("waypoints.gpx", "-o", "a.drl", status=1)
    assert not Path("a.drl").exists()


def test_a_file_of_routs_alone_comes_back_as_it_was(solve):
    Path("a.drl").write_text(content := drill("G00X1.Y1. M15 G01X2. M16"))
    solve("a.drl", "-o", "b.drl")
    assert Path("b.drl").read_text() == content
