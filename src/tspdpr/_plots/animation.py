"""Animate a construction: the first subtour grows, and each relocation is marked."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from tspdpr._api.checks import check_integer
from tspdpr._api.derived import as_points
from tspdpr._api.presenting import format_length, measured
from tspdpr._api.problem import Problem, ProblemLike, as_problem
from tspdpr._api.trace import Trace
from tspdpr._files.destination import PathLike, replacing
from tspdpr._plots import canvas
from tspdpr._plots.projection import Projection, project
from tspdpr._plots.storyboard import Still, storyboard

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Replaying a trace takes quadratic time, and with more points no single move could be seen.
MAX_POINTS = 20_000
DEFAULT_FRAMES = 150
_FRAME_MS = 100
_RELOCATION_MS = 600
_PAUSE_MS = 2000
_INSERTED_COLOUR = "#2b9348"


def animate(
    problem: ProblemLike, trace: Trace, *, ax: Axes | None = None, frames: int = DEFAULT_FRAMES
) -> FuncAnimation:
    """Return a Matplotlib animation that shows how a tour was built, step by step.

    `trace` is the result of `tspdpr.trace(problem, ...)`. The animation is drawn on `ax`, or else
    on a new figure. If there are more steps than `frames`, each frame shows several. You can show
    the result, `save` it, or embed it in a notebook with `to_jshtml`. This needs the `plot` extra.
    """
    canvas.require_matplotlib()
    from matplotlib.animation import FuncAnimation

    scene = _Scene(as_problem(problem), trace, frames, ax=ax)
    figure: Any = scene.ax.figure.figure
    return FuncAnimation(figure, scene.show, scene.frames, interval=_FRAME_MS)


def save_animation(path: PathLike, problem: Problem, trace: Trace) -> None:
    """Write a GIF. One palette for all frames lets it store only what changes between them."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from PIL import Image

    figure = Figure(dpi=90)
    screen: Any = FigureCanvasAgg(figure)
    scene = _Scene(problem, trace, DEFAULT_FRAMES, figure=figure)

    def render(frame: Still) -> Image.Image:
        scene.show(frame)
        screen.draw()
        return Image.fromarray(np.asarray(screen.buffer_rgba())).convert("RGB")

    palette = render(scene.frames[len(scene.frames) // 2]).quantize(64, Image.Quantize.MAXCOVERAGE)
    figure.set_layout_engine("none")
    first, *others = (
        render(frame).quantize(palette=palette, dither=Image.Dither.NONE) for frame in scene.frames
    )
    steps = [_duration(frame) for frame in scene.frames[1:-1]]
    durations = [_PAUSE_MS // 2, *steps, _PAUSE_MS]
    with replacing(path) as file:
        first.save(file, "GIF", save_all=True, append_images=others, duration=durations, loop=0)


def _duration(frame: Still) -> int:
    """Return how long to show a frame. One with a single relocation is shown for longer."""
    return _RELOCATION_MS if frame.relocated and not frame.inserted else _FRAME_MS


def check_size(problem: Problem) -> None:
    if len(problem) > MAX_POINTS:
        raise ValueError(
            f"an animation shows at most {MAX_POINTS:,} points, not {len(problem):,}; "
            "a plot has no limit"
        )


class _Scene:
    """The lines and marks on the axes, which each frame moves."""

    def __init__(
        self,
        problem: Problem,
        trace: Trace,
        frames: int,
        *,
        ax: Axes | None = None,
        figure: Figure | None = None,
    ) -> None:
        if not isinstance(trace, Trace):
            raise TypeError(f"expected what tspdpr.trace returns, not {type(trace).__name__}")
        check_size(problem)
        self._problem, self._tour = problem, measured(problem, trace.tour)
        self.frames = storyboard(trace, check_integer("frames", frames, least=3))
        self._projection: Projection = project(as_points(problem)).flat()
        self.ax = canvas.new_axes(self._projection, figure) if ax is None else ax

        def line(**style: Any) -> Any:
            return self.ax.plot([], [], **style)[0]

        dot, width = canvas.dot_size(len(problem)), canvas.line_width(len(problem))
        dots = {"linestyle": "none", "marker": "o"}
        accent = {"color": canvas.ACCENT_COLOUR, "markerfacecolor": "none"}
        line(**dots, markersize=dot * 0.7, color="0.72").set_data(*self._projection.positions.T)
        self._subtour = line(
            color=canvas.TOUR_COLOUR,
            linewidth=width,
            marker="o",
            markersize=dot,
            markerfacecolor=canvas.POINT_COLOUR,
            markeredgewidth=0,
        )
        self._inserted = line(**dots, markersize=dot + 3, color=_INSERTED_COLOUR, label="inserted")
        self._relocated = line(**dots, **accent, markersize=dot + 7, mew=2, label="relocated")
        self._cut = line(**accent, linestyle="--", linewidth=1.4, label="its old edges")
        self._earlier = line(**dots, **accent, markersize=dot + 2, label="relocated earlier")
        canvas.frame(self.ax, self._projection)
        self.ax.set(xticks=[], yticks=[])
        self.ax.legend(
            loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False, fontsize=9
        )
        self._title = self.ax.set_title("", fontsize=11)
        self.show(self.frames[0])

    def show(self, frame: Still) -> list[Any]:
        positions, polyline = self._projection.positions, self._projection.polyline
        earlier = [
            row
            for past in self.frames
            if past.relocations <= frame.relocations
            for row in past.relocated
        ]
        pen_up = np.full((1, 2), np.nan)
        cuts = [part for edge in frame.cut_edges for part in (polyline(edge, closed=False), pen_up)]
        self._subtour.set_data(*polyline(frame.order, closed=True).T)
        self._inserted.set_data(*positions[frame.inserted].T)
        self._relocated.set_data(*positions[frame.relocated].T)
        self._earlier.set_data(*positions[earlier].T)
        self._cut.set_data(*np.vstack([pen_up, *cuts]).T)

        progress = f"{len(frame.order):,} of {len(positions):,} points"
        if frame is self.frames[-1]:
            progress = f"length {format_length(self._tour.length, self._problem.metric)}"
        title = f"{self._tour.method}: {progress}, {frame.relocations:,} relocations"
        self._title.set(**canvas.literal(title))
        return [self._subtour, self._inserted, self._relocated, self._earlier, self._cut]
