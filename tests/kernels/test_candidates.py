"""The candidate table, against a search of all points."""

import numpy as np
import pytest

from support.subproblems import random_subproblem


@pytest.mark.parametrize("kind", ["euclidean", "euclidean 3-D"])
def test_candidates_hold_the_nearest_point_in_every_orthant_or_in_most_beside_it(kind):
    subproblem = random_subproblem(kind, 300, seed=0)
    for point, row in enumerate(subproblem.candidates.tolist()):
        steps = subproblem.metric.values - subproblem.metric.values[point]
        nearest = {}
        for other in np.argsort((steps**2).sum(axis=1))[1:]:
            nearest.setdefault(tuple(steps[other] > 0), other)
        listed = [other for other in row if other >= 0]
        for orthant in (each for each, other in nearest.items() if other not in listed):
            beside = [nearest.get(tuple(orthant ^ axis)) for axis in np.eye(3, dtype=bool)]
            assert len(set(beside) & set(listed)) >= 2
        assert point not in listed
        assert len(set(listed)) == len(listed)


def test_a_matrix_gets_the_nearest_point_that_no_earlier_direction_shadows():
    subproblem = random_subproblem("float matrix", 200, seed=0)
    costs = subproblem.metric.values
    for point, row in enumerate(subproblem.candidates.tolist()):
        is_lit = costs[point] > 0
        for _ in range(5):
            if is_lit.any():
                nearest = np.where(is_lit, costs[point], np.inf).argmin()
                assert nearest in row
                is_lit &= costs[nearest] >= costs[point]
