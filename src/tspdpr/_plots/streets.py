"""Draw a graph's edges, and a tour's legs along them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tspdpr._api.graphs import Graph
from tspdpr._kernels.base.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STREET_COLOUR = "0.8"
# More edges than this are drawn straight, and become a bitmap inside an SVG or PDF.
_MAX_DETAILED_EDGES = 30_000


def draw_streets(ax: Axes, graph: Graph, shown: Floats) -> None:
    """Draw the edges that lie in or near the box round the `shown` positions."""
    from matplotlib.collections import LineCollection

    assert graph.positions is not None
    centre = (shown.min(axis=0) + shown.max(axis=0)) / 2
    is_near = (np.abs(graph.positions - centre) <= 1.5 * np.ptp(shown, axis=0).max()).all(axis=1)
    edges = np.column_stack([graph.tails(), graph.heads])
    edges = edges[is_near[edges].any(axis=1)]
    is_large = len(edges) > _MAX_DETAILED_EDGES
    if is_large or graph.curves is None:
        lines = list(graph.positions[edges])
    else:
        lines = list(map(graph.line_through, edges.tolist()))
    streets = LineCollection(lines, colors=_STREET_COLOUR, linewidths=0.8, zorder=0.5)
    streets.set_rasterized(is_large)
    ax.add_collection(streets, autolim=False)


def middle_segments(lines: list[Floats]) -> Floats:
    """Return the two ends of the segment in the middle of each line, where its arrow goes."""
    middles = [line[len(line) // 2 - 1 :][:2] for line in lines if len(line) > 1]
    return np.array(middles).reshape(-1, 2, 2)
