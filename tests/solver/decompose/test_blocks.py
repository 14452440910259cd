"""Matrices whose stops fall into blocks, with a hidden tour of the least costs."""

import numpy as np
import pytest

from support.validity import assert_valid
from tspdpr import Problem, solve


def planted_blocks(sizes, seed):
    rng = np.random.default_rng(seed)
    block = np.repeat(np.arange(len(sizes)), sizes)
    is_inside = block[:, None] == block
    inside, between = (rng.integers(*ends, is_inside.shape) for ends in ((1, 100), (1000, 100_000)))
    costs = np.triu(np.where(is_inside, inside, between), 1)
    costs += costs.T
    stops, following = np.arange(len(block)), np.roll(np.arange(len(block)), -1)
    planted = np.where(is_inside[stops, following], 1, 1000)
    costs[stops, following] = costs[following, stops] = planted
    shuffled = rng.permutation(len(block))
    return Problem.from_matrix(costs[np.ix_(shuffled, shuffled)]), planted.sum()


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("sizes", [[20] * 10, [30] * 15, [1, 2, 60, 5, 40, 1, 90, 30, 3, 70]])
def test_a_call_with_no_budget_ends_near_the_hidden_tour(sizes, closed):
    for seed in range(2):
        problem, best = planted_blocks(sizes, seed)
        tour = solve(problem, closed=closed)
        assert_valid(problem, tour, closed=closed)
        assert tour.length < 1.03 * (best if closed else best - 1000)
