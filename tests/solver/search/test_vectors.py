import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from tspdpr import Problem, distance_matrix, solve
from tspdpr._kernels.base.stop_token import StopToken
from tspdpr._kernels.geometry.vector_neighbours import straight_line_neighbours

METRICS = {"euclidean": "euclidean", "manhattan": "cityblock"}
METRICS |= {"chebyshev": "chebyshev", "cosine": "cosine"}


@pytest.mark.parametrize("width", [1, 2, 3, 4, 19])
@pytest.mark.parametrize("metric", METRICS)
def test_vectors_measure_as_in_scipy_and_solve_as_their_matrix_does(metric, width):
    vectors = np.random.default_rng(width).normal(size=(150, width))
    problem, condensed = Problem(vectors, metric), pdist(vectors, METRICS[metric])
    assert np.allclose(distance_matrix(problem), squareform(condensed))
    as_matrix = Problem.from_matrix(condensed)
    assert np.array_equal(as_matrix.matrix, squareform(condensed))
    assert solve(problem).length <= 1.04 * solve(as_matrix).length


@pytest.mark.parametrize(("count", "least_share"), [(1100, 1), (2000, 0.95)])
def test_the_neighbours_are_the_nearest_or_nearly_all_of_them(count, least_share):
    vectors = 1e9 + np.random.default_rng(0).random((count, 5))
    nearest = np.argsort(squareform(pdist(vectors)))[:, 1:7]
    found = straight_line_neighbours(vectors, 6, StopToken())
    assert (found[:, :, None] == nearest[:, None]).any(axis=1).mean() >= least_share


def test_vectors_need_a_named_metric():
    with pytest.raises(ValueError, match="name the metric"):
        Problem(np.ones((9, 5)))
    with pytest.raises(ValueError, match="from_matrix"):
        Problem(np.ones((5, 5)))
    assert len(Problem(np.ones((5, 5)), "euclidean")) == 5


def test_a_zero_vector_has_no_cosine():
    with pytest.raises(ValueError, match="row 1 of points is all zeros"):
        Problem([(1, 2), (0, 0)], "cosine")
