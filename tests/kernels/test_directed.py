"""The directed kernels, against slow and plain references."""

import itertools

import numpy as np
import pytest

from tspdpr._kernels.base.metric import Metric
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.directed.crossover import Crossover, Population
from tspdpr._kernels.directed.kicks import Kicker
from tspdpr._kernels.directed.labelled_tour import LabelledTour
from tspdpr._kernels.directed.local_search import LocalSearch
from tspdpr._kernels.directed.nearest_neighbour import ItemSet, nearest_neighbour_tour
from tspdpr._kernels.directed.sparse_patching import auction, patched_by_candidates
from tspdpr._kernels.geometry.kdtree import KdTree
from tspdpr._solver.search.directed.items import Contraction, Items

TOKEN, AMPLE_WORK = StopToken(), 10**9
RULES = ["none", "pairs", "groups", "cyclic groups", "both"]


def random_items(size, rules, seed):
    """Every arc is a candidate, and the tour 0, 1, 2 and so on is feasible."""
    rng, rows = np.random.default_rng(seed), np.arange(size, dtype=np.int32)
    costs = rng.integers(100, size=(size, size)).astype(float)
    costs += costs.T * rng.choice([0, 0.9])
    ranks = (rows * 3 // size).astype(np.int32) if "groups" in rules or rules == "both" else None
    if rules in ("groups", "both"):
        ranks[1:] += 1
    pairs = np.sort(rng.integers(1, size, (size // 2 * (rules in ("pairs", "both")), 2), np.int32))
    items = Items(Metric("matrix", costs), rows, rows, ranks, pairs[pairs[:, 0] < pairs[:, 1]])
    items.graph.choose_candidates(size, (np.tile(rows, (size, 1)), True))
    return items


def is_feasible(items, order):
    order = list(order)
    ranks = [0] if items.ranks is None else items.ranks[order]
    return (
        sorted(order) == list(range(items.size))
        and order[0] == 0
        and np.count_nonzero(np.diff(ranks, append=0) < 0) <= 1
        and all(order.index(a) < order.index(b) for a, b in items.pairs)
    )


def length(items, order):
    return items.metric.values[order, np.roll(order, -1)].sum()


def random_tour(items, seed):
    return nearest_neighbour_tour(items.graph, None, items.by_rank, 0.8, seed, TOKEN)


@pytest.mark.parametrize("rules", RULES)
def test_local_search_gains_what_it_says_and_leaves_no_improving_swap(rules):
    for seed in range(8):
        items = random_items(12, rules, seed)
        first = random_tour(items, seed)
        search, total = LocalSearch(LabelledTour(items.graph, first), TOKEN, 4), 0
        while gain := search.run(first, AMPLE_WORK):
            total += gain
        order = search.tour.order().tolist()
        assert is_feasible(items, first)
        assert is_feasible(items, order)
        assert length(items, first) - length(items, order) == pytest.approx(total)
        for i, j, k in itertools.combinations(range(1, 13), 3):
            other = order[:i] + order[j:k] + order[i:j] + order[k:]
            is_shorter = length(items, other) < length(items, order) - 1e-9
            assert not (is_shorter and is_feasible(items, other))


@pytest.mark.parametrize("temperature", [0, 50])
@pytest.mark.parametrize("rules", RULES)
def test_kicks_keep_the_tour_feasible_and_never_lose_the_best(rules, temperature):
    items = random_items(40, rules, 1)
    search = LocalSearch(LabelledTour(items.graph, items.by_rank), TOKEN, 4)
    kicker, lengths = Kicker(search, 0), [length(items, items.by_rank)]
    for _ in range(30):
        kicker.run(30_000, temperature)
        assert is_feasible(items, search.tour.order())
        assert is_feasible(items, kicker.best())
        lengths.append(length(items, kicker.best()))
    assert (np.diff(lengths) <= 1e-9).all()
    assert lengths[-1] < 0.7 * lengths[0]


@pytest.mark.parametrize("rules", RULES)
def test_crossover_shortens_members_and_keeps_them_feasible(rules):
    items, ring = random_items(40, rules, 2), np.arange(12, dtype=np.int32)
    population = Population(items.graph, np.array([random_tour(items, seed) for seed in ring]))
    crossover, first = Crossover(population, TOKEN), population.recount()
    lengths = first
    for generation in range(1, 12):
        crossover.mate(ring, np.roll(ring, generation), 0.1, generation)
        before, lengths = lengths, population.recount()
        assert (lengths <= before).all()
        for member in ring:
            assert is_feasible(items, population.order(member))
            assert length(items, population.order(member)) == pytest.approx(lengths[member])
    assert lengths.mean() < 0.9 * first.mean()


@pytest.mark.parametrize("rules", RULES)
def test_every_tour_of_a_contraction_expands_to_a_feasible_one_with_the_same_gain(rules):
    for seed in range(20):
        items, rng = random_items(20, rules, seed), np.random.default_rng(seed)
        order = random_tour(items, seed)
        contraction = Contraction(items, order, np.sort(rng.choice(20, 9, replace=False)))
        paths, graph = contraction.items, contraction.items.graph
        assert contraction.expanded(paths.by_rank).tolist() == order.tolist()
        other = random_tour(paths, seed)
        assert is_feasible(items, expanded := contraction.expanded(other))
        gain = graph.length(paths.by_rank) - graph.length(other)
        assert length(items, order) - length(items, expanded) == pytest.approx(gain)


def random_strokes(size, dimensions):
    places = np.random.default_rng(0).random((2 * size, dimensions))
    entries = 2 * np.arange(size, dtype=np.int32)
    costs = np.linalg.norm(places[1::2, None] - places[::2], axis=2)
    return Items(Metric("euclidean", places), entries, entries + 1), costs


@pytest.mark.parametrize(("dimensions", "has_tree"), [(2, True), (3, True), (5, False)])
def test_the_nearest_heads_are_those_of_a_full_scan(dimensions, has_tree):
    items, costs = random_strokes(200, dimensions)
    tree = KdTree(items.metric.values[items.entries[1:]]) if has_tree else None
    table, heads = np.empty((200, 5), np.int32), items.by_rank[1::2].copy()
    ItemSet(items.graph, tree).nearest_heads(items.by_rank, heads, table, TOKEN)
    np.fill_diagonal(costs, np.inf)
    assert table.tolist() == heads[costs[:, heads].argsort(axis=1)[:, :5]].tolist()


def test_the_auction_is_near_the_cheapest_assignment_and_patching_makes_it_one_tour():
    from scipy.optimize import linear_sum_assignment

    items, costs = random_strokes(100, 2)
    items.graph.choose_candidates(100, (np.tile(items.by_rank, (100, 1)), True))
    successors = auction(items.graph, 100, 100, 1e-4, TOKEN)[0]
    np.fill_diagonal(costs, np.inf)
    least = costs[linear_sum_assignment(costs)].sum()
    assert sorted(successors) == list(range(100))
    assert costs[items.by_rank, successors].sum() < 1.002 * least
    order = patched_by_candidates(items.graph, successors)
    assert is_feasible(items, order)
    assert items.graph.length(order) < 1.03 * least
