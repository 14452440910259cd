"""The way that a tour takes through a graph, and where its stops are on the globe."""

from __future__ import annotations

from collections.abc import Hashable

from numpy.typing import ArrayLike

from tspdpr._api.modelling import places_of
from tspdpr._api.presenting import measured
from tspdpr._api.problem import Problem, network_of
from tspdpr._api.tour import Tour
from tspdpr._kernels.base.arrays import Floats
from tspdpr._kernels.base.metric import SPHERICAL, in_degrees


def route(problem: Problem, tour: Tour | ArrayLike) -> list[list[Hashable]]:
    """Return, for each leg of a tour, the list of the graph's nodes that the leg passes through.

    The problem must come from `Problem.from_graph`. Each list begins with one stop and ends with
    the next. The last leg of a closed tour leads back to the first stop.

    >>> import networkx
    >>> street = Problem.from_graph(networkx.path_graph("abcd"), ["a", "c"], weight=None)
    >>> route(street, [0, 1])
    [['a', 'b', 'c'], ['c', 'b', 'a']]
    """
    network = network_of(problem) if isinstance(problem, Problem) else None
    if network is None:
        raise ValueError("route needs a problem from Problem.from_graph, but this one has no graph")
    nodes = network.graph.nodes
    return [[nodes[at] for at in path] for path in _paths(problem, measured(problem, tour))]


def visited_rows(tour: Tour) -> list[int]:
    """Return the tour's rows, with the first one again at the end if the tour is closed."""
    rows: list[int] = tour.order.tolist()
    return rows + rows[:1] if tour.closed else rows


def street_lines(problem: Problem, tour: Tour) -> list[Floats]:
    """Return the x and y of the vertices along each leg. It is empty if no graph has positions."""
    network = network_of(problem)
    if network is None or network.graph.positions is None:
        return []
    return [network.graph.line_through(path) for path in _paths(problem, tour)]


def degrees_of(problem: Problem) -> Floats | None:
    """Return the longitude and latitude of each place, or None if they are not on the globe.

    The places are those of the problem's model: its points or vertices, and then any home.
    """
    if problem.metric in SPHERICAL:
        return in_degrees(problem.metric, places_of(problem))[:, ::-1]
    return problem.display if problem._display_in_degrees else None


def _paths(problem: Problem, tour: Tour) -> list[list[int]]:
    network, costs = network_of(problem), problem.matrix
    assert network is not None
    assert costs is not None
    return network.paths(visited_rows(tour), costs)
