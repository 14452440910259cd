"""A still picture of a tour."""

from __future__ import annotations

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from tspdpr._api.presenting import format_length, measured
from tspdpr._api.problem import Problem, ProblemLike, as_problem
from tspdpr._api.tour import Tour
from tspdpr._files.destination import PathLike
from tspdpr._plots import canvas
from tspdpr._plots.projection import Projection, project

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 50
_MOST_DOTS = 5_000
# More than this becomes a bitmap inside an SVG or PDF, which would otherwise be too big to open.
_MOST_VECTOR_POINTS = 50_000
# The renderer fails on a single path that covers too many pixels.
_PIECE = 5_000


def plot(
    problem: ProblemLike, tour: Tour | ArrayLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the points and a tour of them on `ax`, or on a new figure, and return the axes.

    Latitudes and longitudes make a map. 3-D points get 3-D axes, or are seen from above on flat
    ones. A matrix is drawn at its `display` positions, else at ones estimated from the distances.
    """
    canvas.require_matplotlib()
    problem = as_problem(problem)
    tour = None if tour is None else measured(problem, tour)
    projection = project(problem)
    ax = canvas.new_axes(projection) if ax is None else ax
    if ax.name != "3d":
        projection = projection.flat()

    if tour is not None:
        _draw_tour(ax, projection, tour)
    if tour is None or len(problem) <= _MOST_DOTS:
        ax.plot(
            *projection.positions.T,
            linestyle="none",
            marker="o",
            markersize=max(canvas.dot_size(len(problem)), 0.4),
            markeredgewidth=0,
            color=canvas.POINT_COLOUR,
            rasterized=len(problem) > _MOST_DOTS,
        )
    if problem.labels and len(problem) <= _MOST_LABELS and ax.name != "3d":
        _draw_labels(ax, projection, problem.labels)
    canvas.frame(ax, projection)
    ax.set_title("", fontsize=10).set(**canvas.literal(_title(problem, tour)))
    return ax


def save_plot(path: PathLike, problem: Problem, tour: Tour) -> None:
    """Write a picture without pyplot, which would look for a display."""
    from matplotlib.figure import Figure

    figure = Figure()
    plot(problem, tour, ax=canvas.new_axes(project(problem), figure))
    dpi = min(max(150, round(len(problem) ** 0.5 / 2)), 500)
    canvas.save_image(figure, path, dpi)


def _draw_tour(ax: Axes, projection: Projection, tour: Tour) -> None:
    vertices = projection.polyline(tour.order, closed=tour.closed)
    for begin in range(0, len(vertices) - 1, _PIECE):
        ax.plot(
            *vertices[begin : begin + _PIECE + 1].T,
            color=canvas.TOUR_COLOUR,
            linewidth=canvas.line_width(len(tour)),
            solid_joinstyle="round",
            rasterized=len(tour) > _MOST_VECTOR_POINTS,
        )
    ends = {"o": tour.order[:1]} if tour.closed else {"o": tour.order[:1], "s": tour.order[-1:]}
    for marker, row in ends.items():
        ax.plot(
            *projection.positions[row].T,
            marker=marker,
            markersize=9,
            markerfacecolor="none",
            markeredgewidth=1.5,
            color=canvas.ACCENT_COLOUR,
        )


def _draw_labels(ax: Axes, projection: Projection, labels: tuple[str, ...]) -> None:
    """Labels near the right edge go to the left of their points, to stay in the picture."""
    across = projection.positions[:, 0]
    margin = across.max() - (across.max() - across.min()) / 6
    for label, position in zip(labels, projection.positions, strict=True):
        offset, alignment = (-4, "right") if position[0] > margin else (4, "left")
        note = ax.annotate("", position, (offset, 3), textcoords="offset points", ha=alignment)
        note.set(**canvas.literal(label[:40]), fontsize=8, in_layout=False)


def _title(problem: Problem, tour: Tour | None) -> str:
    title = f"{problem.name[:60]}: " if problem.name else ""
    title += f"{len(problem):,} points"
    if tour is not None:
        title += f", length {format_length(tour.length, problem.metric)}"
    return title
