"""What every picture shares: its axes, its style, and saving it."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from tspdpr._api.presenting import printable
from tspdpr._extras import require
from tspdpr._files.destination import PathLike, format_of, replacing
from tspdpr._plots.projection import Projection, wrap_longitude

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

IMAGE_FORMATS = ("png", "svg", "pdf")
TOUR_COLOUR = "#1f6fb4"
POINT_COLOUR = "#22313f"
ACCENT_COLOUR = "#d9480f"
INCHES = 8


def require_matplotlib() -> None:
    require("matplotlib", "pictures")


def new_axes(projection: Projection, figure: Figure | None = None) -> Axes:
    """Add axes of the projection's shape to a figure; by default a new one of pyplot's."""
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure()
    solid = projection.positions.shape[1] == 3
    height_to_width = 1.0
    if len(projection.positions) and not solid:
        width, height = np.ptp(projection.positions, axis=0)
        height_to_width = float(height * _aspect(projection) / width) if width else 1.0
    figure.set_size_inches(INCHES, INCHES * min(max(height_to_width, 0.4), 1) + 0.4)
    figure.set_layout_engine("constrained")
    return figure.add_subplot(projection="3d" if solid else None)


def frame(ax: Axes, projection: Projection) -> None:
    """Fit the axes round the points, true to scale."""
    if len(projection.positions):
        low, high = projection.positions.min(axis=0), projection.positions.max(axis=0)
        span = max((high - low).max(), 1e-9 * np.abs(low).max()) or 1
        margin = np.maximum(0.04 * span, (0.3 * span - (high - low)) / 2)
        limits = zip(low - margin, high + margin, strict=True)
        names = ("xlim", "ylim", "zlim") if ax.name == "3d" else ("xlim", "ylim")
        ax.set(**dict(zip(names, limits, strict=False)))
    ax.set_aspect(_aspect(projection) if projection.geographic else "equal")
    ax.tick_params(labelsize=8, colors="0.35")
    for spine in ax.spines.values():
        spine.set_color("0.75")
    if projection.geographic:
        ax.xaxis.set_major_formatter(lambda value, _: f"{wrap_longitude(value).round(7):.9g}°")
        ax.yaxis.set_major_formatter(lambda value, _: f"{round(value, 7):.9g}°")
    elif projection.estimated:
        ax.set(xticks=[], yticks=[])
        ax.set_xlabel("positions estimated from the distances", fontsize=8, color="0.35")


def line_width(count: int) -> float:
    """Return a width that falls as the points get denser, so that lines do not run together."""
    return min(1.5, 110 / math.sqrt(count + 1))


def dot_size(count: int) -> float:
    return min(4.5, 75 / math.sqrt(count + 1))


def literal(text: str) -> dict[str, Any]:
    """Return the arguments that make Matplotlib show a text as it is, and not as TeX."""
    return {"text": printable(text), "parse_math": False, "usetex": False}


@contextmanager
def ignoring_missing_glyphs() -> Iterator[None]:
    """Silence the warnings about letters that the font lacks. An SVG shows them all the same."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def save_image(figure: Figure, path: PathLike, dpi: int) -> None:
    import matplotlib

    format = format_of(path, IMAGE_FORMATS)
    with (
        matplotlib.rc_context({"svg.fonttype": "none"}),  # Text stays text, not outlines.
        ignoring_missing_glyphs(),
        replacing(path) as file,
    ):
        figure.savefig(file, format=format, dpi=dpi)


def _aspect(projection: Projection) -> float:
    """Return how many times longer a degree of latitude is than one of longitude, on a map."""
    if not (projection.geographic and len(projection.positions)):
        return 1.0
    latitudes = projection.positions[:, 1]
    middle = (latitudes.min() + latitudes.max()) / 2
    return 1 / max(math.cos(math.radians(middle)), 0.2)
