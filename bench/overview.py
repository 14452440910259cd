"""The table for choosing a solver: tspdpr beside fast-tsp, OR-Tools, LKH and Concorde.

It takes about a minute. LKH and Concorde are run if they are on the PATH.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import tspdpr
from bench import peers
from bench.exact import concorde
from bench.harness import column, excess, in_own_process, parser, report, timed

# Each input's description, its file beside the TSPLIB folder, and whether a proof is in reach.
INPUTS = [
    ("200 cities (kroA200)", "tsplib/kroA200.tsp", True),
    ("1,002 cities (pr1002)", "tsplib/pr1002.tsp", True),
    ("3,038 drill holes (pcb3038)", "tsplib/pcb3038.tsp", False),
    ("171 stops, one-way (ftv170)", "atsp/ftv170.atsp", True),
]
PROOF_SECONDS = 60


def seconds_to_prove(file: Path) -> float:
    """It runs in a process of its own, because OR-Tools loads another copy of HiGHS."""
    tspdpr.solve(tspdpr.read(file.parents[1] / INPUTS[0][1]), gap=0, seed=1)
    seconds, tour = timed(partial(tspdpr.solve, tspdpr.read(file), gap=0), 1)
    assert tour.stop_reason == "optimal"
    return seconds


def cells_of(file: Path, is_provable: bool) -> list[str]:
    problem = tspdpr.read(file)
    best = column(file.parent / "optima.csv", "optimum")[file.stem]

    def cell(solver: Callable[[], peers.Outcome], can_run: bool = True) -> str:
        if not can_run:
            return ""
        run = solver()
        return f"{excess(run.length, best):.2f}% in {run.seconds:.2g} s"

    ours, theirs = "", ""
    if is_provable:
        ours = f"proof in {in_own_process(partial(seconds_to_prove, file))[0]:.2g} s"
    if is_provable and problem.symmetric and peers.is_installed("concorde"):
        theirs = f"proof in {concorde(file, PROOF_SECONDS)[0]:.2g} s"
    peers.ours(problem)
    return [
        cell(partial(peers.ours, problem)),
        cell(partial(peers.ours, problem, 1)),
        cell(partial(peers.fast_tsp, problem, 1), problem.symmetric),
        cell(partial(peers.or_tools, problem, 1 if len(problem) < 2000 else 3)),
        cell(partial(peers.lkh, problem, None, 20), peers.is_installed("LKH")),
        ours,
        theirs,
    ]


def main() -> None:
    options = parser(__doc__).parse_args()
    solvers = ["**tspdpr**, no budget", "**tspdpr**, 1 s", "fast-tsp", "OR-Tools", "LKH"]
    solvers += ["**tspdpr**, `gap=0`", "Concorde"]
    columns = [cells_of(options.tsplib.parent / file, proof) for _, file, proof in INPUTS]
    header = ["solver", *(title for title, *_ in INPUTS)]
    report("overview", header, zip(solvers, *columns, strict=True), publish=options.publish)


if __name__ == "__main__":
    main()
