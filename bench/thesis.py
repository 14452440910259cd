"""Regenerate the thesis's tables 2, 3 and A1 to A7 beside the printed figures. It takes a minute.

A7 holds times, so it is only printed. Nothing that is published depends on the machine.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np

import tspdpr
from bench import thesis_classic, thesis_data
from bench.harness import excess, optima, report, timed
from bench.thesis_causes import cause, gales_order, matches
from bench.thesis_data import METHODS, PROCEDURES, label

# Tables A4 to A6 hold the first instances alone: those whose optimum was known in 1993.
SOLVED_BY_1993 = 12


@dataclass(frozen=True)
class Run:
    printed: dict[str, str]
    points: np.ndarray
    optimum: int
    tour: tspdpr.Tour
    seconds: float

    @property
    def expected(self) -> int:
        return int(self.printed["expected_length"])

    @property
    def matches(self) -> bool:
        return matches(self.tour.length, self.expected)

    @property
    def excesses(self) -> tuple[float, float]:
        return excess(self.tour.length, self.optimum), excess(self.expected, self.optimum)


Runs = dict[tuple[str, str | None], dict[str, Run]]


def run_all(options) -> Runs:
    points, best = thesis_data.instances(options), optima(options.tsplib)
    runs: Runs = {procedure: {} for procedure in PROCEDURES}
    for row in thesis_data.printed_rows(options):
        name, method, relocate = row["instance"], row["method"], None
        if row["dpr"] == "1":
            relocate = "point"
        seconds, tour = timed(partial(tspdpr.construct, points[name], method, relocate=relocate))
        runs[method, relocate][name] = Run(row, points[name], best[name], tour, seconds)
    return runs


def mean_excesses(runs) -> list[float]:
    return [mean(column) for column in zip(*(run.excesses for run in runs), strict=True)]


def summary(runs: Runs):
    def agreement(by_name: dict[str, Run], results) -> tuple[int, int]:
        pairs = list(zip(by_name.values(), results, strict=True))
        return (
            sum(
                matches(tspdpr.tour_length(r.points, order), r.expected) for r, (order, _) in pairs
            ),
            sum(moves == int(r.printed["printed_moved"]) for r, (_, moves) in pairs),
        )

    for (method, relocate), by_name in runs.items():
        ours = agreement(by_name, [(r.tour, r.tour.relocations) for r in by_name.values()])
        cells = [ours[0], "", ""]
        if relocate:
            gales = agreement(by_name, [gales_order(r.points, method) for r in by_name.values()])
            cells = [*ours, "{}, {}".format(*gales)]
        figures = "{:.2f} ({:.2f})".format(*mean_excesses(by_name.values()))
        yield [label(method, relocate), figures, *cells]


def causes(runs: Runs, tries: int):
    rows = defaultdict(lambda: defaultdict(list))
    for (method, relocate), by_name in runs.items():
        for name, run in by_name.items():
            if not run.matches:
                procedure = method.upper() + "+" * bool(relocate)
                rows[cause(run.printed, run.points, tries)][name].append(procedure)
    for why, by_name in sorted(rows.items()):
        cells = (" ".join([name, *procedures]) for name, procedures in by_name.items())
        yield [why, sum(map(len, by_name.values())), ", ".join(cells)]


def lengths(runs: Runs):
    def cell(ours: str, printed: str, agrees: bool) -> str:
        return ours if agrees else f"{ours} ({printed})"

    for name in runs[PROCEDURES[0]]:
        row = [name]
        for (_, relocate), by_name in runs.items():
            run = by_name[name]
            printed, moved = run.printed["printed_length"], run.printed["printed_moved"]
            agrees = matches(run.tour.length, int(printed))
            row.append(cell(f"{run.tour.length:.0f}", printed, agrees))
            if relocate:
                row.append(
                    cell(str(run.tour.relocations), moved, run.tour.relocations == int(moved))
                )
        yield row


def excesses(runs: Runs):
    names = list(runs[PROCEDURES[0]])[:SOLVED_BY_1993]
    for title, group in [*((name, [name]) for name in names), ("mean", names)]:
        pairs = (mean_excesses(by_name[name] for name in group) for by_name in runs.values())
        yield [title, *("{:.2f} ({:.2f})".format(*pair) for pair in pairs)]


def times(runs: Runs):
    for name in runs[PROCEDURES[0]]:
        row = [by_name[name] for by_name in runs.values()]
        yield [name, *(f"{1000 * r.seconds:.2f} ({r.printed['printed_seconds']})" for r in row)]


def with_dpr(*titles: str, more: tuple[str, ...] = ()) -> list[str]:
    return [cell for title in titles for cell in (title, "+ DPR", *more)]


def main() -> None:
    arguments = thesis_data.parser(__doc__)
    arguments.add_argument(
        "--dimacs", type=Path, metavar="DIR", help="E100k.0 and C100k.0 (default: beside TSPLIB)"
    )
    arguments.add_argument(
        "--tries", type=int, default=0, metavar="N", help="seeds of noise for each unexplained row"
    )
    options = arguments.parse_args()
    publish = partial(report, publish=options.publish)
    runs, names = run_all(options), [method.upper() for method in METHODS]
    publish("thesis-a1-a3", ["instance", *with_dpr(*names, more=("moved",))], lengths(runs))
    publish("thesis-a4-a6", ["instance", *with_dpr(*names)], excesses(runs))
    report("A7: ms (the thesis's s)", ["instance", *with_dpr(*names)], times(runs), publish=False)
    header = ["procedure", "mean % excess (thesis)", "lengths", "move counts", "both, with quirks"]
    publish("thesis-summary", header, summary(runs))
    publish("thesis-causes", ["cause", "rows", "which (+ is DPR)"], causes(runs, options.tries))

    header = with_dpr(*(f"{count:,} points" for count in thesis_classic.RUNS))
    publish("thesis-2", ["method", *header], thesis_classic.table_2())
    header = ["method", *thesis_classic.KROLAK, *with_dpr("mean")]
    publish("thesis-3", header, thesis_classic.table_3(options.tsplib))
    dimacs = options.dimacs or options.tsplib.parent / "dimacs"
    header = ["instances", *with_dpr(*(f"`{method}`" for method in thesis_classic.RIVALS))]
    publish("thesis-christofides", header, thesis_classic.above_10000(options.tsplib, dimacs))


if __name__ == "__main__":
    main()
