"""Seeded problems of every kind, with slow and plain references."""

import itertools
from dataclasses import dataclass, field

import numpy as np

from tspdpr import Problem

KINDS = ("asymmetric", "sparse", "sparse-symmetric", "strokes", "one-way", "vectors", "points")


@dataclass
class Case:
    problem: Problem
    costs: np.ndarray  # [stop, flipped, next stop, flipped]
    options: dict
    groups: np.ndarray
    fixed: list
    precedence: list = field(default_factory=list)


def random_case(kind, size, seed, grouped=False, constrained=True, pairs=0):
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
    if precedence and options["closed"]:
        options["start"] = hidden[0]
    extras = {"fixed_edges": fixed, "groups": groups if grouped else None, "precedence": precedence}
    if kind in ("strokes", "one-way"):
        ends = rng.integers(rng.choice([4, 1000]), size=(size, 2, 2)).astype(float)
        is_dot = rng.random(size) < rng.choice([0, 0.3, 1], p=[0.5, 0.4, 0.1])
        ends[is_dot, 1] = ends[is_dot, 0]
        problem = Problem.from_strokes(ends[:, 0], ends[:, 1], None, kind == "strokes", **extras)
        costs = np.linalg.norm(ends[:, ::-1, None, None] - ends, axis=-1)
        if kind == "one-way":
            costs = costs[:, :1, :, :1]
        return Case(problem, costs, options, groups, fixed, precedence)
    if kind in ("vectors", "points"):
        points = rng.random((size, 11 if kind == "vectors" else 2))
        matrix = np.linalg.norm(points[:, None] - points, axis=-1)
        problem = Problem(points, "euclidean", **extras)
    else:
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
    return Case(problem, matrix[:, None, :, None], options, groups, fixed, precedence)


def is_allowed(case, order):
    closed, start, end = (case.options.get(name) for name in ("closed", "start", "end"))
    wraps = closed and not case.groups.any()
    legs = set(itertools.pairwise([*order, *order[:wraps]]))
    if case.problem.symmetric:
        legs |= {(b, a) for a, b in legs}
    return (
        start in (None, order[0])
        and end in (None, order[-1])
        and legs.issuperset(case.fixed)
        and all(order.index(a) < order.index(b) for a, b in case.precedence)
        and all(case.groups[a] <= case.groups[b] for a, b in itertools.pairwise(order))
    )


def lengths(case, orders, flips):
    legs = case.costs[orders, flips, np.roll(orders, -1, -1), np.roll(flips, -1, -1)]
    return legs[..., : None if case.options["closed"] else -1].sum(axis=-1)


def brute_force(case):
    size, ways = case.costs.shape[:2]
    orders = [each for each in itertools.permutations(range(size)) if is_allowed(case, each)]
    flips = list(itertools.product(range(ways), repeat=size))
    return lengths(case, np.array(orders)[:, None], np.array(flips)).min()


def check_attempt(case, tour):
    """It may take missing arcs."""
    order = tour.order.tolist()
    assert sorted(order) == list(range(len(case.problem)))
    assert is_allowed(case, order)
    flips = np.zeros(len(order), int) if tour.flipped is None else tour.flipped.astype(int)
    assert np.isclose(tour.length, lengths(case, tour.order, flips))


def check(case, tour):
    check_attempt(case, tour)
    assert np.isfinite(tour.length)
