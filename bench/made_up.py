"""Seeded inputs that resemble what users bring: road matrices, sparse graphs and drawings."""

import numpy as np


def roads(count: int, seed: int = 0, one_way: float = 0.4) -> np.ndarray:
    """Whole seconds between stops on a street grid, in which that share of streets is one-way."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components, dijkstra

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
