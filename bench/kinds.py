"""Missing arcs, misleading matrices, strokes and vectors, with no budget.

It takes about a minute.
"""

import gzip
import math
import multiprocessing
import resource
from collections.abc import Iterator
from functools import partial
from statistics import mean

import numpy as np

import tspdpr
from bench import made_up
from bench.harness import ROOT, excess, parser, report, timed, uniform
from tspdpr import Problem

Rows = Iterator[list[object]]
SEEDS = range(10)
# The shortest tour of it that LKH finds.
AISLE_GRID = ROOT / "tests/files/inputs/aisle_grid.npy.gz", 54_765


def over_seeds(problem: Problem) -> tuple[list[float], str]:
    """With no budget: each seed's length, infinite if it found no tour, and the mean seconds."""

    def length(seed: int) -> float:
        try:
            return tspdpr.solve(problem, seed=seed).length
        except tspdpr.NoTourError:
            return math.inf

    seconds, lengths = timed(lambda: [length(seed) for seed in SEEDS], 1)
    return lengths, f"{seconds / len(SEEDS):.3f}"


def matrices() -> Rows:
    for title, make in {
        "5,000 road stops": partial(made_up.roads, 5000),
        "5,000 stops, random one-way costs": partial(made_up.planted, 5000, 1),
    }.items():
        problem = Problem.from_matrix(make())
        yield [title, "", f"{timed(partial(tspdpr.solve, problem))[0]:.2f}"]
    for count, share in (300, 0.03), (1000, 0.005):
        lengths, seconds = over_seeds(Problem.from_matrix(made_up.planted(count, share)))
        found = f"a tour with {np.isfinite(lengths).sum()} of {len(SEEDS)} seeds"
        yield [f"{count:,} stops, a planted tour and {share:.1%} of the arcs", found, seconds]
    with gzip.open(AISLE_GRID[0]) as file:
        lengths, seconds = over_seeds(Problem.from_matrix(np.load(file)))
    typical, worst = (excess(each(lengths), AISLE_GRID[1]) for each in (mean, max))
    yield ["a grid of aisles", f"{typical:.2f}% above LKH, at worst {worst:.2f}%", seconds]
    yield service_times("1,000 points", tspdpr.distance_matrix(uniform(1000)))
    yield service_times("600 road stops", made_up.roads(600))


def service_times(title: str, travel: np.ndarray) -> list[object]:
    """How they change the mean travel, when they are up to 1, 10 and 1,000 times a mean leg."""
    plain = Problem.from_matrix(travel)
    without, changes, taken = mean(over_seeds(plain)[0]), [], 0.0
    for scale in 1, 10, 1000:
        times = scale * without / len(travel) * np.random.default_rng(scale).random(len(travel))
        problem = Problem.from_matrix(travel + times[:, None] + times)
        seconds, tours = timed(lambda p=problem: [tspdpr.solve(p, seed=s) for s in SEEDS], 1)
        changes.append(excess(mean(tspdpr.tour_length(plain, tour) for tour in tours), without))
        taken += seconds / len(SEEDS) / 3
    change = f"travel changes by {min(changes):+.2f}% to {max(changes):+.2f}%"
    return [f"{title} with service times", change, f"{taken:.3f}"]


def strokes(count: int = 100_000) -> Rows:
    starts, ends = made_up.strokes(count)
    points, _ = timed(partial(tspdpr.solve, Problem(starts)))
    yield [f"{count:,} points", "", f"{points:.2f}"]
    for title, reversible in ("reversible", True), ("one-way", False):
        problem = Problem.from_strokes(starts, ends, reversible=reversible)
        seconds, _ = timed(partial(tspdpr.solve, problem))
        ratio = f"{seconds / points:.1f} times as long as the points"
        yield [f"{count:,} {title} strokes", ratio, f"{seconds:.2f}"]


def shared_ends(count: int = 20_000) -> Rows:
    """Ties everywhere, and from the centre every end of a ray is as near as any other."""
    angles, rng = np.linspace(0, 2 * np.pi, count, endpoint=False), np.random.default_rng(0)
    rim = np.column_stack([np.cos(angles), np.sin(angles)])
    for title, (starts, ends) in {
        "rays from one place": (0 * rim, rim),
        "strokes among 9 places": rng.random((9, 2))[rng.integers(9, size=(2, count))],
    }.items():
        for way, reversible in ("reversible", True), ("one-way", False):
            problem = Problem.from_strokes(starts, ends, reversible=reversible)
            first, _ = timed(partial(tspdpr.solve, problem, time_limit=0))
            seconds, _ = timed(partial(tspdpr.solve, problem))
            yield [f"{count:,} {way} {title}", f"a first tour in {first:.2f} s", f"{seconds:.2f}"]


def vectors(count: int = 20_000, width: int = 128) -> list[object]:
    """On one thread. In a process of its own, for the sake of the peak memory."""
    from sklearn.neighbors import NearestNeighbors
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
    rows = np.random.default_rng(0).normal(size=(count, width))
    seconds, _ = timed(lambda: tspdpr.solve(Problem(rows, "euclidean")))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    search = NearestNeighbors(n_neighbors=10, algorithm="brute")
    theirs, _ = timed(lambda: search.fit(rows).kneighbors())
    result = f"{megabytes:.0f} MB; scikit-learn finds 10 neighbours of each in {theirs:.2f} s"
    return [f"{count:,} vectors of {width} dimensions", result, f"{seconds:.2f}"]


def main() -> None:
    options = parser(__doc__).parse_args()
    publish = partial(report, publish=options.publish)
    # First, as a new process inherits the peak memory of this one.
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        last = pool.apply(vectors)
    rows = [*matrices(), *strokes(), *shared_ends(), last]
    publish("kinds", ["input", "with no budget", "seconds"], rows)


if __name__ == "__main__":
    main()
