"""Sparse graphs, and time limits on many vectors. About a minute.

With `--lkh PROGRAM`, LKH also gets each Hamiltonian cycle problem.
"""

import gzip
import signal
import subprocess
import tempfile
import threading
import time
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

import tspdpr
from bench.harness import excess, in_own_process, parser, report, timed

NODES, ARCS_A_NODE = 100_000, 6
LKH_SECONDS = 10


def planted(*, has_costs: bool) -> sparse.csr_array:
    """Return a two-way graph with a hidden tour, and random other edges."""
    rng = np.random.default_rng(0)
    tour, others = rng.permutation(NODES), rng.integers(NODES, size=(2, NODES * 2))
    ends = np.append(tour, others[0]), np.append(np.roll(tour, 1), others[1])
    costs = rng.integers(1, 100, NODES * ARCS_A_NODE // 2) if has_costs else np.ones(len(ends[0]))
    graph = sparse.coo_array((costs, ends), (NODES, NODES)).tocsr()
    return graph + graph.T if has_costs else (graph + graph.T) > 0


def searched(source: Path | bool) -> tuple[float, tspdpr.Tour, float]:
    """Return the seconds to read and solve a problem, its tour and its bound."""
    if isinstance(source, Path):
        load = partial(tspdpr.read, source)
    else:
        load = partial(tspdpr.Problem.from_matrix, planted(has_costs=source))
    return *timed(lambda: tspdpr.solve(load()), 1), tspdpr.lower_bound(load(), time_limit=3)


def lkh_seconds(program: str, path: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "graph.hcp").write_bytes(gzip.decompress(path.read_bytes()))
        settings = "PROBLEM_FILE = graph.hcp\nRUNS = 1\nOPTIMUM = 0\nSTOP_AT_OPTIMUM = YES\n"
        Path(folder, "graph.par").write_text(settings)
        command = partial(subprocess.run, [program, "graph.par"], cwd=folder, capture_output=True)
        try:
            seconds, result = timed(partial(command, timeout=LKH_SECONDS, input=b""), 1)
        except subprocess.TimeoutExpired:
            return f"over {LKH_SECONDS}"
    return f"{seconds:.2f}" if b"Cost.min = 0" in result.stdout else "no cycle"


def seconds_after_ctrl_c(problem: tspdpr.Problem) -> float:
    threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
    started = time.perf_counter()
    try:
        tspdpr.solve_many([problem, problem], kicks=10**12)
    except KeyboardInterrupt:
        return time.perf_counter() - started - 1
    raise AssertionError("the batch ended by itself")


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--lkh", metavar="PROGRAM", help="LKH's program")
    options = arguments.parse_args()
    files = sorted((options.tsplib.parent / "hcp").glob("*.hcp.gz"))
    sources: dict[str, Path | bool] = {path.name.split(".")[0]: path for path in files}
    sources |= {f"{NODES:,} nodes, equal costs": False, f"{NODES:,} nodes, random costs": True}
    rows = []
    for title, source in sources.items():
        (seconds, tour, bound), megabytes = in_own_process(partial(searched, source))
        peer = lkh_seconds(options.lkh, source) if options.lkh and source in files else ""
        over = f"{excess(tour.length, bound):.1f}%"
        rows.append([title, f"{seconds:.2f}", f"{megabytes:.0f}", over, peer])
    header = ["graph", "seconds to a tour", "peak MB", "above the bound", "LKH's seconds"]
    report("sparse", header, rows, publish=options.publish)

    rows = []
    for width in 32, 128, 768:
        problem = tspdpr.Problem(np.random.default_rng(0).normal(size=(50_000, width)), "euclidean")
        calls = tspdpr.solve, tspdpr.lower_bound
        seconds = [timed(partial(call, problem, time_limit=1), 1)[0] for call in calls]
        rows.append([width, *(f"{each:.2f}" for each in [*seconds, seconds_after_ctrl_c(problem)])])
    header = ["dimensions", "`solve` on 1 s", "`lower_bound` on 1 s", "`solve_many` after Ctrl-C"]
    report("stopping-vectors", header, rows, publish=options.publish)


if __name__ == "__main__":
    main()
