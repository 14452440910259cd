"""What every benchmark shares: options, timing, the yardstick, and tables for the docs."""

import argparse
import csv
import math
import multiprocessing
import os
import re
import signal
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
Result = TypeVar("Result")


def parser(description: str | None) -> argparse.ArgumentParser:
    # Some benchmarks interrupt themselves, and a shell's background job would ignore that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    options = argparse.ArgumentParser(description=description)
    options.add_argument(
        "--tsplib",
        type=Path,
        default=Path(os.environ.get("TSPLIB_DIR", ROOT.parent / "shared" / "tsplib")),
        metavar="DIR",
        help="the folder of TSPLIB's files and optima.csv (default: $TSPLIB_DIR)",
    )
    options.add_argument("--publish", action="store_true", help="write the figures into docs/")
    return options


def optima(tsplib: Path) -> dict[str, float]:
    if not (best := column(tsplib / "optima.csv", "optimum")):
        raise SystemExit(f"no optima.csv in {tsplib}: name the TSPLIB folder with --tsplib")
    return best


def column(path: Path, name: str) -> dict[str, float]:
    """By instance. It is empty if there is no such file."""
    if not path.is_file():
        return {}
    with path.open(newline="") as file:
        return {row["instance"]: float(row[name]) for row in csv.DictReader(file)}


def timed(call: Callable[[], Result], repeats: int = 3) -> tuple[float, Result]:
    """The median wall-clock seconds of `repeats` calls, and the last result."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = call()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), result


def uniform(count: int, seed: int = 1) -> np.ndarray:
    return np.random.default_rng(seed).random((count, 2))


def uniform_estimate(count: int) -> float:
    """Of the optimal length for `count` uniform points in the unit square."""
    return 0.7124 * math.sqrt(count) + 0.58


def excess(length: float, best: float) -> float:
    return 100 * (length / best - 1)


def yardstick(points: np.ndarray, repeats: int = 3) -> float:
    """Y, a time that compares across machines: SciPy's search for 8 neighbours of each point."""
    from scipy.spatial import KDTree

    return timed(lambda: KDTree(points).query(points, k=9), repeats)[0]


def in_own_process(call: Callable[[], Result]) -> tuple[Result, float]:
    """The result, and the peak memory in MB. Linux counts this process's own peak so far too."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_with_peak, call).result()


def _with_peak(call: Callable[[], Result]) -> tuple[Result, float]:
    import resource

    result, unit = call(), 1 if sys.platform == "darwin" else 1024
    return result, unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def report(
    name: str, header: Sequence[str], rows: Iterable[Sequence[object]], *, publish: bool
) -> None:
    """Print a Markdown table. To publish it is to put it between its markers in the docs:

    <!-- figures: NAME -->
    <!-- /figures -->
    """
    lines = [header, ["---"] * len(header), *rows]
    table = "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)
    print(f"\n{name}\n\n{table}", flush=True)
    if not publish:
        return
    block = re.compile(rf"(<!-- figures: {re.escape(name)} -->\n).*?(<!-- /figures -->)", re.DOTALL)
    pages = {page: page.read_text("utf-8") for page in [ROOT / "README.md", *DOCS.glob("*.md")]}
    marked = [page for page, text in pages.items() if block.search(text)]
    if not marked:
        raise SystemExit(f"no page has the marker <!-- figures: {name} -->")
    for page in marked:
        page.write_text(block.sub(lambda match: match[1] + table + match[2], pages[page]), "utf-8")
