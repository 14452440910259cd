"""The six constructions that the thesis compares its own with (1.4.2). They insert nothing."""

from collections.abc import Callable

import numpy as np

from tspdpr._kernels.base.arrays import Floats, Indices, unique
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.construct.dissection import karp_cells, sierpinski_positions
from tspdpr._kernels.construct.euler import euler_circuit, first_visits, greedy_shortcuts
from tspdpr._kernels.construct.greedy import greedy_edges, nearest_neighbour_tour
from tspdpr._kernels.exact.dynamic_programme import optimal_route
from tspdpr._kernels.exact.spanning_tree import minimum_spanning_tree
from tspdpr._kernels.geometry.duplicates import first_duplicates, with_duplicates
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._solver.construction.matching import perfect_matching
from tspdpr._solver.runtime.workers import Workers

KARP_CELL_POINTS = 10


def classic_tour(metric: Metric, method: str, workers: Workers) -> Indices:
    """Return the textbook tour, starting at row 0. The metric must be a matrix or Euclidean."""
    places, firsts = metric.places(), None
    if places is not None:
        firsts = first_duplicates(places, np.empty(0, np.int32), workers.token)
    if firsts is not None:
        distinct = np.flatnonzero(firsts == np.arange(metric.size)).astype(np.int32)
        order = classic_tour(metric.take(distinct), method, workers)
        return with_duplicates(distinct[order], firsts)
    if metric.size <= 3:
        return np.arange(metric.size, dtype=np.int32)
    order = _CONSTRUCTIONS[method](metric, workers)
    return np.roll(order, -order.argmin())


def _nearest_neighbour(metric: Metric, workers: Workers) -> Indices:
    rows, metric = renumbered(metric, workers)
    return rows[nearest_neighbour_tour(metric, rows, workers.token)]


def _greedy(metric: Metric, workers: Workers) -> Indices:
    rows, metric = renumbered(metric, workers)
    return rows[euler_circuit(greedy_edges(metric, rows, workers.token), rows, workers.token)]


def _double_mst(metric: Metric, workers: Workers) -> Indices:
    rows, metric = renumbered(metric, workers)
    tree = minimum_spanning_tree(metric, workers.token)
    return rows[first_visits(euler_circuit(tree.repeat(2, axis=0), rows, workers.token), len(rows))]


def _christofides(metric: Metric, workers: Workers) -> Indices:
    rows, metric = renumbered(metric, workers)
    tree = minimum_spanning_tree(metric, workers.token)
    odd = np.flatnonzero(np.bincount(tree.ravel()) % 2).astype(np.int32)
    edges = np.concatenate([tree, odd[perfect_matching(metric.take(odd), workers)]])
    return rows[greedy_shortcuts(metric, euler_circuit(edges, rows, workers.token), workers.token)]


def _spacefill(metric: Metric, workers: Workers) -> Indices:
    return _along_curve(metric.values, workers.token)


def _along_curve(points: Floats, token: StopToken) -> Indices:
    """Order the points along a Sierpinski curve through their bounding square.

    Points that are too close for the curve to separate are ordered again in a square of their own.
    """
    offsets = points - [points[:, 0].min(), points[:, 1].min()]
    positions = sierpinski_positions(offsets / offsets.max(), token)
    order = positions.argsort(kind="stable").astype(np.int32)
    is_tied = np.diff(positions[order]) == 0
    for begin, last in np.flatnonzero(np.diff(is_tied, prepend=False, append=False)).reshape(-1, 2):
        tied = order[begin : last + 1]
        if len(tied) > 2:
            tied[:] = tied[_along_curve(points[tied], token)]
    return order


def _karp(metric: Metric, workers: Workers) -> Indices:
    cells = karp_cells(metric.values, KARP_CELL_POINTS, workers.token)
    sizes = (cells >= 0).sum(axis=1)
    edges = []
    for size in unique(sizes):
        alike = cells[sizes == size, :size]
        for batch in np.array_split(alike, len(alike) // 4096 + 1):
            tours = _optimal_tours(metric, batch)
            edges.append(np.column_stack([tours.ravel(), np.roll(tours, -1, axis=1).ravel()]))
    rows = np.arange(metric.size, dtype=np.int32)
    return first_visits(euler_circuit(np.concatenate(edges), rows, workers.token), metric.size)


def _optimal_tours(metric: Metric, cells: Indices) -> Indices:
    size = cells.shape[1]
    costs = metric.between(cells.repeat(size), np.tile(cells, size).ravel())
    free = np.arange(size, dtype=np.int32)
    orders = np.array([optimal_route(each, free, 0) for each in costs.reshape(-1, size, size)])
    return np.take_along_axis(cells, orders, axis=1)


_CONSTRUCTIONS: dict[str, Callable[[Metric, Workers], Indices]] = {
    "nearest-neighbour": _nearest_neighbour,
    "greedy": _greedy,
    "double-mst": _double_mst,
    "christofides": _christofides,
    "spacefill": _spacefill,
    "karp": _karp,
}
