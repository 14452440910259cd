"""The search's parts, each against a slow check of what it claims."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.distances import KINDS, random_problem
from support.validity import ENDS
from tspdpr._api.problem import metric_of
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.candidates.graph import Graph
from tspdpr._kernels.candidates.table import candidate_table
from tspdpr._kernels.construct.initial_tour import random_walk
from tspdpr._kernels.eax.crossover import Breeder, order_of_links
from tspdpr._kernels.geometry.duplicates import first_duplicates, with_duplicates
from tspdpr._kernels.geometry.neighbours import nearest_neighbours
from tspdpr._kernels.lk.array_tour import ArrayTour
from tspdpr._kernels.lk.kicks import Kicker
from tspdpr._kernels.lk.lin_kernighan import LinKernighan
from tspdpr._kernels.partition.splice import splice
from tspdpr._solver.reductions import Ends, Instance
from tspdpr._solver.workers import Workers

seeds = st.integers(0, 999)


def prepared(kind, size, seed, ends=None):
    workers = Workers(StopToken())
    ends = Ends(**ends) if ends and "closed" in ends else Ends(closed=True)
    instance = Instance(
        metric_of(random_problem(kind, size, seed)), ends, workers, merge_copies=True
    )
    nearest = nearest_neighbours(instance.metric, 8, workers)
    table = candidate_table(instance.metric, nearest, 3, workers, instance.size - size)
    return instance, table


def edges(order):
    return [frozenset(edge) for edge in zip(order, np.roll(order, -1), strict=True)]


@settings(max_examples=150)
@given(st.sampled_from(KINDS), st.integers(13, 80), seeds, st.sampled_from(ENDS))
def test_descent_and_kicks_gain_what_they_report_and_keep_pinned_edges(kind, size, seed, ends):
    instance, table = prepared(kind, size, seed, ends)
    rng = np.random.default_rng(seed)
    order = rng.permutation(instance.size).astype(np.int32)
    pins = rng.random(instance.size) < rng.choice([0, 0.1, 0.7])
    pins[-1] = True
    cycle = ArrayTour(Graph(instance.metric, table, instance.dummy), order, pins)
    descent = LinKernighan(cycle, StopToken())
    descended = descent.run(order)
    done, kicked = Kicker(descent, seed).run(30)
    result = cycle.order(order[0], away_from=order[-1])

    assert sorted(result) == list(range(instance.size))
    assert (result[0], result[-1], done) == (order[0], order[-1], 30)
    assert {edge for edge, pin in zip(edges(order), pins, strict=True) if pin} <= set(edges(result))
    assert min(descended, kicked) >= 0
    gain = instance.length(order) - instance.length(result)
    assert descended + kicked == pytest.approx(gain, abs=1e-7)


@settings(max_examples=30)
@given(st.sampled_from(["euclidean", "float matrix"]), seeds)
def test_with_every_edge_a_candidate_no_two_opt_move_or_or_move_is_left(kind, seed):
    size = 16
    metric = metric_of(random_problem(kind, size, seed))
    order = np.arange(size, dtype=np.int32)
    cycle = ArrayTour(
        Graph(metric, (order[:, None] + order[1:]) % size), order, np.zeros(size, bool)
    )
    descent = LinKernighan(cycle, StopToken())
    while descent.run(order):
        pass
    tour = cycle.order(0, -1).tolist()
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
@given(st.sampled_from(KINDS), st.integers(13, 120), seeds, st.sampled_from(ENDS))
def test_children_are_tours_that_gain_what_they_report_and_keep_the_pin(kind, size, seed, ends):
    instance, table = prepared(kind, size, seed, ends)
    graph = Graph(instance.metric, table, instance.dummy)
    first, last = 3, instance.size - 1
    orders = [random_walk(graph, first, last, seed + member, StopToken()) for member in range(6)]
    parents = np.empty((6, instance.size, 2), np.int32)
    for links, order in zip(parents, orders, strict=True):
        links[order] = np.column_stack([np.roll(order, 1), np.roll(order, -1)])
    offspring, gains, ring = np.empty_like(parents), np.empty(6), np.arange(6, dtype=np.int32)
    breeder = Breeder(graph, (first, last), 10, StopToken())
    breeder.breed(parents, ring, np.roll(ring, 1), offspring, gains, seed)

    for mother, links, gain in zip(orders, offspring, gains, strict=True):
        child = order_of_links(links, first, away_from=last)
        assert sorted(child) == sorted(mother) == list(range(instance.size))
        assert (child[0], child[-1]) == (first, last)
        assert gain >= 0
        assert gain == pytest.approx(instance.length(mother) - instance.length(child), abs=1e-7)


@pytest.mark.parametrize("kind", ["euclidean", "euclidean 3-D"])
def test_candidates_hold_the_nearest_point_in_every_orthant(kind):
    instance, table = prepared(kind, 300, seed=0)
    for point, row in enumerate(table.tolist()):
        steps = instance.metric.values - instance.metric.values[point]
        nearest = {}
        for other in np.argsort((steps**2).sum(axis=1))[1:]:
            nearest.setdefault(tuple(steps[other] > 0), other)
        listed = [other for other in row if other >= 0]
        assert set(nearest.values()) <= set(listed) - {point}
        assert len(set(listed)) == len(listed)


@given(st.lists(st.tuples(*[st.sampled_from([0.0, -0.0, 1.0, 2.0])] * 2), min_size=2))
def test_copies_are_found_and_put_back_behind_their_first(points):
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
