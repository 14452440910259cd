"""Seeded problems of every kind, with slow and plain references."""

import itertools
from dataclasses import dataclass, field, replace

import numpy as np

from tspdpr import Problem

KINDS = ("asymmetric", "sparse", "sparse-symmetric", "strokes", "one-way", "vectors", "points")
# In these a tour also chooses a row of each set, or the vertex at which it enters each path.
CHOICE_KINDS = ("sets", "asymmetric-sets", "paths", "one-way-paths")


@dataclass
class Case:
    problem: Problem
    costs: np.ndarray  # [row, way to enter it, next row, way to enter that]
    options: dict
    groups: np.ndarray
    fixed: list
    precedence: list = field(default_factory=list)
    sets: np.ndarray | None = None  # of each row
    home: np.ndarray | None = None  # [from home or back to it, row, way]
    vertices: list | None = None  # [path][way]: where it is entered


def random_case(kind, size, seed, grouped=False, constrained=True, pairs=0, home=False):
    """The constraints, and one way through the missing arcs, come from a hidden order.

    It has up to that number of precedence `pairs`.
    """
    rng = np.random.default_rng(seed)
    groups = rng.integers(3 if grouped else 1, size=size)
    groups = np.unique(groups, return_index=True, return_inverse=True)
    groups = np.argsort(np.argsort(groups[1]))[groups[2]]
    hidden = rng.permutation(size)
    hidden = hidden[np.argsort(groups[hidden], kind="stable")].tolist()
    options, fixed = {"closed": True}, []
    if constrained:
        options["closed"] = bool(rng.integers(2))
        if rng.integers(2):
            options["start"] = hidden[0]
        if rng.integers(2) and not options["closed"]:
            options["end"] = hidden[-1]
        share = rng.choice([0, 0.3])
        legs = itertools.pairwise(hidden)
        fixed = [(a, b) for a, b in legs if rng.random() < share and groups[a] == groups[b]]
    places = np.sort(rng.integers(size, size=(pairs, 2))) if pairs else []
    precedence = [(hidden[a], hidden[b]) for a, b in places if a < b]
    if precedence and options["closed"] and not home:
        options["start"] = hidden[0]
    extras = {"fixed_edges": fixed, "groups": groups if grouped else None, "precedence": precedence}
    if home:
        extras["home"] = rng.random(11 if kind == "vectors" else 2) * 4
    case = Case(None, None, options, groups, fixed, precedence)
    if kind in CHOICE_KINDS:
        return (_with_sets if "sets" in kind else _with_paths)(case, kind, rng, extras)
    if kind in ("strokes", "one-way"):
        ends = rng.integers(rng.choice([4, 1000]), size=(size, 2, 2)).astype(float)
        is_dot = rng.random(size) < rng.choice([0, 0.3, 1], p=[0.5, 0.4, 0.1])
        ends[is_dot, 1] = ends[is_dot, 0]
        problem = Problem.from_strokes(ends[:, 0], ends[:, 1], None, kind == "strokes", **extras)
        ways = 1 if kind == "one-way" else 2
        return _placed(case, problem, ends[:, :ways], ends[:, ::-1][:, :ways])
    if kind in ("vectors", "points"):
        points = rng.random((size, 11 if kind == "vectors" else 2))
        return _placed(case, Problem(points, "euclidean", **extras), *[points[:, None]] * 2)
    matrix = rng.integers(-20, 100, (size, size)).astype(float)
    if kind != "asymmetric":
        exists = rng.random((size, size)) < (0.3 if kind == "sparse" else 0.6)
        exists[hidden, np.roll(hidden, -1)] = True
        if kind == "sparse-symmetric":
            exists[np.roll(hidden, -1), hidden] = True
        matrix[~exists] = np.inf
    if kind == "sparse-symmetric":
        matrix = matrix + matrix.T
    problem = Problem.from_matrix(matrix, **extras)
    return replace(case, problem=problem, costs=matrix[:, None, :, None])


def _placed(case, problem, entries, exits):
    """The entries and the exits are indexed [row, way, axis]."""
    costs = np.linalg.norm(exits[:, :, None, None] - entries, axis=-1)
    home = None
    if problem.home is not None:
        home = np.linalg.norm(np.array([entries, exits]) - problem.home, axis=-1)
    return replace(case, problem=problem, costs=costs, home=home)


def _with_sets(case, kind, rng, extras):
    """Each row so far is the first of its set. The others follow them all."""
    size = len(case.groups)
    sets = np.append(np.arange(size), rng.integers(size, size=size + 1))
    case = replace(case, sets=sets, groups=case.groups[sets])
    extras |= {"one_of": sets, "groups": None if extras["groups"] is None else case.groups}
    if kind == "sets":
        points = 4 * rng.random((len(sets), 1, 2))
        return _placed(case, Problem(points[:, 0], **extras), points, points)
    matrix = rng.integers(-20, 100, (len(sets), len(sets))).astype(float)
    problem = Problem.from_matrix(matrix, **extras)
    return replace(case, problem=problem, costs=matrix[:, None, :, None])


def _with_paths(case, kind, rng, extras):
    """Triangles, open paths and dots. A path with fewer than three ways repeats one."""
    paths, vertices = [], []
    for shape in rng.choice(["loop", "open", "dot"], len(case.groups), p=[0.5, 0.4, 0.1]):
        corners = 3 * rng.random(2) + rng.random((3, 2))
        paths.append(corners[{"loop": [0, 1, 2, 0], "open": [0, 1, 2], "dot": [0]}[shape]])
        ways = {"loop": [0, 1, 2], "open": [0, 2 * (kind == "paths"), 0], "dot": [0, 0, 0]}
        vertices.append(ways[shape])
    entries = np.array([path[ways] for path, ways in zip(paths, vertices, strict=True)])
    exits = entries.copy()
    for row, path in enumerate(paths):
        if len(path) == 3:
            exits[row] = path[::-1][vertices[row]]
    problem = Problem.from_paths(paths, reversible=kind == "paths", **extras)
    return _placed(replace(case, vertices=vertices), problem, entries, exits)


def is_allowed(case, order):
    closed, start, end = (case.options.get(name) for name in ("closed", "start", "end"))
    wraps = closed and not case.groups.any() and case.home is None
    sets = range(len(order)) if case.sets is None else case.sets
    place = {sets[row]: at for at, row in enumerate(order)}
    legs = set(itertools.pairwise([*order, *order[:wraps]]))
    if case.problem.symmetric:
        legs |= {(b, a) for a, b in legs}
    return (
        start in (None, order[0])
        and end in (None, order[-1])
        and legs.issuperset(case.fixed)
        and all(place[sets[a]] < place[sets[b]] for a, b in case.precedence)
        and all(case.groups[a] <= case.groups[b] for a, b in itertools.pairwise(order))
    )


def lengths(case, orders, flips):
    legs = case.costs[orders, flips, np.roll(orders, -1, -1), np.roll(flips, -1, -1)]
    if case.home is None:
        return legs[..., : None if case.options["closed"] else -1].sum(axis=-1)
    out, back = (case.home[at][orders[..., at], flips[..., at]] for at in (0, -1))
    return out + legs[..., :-1].sum(axis=-1) + case.options["closed"] * back


def brute_force(case):
    size, ways = case.costs.shape[:2]
    sets = np.arange(size) if case.sets is None else case.sets
    members = [np.flatnonzero(sets == each).tolist() for each in range(sets.max() + 1)]
    orders = [
        order
        for rows in itertools.product(*members)
        for order in itertools.permutations(rows)
        if is_allowed(case, order)
    ]
    flips = list(itertools.product(range(ways), repeat=len(members)))
    return lengths(case, np.array(orders)[:, None], np.array(flips)).min()


def check_attempt(case, tour):
    """It may take missing arcs."""
    order = tour.order.tolist()
    sets = np.arange(len(case.problem)) if case.sets is None else case.sets
    assert sorted(sets[order]) == list(range(sets.max() + 1))
    assert is_allowed(case, order)
    flips = np.zeros(len(order), int) if tour.flipped is None else tour.flipped.astype(int)
    if case.vertices is not None:
        visits = zip(order, tour.entry, strict=True)
        flips = np.array([case.vertices[row].index(vertex) for row, vertex in visits])
    assert np.isclose(tour.length, lengths(case, tour.order, flips))


def check(case, tour):
    check_attempt(case, tour)
    assert np.isfinite(tour.length)
