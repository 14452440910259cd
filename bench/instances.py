"""The inputs that the benchmarks of `solve` share."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import tspdpr
from bench.harness import column, excess, optima, uniform, uniform_estimate

# Other solvers work in whole numbers, so uniform points are spread over a square this wide.
_SIDE = 1_000_000


@dataclass(frozen=True)
class Instance:
    name: str
    problem: tspdpr.Problem
    best: float  # the optimum, the best known length, or for uniform points the estimate

    @property
    def is_planar(self) -> bool:
        return self.problem.metric in ("EUC_2D", "CEIL_2D")

    def excess(self, length: float) -> float:
        return excess(length, self.best)


def from_tsplib(folder: Path, least: int = 0, most: int = 10**9) -> list[Instance]:
    """Every instance with that many points, the smallest first."""
    sizes = {name: int(re.findall(r"\d+", name)[0]) for name in optima(folder)}
    return named(folder, sorted((n for n in sizes if least <= sizes[n] <= most), key=sizes.get))


def named(folder: Path, names: list[str]) -> list[Instance]:
    """From TSPLIB's folder, or from the DIMACS challenge's beside it."""
    best, dimacs = optima(folder), folder.parent / "dimacs"
    files = {name: folder / f"{name}.tsp" for name in best}
    for name, length in column(dimacs / "best.csv", "best_known").items():
        files[name], best[name] = dimacs / f"{name}.tsp.gz", length
    if missing := [name for name in names if name not in files]:
        raise SystemExit(f"{missing[0]} is neither in {folder} nor in {dimacs}")
    return [Instance(name, tspdpr.read(files[name]), best[name]) for name in names]


def uniform_instance(count: int) -> Instance:
    problem = tspdpr.Problem(np.round(_SIDE * uniform(count)), "EUC_2D")
    return Instance(f"{count:,} uniform", problem, _SIDE * uniform_estimate(count))
