"""Random jobs in the styles of several CAM programs, judged by an independent simulator."""

import gzip
import itertools
import math
import random
import re
from pathlib import Path

import pytest

from support.gcode_simulator import is_rapid, simulate, travel, work

# The header, what comes before and after each path's cuts, the footer, and which moves are travel.
STYLES = {
    "lightburn": ("G00 G17 G40 G21 G54|G90|M4|M8", "G0 {xy}", "", "M9|G1 S0|M5|G0 X0 Y0|M2"),
    "lasergrbl": ("G90|M3 S0", "G0 {xy} S0|S{power}", "", "S0|M5"),
    "switched": ("G21|G90", "G0 {xy}|M3 S{power}|G4 P0.1", "M5", "M2"),
    "unpowered feeds": ("G21|G90|M5", "G1 {xy} F9000|M4 S{power}", "M5", "M2"),
    "servo": ("G21|M3 S30|G4 P0.2", "G0 {xy}|M3 S90|G4 P0.2", "M3 S30|G4 P0.3", "G0 X0 Y0|M5"),
    "vpype": ("G21|G17|G90", "G00 {xy}", "", "M2"),
    "flatcam": ("G21|G90|G00 Z4|M03 S9000", "G00 {xy}|G01 F80|G01 Z{z}", "G00 Z4", "M05|G00 X0 Y0"),
    "freecad": ("G17 G90|G21|M3 S900|G0 Z5", "G0 {xy}|G0 Z2|G1 {xy} Z{z} F60", "G0 Z5", "M5|M2"),
    "feed plotter": ("G21|G90|G1 Z3 F900", "G1 {xy} F5000|G1 Z0 F900", "G1 Z3 F900", "M2"),
}
IS_TRAVEL = {
    "unpowered feeds": lambda move: move.length > 0 and not move.lit,
    "feed plotter": lambda move: move.length > 0 and move.end[2] == 3,
}


def random_job(style, rng):
    """Paths on a grid, with every word left out that the previous line makes needless."""
    header, before, after, footer = STYLES[style]
    lines, corners = [header], list(itertools.product(range(20, 140, 30), repeat=2))
    for x, y in rng.sample(corners, 9):
        power, z = rng.choice([300, 800]), rng.choice([-1, -2])
        lines.append(before.format(xy=f"X{x} Y{y}", power=power, z=z))
        settings = f"F{rng.choice([400, 700])}" + f" S{power}" * (style == "lightburn")
        lines.append(f"G1 X{x + 8} Y{y} {settings}")
        lines.append(rng.choice(["G1 {}", "G3 {} I0 J4", "G2 {} R5"]).format(f"X{x + 8} Y{y + 8}"))
        lines += [f"G1 X{x} Y{y + 8}", f"G1 X{x} Y{y}"][: rng.randrange(3)]
        lines.append(after)
    modal, terse = {}, []
    for line in filter(None, "|".join([*lines, footer]).split("|")):
        words = []
        for word in line.split():
            key = "G" if re.fullmatch("G0?[0-3]", word) else word[0] * (word[0] in "XYF")
            if not key or modal.get(key) != word or rng.random() < 0.2:
                words.append(word)
            modal[key] = word
        terse.append(" ".join(words))
    return "\n".join(terse) + "\n"


@pytest.mark.parametrize("flags", [[], ["--flip", "--move-seams"]], ids=["plain", "reshaped"])
@pytest.mark.parametrize("style", STYLES)
def test_a_job_makes_the_same_cuts_with_less_travel(solve, style, flags):
    is_travel = IS_TRAVEL.get(style, is_rapid)
    for seed in range(3):
        Path("a.gcode").write_text(program := random_job(style, random.Random(seed)))
        summary = solve("a.gcode", "-o", "b.gcode", *flags)
        before, after = simulate(program), simulate(Path("b.gcode").read_text())
        assert work(after, is_travel, bool(flags)) == work(before, is_travel, bool(flags))
        lengths = [travel(before, is_travel), travel(after, is_travel)]
        assert lengths[1] < 0.9 * lengths[0]
        reported = re.search(r"travel +(\S+) mm before, (\S+)", summary).groups()
        assert list(map(float, reported)) == pytest.approx(lengths, rel=1e-5)
        if style != "lightburn":  # There, the controller switches the beam off for rapid moves.
            assert manners(after, is_travel) <= manners(before, is_travel)


def manners(moves, is_travel):
    return {
        (move.code, move.end[2], move.lit and (move.spindle, move.power))
        for move in filter(is_travel, moves)
    }


def test_the_order_is_the_best_of_all(solve):
    rng = random.Random(1)
    strokes = [[(rng.randrange(99), rng.randrange(99)) for _ in "ab"] for _ in range(6)]
    body = "".join("G0 X{} Y{}\nG1 X{} Y{}\n".format(*a, *b) for a, b in strokes)
    Path("a.nc").write_text(f"G21\nM4 S500 F900\n{body}M5\nG0 X99 Y50\n")
    solve("a.nc", "-o", "b.nc")
    least = min(
        sum(map(math.dist, [(0, 0), *(b for _, b in order)], [*(a for a, _ in order), (99, 50)]))
        for order in itertools.permutations(strokes)
    )
    assert travel(simulate(Path("b.nc").read_text())) == pytest.approx(least)


@pytest.fixture
def real(tsplib):
    def real(name):
        if not (path := tsplib.parent / "gcode" / name).is_file():
            pytest.skip("the G-code files are not beside the TSPLIB folder")
        return path, gzip.decompress(path.read_bytes())

    return real


def test_a_real_isolation_job_makes_the_same_cuts(solve, real):
    path, program = real("flatcam-isolation.nc.gz")
    solve(path, "-o", "b.nc")
    before, after = simulate(program.decode()), simulate(Path("b.nc").read_text())
    assert work(after) == work(before)
    assert travel(after) < travel(before)


@pytest.mark.filterwarnings("default")
def test_a_real_3d_job_is_unchanged(solve, real):
    path, program = real("pocket-3d.nc.gz")
    assert "3-D milling" in solve(path, "-o", "b.nc", "--flip", "--move-seams")
    assert Path("b.nc").read_bytes() == program
