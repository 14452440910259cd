"""Call the public functions with awkward inputs: python tests/fuzz/fuzz_functions.py SECONDS

A call must give a right result or a clear error, with no warning, crash or hang. It is best run on
the wheel that `tools/check.py bounds` or `sanitizers` installs.
"""

import argparse
import faulthandler
import math
import random
import time
import traceback
import warnings
from collections import Counter
from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np

import tspdpr
from tspdpr._api.search import find_tour
from tspdpr._kernels.base.metric import DIMENSIONS
from tspdpr._solver.construction.recipe import CLASSIC_METHODS, METHODS, THESIS_METHODS
from tspdpr._solver.search.tuning import DEFAULT, Tuning

HANG_SECONDS = 60
# Takes small inputs down the path of large ones.
SMALL_REGIONS = Tuning(whole_points=64, region_points=32, matrix_whole_points=64)
VECTOR_METRICS = ["euclidean", "manhattan", "chebyshev", "cosine"]
# How `construct` refuses a kind of problem.
REFUSALS = ("plane", "cannot take")
JUNK = [
    *(None, True, -1, 0, 1, 2**31, 2**63, 2**64, 10**400, -0.0, 0.5, math.nan, math.inf, 1j),
    *("", "1", b"1", [], [[]], [None], {}, {1}, (1, 2), object(), np.int8(1), np.float32(2)),
    *(np.array(1), np.array([1, 2]), np.zeros((2, 2, 2)), np.array([["a", "b"]]), bool),
]


def awkward_points(chance, rng, size, width):
    along = rng.random((size, 1))
    points = chance.choice(
        [
            lambda: rng.random((size, width)),
            lambda: rng.integers(chance.choice([1, 2, 5, 30]), size=(size, width)),
            lambda: along * rng.integers(-2, 3, width),
            lambda: along * rng.random(width) + rng.integers(3, size=(size, width)),
            lambda: np.cos(2 * np.pi * along + np.pi / 2 * np.arange(width)),
            lambda: rng.normal(size=(size, width)) * 10 ** (chance.choice([9, 140]) * along),
            lambda: rng.normal(size=(size, width)) * 10 ** (-320 * along),
            lambda: rng.integers(4, size=(size, width)) + 1e-15 * rng.random((size, width)),
        ]
    )()
    scale = chance.choice([1, 1, 1, 0.1, 89, 1e-9, 1e9, 1e-139, 1e149])
    with np.errstate(all="ignore"):
        return points * scale + chance.choice([0, 0, 0, 0.7, 1e9, -1e15])


def awkward_matrix(chance, rng, size):
    values = awkward_points(chance, rng, size, size).astype(float)
    values[rng.random(values.shape) < chance.choice([0, 0, 0, 0, 0.02, 0.5, 0.95])] = np.inf
    for _ in range(chance.choice([0, 0, 1, 2])):
        share = chance.choice([0.3, 2, 0.3 * size, 0.9 * size]) / (size + 1)
        values[rng.random(values.shape) < share] = chance.choice([-1e140, -1e18, -1e9, 1e9, 1e18])
    return values if chance.random() < 0.4 else np.triu(values) + np.triu(values).T


def awkward_maker(chance, rng, is_plain):
    """A function that makes one problem, with any fixed edges and groups."""
    size = chance.randint(0, chance.choice([5, 16, 40, 200, 700]))
    kind = chance.choice(["matrix", "vectors", "strokes", *["points"] * (17 if is_plain else 1)])
    if kind == "matrix":
        return partial(tspdpr.Problem.from_matrix, awkward_matrix(chance, rng, size))
    if kind == "vectors":
        metric, width = chance.choice(VECTOR_METRICS), chance.choice([1, 4, 9, 40])
    else:
        metric = "euclidean" if chance.random() < 0.6 else chance.choice(sorted(DIMENSIONS))
        width = 3 if metric.endswith("3D") else chance.choice([2, 2, 2, 3])
    if kind != "strokes":
        return partial(tspdpr.Problem, awkward_points(chance, rng, size, width), metric)
    starts, ends = awkward_points(chance, rng, 2 * size, width).reshape(2, size, width)
    # Apart, as dots, or end to end.
    ends = chance.choice([ends, ends, starts, np.roll(starts, 1, axis=0)])
    return partial(tspdpr.Problem.from_strokes, starts, ends, metric, chance.random() < 0.6)


class Constrained:
    """A problem with ends, groups and fixed edges, all of which a hidden order satisfies."""

    def __init__(self, chance, make):
        size, count, turns = len(make()), chance.choice([1, 1, 1, 2, 9, 999]), {}
        self.groups = [turns.setdefault(chance.randrange(count), len(turns)) for _ in range(size)]
        self.hidden = sorted(chance.sample(range(size), size), key=self.groups.__getitem__)
        share = chance.choice([0, 0, 0, 0.02, 0.5, 0.95, 1])
        inside = [(a, b) for a, b in pairwise(self.hidden) if self.groups[a] == self.groups[b]]
        edges = [edge for edge in inside if chance.random() < share]
        self.problem = make(fixed_edges=edges, groups=self.groups)
        self.ends = {"closed": chance.random() < 0.5}
        if size and chance.random() < 0.5:
            self.ends["start"] = self.hidden[0]
        if size and chance.random() < 0.5 and not self.ends["closed"]:
            self.ends["end"] = self.hidden[-1]

    def length(self, order):
        return tspdpr.tour_length(self.problem, order, closed=self.ends["closed"])

    def search(self, *given, **options):
        try:
            tour = find_tour(self.problem, *given, **self.ends, **options)
            assert tour.length < math.inf
        except tspdpr.NoTourError as error:
            tour, verdict = error.tour, str(error)
            assert tour.length == math.inf
            assert "was found" in verdict or self.length(self.hidden) == math.inf
        assert_valid(self.problem, tour)
        order = tour.order.tolist()
        assert "start" not in self.ends or order[0] == self.ends["start"]
        assert "end" not in self.ends or order[-1] == self.ends["end"]
        assert [self.groups[row] for row in order] == sorted(self.groups)
        return tour


def search_options(chance, size):
    options = {"seed": chance.getrandbits(64), "workers": chance.choice([1, 1, 2])}
    options |= chance.choice(
        [{}, {"kicks": chance.randint(0, 5 * size)}, {"time_limit": chance.random() ** 4 / 30}]
    )
    return options | {"tuning": chance.choice([SMALL_REGIONS, DEFAULT])}


def construction_options(chance):
    options = {
        "method": chance.choice([*METHODS, "multilevel"]),
        "relocate": chance.choice([None, "point", "fragment", "angle"]),
        "subtour": chance.choice([None, None, "hull", "superhull"]),
        "engine": chance.choice(["auto", "spatial"]),
    }
    if options["method"] in CLASSIC_METHODS:
        options["subtour"] = None
    if options["relocate"] == "fragment":
        options["max_fragment"] = chance.choice([None, 1, 2, 50, 2**31 - 1])
    if options["subtour"] == "superhull":
        options["superhull_tolerance"] = chance.choice([None, 0, 1e-300, 0.5, 1e300])
    return options


def assert_valid(problem, tour):
    assert sorted(tour.order) == list(range(len(problem)))
    assert tour.length == tspdpr.tour_length(problem, tour)
    steps = np.diff(np.argsort(tour.order)[problem.fixed_edges])
    allowed = [1, 1 - len(problem)] if tour.closed else [1]
    assert (np.isin(steps, allowed) | (problem.symmetric & np.isin(-steps, allowed))).all()


def try_solve(chance, make):
    case = Constrained(chance, make)
    case.search(**search_options(chance, len(case.problem)))


def try_improve(chance, make):
    case = Constrained(chance, make)
    size = len(case.problem)
    options = search_options(chance, size)
    if chance.random() < 0.4:  # It need not keep the constraints.
        case.search(chance.sample(range(size), size), **options)
    else:
        given = case.hidden if chance.random() < 0.5 else case.search(kicks=0)
        assert case.search(given, **options).length <= case.length(given)


def try_bound(chance, make):
    case = Constrained(chance, make)
    bound = tspdpr.lower_bound(case.problem, chance.random() ** 4 / 30, **case.ends)
    assert bound <= case.search().length


def try_construct(chance, make):
    problem, options = make(), construction_options(chance)
    tour = tspdpr.construct(problem, **options)
    assert_valid(problem, tour)
    assert tspdpr.trace(problem, **options).tour == tour


def try_engines(chance, make):
    problem = make()
    options = {"method": chance.choice(THESIS_METHODS), "relocate": chance.choice([None, "point"])}
    tours = [tspdpr.construct(problem, engine=each, **options) for each in ("matrix", "spatial")]
    assert tours[0] == tours[1]
    assert len(set(hull := tspdpr.convex_hull(problem).tolist())) == len(hull)


def try_junk(chance, make):
    problem, three = make(), [(0, 0), (1, 1), (2, 0)]
    order = range(len(problem))
    searching = {"problem": problem, "kicks": 20, "time_limit": 0.05, "closed": False}
    searching |= {"start": None, "end": None, "seed": 0, "workers": 1, "progress": None}
    searching |= {"executor": None}
    extras = dict.fromkeys(["name", "labels", "fixed_edges", "groups"])
    strokes = {"starts": three, "ends": three[::-1], "metric": None, "reversible": True}
    bounding = {"problem": problem, "start": None, "end": None, "closed": False}
    function, arguments = chance.choice(
        [
            (tspdpr.solve, searching),
            (tspdpr.improve, searching | {"tour": order}),
            (tspdpr.solve_many, {"problems": [problem], "executor": None, "workers": 1}),
            (tspdpr.construct, construction_options(chance) | {"problem": problem, "seed": 0}),
            (tspdpr.tour_length, {"problem": problem, "order": order, "closed": None}),
            (tspdpr.convex_hull, {"problem": problem}),
            (tspdpr.distance_matrix, {"problem": problem}),
            (partial(tspdpr.lower_bound, time_limit=0), bounding),
            (tspdpr.lower_bound, {"problem": three, "time_limit": None}),
            (tspdpr.Problem, extras | {"points": three, "metric": None}),
            (tspdpr.Problem.from_matrix, extras | {"matrix": np.tri(3), "display": None}),
            (tspdpr.Problem.from_strokes, extras | strokes),
        ]
    )
    arguments[chance.choice(list(arguments))] = chance.choice(JUNK)
    with suppress(TypeError, ValueError):
        function(**arguments)


def try_one(seed):
    chance, rng = random.Random(seed), np.random.default_rng(seed)
    plain = [try_construct, try_engines]
    attempt = chance.choice([try_solve, try_improve, try_bound, try_junk, try_construct, *plain])
    make = awkward_maker(chance, rng, attempt in plain)
    try:
        make()
    except ValueError:
        return "refused as a problem"
    try:
        attempt(chance, make)
    except ValueError as error:
        if attempt not in plain or not any(words in str(error) for words in REFUSALS):
            raise
        return "refused for its kind"
    return attempt.__name__


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("seconds", type=float)
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    parser.add_argument("--verbose", action="store_true", help="name each case, to find a crash")
    options = parser.parse_args()
    warnings.simplefilter("error")
    faulthandler.enable()
    outcomes, seed, deadline = Counter(), options.seed, time.monotonic() + options.seconds
    while time.monotonic() < deadline:
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        if options.verbose:
            print(seed, flush=True)
        try:
            outcomes[try_one(seed)] += 1
        except Exception as error:
            outcomes["FAULT"] += 1
            place = traceback.extract_tb(error.__traceback__)[-1]
            print(f"--seed {seed}: {error!r} in {place.name}, line {place.lineno}", flush=True)
        seed += 1
    print(dict(outcomes))
    raise SystemExit(outcomes["FAULT"] > 0)


if __name__ == "__main__":
    main()
