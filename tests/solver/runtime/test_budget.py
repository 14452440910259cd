"""Limits on time and on kicks, by a clock that the tests move."""

import math

import numpy as np
import pytest

from support.clock import Clock
from support.validity import assert_valid
from tspdpr import improve, solve, solve_many
from tspdpr._cli.main import main
from tspdpr._kernels.base.stop_token import Expired, StopToken
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.search import symmetric
from tspdpr._solver.search.tuning import Tuning

POINTS = np.random.default_rng(0).random((700, 2))


@pytest.fixture
def clock(search_with):
    """A second is 1,000 readings. Winding up takes a hundred or two."""
    search_with(clock=(clock := Clock(tick=1e-3)))
    return clock


def budget_of(seconds=math.inf, kicks=math.inf, seed=0):
    clock = Clock()
    return Budget(StopToken(seconds, clock=clock), seed, kicks), clock


@pytest.mark.parametrize("in_regions", [False, True])
@pytest.mark.parametrize("limit", [3, 6])
def test_a_time_limit_is_used_up_and_not_overrun(clock, request, in_regions, limit):
    if in_regions:
        request.getfixturevalue("small_regions")
    tour = solve(POINTS, time_limit=limit)
    assert_valid(POINTS, tour)
    assert tour.stop_reason == "time_limit"
    assert 0.95 * limit < clock.elapsed < limit + 0.5


@pytest.mark.parametrize(("limit", "restarts"), [(3, 0), (6, 1)])
def test_only_with_time_to_finish_does_the_search_restart(
    search_with, monkeypatch, limit, restarts
):
    search_with(clock=(clock := Clock()), tuning=Tuning(max_default_mating_points=0))
    calls, first_tour = [], symmetric.first_tour

    def slow_first_tour(*arguments, **named):
        clock.now += 1
        return first_tour(*arguments, **named)

    monkeypatch.setattr(symmetric, "first_tour", slow_first_tour)
    monkeypatch.setattr(symmetric, "restarted_lk", lambda *arguments: calls.append(arguments))
    solve(POINTS, time_limit=limit, kicks=0)
    assert len(calls) == restarts


def test_improve_keeps_its_time_limit(clock):
    improve(POINTS, range(len(POINTS)), time_limit=3, closed=False)
    assert 2.9 < clock.elapsed < 3.5


def test_each_problem_of_a_batch_gets_the_time_limit(clock):
    solve_many([POINTS, POINTS], time_limit=3, workers=1)
    assert 5.8 < clock.elapsed < 7


def test_the_command_line_keeps_its_time_limit(clock, tmp_path):
    np.save(tmp_path / "points.npy", POINTS)
    assert main(["solve", str(tmp_path / "points.npy"), "--time-limit=3", "--quiet"]) == 0
    assert 2.9 < clock.elapsed < 3.5


def test_a_token_expires_at_its_limit_and_raises_only_once_there_is_a_result():
    token = StopToken(5, clock=(clock := Clock()))
    clock.now += 4.5
    assert (token.elapsed, token.has_expired()) == (4.5, False)
    clock.now += 0.5
    assert token.has_expired()
    token.raise_if_over()
    token.has_result = True
    with pytest.raises(Expired):
        token.raise_if_over()


def test_a_token_expires_with_its_parent_at_the_latest():
    parent = StopToken(5, clock=(clock := Clock()))
    clock.now += 2
    short, long = StopToken(1, parent), StopToken(9, parent)
    clock.now += 1
    assert [each.has_expired() for each in (short, long, parent)] == [True, False, False]
    clock.now += 2
    assert long.has_expired()


def test_no_limit_is_never_spent():
    budget, clock = budget_of()
    budget.spend(10**12)
    clock.now += 1e9
    assert (budget.is_limited, budget.is_timed, budget.is_spent) == (False, False, False)
    assert 10**15 < budget.allow(math.inf) < 2**63


def test_kicks_are_charged_whole_and_never_beyond_the_limit():
    budget, _ = budget_of(kicks=100)
    assert (budget.is_limited, budget.is_timed) == (True, False)
    budget.spend(59.2)
    assert (budget.kicks, budget.kicks_left(), budget.is_spent) == (60, 40, False)
    assert (budget.allow(7), budget.allow(math.inf)) == (7, 40)
    budget.spend(1000)
    assert (budget.kicks, budget.allow(1), budget.is_spent) == (100, 0, True)


def test_time_runs_out_though_kicks_are_left():
    budget, clock = budget_of(seconds=8, kicks=100)
    clock.now += 6
    assert (budget.is_timed, budget.seconds_left, budget.is_spent) == (True, 2, False)
    clock.now += 3
    assert (budget.seconds_left, budget.kicks_left(), budget.is_spent) == (0, 0, True)


def test_the_kicks_left_in_time_follow_the_measured_speed():
    budget, clock = budget_of(seconds=110)
    budget.spend(100_000, seconds=100)
    budget.spend(777_777)  # not timed, so it says nothing of the speed
    clock.now += 100
    assert budget.kicks_left() == pytest.approx(10_000, rel=0.02)
    assert budget.kicks_left(workers=4) == pytest.approx(40_000, rel=0.02)


def test_without_a_time_limit_the_speed_changes_no_plan():
    budget, _ = budget_of(kicks=500)
    budget.spend(100, seconds=1e6)
    assert budget.kicks_left() == budget.kicks_left(workers=4) == 400


def test_a_gauge_reads_whichever_limit_is_nearer():
    budget, clock = budget_of(seconds=12, kicks=300)
    budget.spend(100)
    clock.now += 2
    share_spent = budget.gauge()
    budget.spend(50)
    assert share_spent() == 0.25
    clock.now += 5
    assert share_spent() == 0.5


def test_seeds_are_repeatable_and_all_different():
    budgets = [budget_of(seed=seed)[0] for seed in (1, 1, 2)]
    first, again, other = ([budget.new_seed() for _ in range(9)] for budget in budgets)
    assert first == again
    assert len({*first, *other}) == 18
