"""`solve` on two threads, on ten million points, on awkward inputs, and how promptly it stops.

About 10 minutes, on Linux or macOS.
"""

import multiprocessing
import resource
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from statistics import median

import numpy as np

import tspdpr
from bench.harness import excess, parser, report, timed, uniform, uniform_estimate, verdict

Row = list[object]


def speed_up(title: str, job: partial, target: float, repeats: int) -> Row:
    # Alternating, so that a slow spell of the machine hits both alike.
    runs = [[timed(partial(job, workers=n), 1)[0] for n in (1, 2)] for _ in range(repeats)]
    one, two = np.median(runs, axis=0)
    ratio = median(first / second for first, second in runs)
    figure = f"{ratio:.2f} times as fast ({one:.1f} s, {two:.1f} s)"
    return [title, figure, f"{target} times", verdict(ratio >= target)]


def solve_and_weigh(count: int) -> tuple[float, float, float]:
    seconds, tour = timed(partial(tspdpr.solve, uniform(count), workers=2), 1)
    unit = 1 if sys.platform == "darwin" else 1024
    return seconds, tour.length, unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def ten_million() -> Row:
    count = 10_000_000
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        seconds, length, gigabytes = process.submit(solve_and_weigh, count).result()
    over = excess(length, uniform_estimate(count))
    figure = f"{gigabytes:.2f} GB at the peak, {seconds:.0f} s, {over:.2f}% excess"
    return ["10,000,000 points, two workers", figure, "4 GB", verdict(gigabytes <= 4)]


def overrun() -> Row:
    """In shares of what is allowed: 5% of the limit, or 20 ms if that is more."""
    cases = [(100, 0.01), (1000, 0.01), (1000, 1), (20_000, 0.2), (100_000, 1), (1_000_000, 6)]
    worst = max(
        (timed(partial(tspdpr.solve, uniform(count), time_limit=limit, workers=n), 1)[0] - limit)
        / max(0.05 * limit, 0.02)
        for count, limit in cases
        for n in (1, 2)
    )
    figure = f"{100 * worst:.0f}% of the allowance at worst"
    return ["overrun of `time_limit`", figure, "5% or 20 ms", verdict(worst <= 1)]


def ctrl_c() -> Row:
    def delay(count: int, after: float, workers: int) -> float:
        points = uniform(count)
        threading.Timer(after, signal.raise_signal, [signal.SIGINT]).start()
        started = time.perf_counter()
        with suppress(KeyboardInterrupt):
            tspdpr.solve(points, time_limit=60, workers=workers)
        return time.perf_counter() - started - after

    cases = [(5000, 1), (1_000_000, 0.3), (1_000_000, 2), (1_000_000, 5)]
    worst = max(delay(*case, workers) for case in cases for workers in (1, 2))
    return ["delay after Ctrl-C", f"{worst:.2f} s at worst", "0.5 s", verdict(worst <= 0.5)]


def awkward_inputs(count: int = 100_000) -> list[Row]:
    rng, square = np.random.default_rng(1), uniform(count)
    side, turn = round(count**0.5), 2 * np.pi * square[:, 0]
    clusters = square[rng.integers(count // 100, size=count)] + rng.normal(0, 1e-3, (count, 2))
    globe = np.column_stack([np.degrees(np.arcsin(2 * square[:, 1] - 1)), np.degrees(turn)])
    problems = {
        "uniform": square,
        "clusters": clusters,
        "lattice": np.indices((side, side)).reshape(2, -1).T,
        "circle": np.column_stack([np.cos(turn), np.sin(turn)]),
        "five lines": np.column_stack([square[:, 0], rng.integers(5, size=count)]),
        "90% duplicates": square[rng.integers(count // 10, size=count)],
        "3-D": rng.random((count, 3)),
        "manhattan": tspdpr.Problem(square, "manhattan"),
        "chebyshev": tspdpr.Problem(square, "chebyshev"),
        "haversine": tspdpr.Problem(globe, "haversine"),
    }
    seconds = {name: timed(partial(tspdpr.solve, each))[0] for name, each in problems.items()}
    seconds["open path"] = timed(partial(tspdpr.solve, square, closed=False))[0]
    return [
        [name, f"{each:.2f}", f"{each / seconds['uniform']:.1f}"] for name, each in seconds.items()
    ]


def main() -> None:
    options = parser(__doc__).parse_args()
    header = ["100,000 points", "seconds", "beside uniform"]
    report("solve-inputs", header, awkward_inputs(), publish=options.publish)
    one_large = partial(tspdpr.solve, uniform(1_000_000))
    many_small = partial(tspdpr.solve_many, [uniform(100, seed) for seed in range(10_000)])
    rows = [
        speed_up("1,000,000 points, two workers", one_large, 1.6, repeats=3),
        speed_up("10,000 problems of 100 points, two threads", many_small, 1.7, repeats=1),
        ten_million(),
        overrun(),
        ctrl_c(),
    ]
    report("solve-scale", ["case", "measured", "target", ""], rows, publish=options.publish)


if __name__ == "__main__":
    main()
