"""Seeded drawings: hatchings, the edges of a grid, and loops that lie inside each other."""

import numpy as np

Strokes = tuple[np.ndarray, np.ndarray]


def grid_edges(side: int) -> Strokes:
    corners = np.stack(np.meshgrid(np.arange(side), np.arange(side)), axis=-1).astype(float)
    starts = np.concatenate([corners[:, :-1].reshape(-1, 2), corners[:-1].reshape(-1, 2)])
    return starts, np.concatenate([corners[:, 1:].reshape(-1, 2), corners[1:].reshape(-1, 2)])


def hatched_blobs(lines: int, seed: int, frequency: float, angles: tuple[float, ...]) -> Strokes:
    """Parallel lines at each angle, cut to where a sum of random waves is positive."""
    rng = np.random.default_rng(seed)
    waves, phases = rng.normal(size=(12, 2)) * frequency, rng.random(12) * 7
    along, across = np.meshgrid(np.linspace(-0.75, 0.75, 1500), np.linspace(-0.75, 0.75, lines))
    starts, ends = [], []
    for angle in angles:
        cos, sin = np.cos(angle), np.sin(angle)
        points = np.stack([along * cos - across * sin, along * sin + across * cos], axis=-1)
        is_dark = np.sin(points @ waves.T + phases).sum(axis=-1) > 0
        changes = np.diff((is_dark & (np.abs(points).max(axis=-1) < 0.5)).astype(int), axis=1)
        starts.append(points[:, 1:][changes == 1])
        ends.append(points[:, 1:][changes == -1])
    return np.concatenate(starts), np.concatenate(ends)


def hatched_discs(side: int, spacing: float, seed: int) -> Strokes:
    rng, starts, ends = np.random.default_rng(seed), [], []
    for cell in range(side * side):
        centre = np.array(divmod(cell, side)) + rng.uniform(-0.1, 0.1, 2)
        radius = rng.uniform(0.2, 0.4)
        heights = np.arange(0.004 - radius, radius, spacing)
        halves = np.sqrt(radius * radius - heights * heights)
        starts.append(centre + np.column_stack([-halves, heights]))
        ends.append(centre + np.column_stack([halves, heights]))
    return np.concatenate(starts), np.concatenate(ends)


def hatchings() -> dict[str, tuple[np.ndarray, np.ndarray, float]]:
    """Return shuffled strokes with their best known closed tour, which long searches found.

    The grid's is optimal: its border has 112 corners of odd degree, and a leg of 1 joins two.
    """
    cases = {
        "edges of a 30 x 30 grid": (grid_edges(30), 56),
        "large blobs": (hatched_blobs(400, 1, 12, (0.6,)), 4.3699),
        "small blobs": (hatched_blobs(600, 2, 25, (0.6,)), 8.5125),
        "cross-hatching": (hatched_blobs(200, 3, 10, (0.6, 2.2)), 4.8449),
        "25 discs": (hatched_discs(5, 0.6 / 40, 1), 37.0389),
    }
    shuffled = {}
    for name, ((starts, ends), best) in cases.items():
        order = np.random.default_rng(0).permutation(len(starts))
        shuffled[name] = starts[order], ends[order], best
    return shuffled


def nested_loops(count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return shuffled loops of 20 vertices in nests of three, and the inner and outer rows."""
    rng, nests = np.random.default_rng(0), -(-count // 3)
    side = int(np.ceil(np.sqrt(nests)))
    centres = np.column_stack(np.divmod(np.arange(nests), side)) + rng.uniform(
        -0.1, 0.1, (nests, 2)
    )
    angles = 7 * rng.random((nests, 3, 1)) + np.arange(21) % 20 * np.pi / 10
    circles = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    loops = centres[:, None, None] + np.array([0.12, 0.25, 0.38])[:, None, None] * circles
    order = rng.permutation(3 * nests)
    rows = np.argsort(order).reshape(nests, 3)
    return loops.reshape(-1, 21, 2)[order], rows[:, :2].ravel(), rows[:, 1:].ravel()
