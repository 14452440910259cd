"""Half a matrix, or a list of pairs, gives the whole matrix and loses no stop."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import tspdpr

MATRIX = [[0, 5, 7, 4], [5, 0, 9, 6], [7, 9, 0, 8], [4, 6, 8, 0]]
ABCD, NUMBERS = tuple("ABCD"), tuple("1234")
PAIRS = pd.DataFrame({"a": list("AAABBC"), "b": list("BCDCDD"), "km": [5, 7, 4, 9, 6, 8]})
LOWER = [[5, np.nan, np.nan], [7, 9, np.nan], [4, 6, 8]]


def read(source, **options):
    source = io.StringIO(source) if isinstance(source, str) else source
    return tspdpr.read(source, metric="matrix", **options)


@pytest.mark.parametrize(
    ("source", "labels"),
    [
        ("5\n7 9\n4 6 8", None),
        ("4\n5\n7 9\n4 6 8", None),
        ("5,0\n7,0 9,0\n4,0 6,0 8,0", None),
        ("5 7 4\n9 6\n8", None),
        ("5,7,4\n,9,6\n,,8", None),
        (",5,7,4\n,,9,6\n,,,8", None),
        ("0\n5 0\n7 9 0\n4 6 8 0", None),
        ("x\n5 x\n7 9 x\n4 6 8 x", None),
        ("9999\n5 9999\n7 9 9999\n4 6 8 9999", None),
        ("0 5 7 4\n0 9 6\n0 8\n0", None),
        ("- 5 7 4\n- 9 6\n- 8\n-", None),
        ("\t5\t7\t4\n5\t\t9\t6\n7\t9\t\t8\n4\t6\t8", None),
        ("Miles\nA\nB 5\nC 7 9\nD 4 6 8", ABCD),
        ("Miles\nA 0\nB 5 0\nC 7 9 0\nD 4 6 8 0", ABCD),
        ("  4\nA 5 7 4\nB 9 6\nC 8\nD", ABCD),
        ("4\nA 0 5\n 7 4\nB 5 0\n 9 6\nC 7 9\n 0 8\nD 4 6\n 8 0", ABCD),
        ("4\nNew York\nLa Paz 5\nC 7 9\nD 4 6 8", ("New York", "La Paz", "C", "D")),
        ("   New York La Paz C\nLa Paz 5\nC 7 9\nD 4 6 8", ("New York", "La Paz", "C", "D")),
        ("A\n5\tB\n7\t9\tC\n4\t6\t8\tD", ABCD),
        ("A,5,7,4\n,B,9,6\n,,C,8\n,,,D", ABCD),
        ("from,A,B,C\nB,5,,\nC,7,9,\nD,4,6,8", ABCD),
        (",A,B,C,D\nB,5\nC,7,9\nD,4,6,8", ABCD),
        (",B,C,D\nA,5,7,4\nB,,9,6\nC,,,8", ABCD),
        (",B,C,D\nA,5,7,4\nB,,9,6\nC,,,8\nD,,,", ABCD),
        (",A,B,C,D\nA,NA,NA,NA,NA\nB,5,NA,NA,NA\nC,7,9,NA,NA\nD,4,6,8,NA", ABCD),
        ("  A B C D\nA   5 7 4\nB 5   9 6\nC 7 9   8\nD 4 6 8", ABCD),
        (",1,2,3\n2,5,,\n3,7,9,\n4,4,6,8", NUMBERS),
        ("4\n1\n2 5\n3 7 9\n4 4 6 8", NUMBERS),
        ("2 5\n3 7 9\n4 4 6 8", NUMBERS),
        ("4\n2,5\n3,7,9\n4,4,6,8", NUMBERS),
        ("5,0\n7,0;9,0\n4,0;6,0;8,0", None),
        (pa.table(pd.DataFrame(MATRIX, index=ABCD, columns=ABCD)), ABCD),
        ("A B 5\nA C 7\nA D 4\nB C 9\nB D 6\nC D 8", ABCD),
        ("From;To;Way\nA;B;5 km\nC;A;7 km\nA;D;4 km\nB;C;9 km\nB;D;6000 m\nC;D;8 km", ABCD),
        ("id,from_id,to_id,cost\n1,3,4,8\n2,1,3,7\n3,1,4,4\n4,2,3,9\n5,2,4,6\n6,1,2,5", NUMBERS),
        ("4 6\n0 1 5\n0 2 7\n0 3 4\n1 2 9\n1 3 6\n2 3 8", tuple("0123")),
        (pd.DataFrame(LOWER, index=list("BCD"), columns=list("ABC")), ABCD),
        (pd.DataFrame(LOWER), None),
        (PAIRS, ABCD),
        (PAIRS.set_index(["a", "b"]), ABCD),
        (PAIRS.pivot(index="a", columns="b", values="km"), ABCD),
    ],
)
def test_every_form_gives_the_same_matrix(source, labels):
    problem = read(source)
    assert (problem.matrix.tolist(), problem.labels) == (MATRIX, labels)


def test_three_pairs_are_no_square_and_a_square_is_no_list_of_pairs():
    expected = [[0, 1, 2], [1, 0, 2], [2, 2, 0]]
    assert read("0,1,1\n0,2,2\n1,2,2").matrix.tolist() == expected
    assert read("0,1,2\n1,0,2\n2,2,0").matrix.tolist() == expected


def test_numeric_ids_round_a_blank_diagonal_are_not_silently_taken_for_costs():
    content = ",101,107,114,120\n101,,5,7,4\n107,5,,9,6\n114,7,9,,8\n120,4,6,8,"
    with pytest.warns(UserWarning, match="for costs; if they are labels, put a word in the corner"):
        assert len(read(content)) == 5
    for other in ("id" + content, content.replace("107,5", "107,6")):
        with pytest.warns(UserWarning, match="for labels"):
            assert read(other).labels == ("101", "107", "114", "120")


def test_gaps_do_not_make_a_square_a_triangle():
    with pytest.warns(UserWarning, match="missing arc"):
        assert len(read("-,5,7,4\n5,-,9,-\n7,9,-,-\n4,-,-,-")) == 4


@pytest.mark.parametrize(
    ("content", "warning", "there", "back"),
    [
        ("0,5,,\n,0,9,\n,,0,8\n4,,,0", "for a missing arc", 5, np.inf),
        ("0,,7\n5,0,9\n8,9,0", "from row 0 to row 1 for a missing arc", np.inf, 5),
        ("from,to,km\nA,B,5\nB,C,9\nC,D,8\nD,A,4", "both directions|missing arc", 5, 5),
        ("from,to,km\nA,B,#N/A\nB,A,5", "line 2: took the blank cost", np.inf, 5),
        ("0,-1,7\n5,0,9\n7,9,0", "has -1 from row 0 to row 1, which counts as a real cost", -1, 5),
        ("To\\From,A,B,C\nA,0,4,7\nB,5,0,9\nC,7,9,0", "rows for the origins", 4, 5),
    ],
)
def test_a_doubt_about_one_way_costs_is_warned_of(content, warning, there, back):
    with pytest.warns(UserWarning, match=warning):
        matrix = read(content).matrix
    assert (matrix[0, 1], matrix[1, 0]) == (there, back)


@pytest.mark.parametrize(
    ("source", "warning"),
    [
        ("B 5\nC 7 9\nD 4 6 8", "one stop has no name"),
        ("0,0,0,0\n5,0,0,0\n7,9,0,0\n4,6,8,0", "one triangle holds only zeros"),
        (pd.DataFrame(np.triu(MATRIX)), "one triangle holds only zeros"),
        ("0,5,7,4\n5,0,,6\n7,9,0,8\n4,6,8,0", "from row 1 to row 2 takes the cost of the way back"),
        (",A,B,C,D\nA,1\nB,5,2\nC,7,9,1\nD,4,6,8,3", "long edge for its diagonal"),
    ],
)
def test_what_is_filled_in_is_warned_of(source, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read(source).matrix.tolist() == MATRIX


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0\n5 0\n7 9 3\n4 6 8 0", "whether the triangle includes its diagonal"),
        ("1\n2 5\n3 7 9\n4 4 6 8", "labels or distances; put the number of stops"),
        ("6\n5\n7 9\n4 6 8", "expected 6 rows of distances, found 3"),
        ("from,to,km\nA\nA", "names, but no distances"),
        ("from,to,km", "a header, but no rows"),
        (",A,B,C,D", "a header, but no rows"),
        ("5\n7 9O\n4 6 8", "line 2: '9O'"),
        ("0 5 7 4\n5 0 6\n7 9 0 8\n4 6 8 0", "line 2: .* which cell is blank"),
        (",D,C,B\nA,4,7,5\nB,6,9\nC,8", "not in the same place|labels above"),
        ("from,to,km\nA,B,5\nA,C,7\nA,B,6", "line 2: 'A' to 'B' comes again"),
    ],
)
def test_what_could_lose_or_move_a_stop_is_refused(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)
