"""G-code's travel beside nearest neighbour's under the same rules. It takes about 20 seconds.

Each result is also run through the tests' simulator, which shares no code with the reader.
"""

import gzip
import io
import runpy
import time
import warnings
from pathlib import Path

import numpy as np

import tspdpr
from bench import harness
from tspdpr._api.problem import groups_of
from tspdpr._files.document import document_of
from tspdpr._files.options import ReadOptions
from tspdpr._files.read import read_with

SIMULATOR = runpy.run_path(str(Path(__file__).parents[1] / "tests/support/gcode_simulator.py"))
MODES = {"": False, "`--flip --move-seams`": True}


def nearest_neighbour(problem: tspdpr.Problem) -> tspdpr.Tour:
    """Always go to the nearest entry of a path that the groups and the pairs allow next."""
    job, size = document_of(problem), len(problem)
    ways = []  # A row, the vertex at which it is entered, that place, and where it is left.
    for number, (_, vertices, can_flip, can_move_seam) in enumerate(job.rows):
        ways.append((number, 0, complex(*vertices[0]), complex(*vertices[-1])))
        if can_flip:
            ways.append((number, len(vertices) - 1, ways[-1][3], ways[-1][2]))
        for vertex in range(1, len(vertices) - 1) if can_move_seam else ():
            ways.append((number, vertex, *[complex(*vertices[vertex])] * 2))
    rows, vertices, entries, exits = map(np.array, zip(*ways, strict=True))
    groups = np.zeros(size, int) if groups_of(problem) is None else groups_of(problem)
    waiting = np.bincount(problem.precedence[:, 1], minlength=size)
    here, chosen = complex(*job.home), []
    for group in np.sort(groups):
        ready = np.flatnonzero(((waiting == 0) & (groups == group))[rows])
        chosen.append(way := ready[np.abs(entries[ready] - here).argmin()])
        waiting[problem.precedence[problem.precedence[:, 0] == rows[way], 1]] -= 1
        waiting[rows[way]], here = -1, exits[way]
    flipped = [job.rows[rows[way]].can_flip and vertices[way] > 0 for way in chosen]
    return tspdpr.Tour(
        rows[chosen], 0, "nearest", closed=job.closed, flipped=flipped, entry=vertices[chosen]
    )


def moves_of(problem: tspdpr.Problem, tour: tspdpr.Tour) -> list:
    tspdpr.write(file := io.StringIO(), problem, tour, format="gcode")
    return SIMULATOR["simulate"](file.getvalue())


def measure(file: Path, free: bool) -> list[str]:
    started = time.perf_counter()
    problem = read_with(file, ReadOptions(flip=free, move_seams=free))
    tour = tspdpr.solve(problem, closed=document_of(problem).closed)
    tspdpr.write(io.BytesIO(), problem, tour, format="gcode")
    seconds = time.perf_counter() - started

    data = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
    original = SIMULATOR["simulate"](data.decode("latin-1"))
    results = [original, moves_of(problem, nearest_neighbour(problem)), moves_of(problem, tour)]
    if SIMULATOR["work"](results[2], reshaped=free) != SIMULATOR["work"](original, reshaped=free):
        raise SystemExit(f"{file}: the cuts differ")
    travels = (f"{SIMULATOR['travel'](moves):,.0f}" for moves in results)
    return [f"{len(document_of(problem).layout.paths):,}", *travels, f"{seconds:.1f}"]


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--gcode", type=Path, metavar="DIR", help="(default: gcode beside TSPLIB)")
    options = parser.parse_args()
    folder = options.gcode or options.tsplib.parent / "gcode"
    files = sorted(file for file in folder.glob("*") if {".nc", ".gcode"} & {*file.suffixes})
    if not files:
        raise SystemExit("no programs: name their folder with --gcode")
    warnings.simplefilter("ignore")
    rows = [
        [file.name.split(".")[0], flags, *measure(file, free)]
        for file in files
        for flags, free in MODES.items()
    ]
    header = ["program", "flags", "paths", "as written", "nearest neighbour", "tspdpr", "seconds"]
    harness.report("gcode", header, rows, publish=options.publish)


if __name__ == "__main__":
    main()
