"""`lower_bound` against the Held-Karp bound, and how soon `solve` proves a tour optimal.

Under 2 minutes. It reads held-karp.csv from the TSPLIB folder, and the folders `atsp` and `dimacs`
beside that, if they are there.
"""

from functools import partial
from pathlib import Path
from statistics import mean, median

import tspdpr
from bench.harness import column, in_own_process, optima, parser, report, timed, uniform, yardstick
from bench.instances import from_tsplib


def bounds_row(
    title: str, files: list[Path], tours: dict[str, float], held_karp: dict[str, float]
) -> list[object]:
    gaps, shortfalls, seconds = [], {}, 0.0
    for file in files:
        name = file.name.removesuffix(".gz").rsplit(".", 1)[0]
        problem = tspdpr.read(file)
        taken, bound = timed(partial(tspdpr.lower_bound, problem), 1)
        if bound > tours[name]:
            raise SystemExit(f"{name}: the bound {bound} is above a tour of {tours[name]}")
        seconds += taken
        gaps.append(100 * (tours[name] / bound - 1))
        if name in held_karp:
            shortfalls[name] = max(0, 100 * (1 - bound / held_karp[name]))
        if len(problem) == 100_000:
            in_y = taken / yardstick(problem.points)
            print(f"{name}: {shortfalls[name]:.3f}% short in {in_y:.1f} Y", flush=True)
    row = [title, f"{mean(gaps):.2f}%", "", "", "", f"{seconds:.1f}"]
    if shortfalls:
        worst, values = max(shortfalls, key=shortfalls.get), shortfalls.values()
        row[2:5] = f"{median(values):.3f}%", f"{mean(values):.3f}%", f"{shortfalls[worst]:.3f}%"
        row[4] += f" ({worst})" if len(files) > 1 else ""
    return row


def at_scale(count: int) -> float:
    points = uniform(count)
    seconds, _ = timed(partial(tspdpr.lower_bound, points), 1)
    print(f"{count:,} points: {seconds / yardstick(points, 1):.1f} Y", flush=True)
    return seconds


def bounds(tsplib: Path) -> list[list[object]]:
    seconds, megabytes = in_own_process(partial(at_scale, 1_000_000))
    million = [f"1,000,000 uniform, in {megabytes:.0f} MB", "", "", "", "", f"{seconds:.1f}"]
    tours, held_karp = optima(tsplib), column(tsplib / "held-karp.csv", "held_karp")
    small = [tsplib / f"{name}.tsp" for name in tours if name not in held_karp]
    large = [tsplib / f"{name}.tsp" for name in tours if name in held_karp]
    rows = [
        bounds_row(f"TSPLIB's {len(files)} {which} 1,000 points", files, tours, held_karp)
        for files, which in ((small, "under"), (large, "from"))
        if files
    ]
    if tours := column((folder := tsplib.parent / "atsp") / "optima.csv", "optimum"):
        files = [folder / f"{name}.atsp" for name in tours]
        rows.append(bounds_row(f"{len(files)} asymmetric", files, tours, {}))
    best = (folder := tsplib.parent / "dimacs") / "best.csv"
    tours, held_karp = column(best, "best_known"), column(best, "held_karp")
    files = [folder / f"{name}.tsp.gz" for name in tours]
    if files:
        rows.append(
            bounds_row(f"{len(files)} of DIMACS, to 100,000 points", files, tours, held_karp)
        )
    return [*rows, million]


def proofs_row(
    title: str, cases: list[tuple[tspdpr.Problem, float | None]], limit: float
) -> list[object]:
    proven = []
    for problem, optimum in cases:
        seconds, tour = timed(partial(tspdpr.solve, problem, time_limit=limit), 1)
        if tour.stop_reason == "optimal":
            if optimum not in (None, tour.length):
                raise SystemExit(f"{problem.name}: {tour.length} is not the optimum, {optimum}")
            proven.append(seconds)
    typical = f"{median(proven):.3f}" if proven else ""
    return [title, limit, f"{len(proven)} of {len(cases)}", typical]


def proofs(tsplib: Path) -> list[list[object]]:
    cases = [(tspdpr.Problem(uniform(50, seed)), None) for seed in range(100)]
    rows = [proofs_row("50 uniform points", cases, limit) for limit in (0.2, 2)]
    for least, most in (0, 99), (100, 200):
        cases = [(each.problem, each.best) for each in from_tsplib(tsplib, least, most)]
        title = f"TSPLIB, {least} to {most} points" if least else "TSPLIB, under 100 points"
        rows.append(proofs_row(title, cases, 1))
    return rows


def main() -> None:
    options = parser(__doc__).parse_args()
    header = ["input", "best tour above the bound", "under Held-Karp: median", "mean", "worst"]
    report("bounds", [*header, "seconds in all"], bounds(options.tsplib), publish=options.publish)
    header = ["input", "`time_limit`", "proven optimal", "their median seconds"]
    report("proofs", header, proofs(options.tsplib), publish=options.publish)


if __name__ == "__main__":
    main()
