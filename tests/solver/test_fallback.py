"""Time limits on many vectors or a large matrix, which may fall before the usual first result."""

import numpy as np
import pytest

from support.clock import Clock
from tspdpr import Problem, lower_bound, solve, tour_length
from tspdpr._api.modelling import model_of
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.geometry.vector_neighbours import straight_line_neighbours
from tspdpr._solver.fallback import quick_bound
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.run import Run

RNG = np.random.default_rng(0)
# These lie near a subspace of three dimensions, as many real vectors do.
VECTORS = RNG.normal(size=(3000, 3)) @ RNG.normal(size=(3, 40)) + 0.01 * RNG.random((3000, 40))
METRICS = ["euclidean", "cosine", "manhattan", "chebyshev"]


@pytest.mark.parametrize(
    ("keywords", "options"),
    [
        ({}, {}),
        ({"fixed_edges": [(1, 2)]}, {"closed": False, "start": 5, "end": 9}),
        ({"groups": np.arange(3000) % 3}, {}),
    ],
)
def test_no_time_gives_a_projected_tour_that_keeps_the_constraints(keywords, options):
    problem = Problem(VECTORS, "euclidean", **keywords)
    tour = solve(problem, time_limit=0, **options)
    assert (tour.method, tour.stop_reason) == ("projection", "time_limit")
    assert tour.length == tour_length(problem, tour) < tour_length(problem, np.arange(3000)) / 2
    if options:
        assert tour.order[[0, -1]].tolist() == [5, 9]
        assert abs(np.diff(np.argsort(tour.order)[1:3])) == 1
    if "groups" in keywords:
        assert np.diff(tour.order % 3).min() == 0


def test_no_time_gives_a_projected_bound():
    problem = Problem(VECTORS, "euclidean")
    bound = lower_bound(problem, time_limit=0)
    assert bound == quick_bound(model_of(problem), Run(Budget(StopToken(), 0)))
    assert 0.75 < bound / solve(problem).length < 1


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("offset", [0, 1e12])
def test_the_projected_bound_is_below_the_shortest_path(metric, offset):
    # On a line the bound is as tight as it can be, so only the allowance for rounding keeps it.
    for rows in VECTORS[:11], RNG.random((11, 1)) * np.ones(8) + np.arange(8):
        problem = Problem(rows + offset, metric)
        bound = quick_bound(model_of(problem), Run(Budget(StopToken(), 0)))
        assert bound > 0 or offset
        assert bound <= solve(problem, closed=False).length


def test_neighbours_are_complete_whenever_the_time_runs_out():
    totals = []
    for limit in 0, 1e6:
        table = straight_line_neighbours(VECTORS, 8, StopToken(limit, clock=Clock(1)))
        assert all(len({row, *others} - {-1}) == 9 for row, others in enumerate(table.tolist()))
        totals.append(np.linalg.norm(VECTORS[table] - VECTORS[:, None], axis=2).sum())
    assert totals[1] < totals[0] < 1.3 * totals[1]


@pytest.mark.parametrize("is_symmetric", [True, False])
def test_no_time_gives_a_large_matrix_a_quick_tour_and_bound(is_symmetric):
    costs = np.random.default_rng(0).random((2100, 2100))
    problem = Problem.from_matrix(costs + costs.T * is_symmetric)
    tour = solve(problem, time_limit=0, closed=False, start=5)
    assert (tour.method, tour.order[0]) == ("nearest-neighbour", 5)
    assert tour.length == tour_length(problem, tour) < tour_length(problem, np.arange(2100)) / 10
    least = np.where(np.eye(2100) > 0, np.inf, problem.matrix).min(axis=1)
    bound = lower_bound(problem, time_limit=0, closed=False)
    assert bound == pytest.approx(least.sum() - least.max())
