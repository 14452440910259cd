"""`solve` on a time budget, beside every peer that is installed. About 12 minutes."""

import csv
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean

from bench import peers
from bench.harness import DOCS, parser, report, verdict
from bench.instances import Instance, from_tsplib, named
from bench.losses import Losses

LIMITS = (0.01, 0.1, 1)
CLASSES = (200, 1000, 5000, 20_000)
CLASSIC = ["pr1002", "pcb3038", "fl3795", "usa13509", "d18512"]
# One is uneven, and one is a drill board. Every peer can finish both in a few seconds.
PLOTTED = ["pr1002", "pcb3038"]

Row = list[object]


def beside_fast_tsp(instances: list[Instance], threads: int, losses: Losses) -> list[Row]:
    rows = []
    for least, most in zip((0, *CLASSES), CLASSES, strict=False):
        members = [each for each in instances if least < len(each.problem) <= most]
        for limit in LIMITS:
            runs = [
                [solver(each.problem, limit, threads) for solver in (peers.ours, peers.fast_tsp)]
                for each in members
            ]
            ours, theirs = (
                mean(
                    each.excess(pair[side].length) for each, pair in zip(members, runs, strict=True)
                )
                for side in (0, 1)
            )
            seconds = [f"{mean(pair[side].seconds for pair in runs):.3f}" for side in (0, 1)]
            title = f"to {most:,} ({len(members)})"
            rows.append(
                [
                    title,
                    limit,
                    f"{ours:.3f}%",
                    seconds[0],
                    f"{theirs:.3f}%",
                    seconds[1],
                    verdict(ours <= theirs),
                ]
            )
            for each, (own, other) in zip(members, runs, strict=True):
                losses.note(each, "fast-tsp", own, other)
    return rows


def at_one_second(instances: list[Instance], thesis_tables: Path) -> list[Row]:
    with thesis_tables.open(newline="") as file:
        in_thesis = {row["instance"] for row in csv.DictReader(file)}
    groups = [
        ("the thesis's", [each for each in instances if each.name in in_thesis], 0.05),
        ("GEO, ATT and explicit", [each for each in instances if not each.is_planar], 0.3),
    ]
    rows = []
    for title, members, target in groups:
        excesses = [each.excess(peers.ours(each.problem, 1).length) for each in members]
        solved = f"{excesses.count(0)} of {len(members)}"
        is_met = mean(excesses) <= target
        rows.append([title, f"{mean(excesses):.4f}%", solved, f"{target}%", verdict(is_met)])
    return rows


def in_linkerns_time(instances: list[Instance], losses: Losses) -> list[Row]:
    rows, pairs = [], []
    for each in instances:
        other = peers.linkern(each.problem)
        own = peers.ours(each.problem, other.seconds)
        losses.note(each, "linkern", own, other)
        pairs.append([each.excess(run.length) for run in (own, other)])
        rows.append([each.name, f"{other.seconds:.1f}", *(f"{over:.3f}%" for over in pairs[-1])])
    ours, theirs = (mean(column) for column in zip(*pairs, strict=True))
    return [*rows, [f"mean ({verdict(ours < theirs)})", "", f"{ours:.3f}%", f"{theirs:.3f}%"]]


def peer_runs(instance: Instance, threads: int) -> dict[str, list[Callable[[], peers.Outcome]]]:
    problem, size = instance.problem, len(instance.problem)
    runs = {
        "fast-tsp": [
            partial(peers.fast_tsp, problem, limit, threads) for limit in (0.1, 0.3, 1, 3)
        ],
        "OR-Tools": [partial(peers.or_tools, problem, limit) for limit in (3, 10)],
    }
    if size < 2000:  # one run takes minutes beyond that
        runs["elkai"] = [partial(peers.elkai, problem, 1)]
    if peers.is_installed("linkern"):
        runs["linkern"] = [
            partial(peers.linkern, problem, n) for n in (0, size // 5, size, 4 * size)
        ]
    if peers.is_installed("LKH"):
        runs["LKH"] = [partial(peers.lkh, problem, trials) for trials in (1, 30, 300)]
    return runs


def draw_curves(instances: list[Instance], threads: int, losses: Losses, path: Path) -> None:
    """Each peer's run is also met by one of `solve` in the same time."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    for ax, each in zip(figure.subplots(1, len(instances), sharey=True), instances, strict=True):
        limits = (None, 0.03, 0.1, 0.3, 1, 3, 10)
        curves = {"tspdpr": [peers.ours(each.problem, limit, threads) for limit in limits]}
        for peer, runs in peer_runs(each, threads).items():
            curves[peer] = [run() for run in runs]
            for other in curves[peer]:
                earlier = [run for run in curves["tspdpr"] if run.seconds <= other.seconds]
                if all(run.length > other.length for run in earlier):
                    own = peers.ours(each.problem, other.seconds, threads)
                    losses.note(each, peer, own, other)
        for name, outcomes in curves.items():
            outcomes.sort(key=lambda run: run.seconds)
            colour = ["tspdpr", "fast-tsp", "OR-Tools", "elkai", "linkern", "LKH"].index(name)
            ax.plot(
                [run.seconds for run in outcomes],
                [each.excess(run.length) for run in outcomes],
                f"o-C{colour}",
                label=name,
                linewidth=3 if name == "tspdpr" else 1.2,
            )
        ax.set(title=each.name, xscale="log", xlabel="seconds")
        ax.set_yscale("symlog", linthresh=0.01, linscale=0.4)
        ax.set_yticks([0, 0.01, 0.1, 1, 10], ["0", "0.01", "0.1", "1", "10"])
        ax.grid(alpha=0.3)
    figure.axes[0].set(ylabel="% over the optimum", ylim=(-0.003, 40))
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(path, dpi=110)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--threads", type=int, default=1, help="for tspdpr and fast-tsp alike")
    options = arguments.parse_args()
    publish = partial(report, publish=options.publish)
    instances, losses = from_tsplib(options.tsplib, most=CLASSES[-1]), Losses()

    header = ["points", "limit, s", "tspdpr", "took, s", "fast-tsp", "took, s", ""]
    publish("solve-fast-tsp", header, beside_fast_tsp(instances, options.threads, losses))
    tables = options.tsplib.parent / "thesis-tables.csv"
    header = ["instances", "mean excess", "optimal", "target", ""]
    publish("solve-one-second", header, at_one_second(instances, tables))
    if peers.is_installed("linkern"):
        rows = in_linkerns_time(named(options.tsplib, CLASSIC), losses)
        publish("solve-linkern", ["instance", "seconds", "tspdpr", "linkern"], rows)
    folder = DOCS / "images" if options.publish else Path()
    draw_curves(named(options.tsplib, PLOTTED), options.threads, losses, folder / "peers.png")
    publish("solve-losses", losses.HEADER, losses.rows)


if __name__ == "__main__":
    main()
