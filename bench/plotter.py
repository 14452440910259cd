"""Drawings: tspsort beside vpype's linesort, nested loops and hatchings. It takes two minutes."""

import signal
import statistics
import time
from pathlib import Path

import numpy as np
import vpype
import vpype_cli

from bench import drawings, harness
from tspdpr import Problem, solve
from tspdpr._vpype import tspsort

COMMANDS = (
    "linesort",
    "linesort --two-opt",
    "tspsort",
    "tspsort --move-seams",
    "linesort --no-flip",
    "tspsort --no-flip",
)
MM = vpype.convert_length("mm")


def copy_of(drawing: vpype.Document) -> vpype.Document:
    copy = drawing.clone()
    for number, layer in drawing.layers.items():
        copy.add(layer, number)
    return copy


def measure(command: str, drawing: vpype.Document, limit: int) -> tuple[float, float] | None:
    """The pen-up travel in mm and the median seconds, or None if a run outlasts the limit."""
    seconds: list[float] = []
    while len(seconds) < 5 and sum(seconds) < 1:
        document = copy_of(drawing)
        signal.alarm(limit)
        started = time.perf_counter()
        try:
            document = vpype_cli.execute(command, document)
        except TimeoutError:
            return None
        finally:
            signal.alarm(0)
        seconds.append(time.perf_counter() - started)
    return document.pen_up_length() / MM, statistics.median(seconds)


def give_up(*_: object) -> None:
    raise TimeoutError


def nested_loops(count: int) -> list[str]:
    """Return a row for loops that are nested three deep, with the time that builds the problem."""
    loops, inner, outer = drawings.nested_loops(count)
    seconds, tour = harness.timed(
        lambda: solve(Problem.from_paths(loops, inner_first=True), closed=False), repeats=1
    )
    positions = np.argsort(tour.order)
    broken = np.count_nonzero(positions[inner] > positions[outer])
    unit = harness.yardstick(harness.uniform(count))
    return [f"{len(loops):,}", f"{seconds:.1f}", f"{seconds / unit:.1f}", str(broken)]


def hatching(name: str, starts: np.ndarray, ends: np.ndarray, best: float) -> list[str]:
    problem, row = Problem.from_strokes(starts, ends), [name, f"{len(starts):,}"]
    for limit in None, 1:
        seconds, tour = harness.timed(lambda limit=limit: solve(problem, time_limit=limit), 1)
        row.append(f"{harness.excess(tour.length, best):z.2f}% in {seconds:.2f} s")
    return row


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--svg", type=Path, metavar="DIR", help="(default: svg beside TSPLIB)")
    parser.add_argument("--limit", type=int, default=60, help="seconds for one run (default: 60)")
    parser.add_argument("--no-vpype", action="store_true", help="leave out the real drawings")
    options = parser.parse_args()
    header = ["drawing", "strokes", "no budget", "`time_limit=1`"]
    rows = [hatching(name, *case) for name, case in drawings.hatchings().items()]
    harness.report("hatchings", header, rows, publish=options.publish)
    header = ["loops", "seconds", "Y", "pairs in the wrong order"]
    harness.report("nested loops", header, [nested_loops(100_000)], publish=options.publish)
    if options.no_vpype:
        return
    files = sorted((options.svg or options.tsplib.parent / "svg").glob("*.svg"))
    if not files:
        raise SystemExit("no drawings: name their folder with --svg")
    signal.signal(signal.SIGALRM, give_up)
    vpype_cli.cli.add_command(tspsort)

    rows, totals = [], dict.fromkeys(COMMANDS, 0.0)
    for file in files:
        drawing = vpype.read_multilayer_svg(str(file), 0.1 * MM)
        lines = sum(map(len, drawing.layers.values()))
        row = [
            file.stem.removeprefix("vpype-"),
            f"{lines:,}",
            f"{drawing.pen_up_length() / MM:,.0f}",
        ]
        for command in COMMANDS:
            result = measure(command, drawing, options.limit)
            totals[command] += result[1] if result else options.limit
            row.append(
                f"{result[0]:,.0f} ({result[1]:.3f} s)" if result else f"over {options.limit} s"
            )
        rows.append(row)
    rows.append(["all", "", "", *(f"{seconds:.3f} s" for seconds in totals.values())])
    header = ["drawing", "lines", "as drawn", *(f"`{command}`" for command in COMMANDS)]
    harness.report("plotter", header, rows, publish=options.publish)
    print(f"tspsort takes {totals['tspsort'] / totals['linesort']:.2f} of linesort's time")


if __name__ == "__main__":
    main()
