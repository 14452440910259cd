"""tspsort beside vpype's linesort, on real drawings. It takes about a minute."""

import signal
import statistics
import time
from pathlib import Path

import vpype
import vpype_cli

from bench import harness
from tspdpr._vpype import tspsort

COMMANDS = ("linesort", "linesort --two-opt", "tspsort", "linesort --no-flip", "tspsort --no-flip")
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


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--svg", type=Path, metavar="DIR", help="(default: svg beside TSPLIB)")
    parser.add_argument("--limit", type=int, default=60, help="seconds for one run (default: 60)")
    options = parser.parse_args()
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
