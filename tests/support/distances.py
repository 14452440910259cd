"""Every metric as its definition states it, and the shortest tour by trying them all."""

import math
from itertools import pairwise, permutations

import numpy as np

from tspdpr import Problem


def nint(value):
    return int(value + 0.5)


def gaps(a, b):
    return [abs(x - y) for x, y in zip(a, b, strict=True)]


def straight(a, b):
    return math.sqrt(sum(gap * gap for gap in gaps(a, b)))


def haversine(a, b):
    lat_a, lon_a, lat_b, lon_b = map(math.radians, (*a, *b))
    across = math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_a - lon_b) / 2) ** 2
    return 2 * 6371.0088 * math.asin(min(1, math.sqrt(math.sin((lat_a - lat_b) / 2) ** 2 + across)))


def att(a, b):
    real = math.sqrt(sum(gap * gap for gap in gaps(a, b)) / 10)
    return nint(real) + (nint(real) < real)


def geo(a, b):
    lat_a, lon_a, lat_b, lon_b = (
        3.141592 * (int(value) + 5 * (value - int(value)) / 3) / 180 for value in (*a, *b)
    )
    q1, q2, q3 = math.cos(lon_a - lon_b), math.cos(lat_a - lat_b), math.cos(lat_a + lat_b)
    return int(6378.388 * math.acos(min(1, 0.5 * ((1 + q1) * q2 - (1 - q1) * q3))) + 1)


def geom(a, b):
    lat_a, lon_a, lat_b, lon_b = map(math.radians, (*a, *b))
    sin, cos, across = math.sin, math.cos, lon_a - lon_b
    east = cos(lat_b) * sin(across)
    north = cos(lat_a) * sin(lat_b) - sin(lat_a) * cos(lat_b) * cos(across)
    up = sin(lat_a) * sin(lat_b) + cos(lat_a) * cos(lat_b) * cos(across)
    return int(6378388 * math.atan2(math.hypot(east, north), up) + 1)


FORMULAS = {
    "euclidean": straight,
    "manhattan": lambda a, b: sum(gaps(a, b)),
    "chebyshev": lambda a, b: max(gaps(a, b)),
    "haversine": haversine,
    "EUC_2D": lambda a, b: nint(straight(a, b)),
    "EUC_3D": lambda a, b: nint(straight(a, b)),
    "CEIL_2D": lambda a, b: math.ceil(straight(a, b)),
    "MAN_2D": lambda a, b: nint(sum(gaps(a, b))),
    "MAN_3D": lambda a, b: nint(sum(gaps(a, b))),
    "MAX_2D": lambda a, b: max(map(nint, gaps(a, b))),
    "MAX_3D": lambda a, b: max(map(nint, gaps(a, b))),
    "ATT": att,
    "GEO": geo,
    "GEOM": geom,
}
MATRICES = ["float matrix", "integer matrix", "signed matrix"]
KINDS = [*FORMULAS, "euclidean 3-D", "manhattan 3-D", "chebyshev 3-D", *MATRICES]


def random_problem(kind, size, seed):
    """The matrices are random throughout, and so break the triangle inequality."""
    rng = np.random.default_rng(seed)
    if kind in MATRICES:
        values = rng.integers(0, 20, (size, size)) if "integer" in kind else rng.random((size,) * 2)
        return Problem.from_matrix(values + values.T - ("signed" in kind))
    if kind in ("haversine", "GEO", "GEOM"):
        return Problem(rng.uniform([-89, -180], [89, 180], (size, 2)), kind)
    width = 3 if kind.endswith(("3D", "3-D")) else 2
    return Problem(rng.uniform(-100, 100, (size, width)), kind.split()[0])


def reference_matrix(problem):
    if problem.matrix is not None:
        return problem.matrix.tolist()
    formula, points = FORMULAS[problem.metric], list(enumerate(problem.points.tolist()))
    return [[0 if i == j else formula(a, b) for j, b in points] for i, a in points]


def reference_length(matrix, order, closed=True):
    order = list(order)
    return math.fsum(matrix[a][b] for a, b in pairwise(order + order[:1] if closed else order))


def brute_force_length(matrix, closed=True, start=None, end=None, fixed=()):
    def holds_fixed(order):
        steps = (1, len(order) - 1) if closed else (1,)
        return all(abs(order.index(a) - order.index(b)) in steps for a, b in fixed)

    return min(
        reference_length(matrix, order, closed)
        for order in permutations(range(len(matrix)))
        if order[0] == (0 if closed else order[0] if start is None else start)
        and end in (None, order[-1])
        and holds_fixed(order)
    )
