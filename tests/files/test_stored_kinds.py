"""Files that the second release (ddb5e2d) wrote under NumPy 1.24. Never write them afresh.

Each pickle holds a problem, its tour, plain facts about both, and the files that `write` made.
"""

import io
import json
import pickle
from pathlib import Path
from types import SimpleNamespace

import pytest

import tspdpr

FOLDER = Path(__file__).parent / "stored" / "with_kinds"


@pytest.fixture(params=sorted(path.stem for path in FOLDER.glob("*.pickle")))
def stored(request):
    return SimpleNamespace(**pickle.loads((FOLDER / f"{request.param}.pickle").read_bytes()))


def content(data, format):
    """Leave out what a newer library or a newer release may write differently."""
    if format == "parquet":
        return pytest.importorskip("pyarrow.parquet").read_table(io.BytesIO(data)).to_pylist()
    if format == "xlsx":
        book = pytest.importorskip("openpyxl").load_workbook(io.BytesIO(data))
        return list(book.active.values)
    return data.partition(b"DIMENSION")[2] if format == "tour" else data


def test_a_problem_and_its_tour_open_whole(stored):
    problem, tour = pickle.loads(pickle.dumps(stored.problem)), stored.tour
    for name in {name for each in (problem, tour) for name in dir(each) if name[0] != "_"}:
        getattr(problem if name in dir(problem) else tour, name)
    assert stored.facts == {
        "size": len(problem),
        "metric": problem.metric,
        "name": problem.name,
        "labels": problem.labels,
        "symmetric": problem.symmetric,
        "fixed_edges": problem.fixed_edges.tolist(),
        "order": tour.order.tolist(),
        "length": tour.length,
        "flipped": None if tour.flipped is None else tour.flipped.tolist(),
    }


def test_a_problem_keeps_its_constraints_and_so_its_optimum(stored):
    assert stored.tour.stop_reason == "optimal"
    assert tspdpr.solve(stored.problem).length == pytest.approx(stored.tour.length)


def test_a_problem_is_written_as_it_was(stored):
    for format in {stored.format, "csv", "tour"}:
        expected = content(stored.files[format], format)
        tspdpr.write(file := io.BytesIO(), stored.problem, stored.tour, format=format)
        assert content(file.getvalue(), format) == expected


@pytest.mark.parametrize("format", ["json", "tour", "csv"])
def test_a_tour_file_is_read(stored, format):
    tour = tspdpr.read_tour(io.BytesIO(stored.files[format]), stored.problem)
    assert tour.order.tolist() == stored.facts["order"]
    assert tour.length == pytest.approx(stored.facts["length"])
    assert stored.facts["flipped"] == (None if tour.flipped is None else tour.flipped.tolist())


def test_json_with_a_lower_bound_is_read():
    record = json.loads((FOLDER / "bounded.json").read_text())
    tour = tspdpr.read_tour(FOLDER / "bounded.json", tspdpr.read("holes.drl"))
    assert (tour.order.tolist(), tour.length) == (record["order"], record["length"])
    assert "lower_bound" in record
