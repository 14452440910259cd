"""A construction's steps, gathered into the frames of an animation."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tspdpr._api.trace import Trace


@dataclass
class Still:
    order: NDArray[np.intp]
    """The subtour as the frame ends."""
    relocations: int = 0
    """The number of relocations up to the frame's end."""
    inserted: list[int] = field(default_factory=list)
    relocated: list[int] = field(default_factory=list)
    cut_edges: list[tuple[int, int]] = field(default_factory=list)
    """The edges that held the relocated points before they moved."""


def storyboard(trace: Trace, most_frames: int) -> list[Still]:
    """Return the frames: the first subtour, equal batches of steps, and the finished tour."""
    batch = math.ceil(len(trace.steps) / (most_frames - 2))
    frames = [Still(np.array(trace.start, dtype=np.intp))]
    for index, (step, order) in enumerate(zip(trace.steps, trace.subtours(), strict=True)):
        if index % batch == 0:
            frames.append(Still(frames[-1].order, frames[-1].relocations))
        frame = frames[-1]
        if step.kind == "insert":
            frame.inserted.extend(step.points)
        else:
            frame.relocations += 1
            frame.relocated.extend(step.points)
            frame.cut_edges.extend(_edges_into(frame.order, step.points))
        frame.order = order
    return [*frames, Still(trace.tour.order, frames[-1].relocations)]


def _edges_into(order: NDArray[np.intp], run: tuple[int, ...]) -> list[tuple[int, int]]:
    inside = np.isin(order, run)
    crossings = np.flatnonzero(inside != np.roll(inside, 1))
    return [(int(order[position - 1]), int(order[position])) for position in crossings]
