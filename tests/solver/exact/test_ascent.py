"""The sparse ascent, and the 1-trees under it."""

import numpy as np
import pytest

from support.layouts import LAYOUTS, layout
from support.subproblems import new_run
from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.table import candidate_table
from tspdpr._kernels.exact.one_tree import SparseGraph, distinct_edges
from tspdpr._solver.exact.ascent import node_penalties
from tspdpr._solver.exact.lower_bound import HeldKarpBound
from tspdpr._solver.exact.one_trees import Relaxation
from tspdpr._solver.model import Model
from tspdpr._solver.reduce.chain import reduce_for
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.first_tour import first_tour

ALONE = Workers(StopToken())


def least_one_tree(costs):
    """Prim's algorithm on all nodes but the last, and that one's two cheapest edges."""
    inside, total = [0], np.sort(costs[-1, :-1])[:2].sum()
    while outside := [node for node in range(len(costs) - 1) if node not in inside]:
        nearest = costs[np.ix_(inside, outside)].min(axis=0)
        total += nearest.min()
        inside.append(outside[nearest.argmin()])
    return total


@pytest.mark.parametrize("seed", range(20))
def test_the_sparse_one_tree_is_the_least(seed):
    rng = np.random.default_rng(seed)
    size = 3 + 2 * seed
    edges = rng.integers(-1, size, (4 * size, 2), np.int32)
    ends, is_fixed = distinct_edges(edges, 0, np.full(size, 2, np.int32))
    wanted = {(min(edge), max(edge)) for edge in edges.tolist() if 0 <= min(edge) < max(edge)}
    assert sorted(map(tuple, ends.tolist())) == sorted(wanted)
    lengths, penalties = rng.integers(0, 4, len(ends)) * 1.0, rng.integers(-2, 3, size) * 1.0
    costs = np.full((size, size), np.inf)
    costs[tuple(ends.T)] = costs[tuple(ends.T[::-1])] = lengths + penalties[ends].sum(axis=1)
    expected = least_one_tree(costs) - 2 * penalties.sum()
    bound = SparseGraph(size, ends, lengths, is_fixed).bound(penalties)
    assert bound == pytest.approx(expected, abs=1e-9)


def ascended(points, constraints):
    problem = reduce_for(
        [HeldKarpBound], Model(metric=Metric("euclidean", points), **constraints), new_run()
    )[1].model
    first = first_tour(problem, ALONE)
    table = candidate_table(problem.metric, first.nearest, 5, ALONE, problem.has_dummy)
    return problem, node_penalties(
        problem.metric, table, 40, ALONE.token, first.order, problem.fixed
    )


@pytest.mark.parametrize(
    "constraints",
    [
        {},
        {"closed": False, "start": 7},
        {"fixed": np.array([(0, 1), (1, 2), (8, 9)], np.int32)},
    ],
)
def test_penalties_raise_the_one_tree_over_all_pairs(constraints):
    problem, penalties = ascended(layout("uniform", 500), constraints)
    relaxation = Relaxation(problem.metric, problem.fixed, problem.size)
    before, after = (relaxation.least_tree(each * penalties, ALONE.token).bound for each in (0, 1))
    assert after > 1.07 * before


@pytest.mark.parametrize("name", LAYOUTS)
def test_penalties_stay_within_the_extent_of_any_layout(name):
    points = layout(name, 200)
    if len(np.unique(points, axis=0)) > 3:
        assert np.abs(ascended(points, {})[1]).max() <= 3 * np.ptp(points, axis=0).max()
