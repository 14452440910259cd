"""GTSPLIB, in a fifth of the time that GLNS publishes. It takes about 100 s."""

import csv
import statistics

from bench import harness
from tspdpr import read, solve

SMALL_SECONDS, LARGE_SECONDS = 1, 30  # where no time is published
LARGE_ROWS = 2000


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="of each smaller case (default: 3)")
    parser.add_argument("--small", action="store_true", help="leave out the two largest cases")
    options = parser.parse_args()
    folder = options.tsplib.parent / "gtsp"
    with (folder / "best.csv").open(newline="") as file:
        cases = list(csv.DictReader(file))

    rows, smaller = [], []
    for case in cases:
        problem = read(folder / f"{case['instance']}.gtsp.gz")
        is_large, published = len(problem) > LARGE_ROWS, case["glns_seconds"]
        if is_large and options.small:
            continue
        limit = float(published) / 5 if published else LARGE_SECONDS if is_large else SMALL_SECONDS
        excess = statistics.mean(
            harness.excess(solve(problem, time_limit=limit, seed=seed).length, float(case["best"]))
            for seed in range(1 if is_large else options.seeds)
        )
        smaller += [] if is_large else [excess]
        seconds, quick = harness.timed(lambda problem=problem: solve(problem), repeats=1)
        default = f"{harness.excess(quick.length, float(case['best'])):.2f}% in {seconds:.2f} s"
        rows.append([case["instance"], default, f"{excess:.2f}% in {limit:g} s", published])
    rows.append([f"mean of the first {len(smaller)}", "", f"{statistics.mean(smaller):.3f}%", ""])
    header = ["instance", "no budget", "with a time limit", "GLNS's seconds"]
    harness.report("gtsp", header, rows, publish=options.publish)


if __name__ == "__main__":
    main()
