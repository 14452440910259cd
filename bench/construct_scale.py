"""The spatial engine on large and awkward inputs: time, memory and Ctrl-C. It takes 3 minutes.

It measures memory as Linux reports it.
"""

import contextlib
import multiprocessing
import re
import signal
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import tspdpr
from bench.harness import parser, report, timed, uniform, verdict, yardstick
from bench.thesis_data import PROCEDURES, label

MILLION = 1_000_000


def awkward_layouts(count: int) -> dict[str, np.ndarray]:
    rng = np.random.default_rng(2)
    side = round(count**0.5)
    angles = 2 * np.pi * rng.random(count)
    starts, ends = rng.random((2, 5, 2))[:, rng.integers(5, size=count)]
    centres = rng.random((100, 2))[rng.integers(100, size=count)]
    points = rng.random((count, 2))
    return {
        "100 clusters": centres + rng.normal(0, 0.003, (count, 2)),
        "a lattice": np.column_stack(np.divmod(np.arange(count), side)),
        "a circle": np.column_stack([np.cos(angles), np.sin(angles)]),
        "5 long lines": starts + (ends - starts) * rng.random((count, 1)),
        "one outlier at 10⁶": np.vstack([points[1:], (1e6, 3e5)]),
        "10 copies of each point": points[rng.integers(count // 10, size=count)],
        "90% copies of one point": points[np.maximum(np.arange(count) - count * 9 // 10, 0)],
    }


def seconds_for_each(points: np.ndarray, repeats: int) -> np.ndarray:
    calls = [partial(tspdpr.construct, points, method, relocate=how) for method, how in PROCEDURES]
    return np.array([timed(call, repeats)[0] for call in calls])


def bytes_in_use(field: str) -> int:
    return 1024 * int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def time_and_weigh(method: str, relocate: str | None) -> tuple[float, float]:
    points = uniform(MILLION)
    before = bytes_in_use("VmRSS")
    seconds, _ = timed(partial(tspdpr.construct, points, method, relocate=relocate), 1)
    return seconds, (bytes_in_use("VmHWM") - before) / MILLION


def row(title: str, figures: np.ndarray, digits: int, most: float | None = None) -> list[str]:
    target = "" if most is None else f"at most {most}: {verdict(figures.max() <= most)}"
    return [title, *(f"{figure:.{digits}f}" for figure in figures), target]


def at_scale(usual: np.ndarray, y: float):
    yield row("100,000 points, s", usual, 2)
    yield row("in Y", usual / y, 2, 3)
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as fresh_processes:
        runs = [fresh_processes.submit(time_and_weigh, *each).result() for each in PROCEDURES]
    seconds, weights = np.transpose(runs)
    yield row("1,000,000 points, s", seconds, 1)
    yield row("in Y", seconds / yardstick(uniform(MILLION)), 2, 3)
    yield row("bytes a point", weights, 0, 300)


def seconds_to_stop(call, after: float) -> float:
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    due = time.perf_counter() + after
    signal.setitimer(signal.ITIMER_REAL, after)
    with contextlib.suppress(KeyboardInterrupt):
        call()
        raise SystemExit(f"{call} ended before it could be interrupted")
    return time.perf_counter() - due


def interruptions():
    cases = {
        "matrix engine, 15,000 points": partial(tspdpr.construct, uniform(15_000), engine="matrix"),
        "spatial engine, 1,000,000 points": partial(tspdpr.construct, uniform(MILLION)),
        "multilevel, 3,000,000 points": partial(
            tspdpr.construct, uniform(3 * MILLION), "multilevel"
        ),
    }
    for name, call in cases.items():
        worst = max(seconds_to_stop(call, after) for after in (0.02, 0.2, 0.5, 0.9, 1.5))
        yield [name, f"{worst:.2f}", f"at most 0.5: {verdict(worst <= 0.5)}"]


def main() -> None:
    options = parser(__doc__).parse_args()
    publish = partial(report, publish=options.publish)
    header = ["", *(label(*procedure) for procedure in PROCEDURES), "target"]
    layouts = awkward_layouts(100_000)
    layouts["pla85900"] = tspdpr.read(options.tsplib / "pla85900.tsp").points
    points = uniform(100_000)
    usual, y = seconds_for_each(points, 3), yardstick(points, 5)
    rows = [row(name, seconds_for_each(each, 1) / usual, 1, 5) for name, each in layouts.items()]
    publish("construct-cliffs", header, rows)
    publish("construct-scale", header, at_scale(usual, y))
    publish("construct-interrupt", ["", "seconds to stop", "target"], interruptions())


if __name__ == "__main__":
    main()
