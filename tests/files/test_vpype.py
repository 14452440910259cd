import importlib.metadata
import itertools
import tomllib
from pathlib import Path

import numpy as np
import pytest

from tspdpr import Problem, solve

vpype = pytest.importorskip("vpype")
vpype_cli = pytest.importorskip("vpype_cli")
click = pytest.importorskip("click")

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def _plugged_in():
    """Load the command as vpype does, even where tspdpr is not installed."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    [(name, target)] = project["entry-points"]["vpype.plugins"].items()
    vpype_cli.cli.add_command(importlib.metadata.EntryPoint(name, target, "").load())


def drawing(*counts):
    rng, document = np.random.default_rng(0), vpype.Document()
    for number, count in enumerate(counts, 1):
        steps = rng.normal(size=(count, 3)) + 1j * rng.normal(size=(count, 3))
        lines = rng.random((count, 1)) * 100 + rng.random((count, 1)) * 100j + 5 * steps
        document.add(vpype.LineCollection(lines), number)
        document.layers[number].set_property(vpype.METADATA_FIELD_NAME, f"pen {number}")
    return document


def lines_of(layer):
    return [tuple(zip(line.real, line.imag, strict=True)) for line in layer]


@pytest.mark.parametrize("flags", ["", "--no-flip", "--time-limit 0.05", "--time-limit 0"])
def test_only_order_and_direction_change_layer_by_layer(flags):
    before, after = drawing(150, 1, 40), vpype_cli.execute(f"tspsort {flags}", drawing(150, 1, 40))
    shape = tuple if "no-flip" in flags else lambda line: min(line, line[::-1])
    for number, layer in before.layers.items():
        result = after.layers[number]
        assert sorted(map(shape, lines_of(result))) == sorted(map(shape, lines_of(layer)))
        assert result.metadata == layer.metadata
        assert result.pen_up_length()[0] <= layer.pen_up_length()[0] / 2


@pytest.mark.parametrize("flags", ["", "--no-flip"])
def test_it_travels_less_than_linesort_at_its_best(flags):
    rival = f"linesort {flags or '--two-opt'}"
    ours, theirs = (vpype_cli.execute(each, drawing(200)) for each in (f"tspsort {flags}", rival))
    assert ours.pen_up_length() < theirs.pen_up_length()


@pytest.mark.parametrize("flags", ["", "--time-limit 0.05"])
def test_hatching_is_drawn_to_and_fro(flags):
    heights = 1j * np.sort(np.random.default_rng(0).random(800)) * 800
    hatching = vpype.Document(vpype.LineCollection(np.column_stack([heights, heights + 500])))
    travel = vpype_cli.execute(f"tspsort {flags}", hatching).pen_up_length()
    assert travel == pytest.approx(np.ptp(heights.imag))


def test_a_few_lines_get_the_least_travel_there_is():
    lines = list(drawing(4).layers[1])
    least = min(
        sum(abs(one[-1] - other[0]) for one, other in itertools.pairwise(turned))
        for order in itertools.permutations(lines)
        for turned in itertools.product(*((line, line[::-1]) for line in order))
    )
    assert vpype_cli.execute("tspsort", drawing(4)).pen_up_length() == pytest.approx(least)


def test_an_order_that_it_cannot_better_is_kept():
    lines = drawing(300).layers[1].lines
    ends = np.array([line[[0, -1]] for line in lines]).view(float)
    tour = solve(Problem.from_strokes(ends[:, :2], ends[:, 2:]), closed=False, kicks=5000)
    visits = zip(tour.order, tour.flipped, strict=True)
    layer = vpype.LineCollection(lines[row][::-1] if back else lines[row] for row, back in visits)
    before = lines_of(layer)
    assert lines_of(vpype_cli.execute("tspsort", vpype.Document(layer)).layers[1]) == before


def test_other_layers_are_left_alone():
    before, after = drawing(30, 30), vpype_cli.execute("tspsort --layer 2", drawing(30, 30))
    changed = [lines_of(after.layers[at]) != lines_of(before.layers[at]) for at in (1, 2)]
    assert changed == [False, True]


def test_a_negative_time_limit_is_refused():
    with pytest.raises(click.BadParameter, match="0 or more"):
        vpype_cli.execute("tspsort --time-limit -1", drawing(3))


def squares(*placings):
    corners = np.array([0, 1, 1 + 1j, 1j, 1e-12])  # Rounding may leave a loop not quite closed.
    return vpype.Document(vpype.LineCollection([at + side * corners for at, side in placings]))


def test_seams_move_only_on_request():
    placings = (0, 100), (210 + 210j, -100)
    assert vpype_cli.execute("tspsort", squares(*placings)).pen_up_length() > 290
    moved = vpype_cli.execute("tspsort --move-seams", squares(*placings))
    assert moved.pen_up_length() == pytest.approx(200**0.5)
    assert moved.length() == pytest.approx(800)
    assert sorted(line[1].real for line in moved.layers[1]) == [0, 210]  # the same directions


def test_inner_lines_come_first_even_if_that_is_no_shorter():
    pytest.importorskip("shapely")
    result = vpype_cli.execute("tspsort --inner-first", squares((0, 100), (10 + 10j, 5)))
    assert [line[0] for line in result.layers[1]] == [10 + 10j, 0]
