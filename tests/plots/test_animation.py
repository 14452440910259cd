"""An animation runs from the hull to the tour, and marks every relocation."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import tspdpr
from tspdpr._plots.storyboard import storyboard

POINTS = np.random.default_rng(3).random((80, 2))


@pytest.mark.parametrize("most_frames", [3, 20, 1000])
@pytest.mark.parametrize("relocate", ["point", "fragment"])
def test_the_frames_hold_every_step(most_frames, relocate):
    trace = tspdpr.trace(POINTS, "cich", relocate=relocate)
    frames = storyboard(trace, most_frames)
    moves = [step for step in trace.steps if step.kind == "relocate"]
    assert len(frames) <= most_frames
    assert np.array_equal(frames[0].order, tspdpr.convex_hull(POINTS))
    assert np.array_equal(frames[-1].order, trace.tour.order)
    assert frames[-1].relocations == trace.tour.relocations > 0
    marked = [row for frame in frames for row in frame.relocated]
    assert marked == [row for move in moves for row in move.points]
    assert sum(len(frame.cut_edges) for frame in frames) == 2 * len(moves)


def test_an_animation_plays_on_the_given_axes_and_ends_on_the_tour(tmp_path):
    ax, trace = Figure(dpi=40).add_subplot(), tspdpr.trace(POINTS)
    tspdpr.animate(POINTS, trace, ax=ax, frames=4).save(tmp_path / "a.gif", writer="pillow")
    with Image.open(tmp_path / "a.gif") as film:
        assert film.n_frames == 4
    assert np.array_equal(ax.lines[1].get_xydata()[:-1], POINTS[trace.tour.order])


def test_what_cannot_be_animated_is_refused():
    with pytest.raises(TypeError, match=r"tspdpr\.trace"):
        tspdpr.animate(POINTS, tspdpr.construct(POINTS))
    with pytest.raises(ValueError, match="80 rows but the problem has 79"):
        tspdpr.animate(POINTS[1:], tspdpr.trace(POINTS))
    with pytest.raises(ValueError, match="at most 20,000 points"):
        tspdpr.animate(np.zeros((20_001, 2)), tspdpr.trace(POINTS))
