"""Time `construct` beside its peers, and each engine beside the other. It takes 30 seconds."""

import statistics
from collections.abc import Callable
from functools import partial

import numpy as np

import tspdpr
from bench.harness import excess, optima, parser, report, timed, uniform, verdict
from bench.peers import or_tools_order
from bench.thesis_data import METHODS, label

ENGINES = ("matrix", "spatial")


def in_turns(calls: list[Callable[[], object]], rounds: int) -> list[float]:
    """Median seconds. Taking turns spreads the machine's slow spells over all the calls."""
    seconds = [[timed(call, 1)[0] for call in calls] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*seconds, strict=True)]


def beside_peers(problem: tspdpr.Problem, optimum: int):
    from random_insertion import tsp_random_insertion

    points = problem.points
    matrix = tspdpr.distance_matrix(problem).astype(int).tolist()
    calls = {
        "tspdpr, CCA + DPR": lambda: tspdpr.construct(points).order,
        "the same on the matrix engine": lambda: tspdpr.construct(points, engine="matrix").order,
        "tspdpr, multilevel + fragments": lambda: (
            tspdpr.construct(points, "multilevel", relocate="fragment").order
        ),
        "random-insertion": partial(
            lambda single: tsp_random_insertion(single)[0], points.astype(np.float32)
        ),
        "OR-Tools, parallel cheapest insertion": partial(
            or_tools_order, matrix, "PARALLEL_CHEAPEST_INSERTION"
        ),
    }
    *quick, slow = calls.values()
    seconds = [*in_turns(quick, 31), timed(slow, 5)[0]]
    ratios = [taken / seconds[0] for taken in seconds]
    targets = ["", "", "", f"at least 0.5: {verdict(ratios[3] >= 0.5)}"]
    targets.append(f"at least 50: {verdict(ratios[4] >= 50)}")
    for name, taken, ratio, target in zip(calls, seconds, ratios, targets, strict=True):
        over = excess(tspdpr.tour_length(problem, calls[name]()), optimum)
        yield [name, f"{over:.1f}", f"{1000 * taken:.1f}", f"{ratio:.2f}", target]


def share_of_dpr(points: np.ndarray):
    for engine in ENGINES:
        cells = []
        for method in METHODS:
            build = partial(tspdpr.construct, points, method, engine=engine)
            plain, with_dpr = in_turns([partial(build, relocate=None), build], 31)
            cells.append(f"{100 - 100 * plain / with_dpr:.0f}%")
        yield [engine, *cells]


def engines_by_size():
    seconds = {}
    for count in (50, 100, 200, 300, 400, 500, 1000, 5000):
        build = partial(tspdpr.construct, uniform(count))
        calls = [partial(build, engine=engine) for engine in (*ENGINES, "auto")]
        seconds[count] = np.array(in_turns(calls, max(7, 20_000 // count)))
        yield [f"{count:,}", *(f"{1000 * taken:.2f}" for taken in seconds[count])]
    growths = seconds[5000] / seconds[500]
    cells = [f"{growth:.0f}-fold: {verdict(growth <= 150)}" for growth in growths]
    yield ["from 500 to 5,000; the target is 150-fold", *cells]


def main() -> None:
    options = parser(__doc__).parse_args()
    publish = partial(report, publish=options.publish)
    optimum = optima(options.tsplib)["dsj1000"]
    problem = tspdpr.read(options.tsplib / "dsj1000.tsp")
    header = ["on dsj1000", "% excess", "ms", "time over the first row's", "target"]
    publish("construct-peers", header, beside_peers(problem, optimum))
    header = ["engine", *(label(method, "point") for method in METHODS)]
    publish("construct-dpr-share", header, share_of_dpr(problem.points))
    publish("construct-engines", ["points", *ENGINES, "auto"], engines_by_size())


if __name__ == "__main__":
    main()
