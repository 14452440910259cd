import pickle

import numpy as np
import pandas as pd
import pytest

import tspdpr
from tspdpr import Problem, Tour, solve, tour_length

POINTS = np.random.default_rng(0).integers(0, 1000, (30, 2))


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "points",
    [
        POINTS.tolist(),
        [tuple(row) for row in POINTS],
        POINTS.astype(np.uint16),
        POINTS.astype(np.float32),
        POINTS.astype(">f8"),
        POINTS.astype(object),
        np.asfortranarray(POINTS, float),
        np.repeat(POINTS.astype(float), 2, axis=0)[::2],
        read_only(POINTS.astype(float)),
    ],
)
def test_any_array_like_gives_the_same_tour_and_is_left_unchanged(points):
    assert solve(points) == solve(POINTS.astype(float))
    assert np.array_equal(points, POINTS)


def test_a_problem_keeps_its_own_read_only_copy():
    points = POINTS.astype(float)
    problem = Problem(points)
    points[0] = -1
    assert np.array_equal(problem.points, POINTS)
    assert not problem.points.flags.writeable


@pytest.mark.parametrize(
    ("points", "kind", "message"),
    [
        ([(0, 0), (1, np.nan)], ValueError, "row 1 .* not finite"),
        ([(0, 0), (1, 1), (-np.inf, 0)], ValueError, "row 2 .* not finite"),
        ([(0, 0), (1e200, 0)], ValueError, "row 1 .* overflow"),
        ([(0, 0), (1e-200, 0)], ValueError, "underflow"),
        ([1, 2, 3], ValueError, r"shape \(n, 2\) or \(n, 3\), not \(3,\)"),
        (np.zeros((5, 5)), ValueError, "from_matrix"),
        (np.zeros((2, 9)), ValueError, "transpose"),
        ([(0, 0), (1,)], ValueError, "same length"),
        ([("a", "b")], TypeError, "real numbers"),
        ([(1j, 0)], TypeError, "real numbers"),
        ("points.csv", TypeError, r"tspdpr.read\(\)"),
        (None, TypeError, "rows of numbers"),
        (np.ma.masked_equal([(0, 0), (1, 9)], 9), ValueError, "row 1 .* masked"),
    ],
)
def test_bad_points_get_an_error_that_names_the_cause(points, kind, message):
    with pytest.raises(kind, match=message):
        Problem(points)


def test_an_unknown_metric_lists_the_valid_ones():
    with pytest.raises(ValueError, match=r"unknown metric 'taxi'.*'manhattan'"):
        Problem(POINTS, "taxi")


def test_swapped_latitude_and_longitude_are_noticed_where_they_can_be():
    with pytest.raises(ValueError, match=r"row 1 has latitude 151\.2"):
        Problem([(10.7, 59.9), (151.2, -33.9)], "haversine")


def test_labels_must_match_the_points():
    with pytest.raises(ValueError, match="2 labels for 30 points"):
        Problem(POINTS, labels="ab")


def test_one_differing_pair_makes_a_matrix_asymmetric():
    matrix = np.ones((400, 400))
    matrix[390, 300] = 2
    assert not Problem.from_matrix(matrix).symmetric


@pytest.mark.parametrize("penalty", [1e18, 1e100])
@pytest.mark.parametrize("share", [0.003, 0.8])
def test_penalties_do_not_pass_one_way_costs_off_as_rounding(penalty, share):
    rng = np.random.default_rng(0)
    matrix, is_barred = 100 * rng.random((30, 30)), np.triu(rng.random((30, 30)) < share)
    matrix[is_barred | is_barred.T] = matrix[0, 1] = matrix[1, 0] = penalty
    assert not Problem.from_matrix(matrix).symmetric


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_what_cancellation_leaves_between_duplicates_is_rounding(unit):
    rng = np.random.default_rng(0)
    places = np.append(np.zeros(25), rng.random(5))
    matrix = np.abs(places[:, None] - places) + 2e-16 * rng.random((30, 30))
    assert Problem.from_matrix(unit * matrix).symmetric


def test_asymmetry_at_rounding_level_is_averaged_away():
    matrix = Problem.from_matrix([[0, 0.1 + 0.2], [0.3, 0]]).matrix
    assert matrix[0, 1] == matrix[1, 0] == pytest.approx(0.3)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("size", [6, 30])
def test_a_small_real_difference_between_the_directions_is_kept(dtype, size):
    matrix = np.full((size, size), 1e6 + 0.5, dtype)
    matrix[np.arange(size), np.arange(size) - 1] = 1e6
    problem = Problem.from_matrix(matrix)
    assert not problem.symmetric
    assert solve(problem).length == size * 1e6 >= tspdpr.lower_bound(problem)


def test_construct_takes_float64_costs_that_agree_to_six_digits():
    costs = tspdpr.distance_matrix(POINTS)
    problem = Problem.from_matrix(
        costs * np.random.default_rng(0).uniform(1, 1 + 1e-7, costs.shape)
    )
    tour = tspdpr.construct(problem, "greedy")
    assert not problem.symmetric
    assert tour.length == tspdpr.tour_length(problem, tour)


def test_the_diagonal_of_a_matrix_is_ignored():
    assert solve(Problem.from_matrix([[np.inf, 2], [2, np.inf]])).length == 4


def test_problems_and_tours_pickle_and_stay_read_only():
    problem = Problem(POINTS, "chebyshev", name="board", labels=range(30))
    tour = solve(problem, closed=False)
    problem_again, tour_again = pickle.loads(pickle.dumps((problem, tour)))
    assert (problem_again.name, problem_again.labels) == ("board", problem.labels)
    assert tour_again == tour == solve(problem_again, closed=False)
    assert not problem_again.points.flags.writeable
    assert not tour_again.order.flags.writeable


def test_a_tour_cannot_be_changed():
    with pytest.raises(AttributeError):
        Tour([0, 1], 2, "given").length = 1


@pytest.mark.parametrize(
    ("order", "kind", "message"),
    [
        ([0, 1], ValueError, "2 rows but the problem has 3"),
        ([0, 1, 2, 0], ValueError, "leave out the return"),
        ([1, 2, 3], ValueError, "row 3, but rows are numbered 0 to 2"),
        ([0, 1, -1], ValueError, "row -1"),
        ([0, 2, 2], ValueError, "repeats row 2 and leaves out row 1"),
        ([0.0, 1.0, 2.0], TypeError, "integer"),
        ([[0, 1, 2]], ValueError, "flat"),
    ],
)
def test_an_order_must_be_a_permutation(order, kind, message):
    with pytest.raises(kind, match=message):
        tour_length(POINTS[:3], order)


def test_a_problem_unpickled_from_unaligned_buffers_is_realigned():
    buffers = []
    pickled = pickle.dumps(Problem(POINTS), 5, buffer_callback=buffers.append)
    unaligned = [memoryview(b"x" + buffer.raw().tobytes())[1:] for buffer in buffers]
    problem = pickle.loads(pickled, buffers=unaligned)
    assert buffers
    assert problem.points.flags.aligned
    assert np.array_equal(problem.points, POINTS)


def test_a_frame_of_distances_keeps_its_labels_and_must_agree_with_them():
    distances = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    frame = pd.DataFrame(distances, index=list("ABC"), columns=list("ABC"))
    assert Problem.from_matrix(frame).labels == ("A", "B", "C")
    with pytest.raises(ValueError, match="column 'A' is not in the same place as its row"):
        Problem.from_matrix(frame.set_axis(list("BAC")))
