"""Every file in TSPLIB reads, and measures as published."""

import numpy as np
import pytest

import tspdpr


def test_every_instance_reads_with_the_size_in_its_name(tsplib, optima):
    assert len(optima) == 110
    for name in optima:
        problem = tspdpr.read(tsplib / f"{name}.tsp")
        assert name.endswith(str(len(problem)))


@pytest.mark.parametrize(
    ("name", "length"), [("pcb442", 221440), ("gr666", 423710), ("att532", 309636)]
)
def test_the_file_order_has_tsplibs_check_length(tsplib, name, length):
    problem = tspdpr.read(tsplib / f"{name}.tsp")
    assert tspdpr.tour_length(problem, range(len(problem))) == length


def test_the_instance_with_a_fixed_edge_solves_to_its_optimum(tsplib):
    problem = tspdpr.read(tsplib / "linhp318.tsp")
    assert problem.fixed_edges.tolist() == [[0, 213]]
    # TSPLIB lists 41345, which leaves out the fixed edge.
    assert tspdpr.solve(problem, kicks=20_000).length == 45214


def test_an_asymmetric_instance_keeps_its_directions(tsplib):
    assert tspdpr.read(tsplib / "br17.atsp").matrix[[2, 3], [3, 2]].tolist() == [72, 74]


def test_every_asymmetric_instance_reads_as_its_numbers_stand(tsplib):
    files = list(tsplib.parent.glob("atsp/*.atsp"))
    if not files:
        pytest.skip("the asymmetric instances are not beside the TSPLIB folder")
    for file in files:
        problem = tspdpr.read(file)
        words = file.read_text().partition("EDGE_WEIGHT_SECTION")[2].replace("EOF", "").split()
        weights = np.array(words, float).reshape(len(problem), len(problem))
        np.fill_diagonal(weights, 0)
        assert not problem.symmetric
        assert np.array_equal(problem.matrix, weights)


def test_every_optimal_tour_measures_its_published_optimum(tsplib, optima):
    files = list(tsplib.glob("*.tour"))
    assert len(files) == 33
    for file in files:
        name = file.name.partition(".")[0]
        assert tspdpr.read_tour(file, tspdpr.read(tsplib / f"{name}.tsp")).length == optima[name]
