"""Seeded inputs that resemble what users bring: road matrices, sparse graphs and drawings."""

from typing import Any

import numpy as np


def roads(count: int, seed: int = 0, one_way: float = 0.4) -> np.ndarray:
    """Whole seconds between stops on a street grid, in which that share of streets is one-way."""
    from scipy.sparse import coo_array

    rng = np.random.default_rng(seed)
    side = int(np.sqrt(5 * count))
    corners = np.arange(side * side).reshape(side, side)
    arcs = []
    for street in (*corners, *corners.T):
        seconds = rng.uniform(20, 60, side - 1) * rng.choice([0.5, 1], p=[0.15, 0.85])
        is_open = rng.random(side - 1) > 0.05
        for way in rng.permutation([1, -1])[: 1 if rng.random() < one_way else 2]:
            ends = [street[:-1], street[1:]][::way]
            arcs.append(np.array([*ends, seconds * rng.uniform(0.9, 1.1, side - 1)])[:, is_open])
    tails, heads, seconds = np.hstack(arcs)
    graph = coo_array((seconds, (tails.astype(np.int32), heads.astype(np.int32))), (side**2,) * 2)
    return between_stops(graph, count, rng)


def between_stops(graph: Any, count: int, rng: np.random.Generator) -> np.ndarray:
    """Rounded shortest paths between random nodes of a sparse graph's largest connected part."""
    from scipy.sparse.csgraph import connected_components, dijkstra

    parts = connected_components(graph, connection="strong")[1]
    stops = rng.choice(np.flatnonzero(parts == np.bincount(parts).argmax()), count, replace=False)
    return np.vstack(
        [dijkstra(graph, indices=some)[:, stops].round() for some in np.array_split(stops, 20)]
    )


def planted(count: int, share: float, seed: int = 0, symmetric: bool = False) -> np.ndarray:
    """Random costs on that share of the arcs, and on those of one hidden tour."""
    rng = np.random.default_rng(seed)
    exists, hidden = rng.random((count, count)) < share, rng.permutation(count)
    costs = rng.integers(1, 1000, (count, count)).astype(float)
    if symmetric:
        exists, costs = np.triu(exists), np.minimum(costs, costs.T)
    exists[hidden, np.roll(hidden, 1)] = True
    return np.where(exists | exists.T if symmetric else exists, costs, np.inf)


def strokes(count: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Starts and ends in the unit square. A stroke is about twice as long as the gaps."""
    rng = np.random.default_rng(seed)
    starts = rng.random((count, 2))
    return starts, starts + rng.normal(size=(count, 2)) / np.sqrt(count)


def blocks(count: int, parts: int, seed: int = 0) -> tuple[np.ndarray, float]:
    """One-way costs that are low inside blocks and high between them, and the optimal length.

    A planted tour takes the blocks in turn, by arcs of the least possible costs.
    """
    rng = np.random.default_rng(seed)
    hidden, block = rng.permutation(count), np.empty(count, int)
    block[hidden] = np.arange(count) * parts // count
    is_inside = block[:, None] == block
    costs = np.where(
        is_inside, *rng.integers([[[1]], [[1000]]], [[[100]], [[100_000]]], (2, count, count))
    )
    arcs = hidden, np.roll(hidden, -1)
    costs[arcs] = np.where(is_inside[arcs], 1, 1000)
    return costs.astype(float), float(costs[arcs].sum())


def flats(places: int, stops: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Slightly one-way costs between that many stops at each of some places, and the places."""
    rng = np.random.default_rng(seed)
    points = rng.random((places, 2))
    rows = points[rng.permutation(places * stops) % places]
    costs = np.linalg.norm(rows[:, None] - rows, axis=2)
    return costs + 1e-5 * rng.random(costs.shape), points
