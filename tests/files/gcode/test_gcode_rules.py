"""G-code: what moves, what stays and what is refused."""

import io
import pickle
import sys
from pathlib import Path

import pytest

import tspdpr
from support.gcode_simulator import simulate, work
from tspdpr._files.gcode import job, writer

pytestmark = pytest.mark.filterwarnings("default")

MILL, LASER = "G21|G90|M3 S9000|G0 Z5", "G21|G90|M4 S500 F900"


def program(*parts):
    return "|".join(parts).replace("|", "\n") + "\n"


def groove(x, z=-1, y=0):
    return f"G0 X{x} Y{y}|G1 Z{z} F100|G1 Y{y + 5} F400|G0 Z5"


def stroke(x):
    return f"G0 X{x} Y0|G1 Y5"


def square(low, high):
    return f"G0 X{low} Y{low}|G1 X{high}|G1 Y{high}|G1 X{low}|G1 Y{low}"


def milled(loop, z):
    return loop.replace("|", f"|G1 Z{z} F100|", 1) + "|G0 Z5"


@pytest.fixture
def result(solve):
    """Sort a program, check its cuts, and return its text. What was printed is in `printed`."""

    def result(*parts, flags=(), simulated=True):
        Path("a.gcode").write_text(before := program(*parts))
        result.printed = solve("a.gcode", "-o", "b.gcode", *flags)
        after, reshaped = Path("b.gcode").read_text(), bool({"--flip", "--move-seams"} & {*flags})
        if simulated:
            assert work(simulate(after), reshaped=reshaped) == work(
                simulate(before), reshaped=reshaped
            )
        return after

    return result


def starts(text):
    return [int(line.split()[1][1:]) for line in text.splitlines() if line.startswith("G0 X")]


def test_comments_go_with_their_paths_and_the_header_and_footer_stay(result):
    paths = {x: f"(groove {x})|{groove(x)}|(end of {x})" for x in (90, 30, 60)}
    assert result(MILL, "(job 7)", *paths.values(), "(done)|M5|M2") == program(
        MILL, "(job 7)", *map(paths.get, (30, 60, 90)), "(done)|M5|M2"
    )


def test_a_moved_path_gets_the_feed_power_mode_and_coordinates_that_it_had(result):
    after = result("G21|M4|G0 X50. Y2.|G1 X51. S800 F600|G0 X10.|G1 X11.|G0 X30.|G1 X31. S200|M5")
    assert after == program(
        "G21|M4|G0 X10. Y2.|G1 S800 F600|G1 X11.|G0 X30.|G1 X31. S200",
        "G0 X50. Y2.|G1 X51. S800 F600|M5",
    )


@pytest.mark.parametrize(
    "between",
    ["T2 M6|G0 Z5", "M0", "M1", "M8", "G55|G0 Z5", "G20|G0 Z5", "(MSG, flip)", "( M6 T2 )", "S500"],
)
def test_nothing_crosses_a_tool_change_a_pause_or_a_change_of_settings(result, between):
    after = result(MILL, *map(groove, (80, 60, 99)), between, *map(groove, (10, 30, 20)))
    assert sorted(starts(after)[:3]) == [60, 80, 99]
    assert starts(after) != [80, 60, 99, 10, 30, 20]


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("M123", "an unknown command"),
        ("$H", "an unknown command"),
        ("G38.2 Z-9 F50", "an unknown command"),
        ("G92 X0 Y0", "a change of offsets"),
        ("G91|G0 X5|G90", "an incremental move"),
        ("G41 D1|G1 X5|G40|G0 X7 Y0", "cutter compensation"),
        ("G93|G1 X5 F9|G94", "a feed that is not per minute"),
    ],
)
def test_a_doubtful_line_runs_where_it_did_and_is_named(result, line, reason):
    before = [MILL, *map(groove, (60, 40, 10)), line, "G0 Z5", *map(groove, (95, 70))]
    after = result(*before, simulated=False)
    assert f"{groove(10)}|{line}".replace("|", "\n") in after
    assert starts(after)[-2:] == [70, 95]
    assert f"because of {reason}" in result.printed
    assert f"line {17 + (line[:3] in ('G91', 'G41', 'G93'))}:" in result.printed


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("G1 X#1", "a macro"),
        ("o100 sub", "a macro"),
        ("M98 P200", "a macro"),
        ("G1 X5 E0.4", "an extrusion"),
        ("G1 X5 A90", "fourth axis"),
        ("/G1 X5", "block delete"),
        ("N5 G1 X5*71", "checksum"),
        ("G1 X1,5 Y2", "decimal comma"),
        ("G1 X1 X2", "two X words"),
        ("G16", "polar"),
    ],
)
def test_what_cannot_be_followed_is_refused_with_its_line(solve, line, cause):
    Path("a.gcode").write_text(program(LASER, stroke(9), line))
    printed = solve("a.gcode", "-o", "b.gcode", status=1)
    assert "line 6: cannot be reordered safely" in printed
    assert cause in printed
    assert not Path("b.gcode").exists()


@pytest.mark.parametrize(
    "parts",
    [
        # Rapid moves inside the stock, below zero or below an earlier cut.
        [MILL, "G0 X1 Y0|G1 Z-1 F99", stroke(90), stroke(30), stroke(60)],
        [MILL, "G0 Z-1", *(groove(x, -3).replace("Z5", "Z-1") for x in (90, 30, 60))],
        [MILL, groove(9, 6).replace("Z5", "Z9"), "M0|G0 Z5", groove(90, 1), groove(30, 1)],
        # The tops of holding tabs look like travel.
        [MILL, "G0 X90 Y0|G1 Z0 F99|Y5|Z2|X30|Z0|Y9|Z2|X60|Z0|Y20|G0 Z5"],
        # A pen that draws with rapid moves, and one that draws while the spindle is off.
        ["G21", *(f"G0 X{x} Y0|M3 S9|G0 Y5|G0 X{x + 1}|M5" for x in (30, 60, 90))],
        ["G21|F99", *(f"M3 S9|G1 X{x} Y0|M5|Y5|X{x + 2}|Y0|X{x}" for x in (90, 30, 60))],
        # Cuts that climb, and rapid moves down into what another path has cleared.
        [MILL, *(groove(x).replace("Y5", "Y5 Z-0.5") for x in (90, 30, 60))],
        [MILL, groove(90), *(groove(x).replace("|", "|G0 Z-1|", 1) for x in (30, 60, 10))],
        [MILL, groove(90), *(groove(x, -3).replace("|", "|G0 Z-2|", 1) for x in (30, 60, 10))],
    ],
)
def test_a_program_without_safe_travel_or_with_3d_cuts_is_unchanged(result, parts):
    assert result(*parts) == program(*parts)


def test_a_lower_travel_stays_inside_its_path(result):
    pair = f"{groove(90).replace('Z5', 'Z1')}|{groove(10)}"
    assert starts(result(MILL, pair, groove(50), groove(95))) == [50, 95, 90, 10]


def test_the_last_path_stays_last_if_the_program_cuts_on_from_there(result):
    after = result(LASER, stroke(60), stroke(30), stroke(10), "M8|G1 X15")
    assert starts(after) == [30, 60, 10]


@pytest.mark.parametrize(
    ("comment", "gap", "z", "swapped"),
    [
        ("", 0, -2, False),
        ("", 6, -2, False),
        ("", 6, -1, True),
        ("", 11, -2, True),
        ("(T1 D=12. CR=0.)|", 11, -2, False),
        ("(TOOL DIAMETER: 0.2 mm)|", 1, -2, True),
    ],
)
def test_paths_at_different_depths_keep_their_order_within_a_diameter(
    result, comment, gap, z, swapped
):
    after = result(comment + MILL, groove(50 + gap, y=1), groove(50, z), groove(99))
    assert (after.index("X50 Y0") < after.index("Y1\n")) == swapped


def test_laser_cuts_that_cross_at_different_powers_keep_their_order(result):
    crossing = "G0 X10 Y2|G1 X60 S{}|S500"
    assert starts(result(LASER, stroke(50), crossing.format(900), stroke(90))) == [50, 10, 90]
    assert starts(result(LASER, stroke(50), crossing.format(500), stroke(90))) == [10, 50, 90]


@pytest.mark.parametrize("outline", [square(10, 60), "G0 X10 Y9|G1 Y10|X60|Y60|X10|Y11"])
def test_a_loop_and_what_lies_inside_keep_their_order_unless_inner_first(
    result, monkeypatch, outline
):
    monkeypatch.setitem(sys.modules, "shapely", None)
    hole = "G0 X40 Y40|G2 I3 J0"
    assert starts(result(LASER, hole, outline, square(70, 80))) == [40, 10, 70]
    assert starts(result(LASER, outline, hole, square(70, 80))) == [10, 40, 70]
    after = result(LASER, outline, hole, square(70, 80), flags=["--inner-first"])
    assert starts(after).index(40) < starts(after).index(10)


def test_inner_first_keeps_the_passes_of_each_loop_in_order(result):
    passes = [milled(square(*ends), z) for z in (-1, -2) for ends in ((10, 60), (14, 30))]
    after = result(MILL, *passes, flags=["--inner-first"])
    assert after == program(MILL, *passes[1::2], *passes[::2])


def test_inner_first_warns_of_a_path_that_it_cannot_move(result):
    result(LASER, square(10, 60), "M0", square(20, 30), flags=["--inner-first"])
    assert "line 10: this path stays after the loop around it (line 4)" in result.printed


def test_only_level_paths_are_flipped(result):
    arc = "G0 X50 Y0|G1 X50 Y0 Z-1 F100|G2 X10.5 Y0 I-19.75 J3 (arc)|G0 Z5"
    flipped = "G0 X10.5 Y0|G1 X10.5 Y0 Z-1 F100|G3 X50 Y0 I19.75 J3 (arc)|G0 Z5"
    assert result(MILL, arc, groove(70)) == program(MILL, groove(70), arc)
    assert result(MILL, arc, groove(70), flags=["--flip"]) == program(MILL, flipped, groove(70))
    ramp = arc.replace("J3", "J3 Z-2")
    assert program(ramp) in result(MILL, ramp, groove(70), flags=["--flip"])


def test_home_is_where_the_travel_starts(result):
    after = result(LASER, *map(stroke, (10, 30, 60)), flags=["--home", "60,0"])
    assert starts(after) == [60, 30, 10]


@pytest.mark.parametrize("content", ["g0 x5 y1\ng1 x2 y3\n", "M3\nG0X5Y1\nG1X2Y3S90\n"])
def test_a_program_without_a_header_is_recognised(read, written, content):
    assert written(read(content), [0], "gcode").decode() == content


def test_a_moved_seam_keeps_the_direction(result):
    after = result(LASER, square(60, 10), "G0 X5 Y0|G1 Y1", flags=["--move-seams"])
    assert after.endswith(program("G0 X10 Y10|G1 X60|G1 Y60|G1 X10|G1 Y10"))


@pytest.mark.parametrize("cycle", ["G81 R2 Z-3 F90", "G98 G83 R2 Z-3 Q1 F90"])
def test_the_holes_of_a_drilling_cycle_are_ordered(result, cycle):
    after = result(MILL, f"{cycle} X90 Y1|X30|X60 Y2|G80|M5")
    assert [move.end[0] for move in simulate(after) if move.code > 80] == [30, 60, 90]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_python_gives_the_same_bytes_in_another_order(read, encoding, ending):
    def saved(*order):
        text = program("(Größe)", LASER, *map(stroke, order))
        return text.rstrip().replace("\n", ending).encode(encoding)

    problem = pickle.loads(pickle.dumps(read(saved(90, 30, 60))))
    tspdpr.write(file := io.BytesIO(), problem, tspdpr.solve(problem, closed=False), format="gcode")
    assert file.getvalue() == saved(30, 60, 90)


def test_the_result_of_a_search_never_lengthens_the_travel(read):
    """The shortest closed tour is not the shortest path, and this job does not return."""
    zigzag = program(LASER, *(f"G0 X{9 * k} Y{k % 2 * 9}|G1 X{9 * k + 0.1}" for k in range(1, 8)))
    problem = read(zigzag)
    tour = tspdpr.solve(problem)
    assert tour.order.tolist() != list(range(7))
    tspdpr.write("b.nc", problem, tour)
    assert Path("b.nc").read_text() == zigzag


@pytest.mark.parametrize(("order", "cause"), [([1, 0, 2], "before"), ([2, 0, 1], "group")])
def test_an_order_that_breaks_a_rule_is_not_written(read, written, order, cause):
    problem = read(program(LASER, square(10, 60), square(20, 30), "M0", stroke(70)))
    with pytest.raises(ValueError, match=cause):
        written(problem, order, "gcode")


def test_a_result_that_fails_the_check_replaces_nothing(read, monkeypatch):
    problem = read(program(LASER, stroke(90), stroke(30) + " S100"))
    Path("b.gcode").write_text("old")
    monkeypatch.setattr(writer._Writer, "_restore", lambda *arguments, **keywords: None)
    with pytest.raises(ValueError, match="would not make the same cuts"):
        tspdpr.write("b.gcode", problem, [1, 0])
    assert Path("b.gcode").read_text() == "old"


def test_a_program_that_is_too_long_is_refused(read, monkeypatch):
    monkeypatch.setattr(job, "MAX_LINES", 4)
    with pytest.raises(ValueError, match="64 MiB and 4 lines"):
        read(program(LASER, stroke(9)))


def test_nc_is_the_extension_of_whichever_was_read(solve):
    solve("holes.drl", "-o", "a.nc")
    assert Path("a.nc").read_text().startswith("M48")
    assert "only by reordering G-code" in solve("holes.drl", "-o", "a.gcode", status=1)


def test_the_plot_draws_the_cuts_with_their_arcs(read):
    from matplotlib.figure import Figure

    problem = read(program(LASER, "G0 X40 Y40|G2 I10 J0", stroke(5)))
    axes = tspdpr.plot(problem, tspdpr.solve(problem), ax=Figure().subplots())
    heights = [y for line in axes.lines for y in line.get_ydata() if y == y]
    assert max(heights) == pytest.approx(50, abs=0.01)
