"""TSPLIB's sequential ordering problems."""

import io

import pytest

import tspdpr

# Without the -1 that puts node 3 before node 2, the path 1 2 3 4 would cost 3.
SOP = """NAME: four.sop
TYPE: SOP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
4
0 1 5 1000000
-1 0 -1 7
-1 6 0 1
-1 -1 -1 0
EOF
"""


def read(text):
    return tspdpr.read(io.StringIO(text))


@pytest.mark.parametrize("text", [SOP, SOP.replace("SECTION\n4", "SECTION")])
@pytest.mark.parametrize("options", [{"closed": False}, {"start": 0}])
def test_the_path_runs_from_the_first_node_to_the_last_and_keeps_the_pairs(text, options):
    problem = read(text)
    tour = tspdpr.solve(problem, **options)
    assert (problem.name, tour.order.tolist(), tour.length) == ("four", [0, 2, 1, 3], 18)
    assert problem.precedence.tolist() == [[0, 1], [0, 2], [0, 3], [1, 3], [2, 1], [2, 3]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-1 6 0", "-1 -1 0", "precedence has a cycle"),
        ("FULL_MATRIX", "UPPER_ROW", "must have a FULL_MATRIX"),
        ("EXPLICIT", "EUC_2D", "must be EXPLICIT"),
        ("SECTION\n4", "SECTION\n5", "calls for 16 weights"),
    ],
)
def test_a_faulty_file_is_refused(old, new, message):
    with pytest.raises(ValueError, match=message):
        read(SOP.replace(old, new))


@pytest.mark.parametrize(("name", "best"), [("ESC25", 1681), ("ft70.4", 53530), ("rbg109a", 1038)])
def test_instances_of_the_collection_end_near_their_best_lengths(tsplib, name, best):
    problem = tspdpr.read(tsplib.parent / "sop" / f"{name}.sop.gz")
    assert best <= tspdpr.solve(problem, closed=False, kicks=3000).length <= 1.005 * best
