"""The minimum spanning tree, against Kruskal's algorithm on all pairs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.distances import KINDS, random_problem
from support.layouts import layouts
from tspdpr._kernels.base.metric import Metric, metric_for
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.exact.spanning_tree import minimum_spanning_tree
from tspdpr._kernels.geometry.kdorder import renumbered
from tspdpr._solver.runtime.workers import Workers


def kruskal(size, pairs):
    """The places in `pairs` of those that close no cycle."""
    component, taken = list(range(size)), []
    for place, (a, b) in enumerate(pairs):
        if (old := component[a]) != (new := component[b]):
            component = [new if label == old else label for label in component]
            taken.append(place)
    return taken


def assert_minimal(metric, seed, with_penalties, fixed_count):
    _, metric = renumbered(metric, Workers(StopToken()))
    rng = np.random.default_rng(seed)
    pairs = np.column_stack(np.triu_indices(metric.size, 1)).astype(np.int32)
    fixed = rng.permutation(pairs)[:fixed_count]
    penalties = np.zeros(metric.size)

    def costs(edges):
        lengths = metric.between(*edges.T.copy()) + penalties[edges].sum(axis=1)
        if metric.ports is not None:
            lengths[metric.ports[edges].sum(axis=1) % 2 == 0] = 1e9
        return lengths

    if with_penalties and len(pairs):
        penalties = rng.normal(size=metric.size) * np.median(costs(pairs)) * rng.choice([0.02, 1])
    tree = minimum_spanning_tree(metric, StopToken(), penalties if with_penalties else None, fixed)
    ranked = np.concatenate([fixed, pairs[costs(pairs).argsort()]])
    expected = ranked[[at for at in kruskal(metric.size, ranked.tolist()) if at >= len(fixed)]]
    assert len(kruskal(metric.size, [*fixed, *tree])) == max(metric.size - 1, 0)
    assert sorted(costs(tree)) == sorted(costs(expected))


@settings(max_examples=80)
@given(
    layouts(1, 150),
    st.sampled_from(["euclidean", "manhattan", "chebyshev", "EUC_2D"]),
    st.integers(0, 99),
    st.booleans(),
    st.sampled_from([0, 20]),
)
def test_the_tree_is_minimal_on_hard_layouts(points, name, seed, with_penalties, fixed_count):
    assert_minimal(Metric(name, points), seed, with_penalties, fixed_count)


@pytest.mark.parametrize("kind", KINDS)
def test_the_tree_is_minimal_in_every_metric(kind):
    problem = random_problem(kind, 120, 0)
    metric = metric_for(problem.metric, problem.matrix if "matrix" in kind else problem.points)
    for seed in range(4):
        assert_minimal(metric, seed, seed > 0, 30 * (seed % 2))


@pytest.mark.parametrize("seed", range(4))
def test_the_tree_is_minimal_for_cosines_and_from_exits_to_entries(seed):
    points = np.random.default_rng(seed).normal(size=(120, 2 + seed % 2))
    one_way = Metric("euclidean", points, np.arange(120, dtype=np.int32))
    for metric in metric_for("cosine", points), one_way:
        assert_minimal(metric, seed, seed > 0, 30 * (seed % 2))
