"""`solve` on a short time budget, beside fast-tsp. About 1 minute.

With --all it adds a limit of 1 s, and the curves of every peer that is installed: 7 minutes.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from bench import peers
from bench.curves import Curves, draw
from bench.harness import parser, report
from bench.instances import Instance, from_tsplib, named
from bench.losses import Losses

LIMITS = (0.01, 0.1, 1)
CLASSES = (200, 1000, 5000, 20_000)
# One is uneven, and one is a drill board. Every peer can finish both in a few seconds.
PLOTTED = ["pr1002", "pcb3038"]

Row = list[object]


def beside_fast_tsp(
    instances: list[Instance], limits: tuple[float, ...], losses: Losses
) -> list[Row]:
    rows = []
    for least, most in pairwise((0, *CLASSES)):
        members = [each for each in instances if least < len(each.problem) <= most]
        rows.append(row := [f"to {most:,} ({len(members)})"])
        for limit in limits:
            excesses = []
            for each in members:
                runs = peers.ours(each.problem, limit), peers.fast_tsp(each.problem, limit)
                excesses.append([each.excess(run.length) for run in runs])
                if len(each.problem) > CLASSES[1] and runs[1].seconds < 1.2 * limit:
                    losses.note(each, "fast-tsp", *runs)
            ours, theirs = np.transpose(excesses)
            row.append(f"{ours.mean():.3f}% / {theirs.mean():.3f}% ({(ours > theirs).sum()})")
    return rows


def peer_runs(instance: Instance) -> dict[str, list[Callable[[], peers.Outcome]]]:
    problem, size = instance.problem, len(instance.problem)
    runs = {
        "fast-tsp": [partial(peers.fast_tsp, problem, limit) for limit in (0.1, 0.3, 1, 3)],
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


def curves_of(instance: Instance, losses: Losses) -> Curves:
    """Each peer's run is also met by one of `solve` in the same time."""
    problem = instance.problem
    curves = {"tspdpr": [peers.ours(problem, limit) for limit in (None, 0.03, 0.1, 0.3, 1, 3, 10)]}
    for peer, runs in peer_runs(instance).items():
        curves[peer] = [run() for run in runs]
        for other in curves[peer]:
            earlier = [run for run in curves["tspdpr"] if run.seconds <= other.seconds]
            if all(run.length > other.length for run in earlier):
                losses.note(instance, peer, peers.ours(problem, other.seconds), other)
    return curves


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--all", action="store_true", help="add 1 s, and the other peers")
    options, losses = arguments.parse_args(), Losses()
    limits = LIMITS if options.all else LIMITS[:-1]
    rows = beside_fast_tsp(from_tsplib(options.tsplib, most=CLASSES[-1]), limits, losses)
    header = ["points", *(f"{limit} s" for limit in limits)]
    report("solve-fast-tsp", header, rows, publish=options.publish)
    if not options.all:
        report("losses to fast-tsp", losses.HEADER, losses.rows, publish=False)
        return
    panels = [(each, curves_of(each, losses)) for each in named(options.tsplib, PLOTTED)]
    draw(panels, "peers.png", publish=options.publish)
    report("solve-losses", losses.HEADER, losses.rows, publish=False)


if __name__ == "__main__":
    main()
