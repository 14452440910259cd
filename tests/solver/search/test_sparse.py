"""Sparse graphs that are searched and bounded as lists of arcs."""

import pickle

import numpy as np
import pytest
from scipy import sparse

from tspdpr import NoTourError, Problem, improve, lower_bound, read, solve, tour_length
from tspdpr._api.problem import metric_of


@pytest.fixture(autouse=True)
def _small_graphs_stay_sparse(monkeypatch):
    monkeypatch.setattr("tspdpr._api.sparse._MAX_DENSE_NODES", 20)
    monkeypatch.setattr("tspdpr._api.sparse._MAX_SPARSE_SHARE", 1)


def planted(size, seed=0, extra=2, two_way=True, low=1):
    """Return a matrix with random arcs and the tour 0, 1, 2..., in a random numbering."""
    rng = np.random.default_rng(seed)
    tour = rng.permutation(size)
    tails = np.append(tour, rng.integers(size, size=extra * size))
    heads = np.append(np.roll(tour, -1), rng.integers(size, size=extra * size))
    costs = np.full((size, size), np.inf)
    costs[tails, heads] = rng.integers(low, 100, len(tails))
    costs = np.minimum(costs, costs.T) if two_way else costs
    np.fill_diagonal(costs, 0)
    return costs, tour


def graph_of(costs):
    tails, heads = np.nonzero(costs < np.inf)
    return sparse.coo_array((costs[tails, heads], (tails, heads)), costs.shape)


def problem_of(costs, **keywords):
    problem = Problem.from_matrix(graph_of(costs), **keywords)
    assert metric_of(problem).name == "sparse"
    return problem


@pytest.mark.parametrize("two_way", [True, False])
@pytest.mark.parametrize("low", [1, -50])
@pytest.mark.parametrize("shape", ["closed", "path", "ends", "fixed"])
def test_tours_and_bounds_agree_with_those_of_the_matrix(two_way, low, shape):
    costs, cycle = planted(60, low + 50, 3, two_way, low)
    keywords = {"fixed_edges": [cycle[3:5], cycle[4:6]]} if shape == "fixed" else {}
    options = {"closed": shape in ("closed", "fixed")}
    if shape == "ends":
        options |= {"start": cycle[0], "end": cycle[-1]}
    problem, dense = problem_of(costs, **keywords), Problem.from_matrix(costs, **keywords)
    assert problem.symmetric == two_way
    tour, best = (solve(each, kicks=600, **options) for each in (problem, dense))
    assert tour.length == tour_length(dense, tour) == tour_length(problem, tour)
    assert tour.length <= best.length + 150
    assert best.length - 350 < lower_bound(problem, **options) <= min(best.length, tour.length)
    if shape == "ends":
        assert tour.order[[0, -1]].tolist() == [cycle[0], cycle[-1]]
    if shape == "fixed":
        assert set(np.diff(np.argsort(tour.order)[cycle[3:6]]) % 60) <= {1, 59 if two_way else 1}
    given = tour_length(problem, cycle, closed=options["closed"])
    assert improve(problem, cycle, **options).length <= given


def test_a_large_graph_gets_a_hamiltonian_cycle_without_a_matrix():
    size, rng = 20_000, np.random.default_rng(0)
    tails = np.append(np.arange(size), rng.integers(size, size=size))
    heads = np.append(np.roll(np.arange(size), 1), rng.integers(size, size=size))
    numbers = rng.permutation(size)
    graph = sparse.coo_array((np.ones(2 * size, bool), (numbers[tails], numbers[heads])))
    graph = (graph + graph.T).tocsr()
    tour = solve(Problem.from_matrix(graph))
    assert (tour.length, tour.stop_reason) == (size, "optimal")
    assert graph[tour.order, np.roll(tour.order, 1)].all()


@pytest.mark.parametrize("layout", ["bsr", "coo", "csc", "csr", "dok", "lil"])
@pytest.mark.parametrize("kind", [sparse.coo_array, sparse.coo_matrix])
def test_every_sparse_class_gives_the_matrix_back(layout, kind):
    costs = planted(30, two_way=False)[0]
    graph = kind(graph_of(costs)).asformat(layout)
    problem = pickle.loads(pickle.dumps(Problem.from_matrix(graph)))
    assert np.array_equal(problem.matrix, costs)
    assert not problem.matrix.flags.writeable


def test_rounding_does_not_make_a_graph_directed():
    costs = planted(30)[0] / 7
    costs[np.triu_indices(30, 1)] *= 1 + 2e-16
    assert problem_of(costs).symmetric


def test_a_bad_cost_is_named():
    graph = graph_of(planted(30)[0])
    graph.data[2] = np.nan
    with pytest.raises(ValueError, match=f"row {graph.row[2]} .* nan in column {graph.col[2]}"):
        Problem.from_matrix(graph)


def ring(size):
    return np.where(np.roll(np.eye(size), 1, axis=1) > 0, np.arange(1, size + 1), np.inf)


def two_rings():
    costs = np.full((40, 40), np.inf)
    costs[:20, :20] = costs[20:, 20:] = ring(20)
    return costs


@pytest.mark.parametrize(
    ("costs", "reason"),
    [
        (two_rings(), "no way leads from row 0 to row 20"),
        (np.minimum(two_rings(), two_rings().T), "no way leads from row 0 to row 20"),
        (np.where(np.eye(30, k=1) > 0, ring(30), np.inf), "row 0 has no way in"),
    ],
)
def test_a_graph_with_no_tour_is_told_why(costs, reason):
    with pytest.raises(NoTourError, match=f"no tour exists: {reason}"):
        solve(problem_of(costs))
    assert lower_bound(problem_of(costs)) == np.inf


def test_a_search_in_vain_gives_up():
    costs = np.minimum(two_rings(), two_rings().T)
    costs[[0, 20, 5, 25], [20, 0, 25, 5]] = 1
    with pytest.raises(NoTourError, match="no tour was found"):
        solve(problem_of(costs))


def test_other_constraints_get_a_matrix():
    costs, cycle = planted(40)
    groups = np.argsort(cycle) // 20
    sparse_tour = solve(problem_of(costs, groups=groups))
    assert sparse_tour == solve(Problem.from_matrix(costs, groups=groups))


def test_a_gap_is_closed_by_the_sparse_bound():
    tour = solve(problem_of(planted(200)[0]), gap=0.1)
    assert tour.stop_reason == "gap"
    assert tour.length <= 1.1 * tour.lower_bound


@pytest.mark.filterwarnings("ignore:.*(both directions|for a missing arc)")
def test_a_list_of_pairs_is_read_as_a_graph(tmp_path):
    costs = planted(30)[0]
    pairs = np.argwhere(np.triu(costs < np.inf, 1))
    lines = [f"{a + 1},{b + 1},{costs[a, b]}" for a, b in pairs]
    (tmp_path / "edges.csv").write_text("\n".join(["from,to,cost", *lines]))
    problem = read(tmp_path / "edges.csv", metric="matrix")
    assert metric_of(problem).name == "sparse"
    assert np.array_equal(problem.matrix, costs)
