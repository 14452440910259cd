"""What is promised for good. A change here may add, and may never take away."""

import dataclasses
import inspect

import pytest

import tspdpr

SEARCH = "time_limit=None, kicks=None, gap=None, seed=0, workers=1, start=None, end=None"
CONSTRUCTION = (
    "(problem, method='cca', *, relocate='point', subtour=None, engine='auto', seed=0, "
    "max_fragment=None, superhull_tolerance=None)"
)
FUNCTIONS = {
    "animate": "(problem, trace, *, ax=None, frames=150)",
    "construct": CONSTRUCTION,
    "convex_hull": "(problem)",
    "distance_matrix": "(problem)",
    "improve": f"(problem, tour, *, {SEARCH}, closed=None, progress=None, executor=None)",
    "insert": "(problem, tour, relocate=None)",
    "legs": "(problem, tour)",
    "lower_bound": "(problem, time_limit=None, start=None, end=None, closed=True)",
    "plot": "(problem, tour=None, *, ax=None)",
    "read": (
        "(source, *, metric=None, columns=None, label=None, decimal=None, encoding=None, "
        "missing=None)"
    ),
    "read_tour": "(source, problem)",
    "route": "(problem, tour)",
    "solve": f"(problem, *, {SEARCH}, closed=True, progress=None, executor=None)",
    "solve_many": (
        "(problems, *, executor=None, time_limit=None, kicks=None, gap=None, seed=0, workers=None, "
        "start=None, end=None, closed=True, progress=False)"
    ),
    "tour_length": "(problem, order, *, closed=None)",
    "trace": CONSTRUCTION,
    "write": "(destination, problem, tour, *, format=None)",
}
FIELDS = {
    "Progress": "elapsed length kicks lower_bound",
    "Step": "kind points after",
    "Tour": "order length method relocations closed kicks stop_reason flipped entry lower_bound",
    "Trace": "start steps tour",
}


def plain_signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


def public_names(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_the_public_names():
    assert (
        public_names(tspdpr)
        == set(tspdpr.__all__)
        == {*FUNCTIONS, *FIELDS, "Problem", "NoTourError"}
    )


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_functions_signature(name):
    assert plain_signature(getattr(tspdpr, name)) == FUNCTIONS[name]


@pytest.mark.parametrize("name", FIELDS)
def test_a_results_fields(name):
    fields = dataclasses.fields(getattr(tspdpr, name))
    assert [field.name for field in fields] == FIELDS[name].split()


def test_the_problem_class():
    problem = tspdpr.Problem
    assert (
        plain_signature(problem)
        == "(points, metric=None, *, name=None, labels=None, fixed_edges=None, groups=None, "
        "precedence=None, "
        "one_of=None, home=None)"
    )
    assert (
        plain_signature(problem.from_matrix)
        == "(matrix, *, name=None, labels=None, display=None, fixed_edges=None, groups=None, "
        "precedence=None, "
        "one_of=None)"
    )
    assert plain_signature(problem.from_strokes) == (
        "(starts, ends, metric=None, reversible=True, *, name=None, labels=None, "
        "fixed_edges=None, groups=None, precedence=None, home=None)"
    )
    assert plain_signature(problem.from_paths) == (
        "(paths, metric=None, reversible=True, move_seams=True, inner_first=False, *, name=None, "
        "labels=None, fixed_edges=None, groups=None, precedence=None, home=None)"
    )
    names = {
        "points",
        "matrix",
        "metric",
        "name",
        "labels",
        "display",
        "fixed_edges",
        "precedence",
        "graph",
        "stops",
        "weight",
        "from_graph",
        "from_matrix",
        "from_strokes",
        "symmetric",
        *("from_paths", "paths", "starts", "ends", "reversible", "move_seams", "inner_first"),
        *("groups", "one_of", "home"),
    }
    assert public_names(problem) == names
