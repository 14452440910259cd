"""`gap=` stops when it should, for every kind of problem, and its claims are true."""

import itertools
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from support.clock import Clock
from support.kinds import KINDS, check, random_case
from support.subproblems import new_run
from tspdpr import NoTourError, Problem, Tour, improve, read, solve, solve_many
from tspdpr._api.search import find_tour
from tspdpr._kernels.base.metric import Metric
from tspdpr._solver.driver import solve_model
from tspdpr._solver.exact import bound_stages, lp
from tspdpr._solver.exact.bound_stages import BoundStages
from tspdpr._solver.incumbent import Incumbent
from tspdpr._solver.model import Model
from tspdpr._solver.options import Options
from tspdpr._solver.search.tuning import Tuning


def uniform(size, seed=0):
    return np.random.default_rng(seed).random((size, 2))


@pytest.fixture
def only_cuts(monkeypatch):
    monkeypatch.setattr(bound_stages, "_QUICK_GAP_IN_SPACINGS", -1)
    monkeypatch.setattr(bound_stages, "_MAX_STEPS", 2)


@pytest.mark.parametrize(
    ("file", "length"),
    [("tsplib/pr76.tsp", 108159), ("tsplib/gr137.tsp", 69853), ("atsp/ftv64.atsp", 1839)],
)
def test_published_optima_are_proven(tsplib, file, length):
    tour = solve(read(tsplib.parent / file), gap=0)
    assert (tour.stop_reason, tour.length, tour.lower_bound) == ("optimal", length, length)


@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_proven(kind, grouped, only_cuts):
    for seed in range(4):
        case = random_case(kind, 11, seed, grouped)
        tour = find_tour(case.problem, gap=0, tuning=Tuning(exact_points=3), **case.options)
        check(case, tour)
        assert (tour.stop_reason, tour.lower_bound) == ("optimal", tour.length)
        assert tour.length == pytest.approx(solve(case.problem, **case.options).length)


def ordered_model(seed):
    """Return a small model with choices, precedence or both, and a route that satisfies it."""
    rng, size = np.random.default_rng(seed), 9
    counts = rng.integers(1, 4 if seed % 3 else 2, size)
    places = np.arange(counts.sum(), dtype=np.int32)
    options = Options(np.append(0, np.cumsum(counts)).astype(np.int32), places, places)
    costs = rng.integers(1, 50, (len(places),) * 2).astype(float)
    is_directed = bool(seed % 2)
    costs = costs if is_directed else costs + costs.T
    np.fill_diagonal(costs, 0)
    pairs = np.array(list(itertools.combinations(range(1, size), 2)), np.int32)
    model = Model(
        metric=Metric("matrix", costs),
        options=options if seed % 3 else None,
        directed=is_directed,
        precedence=pairs[rng.random(len(pairs)) < (0 if seed % 3 == 1 else 0.25)],
        groups=np.arange(size, dtype=np.int32) // 5 if seed % 4 == 0 else None,
    )
    model = replace(model, closed=seed % 5 < 2, start=0)
    return model, model.route(np.arange(size, dtype=np.int32))


@pytest.mark.parametrize("seed", range(18))
def test_choices_and_precedence_are_proven_from_a_poor_route(seed, only_cuts):
    model, route = ordered_model(seed)
    expected, best = Incumbent(model), Incumbent(model)
    solve_model(expected, new_run())
    best.offer(route, "given")
    stages = BoundStages(best, new_run(10**6))
    while not best.is_optimal and stages.rate is not None:
        stages.advance()
    assert best.is_optimal
    assert best.lower_bound <= best.solution().length == expected.solution().length


def test_missing_arcs_are_proven_to_leave_no_tour():
    # The generalised Petersen graph GP(11, 2) is 3-connected, and has no Hamiltonian cycle.
    ring, costs = np.arange(11), np.full((22, 22), np.inf)
    costs[ring, (ring + 1) % 11] = costs[ring, ring + 11] = 1
    costs[ring + 11, (ring + 2) % 11 + 11] = 2
    with pytest.raises(NoTourError, match="no tour exists"):
        solve(Problem.from_matrix(np.minimum(costs, costs.T)), gap=0)


@pytest.mark.parametrize(("size", "gap"), [(3000, 0.03), (300, 0.003)])
def test_it_stops_within_the_gap(size, gap):
    tour = solve(uniform(size), gap=gap)
    assert tour.stop_reason == "gap"
    assert 0 < tour.length - tour.lower_bound <= gap * tour.lower_bound


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("is_symmetric", [True, False])
def test_a_huge_constant_in_the_costs_changes_no_proof(is_symmetric, closed):
    costs = np.random.default_rng(0).integers(1, 50, (40, 40))
    costs += costs.T * is_symmetric
    plain, raised = (
        solve(Problem.from_matrix(each, fixed_edges=[(1, 2), (2, 3)]), gap=0, closed=closed)
        for each in (costs, costs + 10**14)
    )
    assert raised.stop_reason == "optimal"
    assert raised.length == plain.length + (39 + closed) * 10**14


def test_a_gap_is_a_share_of_the_size_of_a_negative_bound():
    costs = np.random.default_rng(0).random((80, 80)) - 2
    tour = solve(Problem.from_matrix(costs + costs.T), gap=0.5)
    assert tour.stop_reason == "gap"
    assert tour.lower_bound < tour.length <= 0.5 * tour.lower_bound


def test_a_proof_is_repeatable_on_any_workers_and_in_a_batch():
    points = uniform(120, 3)
    tour = solve(points, gap=0)
    assert tour.stop_reason == "optimal"
    assert solve(points, gap=0, workers=2) == tour
    assert solve_many([points, points], gap=0) == [tour, tour]
    assert improve(points, range(120), gap=0).length == pytest.approx(tour.length, rel=1e-12)


@pytest.mark.parametrize("limit", [{"kicks": 0}, {"kicks": 4000}, {"time_limit": 1}])
def test_a_budget_ends_it_with_a_bound(limit):
    tour = find_tour(uniform(400), gap=0, clock=Clock(1e-4), **limit)
    assert tour.stop_reason == next(iter(limit))
    assert 0.8 * tour.length < tour.lower_bound < tour.length


def test_progress_shows_the_bound_and_ctrl_c_keeps_it(monkeypatch):
    reports, solve_lp = [], lp.LinearProgramme.solve

    def interrupted(self, cutoff):
        if len(self.cuts) > 20:
            raise KeyboardInterrupt
        return solve_lp(self, cutoff)

    monkeypatch.setattr(lp.LinearProgramme, "solve", interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        find_tour(uniform(300), gap=0, progress=reports.append, clock=Clock(1e-2))
    tour, last = caught.value.tour, reports[-1]
    assert 0.97 * tour.length < last.lower_bound <= tour.lower_bound < tour.length


@pytest.mark.parametrize("error", [lp.LPError, MemoryError])
def test_a_failure_of_the_lp_costs_only_the_proof(error, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(lp.LinearProgramme, "_run", fail)
    tour = solve(uniform(200), gap=0)
    assert tour.stop_reason == "converged"
    assert 0.97 * tour.length < tour.lower_bound < tour.length


def test_without_highs_it_proves_what_it_can_and_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    monkeypatch.setattr(bound_stages, "_KICKS_WITHOUT_CUTS", 2000)
    assert solve(uniform(50), gap=0).stop_reason == "optimal"
    with pytest.raises(ImportError, match="pip install highspy") as caught:
        solve(uniform(300), gap=0)
    assert caught.value.tour.lower_bound > 0.97 * caught.value.tour.length
    with pytest.warns(UserWarning, match="pip install highspy"):
        assert solve(uniform(300), gap=0, kicks=10_000).stop_reason == "kicks"


def test_highs_is_not_imported_without_a_gap():
    code = "import sys, tspdpr, numpy; tspdpr.solve(numpy.random.rand(200, 2), kicks=5000)"
    code += "; assert not {'highspy', 'tspdpr._kernels.exact.cut'} & {*sys.modules}"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("gap", [-0.1, float("nan"), float("inf"), "1%", True])
def test_a_bad_gap_is_refused(gap):
    with pytest.raises((TypeError, ValueError), match="gap must be"):
        solve(uniform(5), gap=gap)


def test_a_tour_has_a_bound_only_if_one_was_proven():
    assert solve(uniform(200)).lower_bound is None
    assert Tour([0, 1], 2, "given").lower_bound is None
    tour = solve(uniform(8))
    assert pickle.loads(pickle.dumps(tour)).lower_bound == tour.length


def test_tight_clusters_get_the_long_ascent_that_they_need():
    rng = np.random.default_rng(0)
    points = (100 * rng.random((10, 1, 2)) + rng.random((10, 300, 2))).reshape(-1, 2)
    assert solve(points, gap=0.02, kicks=100_000).stop_reason == "gap"
