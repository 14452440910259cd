"""The inputs that the benchmarks of `solve` share."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import tspdpr
from bench.harness import excess, optima, uniform, uniform_estimate

# Other solvers work in whole numbers, so uniform points are spread over a square this wide.
_SIDE = 1_000_000


@dataclass(frozen=True)
class Instance:
    name: str
    problem: tspdpr.Problem
    best: float  # the optimum, or for uniform points the estimate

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
    best = optima(folder)
    return [Instance(name, tspdpr.read(folder / f"{name}.tsp"), best[name]) for name in names]


def uniform_instance(count: int) -> Instance:
    problem = tspdpr.Problem(np.round(_SIDE * uniform(count)), "EUC_2D")
    return Instance(f"{count:,} uniform", problem, _SIDE * uniform_estimate(count))
