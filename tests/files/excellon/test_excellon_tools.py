"""Drill files with several tools, judged by gerbonara, which shares no code with tspdpr."""

import itertools
import math
import random
import re
import warnings
from pathlib import Path

import gerbonara
import pytest

import tspdpr

HEADER = "M48\nMETRIC\nT1C0.8\nT2C1.0\n%\n"
BOARDS = {
    "allegro-minnowmax.drl": 1991,
    "altium-limesdr-slots.txt": 0,
    "altium-limesdr.txt": 4255,
    "diptrace-fd1.drl": 168,
    "eagle-arduino-uno.drd": 169,
    "eagle9-gyw.xln": 39,
    "fritzing-gyro.txt": 482,
    "kicad-chibi.drl": 342,
}


def work_in(path):
    """Each hole and each cut in turn, after its tool."""
    with warnings.catch_warnings(action="ignore"):
        objects = gerbonara.ExcellonFile.open(path).objects
    keys = ("x", "y", "x1", "y1", "x2", "y2")
    return [
        (
            (each.tool.diameter, str(each.tool.plated)),
            *(round(getattr(each, key), 8) for key in keys if hasattr(each, key)),
        )
        for each in objects
    ]


def travel(work):
    return sum(math.dist(one[-2:], other[1:3]) for one, other in itertools.pairwise(work))


def check_reordering(solve, path):
    summary = solve(path, "-o", "sorted.drl")
    before, after = work_in(path), work_in("sorted.drl")
    assert sorted(after) == sorted(before)
    assert [each[0] for each in after] == [each[0] for each in before]
    if "G85" not in Path(path).read_text("latin-1"):  # Routs keep their order.
        assert [cut for cut in after if len(cut) > 3] == [cut for cut in before if len(cut) > 3]
    assert travel(after) <= travel(before) + 1e-6
    reported = re.search(r"travel +(\S+) \w+ before, (\S+)", summary).groups()
    assert list(map(float, reported)) == pytest.approx([travel(before), travel(after)], rel=1e-5)
    return travel(before), travel(after)


@pytest.mark.parametrize(("name", "holes"), BOARDS.items())
def test_a_real_board_keeps_its_holes_and_tools(solve, tsplib, name, holes):
    folder = tsplib.parent / "drill"
    if not folder.is_dir():
        pytest.skip("the drill files are not beside the TSPLIB folder")
    for each in [name, "nc_param.txt"] if "allegro" in name else [name]:
        Path(each).write_bytes((folder / each).read_bytes())
    assert len(tspdpr.read(name)) == holes
    before, after = check_reordering(solve, name)
    assert after < before or not holes


def random_board(rng):
    zeros = rng.choice(["LZ", "TZ", None])

    def number(value):
        if zeros is None:
            return f"{value / 1000:.3f}"
        digits = f"{abs(value):06d}"
        return "-" * (value < 0) + (digits.rstrip("0") if zeros == "LZ" else digits.lstrip("0"))

    def place():
        axes = rng.choice(["XY", "XY", "X", "Y"])
        return "".join(axis + number(rng.choice([-50, 50]) * rng.randint(1, 999)) for axis in axes)

    lines = [HEADER.replace("METRIC", f"METRIC,{zeros or 'TZ'},000.000").strip()]
    for tool in rng.choices(["T1", "T2"], k=3):
        lines.append(tool)
        for _ in range(rng.randint(1, 12)):
            lines.append(place())
            if rng.random() < 0.15:
                lines.append(f"R{rng.randint(1, 3)}{place()}")
            if rng.random() < 0.1:
                lines += [f"G00{place()}", "M15", f"G01{place()}", "M16", "G05"]
    return "\n".join([*lines, "M30\n"])


@pytest.mark.parametrize("seed", range(30))
def test_a_board_with_omitted_coordinates_repeats_and_routs_keeps_them_all(solve, seed):
    Path("board.drl").write_text(random_board(random.Random(seed)))
    check_reordering(solve, "board.drl")


@pytest.mark.parametrize("between", ["T2", "M00", ";TYPE=NON_PLATED", "T1F200", "M30"])
def test_no_hole_crosses_a_tool_change_a_stop_or_a_comment(read, written, between):
    problem = read(f"{HEADER}T1\nX1.Y0.\nX2.Y0.\n{between}\nX3.Y0.\nX4.Y0.\nM30\n")
    with pytest.raises(ValueError, match=r"a tool at a time|group"):
        written(problem, [0, 2, 1, 3], "drl")
    expected = f"{HEADER}T1\nX2.Y0.\nX1.Y0.\n{between}\nX4.Y0.\nX3.Y0.\nM30\n"
    assert written(problem, [1, 0, 3, 2], "drl").decode() == expected


def test_a_closed_tour_that_starts_at_a_later_tool_is_drilled_from_the_first(solve):
    Path("a.drl").write_text(content := f"{HEADER}T1\nX1.Y0.\nT2\nX3.Y0.\nM30\n")
    problem = tspdpr.read("a.drl")
    tspdpr.write("b.drl", problem, [1, 0])
    assert Path("b.drl").read_text() == content
