"""Symmetric inputs whose structure nearest neighbours hide. About half a minute."""

from collections.abc import Iterator
from statistics import mean

import numpy as np

import tspdpr
from bench import peers
from bench.harness import parser, report
from bench.instances import Instance, named

HEADER = ["input", "no budget", "seconds", "0.01 s", "1 s", "LKH, one trial", "seconds"]


def blocks(count: int, block_count: int, seed: int = 0) -> Instance:
    """Costs of 1 to 99 inside a block and 1,000 to 99,999 between, and a tour of the least."""
    rng = np.random.default_rng(seed)
    block = np.arange(count) * block_count // count
    is_inside = block[:, None] == block
    inside, between = (rng.integers(*ends, is_inside.shape) for ends in ((1, 100), (1000, 100_000)))
    costs = np.triu(np.where(is_inside, inside, between), 1)
    costs += costs.T
    stops, following = np.arange(count), np.roll(np.arange(count), -1)
    planted = np.where(is_inside[stops, following], 1, 1000)
    costs[stops, following] = costs[following, stops] = planted
    shuffled = rng.permutation(count)
    problem = tspdpr.Problem.from_matrix(costs[np.ix_(shuffled, shuffled)])
    return Instance(f"{count:,} stops in {block_count} blocks", problem, float(planted.sum()))


def flats(place_count: int, stops_a_place: int, seed: int = 0) -> Instance:
    """A matrix of many stops at each of a few places, which only noise tells apart."""
    rng = np.random.default_rng(seed)
    places = 1e6 * rng.random((place_count, 2))
    stops = rng.permutation(places.repeat(stops_a_place, axis=0))
    noise = np.triu(rng.integers(1, 10, (len(stops), len(stops))), 1)
    costs = tspdpr.distance_matrix(stops).round() + noise + noise.T
    name = f"{stops_a_place} stops at each of {place_count} places"
    # The noise adds about 0.02% to the best tour of the places.
    best = tspdpr.solve(places, kicks=50 * place_count).length
    return Instance(name, tspdpr.Problem.from_matrix(costs), best)


def made_up() -> Iterator[Instance]:
    yield from (blocks(200, 10), blocks(1000, 20), flats(50, 20), flats(200, 10))


def row_of(instance: Instance, seeds: range, with_lkh: bool) -> list[str]:
    def cell(runs: list[peers.Outcome]) -> str:
        return f"{mean(instance.excess(run.length) for run in runs):.2f}%"

    default, *timed = (
        [peers.ours(instance.problem, limit, seed=seed) for seed in seeds]
        for limit in (None, 0.01, 1)
    )
    row = [instance.name, cell(default), f"{mean(run.seconds for run in default):.3f}"]
    row += map(cell, timed)
    if not with_lkh or len(instance.problem) > 5000:
        return [*row, "", ""]
    theirs = peers.lkh(instance.problem, 1)
    return [*row, cell([theirs]), f"{theirs.seconds:.2f}"]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--seeds", type=int, default=2, help="runs to average (default: 2)")
    arguments.add_argument("--no-peers", action="store_true", help="leave out LKH")
    options = arguments.parse_args()
    instances = [*made_up(), *named(options.tsplib, ["si1032", "pla7397", "pla33810"])]
    with_lkh = not options.no_peers and peers.is_installed("LKH")
    rows = [row_of(each, range(options.seeds), with_lkh) for each in instances]
    report("cliffs", HEADER, rows, publish=options.publish)


if __name__ == "__main__":
    main()
