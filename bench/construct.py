"""Time every method of `construct`, its peers, and its two engines. It takes 2 minutes."""

import statistics
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

import tspdpr
from bench.harness import excess, optima, parser, report, timed, uniform, yardstick
from bench.peers import or_tools_order
from tspdpr._solver.construction.recipe import CLASSIC_METHODS, METHODS

ENGINES = ("matrix", "spatial")
AT_A_MILLION = ("cca", "multilevel", *CLASSIC_METHODS)


def in_turns(calls: list[Callable[[], object]], rounds: int) -> list[float]:
    """Median seconds. Taking turns spreads the machine's slow spells over all the calls."""
    seconds = [[timed(call, 1)[0] for call in calls] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*seconds, strict=True)]


def peak_bytes(call: Callable[[], object]) -> int:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def every_method():
    def build(points, method, relocate=None):
        return partial(tspdpr.construct, points, method, relocate=relocate)

    sample, large, million = uniform(20_000), uniform(100_000), uniform(1_000_000)
    y = yardstick(million, 1)
    for method in METHODS:
        weight = peak_bytes(build(sample, method, "point")) if method != "christofides" else None
        build(sample[:100], method)()  # imports what it needs
        seconds = [timed(build(large, method, how), 1)[0] for how in (None, "point", "fragment")]
        row = [f"`{method}`", *(f"{taken:.2f}" for taken in seconds), ""]
        if method in AT_A_MILLION:
            taken = timed(build(million, method), 1)[0]
            print(f"{method} on a million points: {taken / y:.2f} Y", flush=True)
            row[-1] = f"{taken:.1f}"
        yield [*row, "" if weight is None else weight // len(sample)]


def beside_peers(problem: tspdpr.Problem, optimum: int):
    from random_insertion import tsp_random_insertion

    def ours(method, **options):
        return lambda: tspdpr.construct(problem.points, method, **options).order

    matrix = tspdpr.distance_matrix(problem).astype(int).tolist()
    calls = {
        "`cca` with `point`": ours("cca"),
        "the same, matrix engine": ours("cca", engine="matrix"),
        "`multilevel` with `fragment`": ours("multilevel", relocate="fragment"),
        "`greedy` with `fragment`": ours("greedy", relocate="fragment"),
        "random-insertion (C++)": partial(
            lambda single: tsp_random_insertion(single)[0], problem.points.astype(np.float32)
        ),
        "OR-Tools, parallel cheapest insertion": partial(
            or_tools_order, matrix, "PARALLEL_CHEAPEST_INSERTION"
        ),
    }
    *quick, slow = calls.values()
    for name, taken in zip(calls, [*in_turns(quick, 31), timed(slow)[0]], strict=True):
        over = excess(tspdpr.tour_length(problem, calls[name]()), optimum)
        yield [name, f"{over:.1f}", f"{1000 * taken:.1f}"]


def engines_by_size():
    for count in (100, 200, 300, 400, 500):
        calls = [partial(tspdpr.construct, uniform(count), engine=engine) for engine in ENGINES]
        yield [count, *(f"{1000 * taken:.2f}" for taken in in_turns(calls, 31))]


def main() -> None:
    options = parser(__doc__).parse_args()
    publish = partial(report, publish=options.publish)
    problem, optimum = (
        tspdpr.read(options.tsplib / "dsj1000.tsp"),
        optima(options.tsplib)["dsj1000"],
    )
    publish("construct-peers", ["on dsj1000", "% excess", "ms"], beside_peers(problem, optimum))
    report("ms by engine", ["points", *ENGINES], engines_by_size(), publish=False)
    header = ["method", "100,000 points, s", "with `point`", "with `fragment`", "1,000,000, s"]
    publish("construct-methods", [*header, "bytes a point"], every_method())


if __name__ == "__main__":
    main()
