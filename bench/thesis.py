"""Regenerate the thesis's tables A1 to A7 beside the printed figures. It takes 5 seconds."""

from dataclasses import dataclass
from functools import partial
from statistics import mean

import tspdpr
from bench import thesis_data
from bench.harness import excess, optima, report, timed, verdict
from bench.thesis_data import METHODS, PROCEDURES, label

# Tables A4 to A6 hold the first instances alone: those whose optimum was known in 1993.
SOLVED_BY_1993 = 12
LEAST_MATCHES = {None: 90, "point": 77}


@dataclass(frozen=True)
class Run:
    printed: dict[str, str]
    optimum: int
    tour: tspdpr.Tour
    seconds: float

    @property
    def expected(self) -> int:
        return int(self.printed["expected_length"])

    @property
    def matches(self) -> bool:
        return abs(self.tour.length - self.expected) <= max(1.5, 1e-6 * self.expected)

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
        seconds, tour = timed(partial(tspdpr.construct, points[name], method, relocate=relocate), 5)
        runs[method, relocate][name] = Run(row, best[name], tour, seconds)
    return runs


def mean_excesses(runs) -> list[float]:
    return [mean(column) for column in zip(*(run.excesses for run in runs), strict=True)]


def summary(runs: Runs):
    for (method, relocate), by_name in runs.items():
        ours, printed = mean_excesses(by_name.values())
        moves = sum(r.tour.relocations == int(r.printed["printed_moved"]) for r in by_name.values())
        yield [
            label(method, relocate),
            f"{sum(run.matches for run in by_name.values())} of {len(by_name)}",
            f"{moves} of {len(by_name)}" if relocate else "",
            f"{ours:.2f}",
            f"{printed:.2f}",
            f"within 0.15: {verdict(abs(ours - printed) <= 0.15)}",
        ]
    for relocate, least in LEAST_MATCHES.items():
        matches = [run.matches for method in METHODS for run in runs[method, relocate].values()]
        name = "all with DPR" if relocate else "all without DPR"
        target = f"at least {least}: {verdict(sum(matches) >= least)}"
        yield [name, f"{sum(matches)} of {len(matches)}", "", "", "", target]


def differences(runs: Runs):
    for procedure, by_name in runs.items():
        cells = [
            f"{name} {excess(run.tour.length, run.expected):+.2f}"
            for name, run in by_name.items()
            if not run.matches
        ]
        yield [label(*procedure), ", ".join(cells)]


def lengths(plain: dict[str, Run], relocated: dict[str, Run]):
    for name, before in plain.items():
        after = relocated[name]
        yield [
            name,
            *(
                cell
                for run in (before, after)
                for cell in (
                    f"{run.tour.length:.0f}" if run.matches else f"**{run.tour.length:.0f}**",
                    run.printed["printed_length"] + "†" * bool(run.printed["note"]),
                )
            ),
            f"{100 - 100 * after.tour.length / before.tour.length:.2f}",
            f"{100 - 100 * after.expected / before.expected:.2f}",
            after.tour.relocations,
            after.printed["printed_moved"],
        ]


def excesses(plain: dict[str, Run], relocated: dict[str, Run]):
    names = list(plain)[:SOLVED_BY_1993]
    for title, group in [*((name, [name]) for name in names), ("mean", names)]:
        before, after = (mean_excesses(runs[name] for name in group) for runs in (plain, relocated))
        removed = [100 - 100 * late / early for early, late in zip(before, after, strict=True)]
        yield [title, *(f"{x:.2f}" for x in before + after), *(f"{x:.1f}" for x in removed)]


def times(runs: Runs):
    for name in runs[PROCEDURES[0]]:
        row = [by_name[name] for by_name in runs.values()]
        yield [name, *(f"{1000 * r.seconds:.2f} ({r.printed['printed_seconds']})" for r in row)]


def beside_printed(*columns: str) -> list[str]:
    return ["instance", *(cell for column in columns for cell in (column, "thesis"))]


def main() -> None:
    options = thesis_data.parser(__doc__).parse_args()
    publish = partial(report, publish=options.publish)
    runs = run_all(options)
    for number, method in enumerate(METHODS, 1):
        header = beside_printed("length", "with DPR", "% shorter", "moved")
        publish(f"thesis-a{number}", header, lengths(runs[method, None], runs[method, "point"]))
    for number, method in enumerate(METHODS, 4):
        header = beside_printed("% excess", "with DPR", "% of it removed")
        publish(f"thesis-a{number}", header, excesses(runs[method, None], runs[method, "point"]))
    publish("thesis-a7", ["instance", *(label(*procedure) for procedure in runs)], times(runs))
    publish("thesis-differences", ["procedure", "% longer than printed"], differences(runs))
    header = ["procedure", "lengths that match", "move counts", "mean % excess", "thesis", "target"]
    publish("thesis-summary", header, summary(runs))


if __name__ == "__main__":
    main()
