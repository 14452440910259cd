"""The `tspdpr compare` command."""

import argparse
import json
import math
from dataclasses import asdict

from tspdpr._api.problem import Problem
from tspdpr._cli import inputs
from tspdpr._cli.activity import Activity
from tspdpr._cli.comparison import Row, measure, table
from tspdpr._cli.console import Exit, show_warning
from tspdpr._cli.each import for_each_problem
from tspdpr._files.optima import read_optima
from tspdpr._files.source import stem
from tspdpr._solver.construction.recipe import METHODS, RELOCATIONS, THESIS_METHODS

SUMMARY = "compare the methods of construct in a table"
EXAMPLES = """\
examples:
  tspdpr compare kroA100.tsp --optimum 21282
  tspdpr compare tsplib/kro*.tsp --optima tsplib/optima.csv --metric euclidean
  tspdpr compare holes.csv --method cca --method greedy --relocate fragment

Each method runs without and with relocation, which moves earlier points to
better places as the tour grows. "+DPR" marks the results with dynamic point
relocation, and "excess" is how much longer a tour is than the shortest.

TSPLIB rounds distances, but Gale's thesis does not. To get the thesis's
figures from a TSPLIB file, add --metric euclidean.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("comparison")
    group.add_argument(
        "--method",
        action="append",
        choices=METHODS,
        metavar="NAME",
        help="a method of `tspdpr construct`; repeat the flag to compare several "
        f"(default: {', '.join(THESIS_METHODS)})",
    )
    group.add_argument(
        "--relocate",
        choices=RELOCATIONS,
        default="point",
        help="the kind of relocation to compare with no relocation, as in `tspdpr "
        "construct` (default: point)",
    )
    known = group.add_mutually_exclusive_group()
    known.add_argument(
        "--optimum",
        type=float,
        metavar="LENGTH",
        help="the length of the shortest tour, if there is only one FILE",
    )
    known.add_argument(
        "--optima",
        metavar="PATH",
        help="a table with each FILE's name, without its extension, and the length of its "
        "shortest tour",
    )
    group.add_argument("--json", action="store_true", help="print the table as one JSON object")
    group.add_argument("-q", "--quiet", action="store_true", help="show no progress bar")
    inputs.add_arguments(parser)


def run(arguments: argparse.Namespace) -> Exit:
    if arguments.optimum is not None:
        if len(arguments.files) > 1:
            raise ValueError("--optimum is for a single file; list several with --optima")
        if not 0 < arguments.optimum < math.inf:
            raise ValueError(f"--optimum must be a positive length, not {arguments.optimum}")
    optima = {} if arguments.optima is None else read_optima(arguments.optima, arguments.decimal)
    rows: list[Row] = []

    def compare(file: str, problem: Problem) -> None:
        name = (None if file == "-" else stem(file)) or problem.name or "stdin"
        optimum = optima.get(name, arguments.optimum)
        if optima and optimum is None:
            show_warning(f"{arguments.optima} has no optimum for {name}")
        for method in dict.fromkeys(arguments.method or THESIS_METHODS):
            with Activity(f"constructing by {method}", quiet=arguments.quiet):
                rows.append(measure(name, problem, method, arguments.relocate, optimum))

    try:
        return for_each_problem(arguments, compare)
    finally:  # Ctrl-C leaves the rows so far.
        if rows and arguments.json:
            print(json.dumps({"relocate": arguments.relocate, "rows": list(map(asdict, rows))}))
        elif rows:
            print(*table(rows, arguments.relocate), sep="\n")
