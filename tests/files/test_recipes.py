"""The example files are what their script writes, and the guide's commands work on them."""

import importlib.util
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import tspdpr

ROOT = Path(__file__).resolve().parents[2]
GENERATOR = runpy.run_path(str(ROOT / "examples" / "generate.py"))
GUIDE = "".join(page.read_text("utf-8") for page in sorted((ROOT / "docs" / "guide").iterdir()))


@pytest.fixture(autouse=True)
def _examples(_in_a_folder_with_the_inputs):
    shutil.copytree(ROOT / "examples", "examples")


def command_for(file):
    return shlex.split(re.search(rf"(?m)^\w+ \w+ examples/{re.escape(file)} .*", GUIDE)[0])


@pytest.mark.parametrize("name", GENERATOR["FILES"])
def test_an_example_is_what_the_script_writes(name):
    assert Path("examples", name).read_text("utf-8").splitlines() == list(
        GENERATOR["FILES"][name]()
    )


def test_the_recipe_for_a_board(solve):
    before, after = re.search(
        r"(\S+) mm before, (\S+)", solve(*command_for("board.drl")[2:])
    ).groups()
    assert float(after) < float(before) / 2
    holes = [
        tspdpr.read(name).points.tolist() for name in ("examples/drill_board.csv", "sorted.drl")
    ]
    assert sorted(holes[0]) == sorted(holes[1])


def test_the_recipe_for_road_stops():
    exec(
        "\n".join(re.findall(r"(?m)^>>> (.*(?:stops\.gpx|by_road\.gpx).*)", GUIDE)),
        {"tspdpr": tspdpr},
    )
    stops, times, result = map(
        tspdpr.read, ("examples/stops.gpx", "examples/stops_osrm.json", "by_road.gpx")
    )
    order = list(map(stops.labels.index, result.labels))
    assert (result.labels[0], times.symmetric) == ("Depot", False)
    assert tspdpr.tour_length(times, order) == tspdpr.solve(times).length


@pytest.mark.skipif(not importlib.util.find_spec("vpype"), reason="needs vpype")
@pytest.mark.filterwarnings("ignore::ResourceWarning")  # vpype leaves its output open.
def test_the_recipe_for_a_drawing():
    import vpype_cli

    from tspdpr._vpype import tspsort

    vpype_cli.cli.add_command(tspsort)
    vpype_cli.execute(shlex.join(command_for("drawing.svg")[1:]))
    before, after = (
        vpype_cli.execute(f"read {name}") for name in ("examples/drawing.svg", "sorted.svg")
    )
    assert after.length() == pytest.approx(before.length(), rel=1e-4)
    assert after.pen_up_length() < before.pen_up_length() / 5
