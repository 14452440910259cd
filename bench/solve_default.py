"""`solve` with no budget, beside `linkern -R 0` if that is on PATH. About 4 minutes."""

from collections.abc import Callable
from functools import partial
from statistics import mean, median

from bench import peers
from bench.harness import parser, report, verdict, yardstick
from bench.instances import Instance, from_tsplib, uniform_instance
from bench.losses import Losses

HEADER = [
    *("input", "excess", "worst", "seconds", "in Y"),
    *("`linkern -R 0`: excess", "seconds", "time ratio", "targets"),
]


def median_run(solver: Callable[[], peers.Outcome], repeats: int) -> peers.Outcome:
    return sorted((solver() for _ in range(repeats)), key=lambda run: run.seconds)[repeats // 2]


def compare(
    title: str, instances: list[Instance], losses: Losses, in_yardsticks: bool
) -> list[object]:
    has_peer = peers.is_installed("linkern")
    ours, theirs = [], []
    for each in instances:
        ours.append(median_run(partial(peers.ours, each.problem), 3))
        if has_peer:
            repeats = 3 if len(each.problem) < 500_000 else 1
            theirs.append(median_run(partial(peers.linkern, each.problem, 0), repeats))
            losses.note(each, "`linkern -R 0`", ours[-1], theirs[-1])
    excesses = [each.excess(run.length) for each, run in zip(instances, ours, strict=True)]
    seconds = sum(run.seconds for run in ours)
    is_met = mean(excesses) <= 2 and max(excesses) <= 5
    row: list[object] = [title, f"{mean(excesses):.2f}%", f"{max(excesses):.2f}%", f"{seconds:.2f}"]
    if in_yardsticks:
        ratio = seconds / yardstick(instances[0].problem.points)
        row.append(f"{ratio:.2f}")
        is_met &= ratio <= 3
    else:
        row.append("")
    if not has_peer:
        return [*row, "not installed", "", "", verdict(is_met)]
    peer_excess = mean(each.excess(run.length) for each, run in zip(instances, theirs, strict=True))
    peer_seconds = sum(run.seconds for run in theirs)
    ratios = [a.seconds / b.seconds for a, b in zip(ours, theirs, strict=True)]
    spread = f" (median {median(ratios):.2f}, worst {max(ratios):.2f})" if len(ratios) > 1 else ""
    is_met &= mean(excesses) < peer_excess and seconds <= peer_seconds / 2
    return [
        *row,
        *(f"{peer_excess:.2f}%", f"{peer_seconds:.2f}", f"{seconds / peer_seconds:.2f}{spread}"),
        verdict(is_met),
    ]


def main() -> None:
    options = parser(__doc__).parse_args()
    losses = Losses()
    planar = [each for each in from_tsplib(options.tsplib, 1000) if each.is_planar]
    rows = [
        compare(f"TSPLIB's {len(planar)} of 1,000+ points", planar, losses, in_yardsticks=False)
    ]
    for count in 100_000, 1_000_000:
        instance = uniform_instance(count)
        rows.append(compare(instance.name, [instance], losses, in_yardsticks=True))
    report("solve-default", HEADER, rows, publish=options.publish)
    report("solve-default-losses", losses.HEADER, losses.rows, publish=options.publish)


if __name__ == "__main__":
    main()
