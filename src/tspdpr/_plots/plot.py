"""A still picture of a tour."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.measure import as_route
from tspdpr._api.modelling import model_of
from tspdpr._api.presenting import format_length, measured
from tspdpr._api.problem import Problem, ProblemLike, as_problem, network_of, noun_of, paths_of
from tspdpr._api.routes import street_lines
from tspdpr._api.tour import Tour
from tspdpr._files.destination import PathLike
from tspdpr._files.document import document_of
from tspdpr._kernels.base.arrays import Floats, Indices
from tspdpr._plots import canvas, streets
from tspdpr._plots.projection import Projection, project

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_LABELS = 50
_MAX_DOTS = 5_000
# A tour of more points becomes a bitmap inside an SVG or PDF, so that the file can still be opened.
_MAX_VECTOR_POINTS = 50_000
# The renderer fails on a single path that covers too many pixels.
_PIECE = 5_000
_MAX_ARROWS = 150
# An arrow is a head with no shaft, a tenth of an inch long.
_ARROW_HEAD: dict[str, Any] = {
    **{"angles": "xy", "pivot": "middle", "units": "inches", "scale": 10, "width": 0.02},
    **{"headlength": 5, "headaxislength": 4, "headwidth": 4},
}


def plot(
    problem: ProblemLike, tour: Tour | ArrayLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw a problem, and a tour of it if one is given, and return the Matplotlib axes.

    The picture goes on `ax`, or else on a new figure. This needs the `plot` extra. A ring marks the
    first stop, a square the last stop of an open path, and a star the home. If the costs differ by
    direction, arrows show which way the tour runs.

    - Latitudes and longitudes are drawn as a map.
    - 3-D points get 3-D axes. If `ax` is 2-D, they are seen from above.
    - A matrix is drawn at its `display` positions. If it has none, positions are estimated from the
      distances, as they are for vectors of many dimensions.
    - Strokes and paths are dark lines, and the travel between them is a thin line.
    - If the nodes of a problem's graph have positions, the tour follows the graph's edges.
    """
    canvas.require_matplotlib()
    problem = as_problem(problem)
    tour = None if tour is None else measured(problem, tour)
    projection = project(problem)
    ax = canvas.new_axes(projection) if ax is None else ax
    if ax.name != "3d":
        projection = projection.flat()

    firsts = _first_places(problem)
    cuts = document.cuts() if (document := document_of(problem)) else None
    if cuts:
        ends = np.cumsum([0, *map(len, cuts)], dtype=np.int32)
        outlines = replace(projection, positions=np.vstack(cuts))
        _draw_lines(ax, outlines.polylines(ends), len(cuts), canvas.POINT_COLOUR)
        if dots := [cut for cut in cuts if len(cut) == 1]:
            ax.plot(*np.vstack(dots).T, ".", markersize=3, color=canvas.POINT_COLOUR)
    elif noun_of(problem) != "points":
        _draw_lines(ax, projection.polylines(firsts), len(problem), canvas.POINT_COLOUR)
    lines = [] if tour is None else street_lines(problem, tour)
    if tour is not None:
        _draw_tour(ax, projection, problem, tour, lines)
    if (tour is None or len(problem) <= _MAX_DOTS) and noun_of(problem) == "points":
        ax.plot(
            *projection.positions[: len(problem)].T,
            linestyle="none",
            marker="o",
            markersize=max(canvas.dot_size(len(problem)), 0.4),
            markeredgewidth=0,
            color=canvas.POINT_COLOUR,
            rasterized=len(problem) > _MAX_DOTS,
        )
    if problem.home is not None:
        ax.plot(*projection.positions[-1:].T, marker="*", color=canvas.ACCENT_COLOUR)
    if problem.labels and len(problem) <= _MAX_LABELS and ax.name != "3d":
        _draw_labels(ax, projection, problem.labels, firsts[:-1])
    network = network_of(problem)
    if network and network.graph.positions is not None and len(problem) and ax.name != "3d":
        projection = replace(projection, positions=np.vstack([projection.positions, *lines]))
        streets.draw_streets(ax, network.graph, projection.positions)
    if cuts:
        projection = replace(projection, positions=np.vstack([projection.positions, *cuts]))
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


def _first_places(problem: Problem) -> Indices:
    """Return the place at which each row begins, and the one after the last row's places."""
    if (paths := paths_of(problem)) is not None:
        return paths.first
    return np.arange(len(problem) + 1, dtype=np.int32) * (1 if problem.starts is None else 2)


def _draw_lines(ax: Axes, vertices: Floats, size: int, colour: str, weight: float = 1) -> None:
    for begin in range(0, len(vertices) - 1, _PIECE):
        ax.plot(
            *vertices[begin : begin + _PIECE + 1].T,
            color=colour,
            linewidth=weight * canvas.line_width(size),
            solid_joinstyle="round",
            rasterized=size > _MAX_VECTOR_POINTS,
        )


def _draw_arrows(ax: Axes, legs: Floats) -> None:
    """Draw an arrowhead in the middle of each leg, or of evenly chosen legs if there are many."""
    legs = legs[(legs[:, 0] != legs[:, 1]).any(axis=1)]
    legs = legs[:: len(legs) // _MAX_ARROWS + 1]
    steps = legs[:, 1] - legs[:, 0]
    if len(legs):
        ax.quiver(
            *legs.mean(axis=1).T,
            *(steps / np.hypot(*steps.T)[:, None]).T,
            color=canvas.TOUR_COLOUR,
            **_ARROW_HEAD,
        )


def _draw_tour(
    ax: Axes, projection: Projection, problem: Problem, tour: Tour, lines: list[Floats]
) -> None:
    model = model_of(problem)
    route = as_route(problem, model, tour)
    count = len(route) - (not tour.closed)
    exits, entries = model.exits(route)[:count], np.roll(model.entries(route), -1)[:count]
    if lines:
        _draw_lines(ax, np.concatenate(lines), len(tour), canvas.TOUR_COLOUR)
    elif noun_of(problem) != "points":
        _draw_lines(ax, projection.segments(exits, entries), len(tour), canvas.TOUR_COLOUR, 0.5)
    else:
        _draw_lines(
            ax,
            projection.polyline(model.entries(route), closed=tour.closed),
            len(tour),
            canvas.TOUR_COLOUR,
        )
    if model.directed and ax.name != "3d":
        legs = projection.positions[np.column_stack([exits, entries])]
        legs = streets.middle_segments(lines) if lines else legs
        is_split = projection.geographic & (np.abs(legs[:, 0, 0] - legs[:, 1, 0]) > 180)
        _draw_arrows(ax, legs[~is_split])
    first = model.entries(route[:1])
    ends = {"o": first} if tour.closed else {"o": first, "s": model.exits(route[-1:])}
    for marker, row in ends.items():
        ax.plot(
            *projection.positions[row].T,
            marker=marker,
            markersize=9,
            markerfacecolor="none",
            markeredgewidth=1.5,
            color=canvas.ACCENT_COLOUR,
        )


def _draw_labels(
    ax: Axes, projection: Projection, labels: tuple[str, ...], places: Indices
) -> None:
    """Label the points. A label near the right edge goes to the left, to stay in the picture."""
    across = projection.positions[:, 0]
    margin = across.max() - (across.max() - across.min()) / 6
    for label, position in zip(labels, projection.positions[places], strict=True):
        offset, alignment = (-4, "right") if position[0] > margin else (4, "left")
        note = ax.annotate("", position, (offset, 3), textcoords="offset points", ha=alignment)
        note.set(**canvas.literal(label[:40]), fontsize=8, in_layout=False)


def _title(problem: Problem, tour: Tour | None) -> str:
    title = f"{problem.name[:60]}: " if problem.name else ""
    title += f"{len(problem):,} {noun_of(problem)}"
    if tour is not None:
        title += f", length {format_length(tour.length, problem.metric)}"
    return title
