"""A user's own model, with -M on the edges that it forces and M on those that it forbids."""

import numpy as np
import pytest

from tspdpr import Problem, distance_matrix, lower_bound, solve


def doubled(size, seed, forced, forbidden):
    """Return directed costs, and the symmetric matrix with an in and an out node for each stop."""
    rng = np.random.default_rng(seed)
    costs = distance_matrix(1000 * rng.random((size, 2))) * rng.uniform(1, 1.3, (size, size))
    np.fill_diagonal(costs, forced)
    barred = np.full((size, size), forbidden)
    return costs, np.block([[barred, costs.T], [costs, barred]])


@pytest.mark.parametrize(
    ("forced", "forbidden"), [(-5e8, 5e8), (-5e8, 1e12), (-1e6, np.inf), (-1e15, 1e15), (0, 5e8)]
)
def test_a_doubled_matrix_keeps_its_constraints(forced, forbidden):
    for seed in range(10 if forced == -forbidden else 3):
        costs, matrix = doubled(150, seed, forced, forbidden)
        order = solve(Problem.from_matrix(matrix)).order
        legs = matrix[order, np.roll(order, -1)]
        assert legs.max() < forbidden
        if forced:
            assert np.count_nonzero(legs == forced) == 150
            assert legs[legs > forced].sum() < 1.1 * solve(Problem.from_matrix(costs)).length


def test_a_forced_edge_is_given_up_if_it_would_lead_to_forbidden_ones():
    # Row 3 can be reached only from rows 0 and 1, so the edge between those would close a cycle.
    matrix = distance_matrix(np.random.default_rng(0).random((20, 2)))
    matrix[3, 2:] = matrix[2:, 3] = 9e8
    matrix[0, 1] = matrix[1, 0] = -5e8
    problem = Problem.from_matrix(matrix)
    assert lower_bound(problem) <= solve(problem, kicks=1000).length < 20
