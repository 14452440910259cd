"""A number that stands for "no road" gets a warning, and a real cost gets none."""

import numpy as np
import pandas as pd
import pytest

import tspdpr
from tspdpr import Problem

POINTS = np.random.default_rng(0).random((12, 2)) * 1000
ROADS = tspdpr.distance_matrix(POINTS).round()
RING = np.roll(np.eye(12, dtype=bool), 1, axis=1)


def changed(where, value, matrix=ROADS):
    matrix = matrix.copy()
    matrix[where] = value
    return matrix


@pytest.mark.parametrize(
    ("matrix", "value"),
    [
        (changed(([2, 5], [7, 1]), -1), -1),
        (changed(~(RING | RING.T), 0), 0),
        (100.0 * (RING | RING.T), 0),
    ],
)
def test_a_matrix_with_a_mark_for_no_road(matrix, value):
    with pytest.warns(UserWarning, match=f"has {value} from row .*--missing {value}"):
        Problem.from_matrix(matrix)


@pytest.mark.parametrize(
    "matrix",
    [
        tspdpr.distance_matrix(np.repeat(POINTS, 3, axis=0)),
        changed(np.s_[:, 0], 0),
        changed(np.s_[0], 0, changed(np.s_[:, 0], 0)),
        changed(RING, 0, changed(RING.T, np.inf)),
        np.random.default_rng(0).integers(0, 10, (30, 30)),
        np.random.default_rng(0).integers(0, 2, (30, 30)),
        np.random.default_rng(0).integers(-9, 10, (30, 30)),
    ],
    ids=["repeats", "free return", "dummy", "inf", "digits", "bits", "signed"],
)
def test_real_zeros_and_negative_costs_get_no_warning(matrix, recwarn):
    tspdpr.read(pd.DataFrame(matrix), metric="matrix")
    assert not recwarn


def test_a_few_stray_zeros_get_a_warning_only_when_they_are_read():
    matrix = changed(([2, 7], [7, 2]), 0)
    Problem.from_matrix(matrix)
    with pytest.warns(UserWarning, match="the matrix has 0 from '2' to '7' .and 1 more"):
        tspdpr.read(pd.DataFrame(matrix), metric="matrix")


@pytest.mark.parametrize("sentinel", [2147483647, 99999, 2**32, 65535])
def test_a_tour_that_takes_a_sentinel(sentinel, recwarn):
    assert tspdpr.solve(Problem.from_matrix(changed((3, slice(5)), sentinel))).length < 9999
    assert not recwarn
    problem = Problem.from_matrix(changed(3, sentinel), labels="abcdefghijkl")
    with pytest.warns(UserWarning, match=f"the tour takes {sentinel:.0f} from 'd' to"):
        tspdpr.solve(problem)
