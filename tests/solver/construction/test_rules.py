"""Every selection rule with every relocation rule, against its literal form."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tspdpr
from support.layouts import as_tuples, layout, layouts
from support.thesis_reference import Construction

METHODS = ["cich", "chi", "cca", "greatest-angle", "cheapest", "nearest", "farthest", "arbitrary"]


def assert_literal(points, method, relocate, subtour=None, max_fragment=None):
    history = tspdpr.trace(
        points, method, relocate=relocate, subtour=subtour, max_fragment=max_fragment
    )
    reference = Construction(
        as_tuples(points),
        method,
        relocate,
        start=None if subtour else history.start,
        queue=[step.points[0] for step in history.steps if step.kind == "insert"],
        max_fragment=max_fragment,
    )
    assert history.tour.order.tolist() == reference.order
    assert history.tour.relocations == reference.moves
    return reference.moves


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("relocate", [None, "point", "angle", "fragment"])
@settings(max_examples=10)
@given(layouts(2, 24), st.sampled_from([None, "hull"]), st.sampled_from([1, 3, 50]))
def test_each_rule_is_its_literal_form(method, relocate, points, subtour, most):
    assert_literal(points, method, relocate, subtour, most if relocate == "fragment" else None)


@pytest.mark.parametrize("name", ["uniform", "lattice", "lines"])
@pytest.mark.parametrize(("relocate", "most"), [("point", None), ("angle", None), ("fragment", 6)])
def test_relocation_finds_every_move_in_a_larger_tour(name, relocate, most):
    assert assert_literal(layout(name, 110), "arbitrary", relocate, max_fragment=most) > 0


@settings(max_examples=60)
@given(layouts(2, 100))
def test_the_own_starts_are_the_closest_and_the_farthest_pair(points):
    matrix = tspdpr.distance_matrix(points)
    pairs = matrix[np.triu_indices(len(points), 1)]
    for method, wanted in [("nearest", min), ("cheapest", min), ("farthest", max)]:
        first, second = tspdpr.trace(points, method, relocate=None).start
        assert first != second
        assert matrix[first, second] == pytest.approx(wanted(pairs), rel=1e-12, abs=0)


@pytest.mark.parametrize("method", [*METHODS, "multilevel"])
@pytest.mark.parametrize("relocate", ["point", "angle", "fragment"])
def test_every_relocation_shortens_the_subtour(method, relocate):
    points = layout("uniform", 120)
    history = tspdpr.trace(points, method, relocate=relocate)
    lengths = [tspdpr.tour_length(points[rows], range(len(rows))) for rows in history.subtours()]
    gains = [
        before - after
        for step, (before, after) in zip(
            history.steps[1:], itertools.pairwise(lengths), strict=True
        )
        if step.kind == "relocate"
    ]
    assert len(gains) == history.tour.relocations
    assert min(gains) > 0


def test_the_seed_decides_arbitrary_insertion_alone():
    points = layout("uniform", 100)

    def tours(method):
        return {tspdpr.construct(points, method, seed=seed) for seed in (0, 0, 1, 2**64 - 1)}

    assert len(tours("arbitrary")) == 3
    assert len(tours("farthest")) == 1


def test_a_superhull_of_no_tolerance_is_the_hull_and_a_wider_one_keeps_more():
    points = layout("uniform", 300)
    exact, wide = (
        tspdpr.trace(points, subtour="superhull", superhull_tolerance=tolerance).start
        for tolerance in (0, 0.1)
    )
    assert list(exact) == tspdpr.convex_hull(points).tolist()
    assert set(exact) < set(wide)
    assert tspdpr.trace(points * 2.0**40, subtour="superhull").start == wide


@pytest.mark.parametrize(("method", "seed"), [("arbitrary", 85), ("cich", 241), ("farthest", 33)])
def test_runs_move_off_a_straight_stretch_once_it_bends(method, seed):
    # A long edge lowers the slacks along the line, before the points beside it go in.
    rng = np.random.default_rng(seed)
    along, off = rng.exponential(size=110).cumsum(), rng.normal(size=110) * (rng.random(110) < 0.06)
    points = np.column_stack([along, off * (1, 3, 10)[seed % 3]])
    assert assert_literal(points, method, "fragment", max_fragment=4) > 0
