"""Convert NetworkX graphs and SciPy sparse matrices to arrays, and check their weights."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tspdpr._api.conversion import as_floats
from tspdpr._kernels.base.arrays import Floats, Indices

_USUAL_WEIGHTS = ("travel_time", "weight")
_WGS84 = re.compile(r"epsg:+4326|crs84|proj=l(?:onglat|atlong)|^4326$|^wgs ?84$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Graph:
    """A directed graph in compressed sparse row form, with no parallel edges.

    The edges from node i are `first[i]:first[i + 1]`, sorted by the node that they lead to.
    """

    first: Indices
    heads: Indices
    weights: Floats
    nodes: Sequence[Hashable]
    """What the user calls each node."""
    positions: Floats | None = None
    """The x and y of each node, if the graph has them."""
    in_degrees: bool = False
    """Whether x is the longitude and y is the latitude."""
    curves: Sequence[Any] | None = None
    """For each edge, a Shapely line, the same as WKT text, or None if the edge is straight."""

    def tails(self) -> Indices:
        """Return the node that each edge leaves."""
        return np.repeat(np.arange(len(self.nodes), dtype=np.int32), np.diff(self.first))

    def line_through(self, path: Sequence[int]) -> Floats:
        """Return the vertices of the line along a path of nodes, following any curved edges."""
        assert self.positions is not None
        corners = self.positions[list(path)]
        if self.curves is None:
            return corners
        pieces = [corners[:1]]
        for step, tail in enumerate(path[:-1]):
            begin, end = self.first[tail : tail + 2]
            curve = self.curves[begin + np.searchsorted(self.heads[begin:end], path[step + 1])]
            pieces += [_inner_vertices(curve, corners[step]), corners[step + 1 : step + 2]]
        return np.concatenate(pieces)


def is_graph(value: object) -> bool:
    """Tell whether a value is a NetworkX graph, without importing NetworkX."""
    return hasattr(value, "adjacency") and hasattr(value, "is_multigraph")


def as_graph(graph: Any, weight: str | None) -> Graph:
    """Convert a user's graph. Later changes to that graph do not affect the result."""
    if not isinstance(weight, str | None):
        raise TypeError(f"weight must name an attribute of the edges, or be None, not {weight!r}")
    if is_graph(graph):
        return _from_networkx(graph, weight)
    if hasattr(graph, "tocoo"):
        return _from_sparse(graph, weight)
    raise TypeError(
        f"graph must be a NetworkX graph or a SciPy sparse matrix, not {type(graph).__name__}"
    )


def from_edges(
    nodes: Sequence[Hashable],
    tails: NDArray[np.integer[Any]],
    heads: NDArray[np.integer[Any]],
    weights: Floats,
    curves: Sequence[Any] | None = None,
) -> Graph:
    """Build a graph from a list of edges. Of parallel edges, the cheapest is kept."""
    if len(faulty := np.flatnonzero(~(weights >= 0))):
        at = faulty[0]
        fault = f"a negative weight, {weights[at]:g}" if weights[at] < 0 else "NaN for its weight"
        raise ValueError(f"{_edge(nodes[tails[at]], nodes[heads[at]])} has {fault}")
    keys = tails.astype(np.int64) * len(nodes) + heads
    if not (keys[1:] > keys[:-1]).all():
        order = np.lexsort((weights, keys))
        kept = order[np.diff(keys[order], prepend=-1) != 0]
        tails, heads, weights = tails[kept], heads[kept], weights[kept]
        curves = curves and [curves[at] for at in kept.tolist()]
    first = np.searchsorted(tails, np.arange(len(nodes) + 1)).astype(np.int32)
    return Graph(first, heads.astype(np.int32), weights, nodes, curves=curves)


def stop_numbers(graph: Graph, stops: Iterable[Hashable] | None) -> Indices:
    """Return the number of the node at each stop. None stands for every node."""
    size = len(graph.nodes)
    if stops is None:
        return np.arange(size, dtype=np.int32)
    if isinstance(stops, str | bytes | set | frozenset) or not isinstance(stops, Iterable):
        raise TypeError(f"stops must list nodes in some order, not be a {type(stops).__name__}")
    listed = stops.tolist() if hasattr(stops, "tolist") else list(stops)
    number_of: Callable[[Any], int | None]
    if isinstance(graph.nodes, range):
        hint = f", whose nodes are 0 to {size - 1}"

        def number_of(stop: Any) -> int | None:
            is_number = isinstance(stop, Integral) and not isinstance(stop, bool)
            return stop if is_number and 0 <= stop < size else None
    else:
        hint = f", whose nodes look like {graph.nodes[0]!r:.40}" if size else ""
        number_of = dict(zip(graph.nodes, range(size), strict=True)).get
    numbers = []
    for row, stop in enumerate(listed):
        stop = tuple(stop) if isinstance(stop, list) else stop  # Grids have pairs for nodes.
        if (number := number_of(stop)) is None:
            raise ValueError(f"stop {row} is {stop!r:.60}, which is not a node of the graph{hint}")
        numbers.append(number)
    return np.array(numbers, np.int32)


def _from_sparse(matrix: Any, weight: str | None) -> Graph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"the matrix of a graph must be square, not of shape {matrix.shape}")
    entries = matrix.tocoo(copy=matrix.format == "bsr")
    if matrix.format == "bsr":  # Its blocks are padded with zeros, which are not free edges.
        entries.eliminate_zeros()
    if weight is None or entries.dtype == np.bool_:
        weights = np.ones(len(entries.data))
    else:
        weights = as_floats(entries.data, "the graph")
    return from_edges(range(matrix.shape[0]), entries.row, entries.col, weights)


def _from_networkx(graph: Any, weight: str | None) -> Graph:
    nodes = list(graph)
    numbers = dict(zip(nodes, range(len(nodes)), strict=True))
    # An undirected graph lists each edge at both of its ends.
    rows = dict(graph.adjacency())
    tails = np.repeat(np.arange(len(nodes)), [len(rows[node]) for node in nodes])
    heads = np.array([numbers[head] for node in nodes for head in rows[node]], np.intp)
    edges = [edge for node in nodes for edge in rows[node].values()]
    if graph.is_multigraph():
        counts = np.array(list(map(len, edges)), np.intp)
        tails, heads = np.repeat(tails, counts), np.repeat(heads, counts)
        edges = [edge for parallel in edges for edge in parallel.values()]

    weights = _weights(edges, weight, lambda at: _edge(nodes[tails[at]], nodes[heads[at]]))
    has_curves = any("geometry" in edge for edge in edges)
    curves = [edge.get("geometry") for edge in edges] if has_curves else None
    positions, in_degrees = _positions(graph)
    result = from_edges(nodes, tails, heads, weights, curves)
    return replace(result, positions=positions, in_degrees=in_degrees)


def _weights(
    edges: Sequence[Mapping[str, Any]], weight: str | None, describe: Callable[[int], str]
) -> Floats:
    if weight is None or not edges:
        return np.ones(len(edges))
    if weight == "auto":
        used = (name for name in _USUAL_WEIGHTS if any(name in edge for edge in edges))
        weight = next(used, "weight")
    weights: list[float] = []
    try:
        weights.extend(float(edge[weight]) for edge in edges)
    except KeyError:
        others = ", ".join(map(repr, list(edges[len(weights)])[:12])) or "no attributes"
        raise ValueError(
            f"{describe(len(weights))} has no {weight!r}; it has {others}. Name the attribute "
            "that holds the cost with weight, or say weight=None to count edges"
        ) from None
    except (TypeError, ValueError, OverflowError):
        value = edges[len(weights)][weight]
        raise ValueError(
            f"{describe(len(weights))} has {value!r:.40} for {weight!r}, which is not a number"
        ) from None
    return np.array(weights)


def _positions(graph: Any) -> tuple[Floats | None, bool]:
    """Return the nodes' positions if all of them have one, and whether those are in degrees."""
    nodes = [attributes for _, attributes in graph.nodes(data=True)]
    is_wgs84 = _WGS84.search(str(graph.graph.get("crs"))) is not None
    for keys, in_degrees in (("x", "y"), is_wgs84), (("lon", "lat"), True), (("pos",), is_wgs84):
        with suppress(KeyError, TypeError, ValueError, OverflowError):
            columns = [[node[key] for node in nodes] for key in keys]
            positions = np.column_stack([np.array(column, np.float64) for column in columns])
            limits = (360, 90) if in_degrees else 1e100
            if positions.shape[1] == 2 and (np.abs(positions) <= limits).all():
                return positions, in_degrees
    return None, False


def _inner_vertices(curve: Any, start: Floats) -> Floats:
    """Return an edge's vertices between its two nodes, beginning at the end nearer `start`."""
    if isinstance(curve, str):
        pairs = re.findall(r"[(,]\s*([-+.\deE]+)\s+([-+.\deE]+)", curve)
    else:
        pairs = [vertex[:2] for vertex in getattr(curve, "coords", ())]
    vertices = np.array(pairs, np.float64).reshape(-1, 2)
    if len(vertices) and np.hypot(*(vertices[-1] - start)) < np.hypot(*(vertices[0] - start)):
        vertices = vertices[::-1]
    return vertices[1:-1]


def _edge(tail: Hashable, head: Hashable) -> str:
    return f"the edge from node {tail!r:.40} to node {head!r:.40}"
