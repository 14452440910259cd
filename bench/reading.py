"""Time `read` beside `numpy.loadtxt` on the same numbers, and the refusal of oversized files.

It takes about a minute.
"""

import gzip
import statistics
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import tspdpr
from bench import harness

REPEATS = 5


def tables(count: int) -> dict[str, tuple[str, str]]:
    """Each case's text, and its numbers alone as plain columns for loadtxt."""
    points = harness.uniform(count) * 1000
    numbered = np.column_stack([np.arange(1, count + 1), points])
    degrees = points * (0.18, 0.36) - (90, 180)
    tsplib = f"TYPE : TSP\nDIMENSION : {count}\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n"

    def lines(numbers: np.ndarray, row: str) -> str:
        return "".join(row % tuple(values) for values in numbers.tolist())

    plain = {
        "TSPLIB, whole numbers": (tsplib, numbered * (1, 1000, 1000), "%d %d %d\n", "EOF\n"),
        "TSPLIB, decimals": (tsplib, numbered * (1, 1000, 1000), "%d %.3f %.3f\n", "EOF\n"),
        "CSV: x, y": ("x,y\n", points, "%.6f,%.6f\n", ""),
        "CSV: id, x, y": ("id,x,y\n", numbered, "%d,%.6f,%.6f\n", ""),
        "plain columns, 18 digits": ("", points, "%.18e %.18e\n", ""),
    }
    cases = {
        name: (head + lines(numbers, row) + tail, lines(numbers, row.replace(",", " ")))
        for name, (head, numbers, row, tail) in plain.items()
    }
    named = np.column_stack([numbered[:, 0], degrees])
    bare = lines(degrees, "%.6f %.6f\n")
    cases["CSV: name, lat, lon"] = ("name,lat,lon\n" + lines(named, "stop %d,%.6f,%.6f\n"), bare)
    cases["semicolons, decimal commas, CRLF"] = (
        "lat;lon\r\n" + lines(degrees, "%.6f;%.6f\r\n").replace(".", ","),
        bare,
    )
    return cases


def seconds(call: Callable[[], object]) -> float:
    started = time.process_time()
    result = call()
    elapsed = time.process_time() - started
    del result
    return elapsed


def speed(folder: Path, count: int) -> list[list[str]]:
    rows = []
    table, numbers = folder / "table", folder / "numbers"
    for name, (text, bare) in tables(count).items():
        table.write_bytes(text.encode())
        numbers.write_bytes(bare.encode())
        calls = (partial(tspdpr.read, table), partial(np.loadtxt, numbers))
        runs = [[seconds(call) for call in calls] for _ in range(REPEATS)]
        ours, theirs = map(statistics.median, zip(*runs, strict=True))
        rows.append([name, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.1f}"])
    return rows


def refusals(folder: Path) -> list[list[str]]:
    billion = b"DIMENSION : 1000000000\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n"
    files = {
        "claims a billion points": billion,
        "gzip that expands to 2 GB": gzip.compress(b"0,0\n" * 2_500_000) * 200,
    }
    path = folder / "oversized"

    def refuse() -> None:
        try:
            tspdpr.read(path)
        except ValueError:
            return
        raise SystemExit("an oversized file was accepted")

    rows = []
    for name, content in files.items():
        path.write_bytes(content)
        elapsed = harness.timed(refuse)[0]
        tracemalloc.start()
        refuse()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        rows.append([name, f"{elapsed:.3f}", f"{peak / 1e6:.1f}"])
    return rows


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    options = parser.parse_args()
    report = partial(harness.report, publish=options.publish)
    with tempfile.TemporaryDirectory() as folder:
        header = [f"{options.rows:,} rows", "read, s", "loadtxt, s", "ratio"]
        report("reading", header, speed(Path(folder), options.rows))
        report("refusals", ["file", "refused in, s", "peak memory, MB"], refusals(Path(folder)))


if __name__ == "__main__":
    main()
