"""Each kind, stopped at every moment of a search, and in every way."""

import itertools

import numpy as np
import pytest

from support.clock import Clock
from support.kinds import KINDS, Case, check_attempt, random_case
from tspdpr import NoTourError, Problem
from tspdpr._api.search import find_tour

# Each reading of this clock is time for a report.
TICK = 0.2
MOMENTS = [*range(12), 14, 17, 21, 26, 33, 42, 55, 75, 100, 150]


class Roads(Case):
    """Sparse and one-way, with a way back for every arc: a two-way search comes first."""


def roads(grouped):
    rng = np.random.default_rng(0)
    points = np.sort(rng.random((60, 1)), axis=0) * (1, 0) + rng.random((60, 1)) * (0, 1)
    costs = np.linalg.norm(points[:, None] - points, axis=2)
    is_near = costs <= np.sort(costs, axis=1)[:, [12]]
    costs = np.where(is_near | is_near.T, costs * rng.uniform(1, 1.2, costs.shape), np.inf)
    groups = np.arange(60) // (30 if grouped else 60)
    problem = Problem.from_matrix(costs, groups=groups)
    return Roads(problem, costs[:, None, :, None], {"closed": True}, groups, [])


@pytest.fixture(params=itertools.product([*KINDS, "roads"], [False, True]), ids=str)
def case(request):
    kind, grouped = request.param
    return roads(grouped) if kind == "roads" else random_case(kind, 50, 4, grouped)


def attempt(case, **options):
    try:
        tour = find_tour(case.problem, clock=Clock(TICK), **case.options, **options)
    except NoTourError as error:
        tour = error.tour
    check_attempt(case, tour)
    return tour


def at_report(moment, reports, error=None):
    def progress(report):
        reports.append(report.length)
        if len(reports) > moment and error is not None:
            raise error
        return len(reports) > moment

    return progress


def test_a_time_limit_gives_a_tour_whenever_it_falls(case):
    for moment in MOMENTS:
        attempt(case, time_limit=moment * TICK)


def test_progress_gets_the_tour_that_it_was_told_of(case):
    for moment in MOMENTS:
        reports = []
        tour = attempt(case, progress=at_report(moment, reports))
        # A two-way search shortens the sum of both ways, and either may grow a little.
        slack = 0.05 if isinstance(case, Roads) else 1e-9
        assert reports[-1] is None or tour.length <= reports[-1] + slack


@pytest.mark.parametrize("kind", [KeyboardInterrupt, ZeroDivisionError])
def test_what_progress_raises_comes_through(case, kind):
    for moment in MOMENTS[:: 1 if kind is KeyboardInterrupt else 4]:
        reports, caught = [], None
        try:
            attempt(case, progress=at_report(moment, reports, kind()))
        except kind as error:
            caught = error
        assert (caught is not None) == (len(reports) > moment)
        if isinstance(caught, KeyboardInterrupt) and reports[-1] is not None:
            check_attempt(case, caught.tour)


def test_the_two_way_search_has_a_tour_to_report_and_to_hand_over():
    def progress(report):
        if report.length is not None:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        attempt(roads(False), kicks=10**6, progress=progress)
    assert caught.value.tour.kicks < 1000
