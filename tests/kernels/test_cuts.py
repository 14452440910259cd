"""The separators, rows and reduced costs of branch and cut, against plain definitions."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from tspdpr._kernels.base.arrays import edges_of
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.exact.cut import Support, subtour_cut
from tspdpr._kernels.exact.precedence_cuts import alternation_cuts
from tspdpr._kernels.exact.pricing import Duals
from tspdpr._kernels.exact.rows import sparse_rows
from tspdpr._kernels.exact.separation import Separator


def all_pairs(size):
    return np.array([(a, b) for b in range(size) for a in range(b)], np.int32)


def support_of(matrix):
    ends = np.argwhere(np.triu(matrix, 1)).astype(np.int32, order="C")
    return Support(len(matrix), ends, matrix[tuple(ends.T)])


def mixture(size, rng, count=3):
    """The mean of some pairs of subtours, in which every node has degree 2."""
    matrix, order = np.zeros((size, size)), np.arange(size, dtype=np.int32)
    for weight in rng.dirichlet(np.ones(count)):
        low, high = np.sort(rng.choice(size + 1, 2, replace=False))
        order[low:high] = order[low:high][::-1]
        for cycle in np.split(order, [rng.integers(3, size - 2)]):
            matrix[tuple(edges_of(cycle).T)] += weight
    return matrix + matrix.T


def prism(rng, size=8):
    """Two triangles of halves, joined by three paths of ones. It violates a blossom by 1."""
    matrix, paths = np.zeros((size, size)), [[0, 3], [1, 4], [2, 5]]
    for node in range(6, size):
        paths[rng.integers(3)].insert(1, node)
    for path in paths:
        matrix[path[:-1], path[1:]] = 1
    matrix[[0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3]] = 0.5
    order = rng.permutation(size)
    return (matrix + matrix.T)[np.ix_(order, order)]


def separated(matrix):
    separator = Separator(support_of(matrix), 1, StopToken())
    separator.find_subtours()
    for noise in 0.1, 0.5, 1, 2:
        separator.shrink_at_random(noise)
    separator.combine_dominoes(6, 50)
    separator.tighten(list(separator.cuts))
    return separator


def coefficients(cuts, size):
    """A row for each cut and a column for each pair of nodes."""
    least = np.array([cut.least for cut in cuts])
    units = [Support(size, pair[None], np.ones(1)) for pair in all_pairs(size)]
    return np.array([unit.slacks(cuts) + least for unit in units]).T, least


def boundaries(matrix):
    """Every set of nodes but none and all, and the value that leaves it."""
    sets = np.array(list(itertools.product([0, 1], repeat=len(matrix))))[1:-1]
    return sets, ((sets @ matrix) * (1 - sets)).sum(axis=1)


def some_cuts(rng, count):
    points = [0.85 * prism(rng) + 0.15 * mixture(8, rng) for _ in range(count)]
    return [cut for matrix in points for cut in separated(matrix).cuts]


def test_every_cut_holds_for_every_tour_and_is_tight_for_one():
    cuts = some_cuts(np.random.default_rng(0), 60)
    assert sum(cut.domino_count >= 3 for cut in cuts) > 30
    rows, least = coefficients(cuts, 8)
    tours = np.array([(7, *rest) for rest in itertools.permutations(range(7))])
    low, high = np.sort([tours, np.roll(tours, 1, axis=1)], axis=0)
    totals = np.array([row[high * (high - 1) // 2 + low].sum(axis=1).min() for row in rows])
    assert (totals >= least).all()
    assert (totals == least).mean() > 0.9


def test_a_violated_subtour_constraint_is_always_found():
    rng, violated = np.random.default_rng(1), 0
    for _ in range(150):
        matrix = mixture(10, rng, rng.integers(1, 8))
        separator = Separator(support_of(matrix), 0, StopToken())
        separator.find_subtours()
        worst = 2 - boundaries(matrix)[1].min()
        if not 1e-9 < worst < 1e-3:
            assert max(separator.violations, default=0) == pytest.approx(worst, abs=1e-3)
        violated += worst > 1e-3
    assert 50 < violated < 150


@pytest.mark.parametrize("size", [6, 9, 30])
def test_the_comb_of_a_prism_is_found(size):
    separator = separated(prism(np.random.default_rng(size), size))
    assert {cut.domino_count for cut in separator.cuts} == {3}
    assert max(separator.violations) == pytest.approx(1)


def test_a_sparse_row_is_its_cut_less_some_degree_equations():
    rng = np.random.default_rng(2)
    cuts, pairs, matrix = some_cuts(rng, 10), all_pairs(8), mixture(8, rng, 9)
    values = matrix[tuple(pairs.T)]
    starts, edges, entries, offsets = sparse_rows(cuts, Support(8, pairs, values), True)
    rows, _ = coefficients(cuts, 8)
    totals = np.add.reduceat(entries * values[edges], starts[:-1]) + offsets
    assert totals == pytest.approx(rows @ values)
    assert len(edges) < 0.6 * np.count_nonzero(rows)


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_reduced_costs_and_the_bound_are_rounded_down(scale):
    rng, pairs = np.random.default_rng(3), all_pairs(8)
    cuts = [subtour_cut([0, 2, 5]), *some_cuts(rng, 4)]
    starts, edges, entries, offsets = sparse_rows(cuts, Support(8, pairs, np.ones(28)), True)
    # These values have few enough bits to lie on the grid, so that the reference can be exact.
    unit = 2.0 ** (np.frexp(scale)[1] - 30)
    of_nodes, of_cuts = rng.integers(-(2**30), 2**30, 8), rng.integers(2**27, size=len(cuts))
    of_cuts[0] = -(2**30)
    sides, costs = np.array([cut.least for cut in cuts], float), 4 * scale * rng.random(28)
    duals = Duals(of_nodes * unit, cuts, of_cuts * unit, sides)
    constant = (2 * of_nodes.sum() + of_cuts @ (sides - offsets)) * unit
    assert constant - 1e-12 * scale < duals.constant <= constant
    charges = of_nodes[pairs].sum(axis=1).astype(float)
    np.add.at(charges, edges, entries * np.repeat(of_cuts, np.diff(starts)))
    for enough in 0, np.inf:
        reduced = duals.reduced_costs(pairs, costs, enough)
        for found, cost, charge in zip(reduced, costs, charges * unit, strict=True):
            assert Fraction(found) <= Fraction(cost) - Fraction(charge)
            assert found > min(cost - charge, enough) - 1e-12 * scale


def test_an_alternation_cut_is_the_minimum_cut():
    rng, found = np.random.default_rng(4), 0
    for _ in range(100):
        matrix, nodes = mixture(9, rng, 8), rng.permutation(9)[:4].astype(np.int32)
        sets, values = boundaries(matrix)
        least = values[(sets[:, nodes] == (1, 0, 1, 0)).all(axis=1)].min()
        cuts = alternation_cuts(support_of(matrix), nodes[None], StopToken())
        assert support_of(matrix).slacks(cuts) == pytest.approx([least - 4][: int(least < 3.99)])
        found += len(cuts)
    assert 10 < found < 100
