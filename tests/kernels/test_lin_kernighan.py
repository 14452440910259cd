"""The search's parts, each against a slow check of what it claims."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from support.distances import KINDS, random_problem
from support.subproblems import checked_cost, edge_set, random_subproblem
from support.validity import ENDS
from tspdpr import Problem
from tspdpr._api.problem import metric_of
from tspdpr._kernels.base.arrays import NO_EDGES, edges_of
from tspdpr._kernels.base.links import links_of
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.graph import Graph
from tspdpr._kernels.eax.crossover import Crossover
from tspdpr._kernels.eax.population import Population
from tspdpr._kernels.geometry.duplicates import first_duplicates, with_duplicates
from tspdpr._kernels.lk.array_tour import ArrayTour
from tspdpr._kernels.lk.kicks import Kicker
from tspdpr._kernels.lk.lin_kernighan import LinKernighan
from tspdpr._kernels.partition.splice import splice
from tspdpr._solver.search.greedy_lk import GreedyLk

seeds = st.integers(0, 999)
subproblems = st.builds(
    lambda kind, size, seed, share, ends: random_subproblem(kind, size, seed, share, **ends),
    st.sampled_from(KINDS),
    st.integers(13, 100),
    seeds,
    st.sampled_from([0, 0, 0.1, 0.7]),
    st.sampled_from(ENDS),
)


@settings(max_examples=150)
@given(subproblems, seeds)
def test_lin_kernighan_and_kicks_gain_what_they_report_and_keep_fixed_edges(subproblem, seed):
    tour = ArrayTour(subproblem.graph(), subproblem.order)
    search = LinKernighan(tour, StopToken())
    searched = search.run(subproblem.active)
    done, kicked = Kicker(search, seed).run(30)

    assert done == 30
    assert min(searched, kicked) >= 0
    gain = checked_cost(subproblem, subproblem.order) - checked_cost(subproblem, tour.order())
    assert searched + kicked == pytest.approx(gain, abs=1e-7)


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
    angles, father = np.arange(20) * np.pi / 10, np.arange(20, dtype=np.int32)
    metric = metric_of(Problem(np.column_stack([np.cos(angles), np.sin(angles)])))
    mother = father.reshape(4, 5)[[0, 3, 2, 1]].ravel()
    population, gains = Population(np.array([mother, father])), np.zeros(2)
    # With no candidates, subtours cannot be merged.
    graph = Graph(metric, np.full((20, 1), -1, np.int32), NO_EDGES)
    Crossover(graph, population, StopToken()).mate(father[:1], father[1:2], 0, 0, gains)
    assert edge_set(population.orders[0]) == edge_set(father)
    assert gains[0] == pytest.approx(metric.length(mother) - metric.length(father))


def test_a_father_of_several_subtours_is_adopted_and_merged():
    # Two rows of points. The mother zigzags, and the father is a loop round each half.
    points = np.array([(x, y) for x in range(10) for y in range(2)], float)
    metric, everyone = metric_of(Problem(points)), np.arange(20, dtype=np.int32)
    graph = Graph(metric, (everyone[:, None] + everyone[1:]) % 20, NO_EDGES)
    loop = np.array([0, 2, 4, 6, 8, 9, 7, 5, 3, 1], np.int32)
    father = links_of(np.concatenate([edges_of(loop), edges_of(loop + 10)]), 20)
    population = Population(everyone[None].copy())
    gain = Crossover(graph, population, StopToken()).adopt(father)
    assert metric.length(population.orders[0]) == 20
    assert gain == pytest.approx(metric.length(everyone) - 20)


@pytest.mark.parametrize("kind", ["euclidean", "euclidean 3-D"])
def test_candidates_hold_the_nearest_point_in_every_orthant_or_in_most_beside_it(kind):
    subproblem = random_subproblem(kind, 300, seed=0)
    for point, row in enumerate(subproblem.candidates.tolist()):
        steps = subproblem.metric.values - subproblem.metric.values[point]
        nearest = {}
        for other in np.argsort((steps**2).sum(axis=1))[1:]:
            nearest.setdefault(tuple(steps[other] > 0), other)
        listed = [other for other in row if other >= 0]
        for orthant in (each for each, other in nearest.items() if other not in listed):
            beside = [nearest.get(tuple(orthant ^ axis)) for axis in np.eye(3, dtype=bool)]
            assert len(set(beside) & set(listed)) >= 2
        assert point not in listed
        assert len(set(listed)) == len(listed)


@given(st.lists(st.tuples(*[st.sampled_from([0.0, -0.0, 1.0, 2.0])] * 2), min_size=2))
def test_duplicates_are_found_and_put_back_behind_their_first(points):
    expected = [0] + [points.index(point, 1) for point in points[1:]]
    firsts = first_duplicates(np.array(points), np.zeros(1, np.int32), StopToken())
    if firsts is None:
        assert expected == list(range(len(points)))
    else:
        assert firsts.tolist() == expected
        order = np.unique(firsts)[::-1].copy()
        grouped = sorted(range(len(points)), key=lambda row: -expected[row])
        assert with_duplicates(order, firsts).tolist() == grouped


def test_splicing_carries_the_runs_left_out_in_either_direction():
    order, places = np.arange(10, 20, dtype=np.int32), np.array([0, 2, 3, 6, 7, 9], np.int32)
    slots = np.array([0, 1, 3, 2, 4, 5], np.int32)
    assert splice(order, places, slots).tolist() == [10, 11, 12, 16, 15, 14, 13, 17, 18, 19]
    around_the_end = splice(order, places[1:-1], np.array([3, 2, 1, 0], np.int32))
    assert around_the_end.tolist() == [17, 16, 15, 14, 13, 12, 11, 10, 19, 18]
