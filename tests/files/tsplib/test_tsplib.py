"""TSPLIB's format, with the liberties that real files take."""

import gzip
import io

import numpy as np
import pytest

import tspdpr

HEAD = "NAME : three\nTYPE : TSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n"
CLEAN = HEAD + "1 0 0\n2 30 0\n3 30 40\nEOF\n"
MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return tspdpr.read(io.BytesIO(data), **options)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.removesuffix("\nEOF\n"),
        CLEAN.replace("\n", " \r\n\r\n"),
        CLEAN.replace(" : ", ":").replace(" ", "\t"),
        CLEAN.replace("TSP\n", "TSP (a remark)\nCOMMENT : one\nCOMMENT : two: 2\n"),
        CLEAN.replace("30 40", "3.0e+01 4E1"),
        CLEAN.lower(),
        HEAD + "3 30 40\n1 0 0\n2 30 0\n",
        CLEAN.encode("utf-16"),
        CLEAN.replace("TYPE : T", "COMMENT : Grötschel\nTYPE : T").encode("cp1252"),
        gzip.compress(CLEAN.encode()),
    ],
)
def test_every_form_gives_the_clean_files_problem(content):
    problem = read(content)
    assert problem.points.tolist() == [[0, 0], [30, 0], [30, 40]]
    assert (problem.name, problem.metric, problem.labels) == ("three", "EUC_2D", None)


@pytest.mark.parametrize(
    ("layout", "weights"),
    {
        "FULL_MATRIX": "0 1 2 3 1 0 4\n5 2 4 0 6 3 5 6 0",
        "UPPER_ROW": "1 2 3\n4 5\n6",
        "LOWER_ROW": "1 2 4 3 5 6",
        "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
        "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
        "UPPER_COL": "1 2 4 3 5 6",
        "LOWER_COL": "1 2 3 4 5 6",
        "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
        "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
    }.items(),
)
def test_every_matrix_format_reads_and_display_data_changes_no_distance(layout, weights):
    problem = read(
        f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{weights}\nDISPLAY_DATA_SECTION\n1 0 0\n2 90 0\n3 0 90\n4 9 9\n"
    )
    assert np.array_equal(problem.matrix, MATRIX)
    assert problem.display[1].tolist() == [90, 0]
    assert tspdpr.tour_length(problem, range(4)) == 1 + 4 + 6 + 3


def test_an_asymmetric_matrix_may_lack_arcs():
    problem = read(
        "TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
        "EDGE_WEIGHT_SECTION\ninf 1 INF\n4 inf 2\n3 5 inf\nEOF"
    )
    assert problem.matrix.tolist() == [[0, 1, np.inf], [4, 0, 2], [3, 5, 0]]


def test_a_metric_replaces_the_files_own():
    assert tspdpr.tour_length(read(CLEAN, metric="manhattan"), range(3)) == 140


def test_unusual_node_numbers_become_labels():
    assert read(HEAD + "0 0 0\n7 1 1\n5 2 2\n").labels == ("0", "7", "5")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (": 3", ": 4", "line 3: DIMENSION calls for 4 nodes, but the section on line 5 has 3"),
        (": 3", ": 1000000000", "line 3: DIMENSION calls for 1000000000 nodes"),
        (": 3", ": many", "line 3: DIMENSION 'many'"),
        ("30 0", "3O 0", "line 7: '3O' is not a finite number"),
        ("30 0", "nan 0", "line 7: 'nan'"),
        ("30 0", "30", "line 7: expected a node number and 2 coordinates"),
        ("3 30", "2 30", "line 8: node 2 appears twice"),
        ("EUC_2D", "XRAY1", "line 4: EDGE_WEIGHT_TYPE 'XRAY1' is not supported"),
        (": TSP", ": CVRP", "vehicle routing problem"),
        ("EOF", "FIXED_EDGES_SECTION\n1 4\n-1", "line 10: a fixed edge ends at node 4"),
        ("EOF", "FIXED_EDGES_SECTION\n1 2\n3\n-1", "line 11: a fixed edge has one end"),
        ("EOF", "FIXED_EDGES_SECTION\n2 2\n-1", "joins row 1 to itself .rows count the nodes"),
        ("EOF", "EOF\n4 1 1", "line 10: there are numbers after EOF"),
    ],
)
def test_a_fault_is_refused_by_line(old, new, message):
    with pytest.raises(ValueError, match=message):
        read(CLEAN.replace(old, new))


def test_a_matrix_that_claims_a_billion_points_is_refused_before_allocating():
    with pytest.raises(ValueError, match="line 1: DIMENSION calls for 499999999500000000 weights"):
        read(
            "DIMENSION: 1000000000\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
            "EDGE_WEIGHT_SECTION\n1 2 3"
        )


def test_geom_is_decimal_degrees_and_whole_metres():
    problem = read(HEAD.replace("EUC_2D", "GEOM") + "1 0 0\n2 0 0.5\n3 0 1.5\n")
    assert tspdpr.distance_matrix(problem)[0].tolist() == [0, 55662, 166986]


@pytest.mark.parametrize("kind", ["CEIL_2D", "ATT", "GEO"])
def test_rounding_that_swallows_the_distances_is_warned_of(kind):
    def nodes(scale):
        points = np.random.default_rng(0).random((30, 2)) * scale
        lines = "".join(f"{at} {x} {y}\n" for at, (x, y) in enumerate(points, 1))
        return f"EDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{lines}"

    with pytest.warns(UserWarning, match=f"{kind} rounds each distance"):
        read(nodes(0.01))
    assert len(read(nodes(80))) == 30


def test_fixed_edges_go_by_the_files_node_numbers():
    assert read(CLEAN.replace("EOF", "FIXED_EDGES_SECTION\n3 1\n-1")).fixed_edges.tolist() == [
        [2, 0]
    ]
    renumbered = HEAD + "10 0 0\n30 1 1\n20 2 2\nFIXED_EDGES_SECTION\n20 10\n-1\n"
    assert read(renumbered).fixed_edges.tolist() == [[2, 0]]
