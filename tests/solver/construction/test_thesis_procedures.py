"""CICH, CHI, CCA and DPR against the literal transcription, and against the thesis's tables."""

import csv
from statistics import mean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tspdpr
from support.layouts import as_tuples, layout, layouts
from support.thesis_reference import Construction

METHODS = ["cich", "chi", "cca"]
ENGINES = ["matrix", "spatial"]


def assert_agrees(reference, points, method, **options):
    for engine in ENGINES:
        tour = tspdpr.construct(points, method, engine=engine, **options)
        assert (tour.order.tolist(), tour.relocations) == (reference.order, reference.moves)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("relocate", [None, "point"])
@settings(max_examples=30)
@given(points=layouts(1, 28))
def test_both_engines_follow_the_transcription(method, relocate, points):
    reference = Construction(as_tuples(points), method, relocate)
    assert_agrees(reference, points, method, relocate=relocate)


@settings(max_examples=40)
@given(layouts(3, 28), st.sampled_from(METHODS), st.sampled_from([0.02, 0.3, 5.0]))
def test_both_engines_follow_the_transcription_from_a_superhull(points, method, tolerance):
    reference = Construction(as_tuples(points), method, "point", tolerance=tolerance)
    assert_agrees(reference, points, method, subtour="superhull", superhull_tolerance=tolerance)


def test_dpr_wraps_round_each_end_of_the_array():
    # A deep superhull is a poor start, from which even the pivot gets moved.
    cases = set()
    for seed in range(130, 190):
        points = layout("uniform", 20, seed)
        reference = Construction(as_tuples(points), "cich", "point", tolerance=1.0)
        assert_agrees(reference, points, "cich", subtour="superhull", superhull_tolerance=1.0)
        cases |= reference.wraps
    assert cases >= {"first point moves", "last point moves", "into the closing edge"}


@pytest.mark.parametrize(
    ("method", "plain", "with_dpr", "moves"),
    [("cich", 23049, 22005, 11), ("chi", 22056, 21609, 8), ("cca", 21673, 21502, 3)],
)
def test_kroa100_gives_the_thesis_figures(tsplib, method, plain, with_dpr, moves):
    points = tspdpr.read(tsplib / "kroA100.tsp").points
    assert tspdpr.construct(points, method, relocate=None).length == pytest.approx(plain, abs=1)
    tour = tspdpr.construct(points, method)
    assert (tour.length, tour.relocations) == (pytest.approx(with_dpr, abs=1), moves)


@pytest.fixture(scope="module")
def table(tsplib, thesis_tables):
    """The rows of the thesis's tables, each with its instance's points."""
    with thesis_tables.open(newline="") as file:
        rows = list(csv.DictReader(file))
    points = {
        name: tspdpr.read(tsplib / f"{name}.tsp").points for name in {r["instance"] for r in rows}
    }
    return [row | {"points": points[row["instance"]]} for row in rows]


def rebuilt(row):
    relocate = "point" if row["dpr"] == "1" else None
    return tspdpr.construct(row["points"], row["method"], relocate=relocate).length


@pytest.mark.parametrize(("dpr", "least"), [("0", 90), ("1", 77)])
def test_most_printed_lengths_match(table, dpr, least):
    pairs = [(rebuilt(row), float(row["expected_length"])) for row in table if row["dpr"] == dpr]
    assert len(pairs) == 111
    assert sum(abs(ours - his) <= max(1.5, 1e-6 * his) for ours, his in pairs) >= least


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dpr", ["0", "1"])
def test_the_mean_excess_is_the_thesis_own(table, optima, method, dpr):
    rows = [row for row in table if (row["method"], row["dpr"]) == (method, dpr)]
    gaps = [(rebuilt(r) - float(r["expected_length"])) / optima[r["instance"]] for r in rows]
    assert abs(100 * mean(gaps)) <= 0.15


@pytest.mark.parametrize(("method", "most"), [("cca", 3.2), ("chi", 3.4)])
def test_fragments_beat_the_thesis_best(table, optima, method, most):
    instances = {row["instance"]: row["points"] for row in table}
    shares = [
        tspdpr.construct(points, method, relocate="fragment").length / optima[name]
        for name, points in instances.items()
    ]
    assert 100 * (mean(shares) - 1) <= most
