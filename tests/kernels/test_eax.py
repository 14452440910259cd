"""Edge assembly crossover, against a slow check of what it claims."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from support.subproblems import checked_cost, edge_set, subproblems
from tspdpr import Problem
from tspdpr._api.problem import metric_of
from tspdpr._kernels.base.arrays import NO_EDGES, edges_of
from tspdpr._kernels.base.links import links_of
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.graph import Graph
from tspdpr._kernels.eax.crossover import Crossover
from tspdpr._kernels.eax.population import Population
from tspdpr._solver.search.greedy_lk import GreedyLk

seeds = st.integers(0, 999)


@settings(max_examples=100)
@given(subproblems, seeds, st.sampled_from([0, 0.1]))
def test_offspring_are_tours_that_gain_what_they_report_and_keep_fixed_edges(
    subproblem, seed, temperature
):
    graph, ring, gains = subproblem.graph(), np.arange(6, dtype=np.int32), np.empty(6)
    assume(subproblem.free_edges > 3)
    greedy = GreedyLk(subproblem, noise=3, token=StopToken())
    orders = [subproblem.order, *(greedy.order(seed + member) for member in range(5))]
    population = Population(np.array(orders))
    crossover = Crossover(graph, population, StopToken())
    for _ in range(3):
        parents = population.orders.copy()
        unshared = crossover.mate(ring, np.roll(ring, 1), temperature, seed, gains)
        population.recount()

        pairs = zip(parents, np.roll(parents, 1, axis=0), strict=True)
        assert unshared == sum(len(edge_set(a) - edge_set(b)) for a, b in pairs)
        for parent, child, gain in zip(parents, population.orders, gains, strict=True):
            saved = checked_cost(subproblem, parent) - checked_cost(subproblem, child)
            assert 0 <= gain == pytest.approx(saved, abs=1e-7)


def test_a_double_bridge_is_undone_by_two_ab_cycles_that_each_leave_subtours():
    angles, parent_b = np.arange(20) * np.pi / 10, np.arange(20, dtype=np.int32)
    metric = metric_of(Problem(np.column_stack([np.cos(angles), np.sin(angles)])))
    parent_a = parent_b.reshape(4, 5)[[0, 3, 2, 1]].ravel()
    population, gains = Population(np.array([parent_a, parent_b])), np.zeros(2)
    # With no candidates, subtours cannot be merged.
    graph = Graph(metric, np.full((20, 1), -1, np.int32), NO_EDGES)
    Crossover(graph, population, StopToken()).mate(parent_b[:1], parent_b[1:2], 0, 0, gains)
    assert edge_set(population.orders[0]) == edge_set(parent_b)
    assert gains[0] == pytest.approx(metric.length(parent_a) - metric.length(parent_b))


def test_a_parent_of_several_subtours_is_adopted_and_merged():
    # Two rows of points. Parent A zigzags, and parent B is a loop round each half.
    points = np.array([(x, y) for x in range(10) for y in range(2)], float)
    metric, everyone = metric_of(Problem(points)), np.arange(20, dtype=np.int32)
    graph = Graph(metric, (everyone[:, None] + everyone[1:]) % 20, NO_EDGES)
    loop = np.array([0, 2, 4, 6, 8, 9, 7, 5, 3, 1], np.int32)
    parent_b = links_of(np.concatenate([edges_of(loop), edges_of(loop + 10)]), 20)
    population = Population(everyone[None].copy())
    gain = Crossover(graph, population, StopToken()).adopt(parent_b)
    assert metric.length(population.orders[0]) == 20
    assert gain == pytest.approx(metric.length(everyone) - 20)
