"""`solve` on two workers, on ten million points, on awkward inputs, and how promptly it stops.

About 2 minutes, on Linux or macOS. Dask and ten million points need --all, and 5 minutes more.
"""

import pickle
import signal
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from statistics import median

import numpy as np

import tspdpr
from bench.harness import excess, in_own_process, parser, report, timed, uniform, uniform_estimate

Row = list[object]


def speed_up(alone: Callable[[], object], together: Callable[[], object]) -> str:
    # Alternating, so that a slow spell of the machine hits both alike.
    runs = [(timed(alone, 1), timed(together, 1)) for _ in range(3)]
    if any(first[1] != second[1] for first, second in runs):
        raise SystemExit("the workers changed a tour")
    one, two = np.median([(first[0], second[0]) for first, second in runs], axis=0)
    ratio = median(first[0] / second[0] for first, second in runs)
    return f"{ratio:.2f} times as fast ({one:.1f} s, {two:.1f} s)"


def on_two_threads(title: str, job: partial) -> Row:
    return [f"{title}, two threads", speed_up(partial(job, workers=1), partial(job, workers=2))]


class Weighing(ThreadPoolExecutor):
    """Runs one task at a time, and notes its size as a message."""

    def __init__(self) -> None:
        super().__init__(1)
        self.sizes: list[int] = []

    def submit(self, *task: object) -> Future:
        self.sizes.append(len(pickle.dumps(task)))
        return super().submit(*task)


def on_dask(job: partial) -> list[Row]:
    from distributed import Client, LocalCluster

    def remotely() -> tspdpr.Tour:
        started = time.process_time()
        tour = job(executor=client.get_executor())
        callers.append(time.process_time() - started)
        return tour

    with Weighing() as executor:
        started = np.array([time.thread_time(), time.process_time()])
        job(executor=executor)
        serial, whole = [time.thread_time(), time.process_time()] - started
    callers: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": folder}
        cluster = LocalCluster(n_workers=2, threads_per_worker=1, **local)
        with cluster, Client(cluster) as client:
            ratio = speed_up(job, remotely)
    share = f"the caller and the scheduler take {median(callers) / whole:.0%} of the processor time"
    tasks = f"{len(executor.sizes)} tasks of up to {max(executor.sizes) / 1e6:.1f} MB"
    return [
        ["the same, two Dask processes", f"{ratio}; {share}"],
        ["the same, on any executor", f"{serial / whole:.1%} of the work is serial; {tasks}"],
    ]


def solve_uniform(count: int, seconds: float) -> float:
    return tspdpr.solve(uniform(count), time_limit=seconds, workers=2).length


def ten_million(count: int = 10_000_000, seconds: float = 120) -> Row:
    length, megabytes = in_own_process(partial(solve_uniform, count, seconds))
    figure = f"{excess(length, uniform_estimate(count)):.2f}% excess, in {megabytes / 1000:.1f} GB"
    return [f"{count:,} points, {seconds} s, two threads", figure]


def overrun() -> Row:
    cases = [(100, 0.01), (1000, 0.01), (1000, 1), (20_000, 0.2), (100_000, 1), (1_000_000, 6)]
    worst, limit = max(
        (
            timed(partial(tspdpr.solve, uniform(count), time_limit=limit, workers=n), 1)[0] - limit,
            limit,
        )
        for count, limit in cases
        for n in (1, 2)
    )
    return ["overrun of `time_limit`", f"{max(worst, 0):.3f} s at worst, on a limit of {limit} s"]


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
    return ["delay after Ctrl-C", f"{worst:.2f} s at worst"]


def awkward_inputs(count: int = 100_000) -> Row:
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
    plain = seconds.pop("uniform")
    ratios = ", ".join(f"{name} {each / plain:.1f}" for name, each in seconds.items())
    return [f"{count:,} points, time beside uniform", ratios]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--all", action="store_true", help="add Dask and ten million points")
    options = arguments.parse_args()
    largest = [ten_million()] if options.all else []
    kicked = partial(tspdpr.solve, uniform(60_000), kicks=200_000)
    many = partial(tspdpr.solve_many, [uniform(100, seed) for seed in range(2000)])
    rows = [
        on_two_threads("2,000 problems of 100 points", many),
        on_two_threads("1,000,000 points", partial(tspdpr.solve, uniform(1_000_000))),
        on_two_threads("60,000 points, 200,000 kicks", kicked),
        *(on_dask(kicked) if options.all else []),
        *largest,
        overrun(),
        ctrl_c(),
        awkward_inputs(),
    ]
    report("solve-scale", ["case", "measured"], rows, publish=options.publish)


if __name__ == "__main__":
    main()
