"""from_graph beside SciPy's Dijkstra, on grids with one-way streets. It takes about 20 seconds.

With --large it also measures the memory for a million nodes, which takes about two minutes more.
"""

import time
from functools import partial

import networkx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import tspdpr
from bench import harness


def grid(side: int) -> sparse.csr_array:
    """A square of streets. Every third one from west to east is one-way, but for the last."""
    nodes = np.arange(side * side, dtype=np.int32).reshape(side, side)
    two_way = nodes[np.arange(side) % 3 != 1]
    steps = [(nodes[:, :-1], nodes[:, 1:]), (two_way[:, 1:], two_way[:, :-1])]
    steps += [(nodes[:-1], nodes[1:]), (nodes[1:], nodes[:-1])]
    tails, heads = (np.concatenate([step[end].ravel() for step in steps]) for end in (0, 1))
    seconds = np.random.default_rng(1).uniform(5, 30, len(tails))
    return sparse.csr_array((seconds, (tails, heads)))


def stops_on(side: int, count: int) -> list[int]:
    return np.random.default_rng(2).choice(side * side, count, replace=False).tolist()


def as_osmnx_has_it(side: int) -> networkx.MultiDiGraph:
    graph, edges = networkx.MultiDiGraph(crs="epsg:4326"), grid(side).tocoo()
    graph.add_nodes_from(
        (at, {"x": at % side / 1e3, "y": at // side / 1e3}) for at in range(side**2)
    )
    triples = zip(edges.row.tolist(), edges.col.tolist(), edges.data.tolist(), strict=True)
    graph.add_weighted_edges_from(triples, "travel_time")
    return graph


def whole_job(graph: object, stops: list[int]) -> list[list[object]]:
    problem = tspdpr.Problem.from_graph(graph, stops, weight="travel_time")
    return tspdpr.route(problem, tspdpr.solve(problem))


def scipy_alone(graph: networkx.MultiDiGraph, stops: list[int]) -> np.ndarray:
    return dijkstra(networkx.to_scipy_sparse_array(graph, weight="travel_time"), indices=stops)


def large_job(side: int, count: int) -> float:
    graph, started = grid(side), time.perf_counter()
    whole_job(graph, stops_on(side, count))
    return time.perf_counter() - started


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--large", action="store_true", help="also a million nodes and 500 stops")
    options = parser.parse_args()
    if options.large:  # This comes first, because the peak counts this process's memory too.
        seconds, peak = harness.in_own_process(partial(large_job, 1000, 500))
        header = ["nodes", "stops", "seconds", "peak memory, MB"]
        rows = [["1,000,000", 500, f"{seconds:.0f}", f"{peak:.0f}"]]
        harness.report("streets-large", header, rows, publish=options.publish)

    graph, stops = as_osmnx_has_it(142), stops_on(142, 150)
    ours, paths = harness.timed(partial(whole_job, graph, stops), 5)
    theirs, _ = harness.timed(partial(scipy_alone, graph, stops), 5)
    shortest = sum(
        np.isclose(
            networkx.path_weight(graph, path, "travel_time"),
            networkx.shortest_path_length(graph, path[0], path[-1], "travel_time"),
        )
        for path in paths
    )
    header = [
        "nodes",
        "stops",
        "`from_graph`, `solve` and `route`",
        "conversion and SciPy's Dijkstra",
    ]
    header += ["ratio", "legs that equal NetworkX's"]
    row = [
        f"{len(graph):,}",
        len(stops),
        f"{ours:.2f} s",
        f"{theirs:.2f} s",
        f"{ours / theirs:.2f}",
    ]
    harness.report("streets", header, [[*row, shortest]], publish=options.publish)


if __name__ == "__main__":
    main()
