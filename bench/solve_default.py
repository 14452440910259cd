"""`solve` with no budget, beside `linkern -R 0` if that is on PATH. About 1 minute."""

from collections.abc import Callable
from functools import partial
from statistics import mean, median

import numpy as np

import tspdpr
from bench import peers
from bench.harness import parser, report, timed, uniform, yardstick
from bench.instances import Instance, from_tsplib, named, uniform_instance
from bench.losses import Losses

HEADER = ["input", "excess", "worst", "seconds", "`linkern -R 0`", "seconds"]


def median_run(solver: Callable[[], peers.Outcome], repeats: int) -> peers.Outcome:
    return sorted((solver() for _ in range(repeats)), key=lambda run: run.seconds)[repeats // 2]


def compare(title: str, instances: list[Instance], losses: Losses, has_peer: bool) -> list[object]:
    ours, theirs = [], []
    for each in instances:
        repeats = 3 if len(each.problem) <= 100_000 else 1
        ours.append(median_run(partial(peers.ours, each.problem), repeats))
        if has_peer:
            theirs.append(median_run(partial(peers.linkern, each.problem, 0), repeats))
            losses.note(each, "`linkern -R 0`", ours[-1], theirs[-1])
    excesses = [each.excess(run.length) for each, run in zip(instances, ours, strict=True)]
    seconds = sum(run.seconds for run in ours)
    worst = f"{max(excesses):.2f}%" if len(instances) > 1 else ""
    row = [title, f"{mean(excesses):.2f}%", worst, f"{seconds:.2f}"]
    if len(instances) == 1 and len(instances[0].problem) <= 100_000:
        print(f"{title}: {in_yardsticks(instances[0].problem, instances[0].problem.points):.2f} Y")
    if not has_peer:
        return [*row, "not run", ""]
    peer_excess = mean(each.excess(run.length) for each, run in zip(instances, theirs, strict=True))
    return [*row, f"{peer_excess:.2f}%", f"{sum(run.seconds for run in theirs):.2f}"]


def in_yardsticks(problem: object, planar: np.ndarray) -> float:
    """Taking turns spreads the machine's slow spells over both."""
    solving = partial(tspdpr.solve, problem)
    return median(timed(solving, 1)[0] / yardstick(planar, 1) for _ in range(5))


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--no-peers", action="store_true", help="leave out linkern")
    arguments.add_argument("--all", action="store_true", help="run linkern on a million points too")
    options = arguments.parse_args()
    has_peer = not options.no_peers and peers.is_installed("linkern")
    losses = Losses()
    planar = [each for each in from_tsplib(options.tsplib, 1000) if each.is_planar]
    rows = [compare(f"TSPLIB's {len(planar)} of 1,000 points and more", planar, losses, has_peer)]
    for each in *named(options.tsplib, ["E100k.0", "C100k.0"]), uniform_instance(1_000_000):
        is_affordable = options.all or len(each.problem) <= 100_000
        rows.append(compare(each.name, [each], losses, has_peer and is_affordable))
    for axes in 2, 3:
        points = np.random.default_rng(1).random((100_000, axes))
        print(f"100,000 uniform in {axes}-D: {in_yardsticks(points, uniform(100_000)):.2f} Y")
    report("solve-default", HEADER, rows, publish=options.publish)
    report("solve-default-losses", losses.HEADER, losses.rows, publish=False)


if __name__ == "__main__":
    main()
