"""A table of distances reads with or without labels, and never loses a row to a guess."""

import io

import pytest

import tspdpr

MATRIX = [[0, 5, 7], [5, 0, 9], [7, 9, 0]]
ABC = ("a", "b", "c")


def read(content):
    return tspdpr.read(io.StringIO(content), metric="matrix")


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("0 5 7\n5 0 9\n7 9 0", None),
        ("3\n0;5,0;7\n5;0;9\n7;9;0", None),
        (",5,7\n5,,9\n7,9,", None),
        ("inf,5,7\n5,inf,9\n7,9,inf", None),
        ("0,5,7\n,0,9\n,,0", None),
        (",a,b,c\na,0,5,7\nb,5,0,9\nc,7,9,0", ABC),
        ("Minutes\nfrom,a,b,c\na,-,5,7\nb,5,-,9\nc,7,9,-", ABC),
        ("a b c\na 0 5 7\nb 5 0 9\nc 7 9 0", ABC),
        ("a,b,c\n0,5,7\n5,0,9\n7,9,0", ABC),
        ("a,0,5,7\nb,5,0,9\nc,7,9,0", ABC),
        ("a,b,c,\n0,5,7,a\n5,0,9,b\n7,9,0,c", ABC),
        (",a,b,c,note\na,0,5,7,ok\nb,5,0,9,ok\nc,7,9,0,ok", ABC),
        (",a,b,c\na,,,\nb,5,,\nc,7,9,", ABC),
        (",0,5,7\n,5,0,9\n,7,9,0", None),
        (",,0\n,,5,0\n,,7,9,0", None),
        ("Minutes\n,,a,b,c\n,a,0,5,7\n,b,5,0,9\n,c,7,9,0", ABC),
        (",Minutes\n,from,a,b,c\n,a,0,5,7\n,b,5,0,9\n,c,7,9,0", ABC),
        (",0,1,2\n0,0,5,7\n1,5,0,9\n2,7,9,0", ("0", "1", "2")),
    ],
)
def test_every_layout_gives_the_same_matrix(content, labels):
    problem = read(content)
    assert (problem.matrix.tolist(), problem.labels) == (MATRIX, labels)


def test_labels_that_could_be_distances_are_warned_of():
    with pytest.warns(UserWarning, match="first row and column for labels"):
        assert read("id,17,4,23\n17,0,5,7\n4,5,0,9\n23,7,9,0").matrix.tolist() == MATRIX


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,5,7\n5,0,9", "2 rows of 3 cells"),
        ("0,5\n5,0\n7,9", "3 rows of 2 cells"),
        ("0,5,7\n5,0,x\n7,9,0", "line 2: 'x'"),
        (",b,a\na,5,0\nb,0,5", "line 1: 'b' is not in the same place"),
    ],
)
def test_a_faulty_matrix_is_refused_with_the_cause(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_blank_first_column_of_costs_is_no_indent():
    with pytest.warns(UserWarning, match="missing arc"):
        assert read(",5,,\n,,9,2\n,3,,4\n,1,2,").matrix[3].tolist() == [float("inf"), 1, 2, 0]
