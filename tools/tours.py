"""Print a digest of one tour from each part of the package, to compare two builds."""

import hashlib
from collections.abc import Iterator

import numpy as np

import tspdpr
from tspdpr import Problem, Tour, construct, improve, solve
from tspdpr._solver.construction.recipe import METHODS, RELOCATIONS


def tours() -> Iterator[tuple[str, Tour]]:
    rng = np.random.default_rng(0)
    points, space = rng.random((600, 2)), rng.random((400, 3))
    # Its costs tie, unless the arithmetic has hidden digits.
    grid = 0.1 * np.indices((30, 30)).reshape(2, -1).T
    costs = tspdpr.distance_matrix(points[:200]) + np.triu(rng.random((200, 200)))
    for method in METHODS:
        if method != "christofides":  # needs an extra
            yield f"{method} on a grid", construct(grid, method)
    for relocate in (None, *RELOCATIONS):
        yield f"cca with {relocate}", construct(points, relocate=relocate)
    yield "matrix engine", construct(grid, engine="matrix")
    yield "exact", solve(points[:11])
    yield "default", solve(points)
    yield "grid", solve(grid, kicks=300)
    yield "EAX", solve(points, kicks=4000)
    yield "regions", solve(rng.random((40_000, 2)), workers=2)
    yield "path", improve(points, range(600), closed=False, start=3, end=9)
    yield "fixed edges", solve(Problem(points, fixed_edges=[(3, 8), (8, 20)]), kicks=300)
    yield "matrix", solve(Problem.from_matrix(costs + costs.T), kicks=1000)
    yield "one-way costs", solve(Problem.from_matrix(costs), kicks=300)
    yield "strokes", solve(Problem.from_strokes(points[:300], points[300:]), kicks=300)
    for reversible in True, False:
        for count in 9, 60, 1200:
            starts, ends = np.random.default_rng(count).random((2, count, 2))
            strokes = Problem.from_strokes(starts, starts + ends / 9, reversible=reversible)
            yield f"path of {count} strokes, {reversible=}", solve(strokes, closed=False)
    for size in 10, 200:
        for name, matrix in ("directed", costs), ("symmetric", costs + costs.T):
            fixed = Problem.from_matrix(matrix[:size, :size], fixed_edges=[(3, 8), (8, 5)])
            yield f"{name} path of {size}", solve(fixed, closed=False, start=1, end=2)
    service = 5 * np.random.default_rng(1).random(200)
    with_service = Problem.from_matrix(costs + costs.T + service + service[:, None])
    yield "service times", solve(with_service, closed=False)
    yield "negative costs", solve(Problem.from_matrix(costs + costs.T - 3), kicks=200)
    yield "duplicates", solve(np.repeat(points[:150], 2, axis=0), closed=False, end=7)
    yield "groups", solve(Problem(points, groups=np.arange(600) % 3))
    vectors = rng.random((300, 8))
    for metric in "euclidean", "cosine":
        yield f"{metric} vectors", solve(Problem(vectors, metric))
    yield "proof", solve(points[:30], kicks=2000)
    for metric in "euclidean", "manhattan", "chebyshev", "EUC_3D":
        yield f"{metric} in space", solve(Problem(1000 * space, metric))
    for metric in "ATT", "GEO", "haversine":
        yield metric, solve(Problem(80 * points, metric))


for name, tour in tours():
    digest = hashlib.sha256(tour.order.astype("<i8").tobytes()).hexdigest()[:16]
    print(f"{name}: {digest} {tour.length.hex()}")
print("bound:", tspdpr.lower_bound(np.random.default_rng(0).random((200, 2))).hex())
