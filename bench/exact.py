"""Seconds to a proof of optimality, beside Concorde, and to a 2% gap on 100,000 points.

About 7 minutes. Each solver gets one core, and `--jobs` instances run at once. Concorde's columns
are empty unless `concorde` is on the PATH. It fails if a bound or a proof is wrong.
"""

import math
import multiprocessing
import re
import shutil
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

import tspdpr
from bench.harness import column, optima, parser, report, timed, uniform, yardstick

RANDOM = {100: 100, 200: 100, 500: 20}  # how many instances there are of each size
LARGE = {"pr1002": 1, "pr2392": 10}  # each one's time limit, as a multiple of the others'
# TSPLIB's optima leave out this instance, whose published length omits its fixed edge.
WITH_FIXED_EDGE = {"linhp318": 45214}
# Many of this instance's distances end in exactly .5, so their rounding depends on the precision
# of the arithmetic. TSPLIB publishes 48912. In double precision Concorde too proves 48913.
IN_DOUBLE_PRECISION = {"d657": 48913}


class Outcome(NamedTuple):
    name: str
    ours: float  # seconds, or infinity if there was no proof in time
    concorde: float | None
    gap: float


def concorde(file: Path, limit: float) -> tuple[float, float | None]:
    """Return Concorde's seconds and its optimum. It leaves files where it runs."""
    with tempfile.TemporaryDirectory() as folder:
        command, started = ["concorde", "-s", "1", str(file.resolve())], time.perf_counter()
        try:
            done = subprocess.run(command, cwd=folder, capture_output=True, timeout=limit)
        except subprocess.TimeoutExpired:
            return math.inf, None
        seconds = time.perf_counter() - started
    found = re.search(rb"Optimal Solution: ([\d.]+)", done.stdout)
    return (seconds, float(found[1])) if found else (math.inf, None)


def race(limit: float, has_peer: bool, case: tuple[Path, float | None]) -> Outcome:
    file, optimum = case
    problem, theirs, found = tspdpr.read(file), None, None
    seconds, tour = timed(partial(tspdpr.solve, problem, gap=0, time_limit=limit), 1)
    if has_peer and problem.symmetric and not len(problem.fixed_edges):
        theirs, found = concorde(file, limit)
    for each in optimum, found:
        if each is not None and not tour.lower_bound <= each <= tour.length:
            raise SystemExit(f"{file.stem}: {each} is not in [{tour.lower_bound}, {tour.length}]")
    seconds = seconds if tour.stop_reason == "optimal" else math.inf
    return Outcome(file.stem, seconds, theirs, 1 - tour.lower_bound / tour.length)


def warm_up() -> None:
    """Import HiGHS, so that no instance's time includes that."""
    tspdpr.solve(uniform(200), gap=0)


def random_file(folder: Path, size: int, seed: int) -> Path:
    points = np.round(1e6 * uniform(size, seed)).astype(int)
    header = f"NAME: random\nTYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EUC_2D\n"
    rows = "".join(f"{row} {x} {y}\n" for row, (x, y) in enumerate(points, 1))
    file = folder / f"seed{seed}-{size}.tsp"
    file.write_text(f"{header}NODE_COORD_SECTION\n{rows}EOF\n")
    return file


def row_of(title: str, outcomes: list[Outcome]) -> list[str]:
    def cells(times: list[float]) -> list[str]:
        if not times:
            return ["", "", ""]
        proven = [each for each in times if each < math.inf]
        slowest = f"{max(proven):.2f}" if proven and len(times) > 1 else ""
        return [f"{len(proven)} of {len(times)}", f"{median(times):.3f}", slowest]

    missed = [f"{each.name} ({each.gap:.2%})" for each in outcomes if each.ours == math.inf]
    theirs = [each.concorde for each in outcomes if each.concorde is not None]
    row = [title, *cells([each.ours for each in outcomes]), *cells(theirs), ", ".join(missed)]
    print(row, flush=True)
    return row


def gap_row() -> list[str]:
    points = uniform(100_000)
    seconds, tour = timed(partial(tspdpr.solve, points, gap=0.02), 1)
    gap = tour.length / tour.lower_bound - 1
    in_y = seconds / yardstick(points)
    return ["100,000 uniform, `gap=0.02`", f"{gap:.2%}", f"{seconds:.2f}", f"{in_y:.1f}"]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--limit", type=float, default=60, help="seconds for each instance")
    arguments.add_argument("--jobs", type=int, default=2, help="instances to run at once")
    arguments.add_argument("--every", type=int, default=1, help="run only every Nth instance")
    options = arguments.parse_args()
    tsplib, atsp = options.tsplib, options.tsplib.parent / "atsp"
    header = ["input", "proven gap", "seconds", "Y"]
    report("gap", header, [gap_row()], publish=options.publish)

    best = optima(tsplib) | WITH_FIXED_EDGE | IN_DOUBLE_PRECISION
    small = [name for name in best if int(re.findall(r"\d+", name)[0]) < 1000]
    directed = column(atsp / "optima.csv", "optimum")
    directed.pop("moscow100", None)  # its length is not a published optimum
    context, has_peer = multiprocessing.get_context("spawn"), bool(shutil.which("concorde"))
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(options.jobs, context, warm_up) as pool,
    ):
        sets = {
            f"{size} uniform points": [
                (random_file(Path(folder), size, seed), None) for seed in range(count)
            ]
            for size, count in RANDOM.items()
        }
        sets["TSPLIB, under 1,000 points"] = [(tsplib / f"{n}.tsp", best[n]) for n in small]
        sets |= {name: [(tsplib / f"{name}.tsp", best[name])] for name in LARGE}
        sets["TSPLIB, asymmetric"] = [(atsp / f"{n}.atsp", each) for n, each in directed.items()]
        # Every set is submitted at once, so that no core waits for the last instance of one.
        races = {
            title: pool.map(
                partial(race, options.limit * LARGE.get(title, 1), has_peer),
                cases[:: options.every],
            )
            for title, cases in sets.items()
        }
        rows = [row_of(title, list(outcomes)) for title, outcomes in races.items()]
    columns = ["proven", "median s", "slowest s"]
    header = ["input", *columns, *(f"Concorde: {each}" for each in columns), "not proven (gap)"]
    report("exact", header, rows, publish=options.publish)


if __name__ == "__main__":
    main()
