import pickle
from itertools import pairwise

import networkx
import numpy as np
import pytest
from scipy import sparse

import tspdpr
from tspdpr import Problem
from tspdpr._api import network

CLASSES = [networkx.Graph, networkx.DiGraph, networkx.MultiGraph, networkx.MultiDiGraph]


def random_graph(kind, seed):
    """A ring with chords, parallel edges, loops and free edges, whose nodes are text."""
    rng, graph = np.random.default_rng(seed), kind()
    ends = [*pairwise([*rng.permutation(30).tolist()] * 2), *rng.integers(30, size=(90, 2))]
    for tail, head in ends:
        graph.add_edge(f"n{tail}", f"n{head}", cost=max(rng.uniform(-1, 9), 0))
    return graph


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("closed", [True, False])
def test_each_leg_is_networkxs_shortest_path(kind, closed, monkeypatch):
    monkeypatch.setattr(network, "_BLOCK_DISTANCES", 100)
    graph, stops = random_graph(kind, closed), [f"n{at}" for at in (7, 3, 21, 3, 0, 14, 29, 8)]
    problem = Problem.from_graph(graph, stops, weight="cost")
    best = dict(networkx.all_pairs_dijkstra_path_length(graph, weight="cost"))
    np.testing.assert_allclose(problem.matrix, [[best[a][b] for b in stops] for a in stops])
    assert problem.symmetric != graph.is_directed()

    tour = tspdpr.solve(problem, closed=closed)
    visits = [stops[row] for row in [*tour.order, *tour.order[:closed]]]
    paths = tspdpr.route(problem, tour)
    assert [(path[0], path[-1]) for path in paths] == list(pairwise(visits))
    costs = [networkx.path_weight(graph, path, "cost") for path in paths]
    np.testing.assert_allclose(costs, [best[a][b] for a, b in pairwise(visits)])


@pytest.mark.parametrize("format", ["coo", "csr", "csc", "lil", "dok", "bsr", "dia"])
def test_a_sparse_matrix_leads_from_row_to_column(format):
    ring = sparse.coo_matrix(([1, 2, 3, 4], ([0, 1, 2, 3], [1, 2, 3, 0])))
    ring = ring.tobsr((2, 2)) if format == "bsr" else ring.asformat(format)
    problem = Problem.from_graph(ring, np.array([2, 0]))
    assert problem.matrix.tolist() == [[0, 7], [3, 0]]
    assert tspdpr.route(problem, [0, 1]) == [[2, 3, 0], [0, 1, 2]]


def test_a_sparse_matrix_may_have_parallel_and_free_edges():
    edges = sparse.coo_matrix(([5.0, 2.0, 0.0], ([0, 0, 1], [1, 1, 0])))
    assert Problem.from_graph(edges).matrix.tolist() == [[0, 2], [0, 0]]


def test_the_default_weight_is_the_travel_time_or_else_the_weight():
    graph = networkx.Graph([(0, 1, {"weight": 3})])
    assert Problem.from_graph(graph).matrix[0, 1] == 3
    graph[0][1]["travel_time"] = 8
    assert Problem.from_graph(graph).matrix[0, 1] == 8
    assert Problem.from_graph(graph, weight=None).matrix[0, 1] == 1


def test_a_problem_keeps_what_it_was_given_and_never_changes():
    graph = networkx.grid_2d_graph(2, 3)
    problem = Problem.from_graph(graph, np.array([(0, 0), (0, 2)]), None, name="grid")
    assert (problem.graph, problem.stops, problem.weight) == (graph, ((0, 0), (0, 2)), None)
    assert problem.labels == ("(0, 0)", "(0, 2)")
    graph.remove_node((0, 1))
    assert tspdpr.route(pickle.loads(pickle.dumps(problem)), [0, 1])[0][1] == (0, 1)


@pytest.mark.parametrize(
    ("attributes", "stops", "message"),
    [
        ({"length": 1}, None, "from node 'b' to node 'c' has no 'weight'; it has 'length'"),
        ({"weight": -2}, None, "from node 'b' to node 'c' has a negative weight, -2"),
        ({"weight": np.nan}, None, "from node 'b' to node 'c' has NaN"),
        ({"weight": None}, None, "from node 'b' to node 'c' has None for 'weight'"),
        ({"weight": 1}, ["a", "z"], "stop 1 is 'z', which is not a node"),
        ({"weight": 1}, None, r"stop 2 \(node 'c'\) has no path to stop 0"),
        ({"weight": np.inf}, None, r"stop 2 \(node 'c'\) cannot be reached from stop 0"),
    ],
)
def test_a_fault_is_refused_by_name(attributes, stops, message):
    graph = networkx.DiGraph([("a", "b", {"weight": 1}), ("b", "a", {"weight": 1})])
    graph.add_edge("b", "c", **attributes)
    with pytest.raises(ValueError, match=message):
        Problem.from_graph(graph, stops)


@pytest.mark.parametrize("stop", [-1, 3, 1.5, "1"])
def test_a_sparse_matrix_has_only_its_rows_for_nodes(stop):
    with pytest.raises(ValueError, match="not a node of the graph, whose nodes are 0 to 2"):
        Problem.from_graph(sparse.eye(3), [stop])


def test_a_dead_end_has_no_tour_until_stops_may_be_passed_again():
    streets = networkx.to_scipy_sparse_array(networkx.star_graph(3))
    with pytest.raises(tspdpr.NoTourError, match=r"no tour exists.*use Problem\.from_graph"):
        tspdpr.solve(Problem.from_matrix(streets))
    assert tspdpr.solve(Problem.from_graph(streets)).length == 6


def test_graphs_and_other_problems_are_not_taken_for_each_other():
    for call in (tspdpr.solve, Problem.from_matrix):
        with pytest.raises(TypeError, match="from_graph"):
            call(networkx.path_graph(3))
    with pytest.raises(TypeError, match="NetworkX graph or a SciPy sparse matrix"):
        Problem.from_graph(np.ones((3, 3)))
    with pytest.raises(ValueError, match="has no graph"):
        tspdpr.route(Problem([(0, 0)]), [0])


@pytest.mark.parametrize(("stops", "paths"), [([], []), ([1], [[1]])])
def test_fewer_than_two_stops(stops, paths):
    problem = Problem.from_graph(networkx.path_graph(3), stops, None)
    assert tspdpr.route(problem, tspdpr.solve(problem)) == paths


def test_the_plot_follows_curved_edges_in_either_direction():
    from matplotlib.figure import Figure

    graph = networkx.Graph()
    graph.add_nodes_from([("a", {"pos": (0, 0)}), ("b", {"pos": (3, 0)})])
    graph.add_edge("a", "b", weight=1, geometry="LINESTRING (0 0, 1 5, 2 5, 3 0)")
    ax = tspdpr.plot(Problem.from_graph(graph), [0, 1], ax=Figure().add_subplot())
    assert ax.lines[0].get_xdata().tolist() == [0, 1, 2, 3, 3, 2, 1, 0]
    assert ax.get_ylim()[1] > 5
    assert len(ax.collections[0].get_segments()) == 2
