"""How a budget is cut into rounds, and what each round works on."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest

from support.subproblems import SMALL_REGIONS, checked_cost, random_subproblem
from tspdpr._kernels.base.arrays import NO_EDGES
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._solver.decompose.regions import Regions
from tspdpr._solver.runtime.budget import Budget
from tspdpr._solver.runtime.run import Run
from tspdpr._solver.runtime.workers import Workers
from tspdpr._solver.search.chained_lk import chained_lk, penalised_lk
from tspdpr._solver.search.genetic import initial_tours_for
from tspdpr._solver.search.greedy_lk import greedy_tour
from tspdpr._solver.search.rounds import Rounds
from tspdpr._solver.search.tuning import DEFAULT


def test_rounds_grow_and_the_last_takes_what_is_left():
    run = Run(Budget(StopToken(), 0, 100_000))
    rounds, sizes = Rounds(random_subproblem("euclidean", 1000, 0), run, is_uneven=False), []
    while (kicks := rounds.next_kicks()) < math.inf:
        sizes.append(kicks)
        run.budget.spend(kicks)
    sizes.append(run.budget.kicks_left())
    assert len(sizes) > 2
    assert all(later > 2 * earlier for earlier, later in pairwise(sizes))


@pytest.mark.parametrize(("is_uneven", "sweeps"), [(False, 1), (True, 0)])
def test_eax_takes_uneven_points_whole_for_longer(monkeypatch, is_uneven, sweeps):
    calls = []
    monkeypatch.setattr(Regions, "sweep", lambda *arguments: calls.append(arguments))
    run = Run(Budget(StopToken(), 0, 500), tuning=replace(SMALL_REGIONS, uneven_whole_points=1000))
    Rounds(random_subproblem("euclidean", 600, 0), run, is_uneven=is_uneven).spend(math.inf)
    assert len(calls) == sweeps


def test_a_population_of_long_tours_is_limited_by_its_memory():
    assert (
        initial_tours_for(1e12, 100_000, DEFAULT) + 1
    ) * 100_000 == DEFAULT.max_population_points


def test_the_penalised_first_pass_ends_shorter_than_the_plain_one():
    costs = []
    for method in penalised_lk, chained_lk:
        subproblem = random_subproblem("euclidean", 4000, 0)
        subproblem.order[:] = greedy_tour(subproblem.metric, NO_EDGES, Workers(StopToken()))
        method(subproblem, Budget(StopToken(), 0), DEFAULT, 0)
        costs.append(checked_cost(subproblem, subproblem.order))
    assert costs[0] < 0.999 * costs[1]
