"""Shortest paths between the stops on a graph, by SciPy's implementation of Dijkstra's method."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from tspdpr._api.graphs import Graph
from tspdpr._api.memory import check_matrix_fits
from tspdpr._extras import require
from tspdpr._kernels.base.arrays import Floats, Indices

# One call to SciPy returns at most this many distances. This bounds memory and the wait for Ctrl-C.
_BLOCK_DISTANCES = 1 << 21
# A matrix that is symmetric up to rounding is averaged, so a path may cost a little over its entry.
_LIMIT_MARGIN = 1.001


@dataclass(frozen=True, eq=False)
class Network:
    """The graph that a problem's costs came from, and the stops on it."""

    graph: Graph
    stops: Indices
    """The number of each row's node."""
    source: Any = None
    """The graph that was given to `from_graph`."""
    weight: str | None = None
    """The weight that was given to `from_graph`."""

    def stop_nodes(self) -> tuple[Hashable, ...]:
        """Return each row's node, as the user calls it."""
        return tuple(self.graph.nodes[number] for number in self.stops.tolist())

    def costs(self) -> Floats:
        """Return the matrix of shortest paths between the stops, all of which must exist."""
        check_matrix_fits(len(self.stops), "list only the nodes that must be visited as stops")
        dijkstra, arcs = csgraph().dijkstra, as_sparse(self.graph)
        sources, rows = np.unique(self.stops, return_inverse=True)
        costs = np.empty((len(sources), len(self.stops)))
        block = max(_BLOCK_DISTANCES // max(len(self.graph.nodes), 1), 1)
        for begin in range(0, len(sources), block):
            distances = dijkstra(arcs, indices=sources[begin : begin + block])
            costs[begin : begin + block] = distances[:, self.stops]
        costs = costs[rows]
        self._check_reachable(np.isinf(costs))
        return costs

    def paths(self, rows: list[int], costs: Floats) -> list[list[int]]:
        """Return the node numbers on the shortest path from each of these rows to the next.

        Searching again takes far less memory than keeping every stop's tree of shortest paths.
        It is quick, because each search ends at the known cost of its leg.
        """
        dijkstra, arcs, paths = csgraph().dijkstra, as_sparse(self.graph), []
        for row, following in pairwise(rows):
            source, path = int(self.stops[row]), [int(self.stops[following])]
            for limit in _LIMIT_MARGIN * costs[row, following], np.inf:
                _, before = dijkstra(arcs, indices=source, limit=limit, return_predecessors=True)
                if path[0] == source or before[path[0]] >= 0:
                    break
            while path[-1] != source:
                path.append(int(before[path[-1]]))
            paths.append(path[::-1])
        return paths

    def _check_reachable(self, is_cut_off: Any) -> None:
        if not is_cut_off.any():
            return
        # The stop with the most missing paths is the likely culprit.
        row = int((is_cut_off.sum(axis=0) + is_cut_off.sum(axis=1)).argmax())
        is_unreachable = is_cut_off[:, row].any()
        other = int((is_cut_off[:, row] if is_unreachable else is_cut_off[row]).argmax())
        nodes = self.stop_nodes()
        fault = "cannot be reached from" if is_unreachable else "has no path to"
        raise ValueError(
            f"stop {row} (node {nodes[row]!r:.40}) {fault} stop {other} (node "
            f"{nodes[other]!r:.40}); the stops must lie in one strongly connected part of the "
            "graph, so that each can be reached from every other"
        )


def csgraph() -> Any:
    """Import SciPy's graph routines."""
    return require("scipy.sparse.csgraph", "shortest paths on a graph")


def as_sparse(graph: Graph) -> Any:
    """Return a SciPy matrix that shares the graph's arrays."""
    sparse, size = require("scipy.sparse", "shortest paths on a graph"), len(graph.nodes)
    return sparse.csr_matrix((graph.weights, graph.heads, graph.first), shape=(size, size))
