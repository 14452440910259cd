import numpy as np
import pytest

from tspdpr import Problem, distance_matrix, solve, tour_length


@pytest.mark.parametrize("places", [7, 50])
def test_under_cosine_a_second_copy_is_a_stepping_stone_on_the_way_back(places):
    angles = np.repeat(np.linspace(0, 1, places), 2)
    problem = Problem(np.column_stack([np.cos(angles), np.sin(angles)]), "cosine")
    there_and_back = [*range(0, 2 * places, 2), *range(2 * places - 1, 0, -2)]
    assert solve(problem, kicks=300).length <= 1.0001 * tour_length(problem, there_and_back)


def test_the_same_holds_for_a_matrix_of_squared_distances():
    line = np.repeat(np.arange(40.0), 2)
    problem = Problem.from_matrix(distance_matrix(np.column_stack([line, 0 * line])) ** 2)
    assert solve(problem, kicks=300).length == 2 * 39


def test_a_place_that_two_groups_share_is_visited_in_each():
    points = np.tile(np.random.default_rng(0).random((30, 2)), (4, 1))
    groups = np.arange(120) // 60
    tour = solve(Problem(points, groups=groups))
    assert (np.diff(groups[tour.order]) >= 0).all()
    assert tour.length < 2.02 * solve(points[:30]).length
