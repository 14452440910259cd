"""The population: how its members are made, and how it evolves."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from support.distances import KINDS
from support.subproblems import checked_cost, edge_set, random_subproblem
from support.validity import ENDS
from tspdpr._kernels.base.links import far_ends, links_of
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.construct.candidate_matching import candidate_matching
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.genetic import GeneticSearch, initial_tours_for, kicks_for
from tspdpr._solver.search.greedy_lk import GreedyLk
from tspdpr._solver.search.tuning import DEFAULT

seeds = st.integers(0, 999)


def genetic_search_of(subproblem, kicks, tuning=DEFAULT):
    budget = Budget(StopToken(), 0, kicks)
    return GeneticSearch(subproblem, budget, tuning, Workers(budget.token)), budget


@settings(max_examples=40)
@given(seeds, st.sampled_from([0, 0.3]), st.booleans())
def test_each_matched_edge_is_the_cheapest_left_at_both_its_ends(seed, fixed_share, is_penalised):
    size = 60
    subproblem = random_subproblem("euclidean", size, seed, fixed_share)
    metric, everyone = subproblem.metric, np.arange(size, dtype=np.int32)
    table = (everyone[:, None] + everyone[1:]) % size
    penalties = np.random.default_rng(seed).random(size) * is_penalised * metric.values.std()
    far = far_ends(links_of(subproblem.fixed, size))
    matched = candidate_matching(metric, table, far.copy(), penalties, 0, seed, StopToken())

    costs = metric.between(everyone.repeat(size), np.tile(everyone, size)).reshape(size, size)
    costs += penalties[:, None] + penalties
    for a, b in matched.tolist():
        for point, other in (a, b), (b, a):
            is_open = (far >= 0) & (everyone != point) & (everyone != far[point])
            assert is_open[other]
            assert costs[point, other] == pytest.approx(costs[point, is_open].min())
        first, last = far[a], far[b]
        far[a] = far[b] = -1
        far[first], far[last] = last, first
    assert len(matched) + len(subproblem.fixed) == size - 1


@settings(max_examples=100)
@given(st.sampled_from(KINDS), seeds, st.sampled_from([0, 0.1, 0.7]), st.sampled_from(ENDS))
def test_an_initial_tour_holds_the_fixed_edges_and_beats_a_random_one(kind, seed, share, ends):
    subproblem = random_subproblem(kind, 60, seed, share, **ends)
    assume(subproblem.free_edges > 10)
    order = GreedyLk(subproblem, 0.3, StopToken()).order(seed)
    assert checked_cost(subproblem, order) < checked_cost(subproblem, subproblem.order)


@pytest.mark.parametrize("size", [13, 100, 5000])
def test_kicks_pay_for_the_initial_tours_that_they_were_reckoned_for(size):
    for tours in 1, 2, 50:
        assert initial_tours_for(kicks_for(tours, size, DEFAULT), size, DEFAULT) == tours
    assert initial_tours_for(1e12, size, DEFAULT) == DEFAULT.max_members - 1


def test_the_members_are_the_current_tour_and_distinct_others_within_their_share():
    subproblem, kicks = random_subproblem("euclidean", 800, 0), kicks_for(4, 800, DEFAULT)
    search, budget = genetic_search_of(subproblem, kicks)
    orders = search.initial_tours(kicks)
    assert orders[0].tolist() == subproblem.order.tolist()
    assert len({frozenset(edge_set(order)) for order in orders}) == len(orders) == 5
    # The node penalties are charged on top of that share.
    assert DEFAULT.initial_share * kicks < budget.kicks < 0.7 * kicks


def test_evolution_ends_well_below_the_best_member_and_stops_when_nothing_gains():
    subproblem = random_subproblem("euclidean", 1500, 0)
    search, budget = genetic_search_of(subproblem, 10**9)
    orders = search.initial_tours(kicks_for(12, 1500, DEFAULT))
    best_member = min(checked_cost(subproblem, order) for order in orders)
    search.evolve(orders)
    assert checked_cost(subproblem, subproblem.order) < 0.997 * best_member
    assert budget.kicks < 2 * kicks_for(12, 1500, DEFAULT)


def test_node_penalties_give_shorter_members():
    subproblem, kicks = random_subproblem("euclidean", 1500, 0), kicks_for(12, 1500, DEFAULT)
    penalised, plain = (
        np.mean([checked_cost(subproblem, order) for order in search.initial_tours(kicks)[1:]])
        for tuning in (DEFAULT, replace(DEFAULT, max_ascent_steps=0))
        for search, _ in [genetic_search_of(subproblem, 2 * kicks, tuning)]
    )
    assert penalised < plain
