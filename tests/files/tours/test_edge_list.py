import io

import pytest

import tspdpr

BOX = [(0, 0), (4, 3), (4, 0), (0, 3)]


def order_in(content):
    return tspdpr.read_tour(io.StringIO(content), BOX).order.tolist()


@pytest.mark.parametrize(
    "content", ["4 4\n0 2 4\n2 1 3\n1 3 4\n3 0 3\n", "4 4\r\n0 2 4\r\n3 1 4\r\n\r\n0 3 3\r\n1 2 3"]
)
def test_the_edges_that_linkern_writes_are_followed(content):
    assert order_in(content) == [0, 2, 1, 3]


def test_a_count_and_a_list_that_starts_with_the_same_number_is_no_edge_list():
    assert order_in("4 4\n1 3 2\n") == [3, 0, 2, 1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("4 4\n0 1 5\n1 0 5\n2 3 5\n3 2 5\n", "loop after 2 of the 4"),
        ("4 4\n0 1 5\n0 2 4\n0 3 3\n1 2 3\n", "line 4: node 0 has a third edge"),
        ("4 4\n1 2 5\n2 3 4\n3 4 3\n4 1 3\n", "line 4: expected two nodes from 0 to 3"),
        ("3 3\n0 1 5\n1 2 3\n2 0 4\n", "the problem has 4"),
    ],
)
def test_edges_that_are_no_tour_of_the_problem_are_refused(content, cause):
    with pytest.raises(ValueError, match=cause):
        order_in(content)
