"""Tables as routing tools and catalogues write them."""

import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import tspdpr

INF = np.inf
COSTS = [[0, 5, 9999], [7, 0, 2], [3, 9999, 0]]
ROWS = "\n".join(" ".join(map(str, row)) for row in COSTS)


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        ROWS,
        "from,to,cost\n0,1,5\n0,2,9999\n1,0,7\n1,2,2\n2,0,3\n2,1,9999",
        npy(np.array(COSTS, np.int16)),
        json.dumps({"durations": COSTS}),
        "TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
        f"EDGE_WEIGHT_SECTION\n{ROWS}",
        pd.DataFrame(COSTS),
    ],
    ids=["square", "pairs", "npy", "json", "tsplib", "frame"],
)
def test_missing_names_the_cost_of_a_missing_arc(read, content):
    reader = tspdpr.read if isinstance(content, pd.DataFrame) else read
    problem = reader(content, metric="matrix", missing=9999)
    assert problem.matrix.tolist() == [[0, 5, INF], [7, 0, 2], [3, INF, 0]]


def test_missing_applies_to_triangles_and_to_rounded_floats(read):
    expected = [[0, 4, INF], [4, 0, 6], [INF, 6, 0]]
    assert read("0\n4 0\n0 6 0", metric="matrix", missing=0).matrix.tolist() == expected
    condensed = npy(np.array([4, 2147483647, 6], np.float32))
    assert read(condensed, metric="matrix", missing=2147483647).matrix.tolist() == expected


def test_missing_is_refused_for_points_and_must_be_a_number(read):
    with pytest.raises(ValueError, match="applies only to costs"):
        read("x,y\n1,2\n3,4", missing=0)
    with pytest.raises(TypeError, match="missing must be a number"):
        read(ROWS, metric="matrix", missing="0")


EDGES = "id,source,target,length,cost,reverse_cost,cost_s,reverse_cost_s\n"
EDGES += "1,1,2,9,4,5,40,50\n2,2,3,9,3,-1,30,-10\n3,1,3,9,-1,7,-10,70\n4,2,1,9,8,2,80,20"


@pytest.mark.parametrize(("columns", "scale"), [(None, 1), (["cost"], 1), (["cost_s"], 10)])
def test_pgrouting_gives_each_direction_its_cheapest_edge(read, columns, scale):
    problem = read(EDGES, metric="matrix", columns=columns)
    assert (problem.matrix / scale).tolist() == [[0, 2, INF], [5, 0, 3], [7, INF, 0]]


def test_a_solomon_file_is_told_what_is_ignored():
    with pytest.warns(UserWarning, match="ignored the time windows and demands.*PyVRP"):
        assert len(tspdpr.read("solomon.txt")) == 7


@pytest.mark.parametrize("header", ["ra,dec", "RAJ2000,DEJ2000", "Right Ascension,Decl."])
def test_sky_coordinates_are_flat_with_a_warning_or_spherical_on_request(read, header):
    content = f"{header},mag\n359.5,10.5,3\n0.5,11.5,4"
    with pytest.warns(UserWarning, match="for flat coordinates; to measure on the sphere"):
        assert read(content).metric == "euclidean"
    assert read(content, metric="euclidean").points.tolist() == [[359.5, 10.5], [0.5, 11.5]]
    for columns in (None, [0, 1], [1, 0]):
        points = read(content, metric="haversine", columns=columns).points
        assert points.tolist() == [[10.5, 359.5], [11.5, 0.5]]


def test_a_stop_is_the_same_however_its_number_is_spelled(read):
    problem = read(EDGES.replace("4,2,1,", "4,2.0,1E0,"), metric="matrix")
    assert (problem.labels, problem.matrix[0, 1]) == (("1", "2", "3"), 2)


@pytest.mark.parametrize(
    ("row", "cause"),
    [("5,NaN,2,9,1,1,1,1", "a stop has no name"), ("Sum,7,9,36,14,13,140,130", "the totals")],
)
def test_a_row_that_is_no_edge_is_refused(read, row, cause):
    with pytest.raises(ValueError, match=f"line 6: .*{cause}"):
        read(f"{EDGES}\n{row}", metric="matrix")


def test_a_long_list_of_few_pairs_is_not_made_a_square(read):
    size = 5000
    ring = "from,to,km\n" + "".join(f"{at},{(at + 1) % size},{1 + at % 3}\n" for at in range(size))
    forwards, length = np.arange(size), sum(1 + at % 3 for at in range(size))
    with pytest.warns(UserWarning, match="listed only one way counts for both directions"):
        two_way = read(ring + "0,2,-1", metric="matrix", missing=-1)
    one_way = read(ring + "1,0,9", metric="matrix")
    lengths = [
        tspdpr.tour_length(problem, order)
        for problem in (two_way, one_way)
        for order in (forwards, forwards[::-1])
    ]
    assert lengths == [length, length, length, INF]
    assert len(pickle.dumps(two_way)) < 100 * size
