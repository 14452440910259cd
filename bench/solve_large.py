"""`solve` on a long time budget. About 5 minutes.

With --all it adds LKH and linkern, the picture, and a minute's search of three more instances.
That takes 15 minutes.
"""

from functools import partial
from statistics import mean

import tspdpr
from bench import peers
from bench.curves import Curves, draw
from bench.harness import in_own_process, parser, report, uniform, yardstick
from bench.instances import Instance, named, uniform_instance

HEADER = ["input", "shorter budget", "longer budget", "LKH, one trial", "tspdpr in a third of that"]
BESIDE_LKH = ["E31k.0", "E100k.0", "C100k.0", "pla33810"]
PLOTTED = ["E100k.0", "C100k.0"]
NAMES = [*BESIDE_LKH, "pla85900", "million"]
SEEDS = range(5)


def cell(instance: Instance, run: peers.Outcome) -> str:
    return f"{instance.excess(run.length):.3f}% in {run.seconds:.0f} s"


def compared(instance: Instance, with_peers: bool) -> tuple[list[object], Curves]:
    """Its budgets are 25 and 150 Y of as many uniform points."""
    problem = instance.problem
    unit = yardstick(uniform(len(problem)), 5)
    ours = [peers.ours(problem, each * unit) for each in (25, 150)]
    row, curves = [instance.name, *(cell(instance, run) for run in ours), "", ""], {"tspdpr": ours}
    if with_peers and instance.name in BESIDE_LKH and peers.is_installed("LKH"):
        curves["LKH"] = [theirs := peers.lkh(problem, 1)]
        ours.append(peers.ours(problem, theirs.seconds / 3))
        row[3:] = cell(instance, theirs), cell(instance, ours[-1])
    if with_peers and instance.name in PLOTTED:
        ours += [peers.ours(problem, limit) for limit in (None, 8 * unit)]
        if peers.is_installed("linkern"):
            kicks = 0, len(problem) // 20, len(problem) // 4
            curves["linkern"] = [peers.linkern(problem, each) for each in kicks]
    print(*row, sep="; ", flush=True)
    return row, curves


def a_million() -> list[str]:
    """Its budgets are 3 and 30 Y."""
    instance = uniform_instance(1_000_000)
    unit = yardstick(instance.problem.points)
    return [cell(instance, peers.ours(instance.problem, each * unit)) for each in (3, 30)]


def in_a_minute(instance: Instance, seeds: range) -> list[object]:
    def is_optimal(progress: tspdpr.Progress) -> bool:
        return progress.length == instance.best

    solving = partial(tspdpr.solve, instance.problem, time_limit=60, progress=is_optimal)
    excesses = [instance.excess(solving(seed=seed).length) for seed in seeds]
    optimal = f", optimal with {excesses.count(0)} of {len(seeds)} seeds" if len(seeds) > 1 else ""
    return [instance.name, "", f"{mean(excesses):.3f}% in 60 s{optimal}", "", ""]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--all", action="store_true", help="add the peers and the picture")
    arguments.add_argument(
        "--only", nargs="+", default=NAMES, choices=NAMES, help="the inputs (default: all)"
    )
    options = arguments.parse_args()
    last = []
    if "million" in options.only:
        # It runs first, so that this process's own peak memory is still small.
        cells, megabytes = in_own_process(a_million)
        last.append([f"1,000,000 uniform, in {megabytes:.0f} MB", *cells, "", ""])
    instances = named(options.tsplib, [name for name in options.only if name != "million"])
    results = [compared(each, options.all) for each in instances]
    rows = [row for row, _ in results] + last
    if options.all:
        panels = zip(instances, (curves for _, curves in results), strict=True)
        if plotted := [each for each in panels if each[0].name in PLOTTED]:
            draw(plotted, "large.png", publish=options.publish)
        *small, towns = named(options.tsplib, ["pcb3038", "fnl4461", "usa13509"])
        rows[:0] = [*(in_a_minute(each, SEEDS) for each in small), in_a_minute(towns, SEEDS[:1])]
    width = len(HEADER) if options.all else 3
    report("solve-large", HEADER[:width], [row[:width] for row in rows], publish=options.publish)


if __name__ == "__main__":
    main()
