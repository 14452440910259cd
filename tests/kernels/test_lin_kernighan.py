"""Lin-Kernighan search and its kicks, each against a slow check of what it claims."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.distances import random_problem
from support.subproblems import checked_cost, edge_set, random_subproblem, subproblems
from tspdpr import Problem
from tspdpr._api.problem import metric_of
from tspdpr._kernels.base.arrays import NO_EDGES
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.graph import Graph
from tspdpr._kernels.lk.array_tour import ArrayTour
from tspdpr._kernels.lk.kicks import Kicker
from tspdpr._kernels.lk.lin_kernighan import LinKernighan
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.greedy_lk import greedy_tour

seeds = st.integers(0, 999)


@settings(max_examples=150)
@given(subproblems, seeds, st.booleans())
def test_lin_kernighan_and_kicks_gain_what_they_report_and_keep_fixed_edges(
    subproblem, seed, is_deep
):
    tour = ArrayTour(subproblem.graph(), subproblem.order)
    search = LinKernighan(tour, StopToken())
    search.may_undo = is_deep
    settled = search.run(subproblem.active)
    done, kicked = Kicker(search, seed).run(30)

    assert done == 30
    assert min(settled, kicked) >= 0
    gain = checked_cost(subproblem, subproblem.order) - checked_cost(subproblem, tour.order())
    assert settled + kicked == pytest.approx(gain, abs=1e-7)


@settings(max_examples=30)
@given(st.sampled_from(["euclidean", "float matrix"]), seeds)
def test_with_every_edge_a_candidate_no_two_opt_move_or_or_move_is_left(kind, seed):
    size = 16
    metric = metric_of(random_problem(kind, size, seed))
    order = np.arange(size, dtype=np.int32)
    array = ArrayTour(Graph(metric, (order[:, None] + order[1:]) % size, NO_EDGES), order)
    search = LinKernighan(array, StopToken())
    while search.run(order):
        pass
    tour = array.order().tolist()
    rivals = []
    for shift in range(size):
        turned = tour[shift:] + tour[:shift]
        for cut in range(1, size):
            run, rest = turned[:cut], turned[cut:]
            for place in range(len(rest)):
                rivals += [rest[:place] + moved + rest[place:] for moved in (run, run[::-1])]
    shortest = min(metric.length(np.array(rival, np.int32)) for rival in rivals)
    assert shortest == pytest.approx(metric.length(np.array(tour, np.int32)))


def searched(graph, order, **settings):
    tour = ArrayTour(graph, order)
    search = LinKernighan(tour, StopToken())
    for name, value in settings.items():
        setattr(search, name, value)
    return search.run(order), tour.order()


def test_only_patching_undoes_a_double_bridge():
    # The ring's edges are the only ones that cost less than the four of the bridge.
    ring = np.arange(20, dtype=np.int32)
    bridged = ring.reshape(4, 5)[[0, 3, 2, 1]].ravel()
    costs = 100 * (1 - np.eye(20))
    for order, cost in (bridged, 2), (ring, 1):
        costs[order, np.roll(order, 1)] = costs[np.roll(order, 1), order] = cost
    table = np.column_stack([np.roll(ring, 1), np.roll(ring, -1)])
    graph = Graph(metric_of(Problem.from_matrix(costs)), table, NO_EDGES)

    assert searched(graph, bridged, max_patched=0)[0] == 0
    gain, order = searched(graph, bridged)
    assert (gain, edge_set(order)) == (4, edge_set(ring))


def test_long_chains_gain_what_they_report_and_more_than_short_ones():
    # The points fill several batches, and chains use many segments of the trial path.
    subproblem = random_subproblem("euclidean", 5000, 0)
    start = greedy_tour(subproblem.metric, NO_EDGES, Workers(StopToken()))
    gains = []
    for steps, may_undo in (2, False), (40, False), (1000, True):
        gain, order = searched(subproblem.graph(), start, max_steps=steps, may_undo=may_undo)
        assert gain == pytest.approx(
            checked_cost(subproblem, start) - checked_cost(subproblem, order)
        )
        gains.append(gain)
    assert gains[0] < gains[1] < gains[2]
