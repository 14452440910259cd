"""The thesis's tables 2 and 3, and its claim for Christofides' heuristic (1.4.2)."""

import csv
from pathlib import Path
from statistics import mean
from unittest.mock import patch

import tspdpr
from bench.harness import excess, optima, uniform
from bench.instances import from_tsplib
from tspdpr._solver.construction import classic

RUNS = {100: 50, 1000: 10, 10_000: 2}
# From D. S. Johnson, 1990. The thesis has no figure where there is None.
TABLE_2 = {
    "karp": (49.2, 56.1, 76.0),
    "double-mst": (36.9, 39.0, 39.5),
    "spacefill": (25.4, 31.2, 34.2),
    "nearest": (23.0, 26.5, 26.5),
    "greedy": (22.1, 16.9, 16.2),
    "farthest": (8.3, 12.5, 13.3),
    "christofides": (8.8, 9.9, None),
    "cca": (None, None, None),
}
# From Lawler and others, 1985, whose problems 24 to 28 these are.
KROLAK = [f"kro{letter}100" for letter in "ABCDE"]
TABLE_3 = {
    "nearest-neighbour": (16.67, 16.88, 13.35, 16.51, 13.27),
    "nearest": (18.69, 17.81, 22.96, 14.44, 20.33),
    "farthest": (5.14, 6.97, 3.17, 1.99, 7.42),
    "arbitrary": (4.46, 3.50, 3.28, 2.90, 5.03),
    "cheapest": (12.07, 11.67, 20.83, 12.97, 12.16),
    "cich": (8.29, 5.00, 4.31, 2.04, 3.60),
    "christofides": (7.53, 3.93, 5.36, 14.44, 8.51),
    "chi": (3.64, 2.52, 2.54, 2.35, 3.45),
    "cca": (1.84, 1.35, 2.29, 3.03, 4.54),
}
RIVALS = ("christofides", "chi", "cca")


def mean_excess(instances, method: str, relocate: str | None) -> float:
    return mean(
        excess(tspdpr.construct(problem, method, relocate=relocate).length, best)
        for problem, best in instances
    )


def beside(ours: float, printed: float | None) -> str:
    return f"{ours:.1f}" if printed is None else f"{ours:.1f} ({printed:.1f})"


def table_2():
    samples = [[uniform(count, seed) for seed in range(runs)] for count, runs in RUNS.items()]
    sizes = [[(points, tspdpr.lower_bound(points)) for points in sample] for sample in samples]

    def cells(method, printed):
        for instances, figure in zip(sizes, printed, strict=True):
            yield beside(mean_excess(instances, method, None), figure)
            yield f"{mean_excess(instances, method, 'point'):.1f}"

    with patch.object(classic, "KARP_CELL_POINTS", 5):
        small_cells = ["`karp`, cells of 5", *cells("karp", TABLE_2["karp"])]
    yield small_cells
    for method, printed in TABLE_2.items():
        yield [f"`{method}`", *cells(method, printed)]


def table_3(tsplib: Path):
    best = optima(tsplib)
    instances = [(tspdpr.read(tsplib / f"{name}.tsp").points, best[name]) for name in KROLAK]
    for method, printed in TABLE_3.items():
        ours = [mean_excess([instance], method, None) for instance in instances]
        cells = map(beside, [*ours, mean(ours)], [*printed, mean(printed)])
        yield [f"`{method}`", *cells, f"{mean_excess(instances, method, 'point'):.1f}"]


def above_10000(tsplib: Path, dimacs: Path):
    large = [(each.problem, each.best) for each in from_tsplib(tsplib, least=10_001)]
    groups = {f"TSPLIB's {len(large)} largest": large}
    with (dimacs / "best.csv").open(newline="") as file:
        best = {row["instance"]: int(row["best_known"]) for row in csv.DictReader(file)}
    for name, kind in (("E100k.0", "uniform"), ("C100k.0", "clustered")):
        groups[f"{name}, {kind}"] = [(tspdpr.read(dimacs / f"{name}.tsp.gz"), best[name])]
    for name, group in groups.items():
        figures = (mean_excess(group, method, how) for method in RIVALS for how in (None, "point"))
        yield [name, *(f"{figure:.1f}" for figure in figures)]
