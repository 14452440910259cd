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
from itertools import pairwise

import numpy as np

import tspdpr
from tspdpr._api.search import find_tour
from tspdpr._solver.tuning import DEFAULT, Tuning

HANG_SECONDS = 60
# Takes small inputs down the path of large ones.
SMALL_REGIONS = Tuning(whole_points=64, region_points=32, matrix_whole_points=64)
METRICS = ["euclidean", "manhattan", "chebyshev", "haversine", "EUC_2D", "CEIL_2D", "ATT", "GEO"]
METHODS = ["cich", "chi", "cca", "greatest-angle", "cheapest", "nearest", "farthest", "arbitrary"]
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


def awkward_problem(chance, rng):
    size = chance.randint(0, chance.choice([5, 16, 40, 200, 700]))
    if chance.random() < 0.2:
        values = awkward_points(chance, rng, size, size)
        return tspdpr.Problem.from_matrix(np.triu(values) + np.triu(values).T)
    points = awkward_points(chance, rng, size, chance.choice([2, 2, 2, 3]))
    return tspdpr.Problem(points, chance.choice([*METRICS, *["euclidean"] * 8]))


def search_options(chance, size):
    options = {"seed": chance.getrandbits(64), "workers": chance.choice([1, 1, 2])}
    options |= chance.choice(
        [{}, {"kicks": chance.randint(0, 5 * size)}, {"time_limit": chance.random() ** 4 / 30}]
    )
    options["tuning"] = chance.choice([SMALL_REGIONS, DEFAULT])
    options["closed"] = chance.random() < 0.5
    ends = ["start"] if options["closed"] else ["start", "end"]
    for end, row in zip(ends, chance.sample(range(size), min(size, 2)), strict=False):
        if chance.random() < 0.5:
            options[end] = row
    return options


def construction_options(chance):
    options = {
        "method": chance.choice([*METHODS, "multilevel", "multilevel"]),
        "relocate": chance.choice([None, "point", "fragment", "angle"]),
        "subtour": chance.choice([None, None, "hull", "superhull"]),
        "engine": chance.choice(["auto", "spatial"]),
    }
    if options["relocate"] == "fragment":
        options["max_fragment"] = chance.choice([None, 1, 2, 50, 2**31 - 1])
    if options["subtour"] == "superhull":
        options["superhull_tolerance"] = chance.choice([None, 0, 1e-300, 0.5, 1e300])
    return options


def assert_valid(problem, tour, options):
    assert sorted(tour.order) == list(range(len(problem)))
    assert tour.length == tspdpr.tour_length(problem, tour)
    assert options.get("start") is None or tour.order[0] == options["start"]
    assert options.get("end") is None or tour.order[-1] == options["end"]
    steps = np.abs(np.diff(np.argsort(tour.order)[problem.fixed_edges]))
    assert np.isin(steps, [1, len(problem) - 1] if tour.closed else [1]).all()


def with_fixed_edges(chance, problem, options):
    """Mostly none, or else some edges of a random tour or path that has the right ends."""
    start, end = options.get("start"), options.get("end")
    order = [row for row in range(len(problem)) if row not in (start, end)]
    chance.shuffle(order)
    order = [row for row in (start, *order, end) if row is not None]
    share = chance.choice([0, 0, 0, 0.02, 0.5, 0.95, 1])
    edges = [edge for edge in pairwise(order) if chance.random() < share]
    if problem.matrix is not None:
        return tspdpr.Problem.from_matrix(problem.matrix, fixed_edges=edges)
    return tspdpr.Problem(problem.points, problem.metric, fixed_edges=edges)


def try_solve(chance, problem):
    options = search_options(chance, len(problem))
    problem = with_fixed_edges(chance, problem, options)
    assert_valid(problem, find_tour(problem, **options), options)


def try_improve(chance, problem):
    options = search_options(chance, len(problem))
    order = chance.sample(range(len(problem)), len(problem))
    if chance.random() < 0.5:
        order = tspdpr.solve(problem, kicks=0).order
    problem = with_fixed_edges(chance, problem, options)
    tour = find_tour(problem, order, **options)
    assert_valid(problem, tour, options)
    if not options.keys() & {"start", "end"} and not len(problem.fixed_edges):
        assert tour.length <= tspdpr.tour_length(problem, order, closed=options["closed"])


def try_construct(chance, problem):
    options = construction_options(chance)
    tour = tspdpr.construct(problem, **options)
    assert_valid(problem, tour, {})
    assert tspdpr.trace(problem, **options).tour == tour


def try_engines(chance, problem):
    options = {"method": chance.choice(METHODS[:3]), "relocate": chance.choice([None, "point"])}
    tours = [tspdpr.construct(problem, engine=each, **options) for each in ("matrix", "spatial")]
    assert tours[0] == tours[1]
    assert len(set(hull := tspdpr.convex_hull(problem).tolist())) == len(hull)


def try_junk(chance, problem):
    order = range(len(problem))
    searching = {"problem": problem, "kicks": 20, "time_limit": 0.05, "closed": False}
    searching |= {"start": None, "end": None, "seed": 0, "workers": 1, "progress": None}
    function, arguments = chance.choice(
        [
            (tspdpr.solve, searching),
            (tspdpr.improve, searching | {"tour": order}),
            (tspdpr.solve_many, {"problems": [problem], "executor": None, "workers": 1}),
            (tspdpr.construct, construction_options(chance) | {"problem": problem, "seed": 0}),
            (tspdpr.tour_length, {"problem": problem, "order": order, "closed": None}),
            (tspdpr.convex_hull, {"problem": problem}),
            (tspdpr.distance_matrix, {"problem": problem}),
            (tspdpr.Problem, {"points": [(0, 0)], "metric": None, "name": None, "labels": None}),
            (tspdpr.Problem, {"points": [(0, 0), (1, 1), (2, 0)], "fixed_edges": None}),
            (tspdpr.Problem.from_matrix, {"matrix": [[0]], "labels": None, "display": None}),
        ]
    )
    arguments[chance.choice(list(arguments))] = chance.choice(JUNK)
    with suppress(TypeError, ValueError):
        function(**arguments)


def try_one(seed):
    chance, rng = random.Random(seed), np.random.default_rng(seed)
    try:
        problem = awkward_problem(chance, rng)
    except ValueError:
        return "refused as a problem"
    attempt = chance.choice([try_solve, try_improve, try_construct, try_engines, try_junk])
    try:
        attempt(chance, problem)
    except ValueError as error:
        if "plane" not in str(error):
            raise
        return "refused for want of a plane"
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
