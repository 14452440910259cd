"""The engine changes time and memory, never the tour."""

import itertools
import re

import pytest
from hypothesis import given, settings

import tspdpr
from support.layouts import LAYOUTS, layout, layouts

PROCEDURES = list(itertools.product(["cich", "chi", "cca"], [None, "point"]))


def disagreements(points):
    return [
        (method, relocate)
        for method, relocate in PROCEDURES
        if tspdpr.construct(points, method, relocate=relocate, engine="matrix")
        != tspdpr.construct(points, method, relocate=relocate, engine="spatial")
    ]


@settings(max_examples=120)
@given(layouts(2, 200))
def test_the_engines_agree_on_hard_layouts_at_any_scale(points):
    assert not disagreements(points)


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_engines_agree_where_the_tree_is_deep(name):
    assert not disagreements(layout(name, 500))


def test_the_engines_agree_on_every_planar_tsplib_instance_up_to_5000_points(tsplib, optima):
    names = [name for name in optima if int(re.search(r"\d+", name)[0]) <= 5000]
    problems = [tspdpr.read(tsplib / f"{name}.tsp") for name in names]
    planar = [problem for problem in problems if problem.metric in ("EUC_2D", "CEIL_2D", "ATT")]
    assert len(planar) > 70
    assert not [problem.name for problem in planar if disagreements(problem)]


def test_the_engines_take_the_same_steps():
    points = layout("lattice with duplicates", 300)
    assert tspdpr.trace(points, engine="matrix") == tspdpr.trace(points, engine="spatial")


def test_auto_needs_no_matrix_for_a_large_input():
    assert len(tspdpr.construct(layout("one line", 70_000), "cich", relocate=None)) == 70_000


@pytest.mark.parametrize(("far", "engine"), [(1e12, "tree"), (3.4e38, "matrix")])
def test_auto_takes_the_matrix_where_an_outlier_defeats_the_tree(monkeypatch, far, engine):
    points = layout("uniform", 400)
    points[7] = far
    unused = "matrix" if engine == "tree" else "tree"
    monkeypatch.delattr(f"tspdpr._solver.construction.engines._build_with_{unused}")
    assert len(tspdpr.construct(points)) == 400
