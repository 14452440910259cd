import numpy as np
import pytest

from tspdpr import read, solve

HEAD = "NAME: square\nTYPE: HCP\nDIMENSION: 4\nEDGE_DATA_FORMAT: {}\nEDGE_DATA_SECTION\n"


def read_text(tmp_path, text):
    (path := tmp_path / "graph.hcp").write_text(text)
    return read(path)


@pytest.mark.parametrize(
    ("layout", "data"),
    [
        ("EDGE_LIST", "1 3\n3 2\n2 4\n4 1\n3 1\n-1\nEOF\n"),
        ("ADJ_LIST", "1 3 4 -1\n2 3\n4 -1\n3 -1\n-1\n"),
    ],
)
def test_each_edge_costs_one_both_ways(tmp_path, layout, data):
    matrix = read_text(tmp_path, HEAD.format(layout) + data).matrix
    assert np.array_equal(matrix == 1, np.kron(1 - np.eye(2), np.ones((2, 2))))
    assert np.isinf(matrix).sum() == 4


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (HEAD.format("EDGE_LIST") + "1 2\n3 5\n-1\n", "line 7: node 5 is not one of 1 to 4"),
        (HEAD.format("EDGE_LIST") + "1 2\n3 4\n1\n-1\n", "line 8: an edge has one end"),
        (HEAD.format("EDGE_LIST") + "1 2\n-1\n3 4\n", "edges after the closing -1"),
        (HEAD.format("EDGE_LIST") + "1 2\n-1\n", "the edges name fewer nodes"),
        (HEAD.format("MATRIX") + "1 2\n3 4\n", "must be EDGE_LIST or ADJ_LIST"),
        (HEAD.format("EDGE_LIST").replace("HCP", "TSP") + "1 2\n3 4\n", "only in a file of TYPE"),
    ],
)
def test_a_faulty_graph_is_refused(tmp_path, text, complaint):
    with pytest.raises(ValueError, match=complaint):
        read_text(tmp_path, text)


@pytest.mark.parametrize("name", ["alb1000", "alb3000a", "alb5000"])
def test_tsplibs_graphs_get_a_cycle(tsplib, name):
    problem = read(tsplib.parent / "hcp" / f"{name}.hcp.gz")
    assert solve(problem).length == len(problem)
