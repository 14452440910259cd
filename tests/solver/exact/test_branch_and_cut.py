"""Branch and cut finds the optimum from a poor tour, so a wrong cut or elimination would show."""

import itertools

import highspy
import numpy as np
import pytest

from support.optimum import CASES, ONE_WAY_CASES, hard_problem, optimum
from support.subproblems import new_run
from tspdpr import Problem, distance_matrix
from tspdpr._api.constraints import with_ends
from tspdpr._api.modelling import model_of
from tspdpr._kernels.base.links import links_of, order_of
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.exact.cut import subtour_cut
from tspdpr._solver.conform import conforming_route
from tspdpr._solver.exact import cut_finder, edges, lp
from tspdpr._solver.exact.prover import Prover
from tspdpr._solver.incumbent import Incumbent


def proven(problem, closed=True, start=None, end=None):
    """Return the optimal length and the last bound, with no search and no ascent."""
    model = with_ends(model_of(problem), closed, start, end)
    best = Incumbent(model)
    best.offer(conforming_route(model, np.arange(model.size, dtype=np.int32)), "given")
    prover = Prover(best, new_run())
    if not best.is_optimal and prover.size > 3:
        prover.start_branch_and_cut()
        for _ in range(20_000):
            prover.branch()
            prover.publish()
            if best.is_optimal:
                break
        assert best.is_optimal
    return best.solution().length, best.lower_bound


def integer_optimum(costs):
    """Dantzig, Fulkerson and Johnson's model, with subtours forbidden as HiGHS finds them."""
    highs, size = highspy.Highs(), len(costs)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    pairs = np.array(list(itertools.combinations(range(size), 2)), np.int32)
    columns = np.arange(len(pairs), dtype=np.int32)
    highs.addVars(len(pairs), np.zeros(len(pairs)), np.ones(len(pairs)))
    highs.changeColsCost(len(pairs), columns, costs[tuple(pairs.T)])
    highs.changeColsIntegrality(len(pairs), columns, np.ones(len(pairs), np.uint8))

    def limit_boundary(nodes, most):
        crossing = columns[np.isin(pairs, nodes).sum(axis=1) == 1]
        highs.addRow(2, most, len(crossing), crossing, np.ones(len(crossing)))

    for node in range(size):
        limit_boundary([node], 2)
    while True:
        highs.run()
        taken = pairs[np.array(highs.getSolution().col_value) > 0.5]
        if order_of(links := links_of(taken, size)) is not None:
            return costs[tuple(taken.T)].sum()
        labels = np.arange(size)
        for _ in range(size):
            labels = np.minimum(labels, labels[links].min(axis=1))
        for label in set(labels):
            limit_boundary(np.flatnonzero(labels == label), np.inf)


def grid_problem(size, seed):
    """Points on a coarse grid have many ties, and fractional solutions."""
    return Problem(np.random.default_rng(seed).integers(0, 60, (size, 2)), "EUC_2D")


@pytest.mark.parametrize("case", CASES + ONE_WAY_CASES)
def test_it_agrees_with_the_dynamic_programme(case):
    for seed in range(len(case), len(case) + 3):
        problem, options = hard_problem(case, 12, seed)
        length, bound = proven(problem, **options)
        best = optimum(problem, **options)
        is_exact = abs(best) < 2**53 and not (distance_matrix(problem) % 1).any()
        assert length == (best if is_exact else pytest.approx(best, rel=2e-12, abs=0))
        assert bound <= length


@pytest.mark.parametrize("seed", range(3))
def test_it_agrees_with_an_integer_model(seed):
    problem = grid_problem(36, seed)
    assert proven(problem)[0] == integer_optimum(distance_matrix(problem))


@pytest.mark.parametrize("seed", [1, 3])
def test_branching_alone_ends_where_the_cuts_do(seed, monkeypatch):
    problem = grid_problem(70, seed)
    expected = proven(problem)[0]
    monkeypatch.setattr(cut_finder, "_TRIALS", 0)
    monkeypatch.setattr(edges, "_BLOCK_EDGES", 300)
    monkeypatch.setattr(edges, "_MAX_STORED", 500)
    assert proven(problem)[0] == expected


def test_an_infeasible_lp_proves_a_bound_only_over_its_own_edges():
    triangles = np.array([[0, 1], [0, 2], [1, 2], [3, 4], [3, 5], [4, 5]], np.int32)
    programme = lp.LinearProgramme(np.zeros(6), 1.0, StopToken())
    programme.add_edges(triangles, np.ones(6))
    programme.add_cuts([subtour_cut([0, 1, 2])])
    value, support, duals = programme.solve(np.inf)
    assert (value, support) == (np.inf, None)
    assert duals.constant + duals.reduced_costs(triangles, np.ones(6), 0).clip(max=0).sum() > 1e6
    assert duals.reduced_costs(np.array([[0, 3]], np.int32), np.ones(1), 0) < -1e6


def test_wrong_dual_values_cannot_make_a_wrong_bound(monkeypatch):
    problem, rng, duals = grid_problem(30, 0), np.random.default_rng(0), lp.LinearProgramme._duals
    best = proven(problem)[0]

    def noisy(self, scaled):
        return duals(self, scaled * rng.normal(1.001, 0.001, len(scaled)))

    monkeypatch.setattr(lp.LinearProgramme, "_duals", noisy)
    length, bound = proven(problem)
    assert bound <= length == best
