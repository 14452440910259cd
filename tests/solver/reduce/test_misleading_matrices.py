"""Costs that hide which stops are near: service times, prohibitive costs and forcing ones."""

import numpy as np
import pytest

from tspdpr import Problem, distance_matrix, improve, solve, tour_length
from tspdpr._api.search import find_tour
from tspdpr._solver.reduce.potentials import has_potentials

SIZE = 250
TRAVEL = distance_matrix(np.random.default_rng(0).random((SIZE, 2)))
ONE_WAY = TRAVEL * np.random.default_rng(1).uniform(1, 1.2, TRAVEL.shape)
SHARES = np.random.default_rng(2).random(SIZE)
SERVICES = {
    "short": 0.2 * SHARES,
    "huge": 1e5 * SHARES,
    "two levels": 5.0 * (SHARES < 0.5),
    "a few prizes": -9.0 * (SHARES < 0.02),
}


def legs(tour):
    return tour.order, np.roll(tour.order, -1)


@pytest.mark.parametrize("service", SERVICES)
@pytest.mark.parametrize("travel", [TRAVEL, ONE_WAY], ids=["symmetric", "one-way"])
def test_service_times_leave_the_travel_as_it_is(travel, service):
    plain, times = Problem.from_matrix(travel), SERVICES[service]
    tour = solve(Problem.from_matrix(travel + times[:, None] + times), kicks=1000)
    assert tour_length(plain, tour) <= 1.01 * solve(plain, kicks=1000).length


@pytest.mark.parametrize("ends", [{}, {"start": 5}, {"end": 5}, {"start": 5, "end": 9}])
def test_a_path_ends_where_service_is_dearest_as_it_pays_only_half_there(ends):
    times = SERVICES["short"].copy()
    times[[20, 30]] = 40, 50
    problem = Problem.from_matrix(TRAVEL + times[:, None] + times, fixed_edges=[(1, 2)])
    path = solve(problem, closed=False, **ends)
    for each in path, improve(problem, np.arange(SIZE), closed=False, **ends):
        order = each.order.tolist()
        assert {order[0], order[-1]} == set([*ends.values(), 30, 20][:2])
        assert (ends.get("start", order[0]), ends.get("end", order[-1])) == (order[0], order[-1])
        assert abs(order.index(1) - order.index(2)) == 1


def test_plain_distances_are_searched_as_they_are():
    assert not has_potentials(TRAVEL)


@pytest.mark.parametrize(("longest", "is_needed"), [(0.025, False), (0.2, True)])
def test_service_times_well_below_a_leg_are_not_worth_removing(longest, is_needed):
    times = longest * SHARES
    assert has_potentials(Problem.from_matrix(TRAVEL + times[:, None] + times).matrix) == is_needed


@pytest.mark.parametrize("bonus", [1e4, 1e18])
@pytest.mark.parametrize("trouble", ["none", "a branch", "missing arcs", "prohibitive arcs"])
@pytest.mark.parametrize("travel", [TRAVEL, ONE_WAY], ids=["symmetric", "one-way"])
def test_hugely_negative_costs_force_edges_and_spoil_nothing_else(travel, trouble, bonus):
    travel, wanted = travel.copy(), np.arange(20).reshape(-1, 2)
    if trouble.endswith("arcs"):
        travel[30:90, 100:160] = travel[100:160, 30:90] = np.inf if "miss" in trouble else bonus
    costs = travel.copy()
    offered = np.vstack([wanted, [(0, 2), (0, 4)]]) if trouble == "a branch" else wanted
    for way in (offered, offered[:, ::-1])[: 1 + (travel == travel.T).all()]:
        costs[tuple(way.T)], travel[tuple(way.T)] = -bonus, 0
    tour = solve(Problem.from_matrix(costs))
    assert (costs[legs(tour)] < 0).sum() >= len(wanted)
    fixed = solve(Problem.from_matrix(travel, fixed_edges=wanted))
    assert travel[legs(tour)].sum() <= 1.04 * fixed.length


@pytest.mark.parametrize("symmetric", [False, True])
def test_forcing_costs_that_clash_give_the_best_tour(symmetric):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        costs = rng.integers(-5, 20, (7, 7)).astype(float)
        costs[tuple(rng.integers(7, size=(2, 1 + seed % 6)))] = -500 - 100 * rng.integers(2)
        costs[tuple(rng.integers(7, size=2))] = -600
        costs = np.minimum(costs, costs.T) if symmetric else costs
        fixed, options = [(3, 4)][: seed % 2], [{}, {"closed": False, "start": 0}][seed % 3 == 0]
        tour = solve(Problem.from_matrix(costs, fixed_edges=fixed), **options)
        best = find_tour(Problem.from_matrix(costs + 600, fixed_edges=fixed), **options)
        assert tour.length == best.length - 600 * (6 + tour.closed)


def street_grid(side, seed, symmetric, far):
    places = np.indices((side, side)).reshape(2, -1).T
    costs = np.random.default_rng(seed).integers(100, 200, (side**2, side**2))
    is_street = np.abs(places[:, None] - places).sum(axis=2) == 1
    return np.where(is_street, np.minimum(costs, costs.T) if symmetric else costs, far)


@pytest.mark.parametrize("far", [1e5, 1e8, np.inf])
@pytest.mark.parametrize("symmetric", [False, True])
def test_a_grid_is_toured_along_its_streets_with_no_budget(symmetric, far):
    for seed in range(4):
        assert solve(Problem.from_matrix(street_grid(18, seed, symmetric, far))).length < 1e5


def test_a_prohibitive_arc_that_no_tour_avoids_is_taken_once():
    # A grid of an odd number of crossings has no tour.
    tour = solve(Problem.from_matrix(street_grid(5, 0, True, 1e6)))
    assert (tour.length // 1e6, tour.stop_reason) == (1, "converged")
