"""One-way costs and precedence, beside LKH and OR-Tools.

It takes about 2 minutes, and runs each peer if it is installed. It reads the folders `atsp`, `sop`
and `streets` beside TSPLIB's. The street maps need OSMnx.
"""

import gzip
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import mean

import numpy as np

import tspdpr
from bench import made_up, peers
from bench.harness import column, excess, optima, parser, report, timed
from tspdpr import Problem

Rows = Iterator[list[object]]


def asymmetric(folder: Path) -> Rows:
    best = {name: length for name, length in optima(folder).items() if name != "moscow100"}
    problems = {name: tspdpr.read(folder / f"{name}.atsp") for name in best}
    solvers: dict[str, Callable[[Problem], peers.Outcome]] = {
        "`solve`": peers.ours,
        "`solve`, 1 s": partial(peers.ours, seconds=1),
    }
    if find_spec("ortools"):
        solvers["OR-Tools, 1 s"] = partial(peers.or_tools, seconds=1)
    if peers.is_installed("LKH"):
        solvers["LKH, one run"] = partial(peers.lkh, trials=None)
    for title, solver in solvers.items():
        outcomes = {name: solver(problem) for name, problem in problems.items()}
        above = {name: excess(outcomes[name].length, best[name]) for name in best}
        worst = max(above, key=above.get)
        yield [
            title,
            f"{sum(each == 0 for each in above.values())} of {len(above)}",
            f"{mean(above.values()):.3f}%",
            f"{above[worst]:.2f}%" + (f" ({worst})" if above[worst] else ""),
            f"{sum(each.seconds for each in outcomes.values()):.2f}",
        ]


def road_matrices(shared: Path) -> Iterator[tuple[str, np.ndarray]]:
    import networkx
    import osmnx

    yield "moscow100", tspdpr.read(shared / "atsp/moscow100.atsp").matrix
    for count in 200, 400, 900:
        yield f"street grid, {count} stops", made_up.roads(count)
    for town in "krems", "monaco":
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "map.osm")
            path.write_bytes(gzip.decompress((shared / f"streets/{town}.osm.gz").read_bytes()))
            streets = networkx.DiGraph(osmnx.graph_from_xml(path, simplify=False))
        graph = networkx.to_scipy_sparse_array(streets, weight="length")
        for count in 150, 600:
            rng = np.random.default_rng(count)
            yield f"{town.title()}, {count} stops", made_up.between_stops(graph, count, rng)


def roads(shared: Path, lkh_seconds: float) -> Rows:
    """Lengths are above the shortest tour that any of the solvers found."""
    table = []
    for title, matrix in road_matrices(shared):
        problem = Problem.from_matrix(matrix)
        outcomes = [peers.ours(problem), peers.ours(problem, 1)]
        if peers.is_installed("LKH"):
            outcomes.append(peers.lkh(problem, None, lkh_seconds))
        best = min(each.length for each in outcomes)
        table.append([excess(each.length, best) for each in outcomes])
        cells = [f"{excess(each.length, best):.2f}% in {each.seconds:.3f} s" for each in outcomes]
        yield [title, *cells, ""][:4]
    yield ["mean", *(f"{each:.3f}%" for each in np.mean(table, axis=0)), ""][:4]


def hidden_structures() -> Rows:
    cases: dict[str, tuple[Problem, float]] = {}
    for count, parts in (200, 10), (1000, 20):
        costs, optimum = made_up.blocks(count, parts)
        cases[f"{count:,} stops in {parts} blocks"] = Problem.from_matrix(costs), optimum
    costs, places = made_up.flats(50, 20)
    shortest = tspdpr.solve(places, kicks=5000).length
    cases["50 places with 20 stops each"] = Problem.from_matrix(costs), shortest
    starts, ends = made_up.strokes(3000)
    for kind, stops in ("short", ends), ("long", np.random.default_rng(1).random(ends.shape)):
        problem = Problem.from_strokes(starts, stops, reversible=False)
        cases[f"3,000 {kind} one-way strokes"] = problem, peers.ours(problem, 5).length
    for title, (problem, best) in cases.items():
        outcomes = peers.ours(problem), peers.ours(problem, 1)
        yield [
            title,
            *(f"{excess(each.length, best):.2f}% in {each.seconds:.2f} s" for each in outcomes),
        ]


def sequential_ordering(folder: Path, limits: list[float | None]) -> Rows:
    best = column(folder / "best.csv", "best")
    problems = {name: tspdpr.read(folder / f"{name}.sop.gz") for name in best}
    for limit in limits:
        solve = partial(tspdpr.solve, closed=False, time_limit=limit)
        seconds, tours = timed(lambda s=solve: [s(each) for each in problems.values()], 1)
        above = {
            name: excess(tour.length, best[name]) for name, tour in zip(best, tours, strict=True)
        }
        hardest = above.pop("prob.100")
        yield [
            "none" if limit is None else f"{limit:g} s",
            f"{sum(each <= 0 for each in above.values())} of {len(above)}",
            f"{mean(above.values()):.3f}%",
            f"{hardest:.1f}%",
            f"{seconds:.2f}",
        ]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument(
        "--long", action="store_true", help="give LKH 20 s a road matrix, and each SOP instance 5 s"
    )
    options = arguments.parse_args()
    publish, shared = partial(report, publish=options.publish), options.tsplib.parent
    header = ["solver", "optimal", "mean above the optimum", "worst", "seconds in all"]
    publish("asymmetric", header, asymmetric(shared / "atsp"))
    header = ["input", "`solve`", "`solve`, 1 s", "LKH, one run"]
    publish("roads", header, roads(shared, 20 if options.long else 2))
    publish("hidden-structures", ["input", "`solve`", "`solve`, 1 s"], hidden_structures())
    header = ["budget", "best known reached", "mean above it", "prob.100", "seconds in all"]
    limits = [None, 1, 5] if options.long else [None, 1]
    publish("sequential-ordering", header, sequential_ordering(shared / "sop", limits))


if __name__ == "__main__":
    main()
