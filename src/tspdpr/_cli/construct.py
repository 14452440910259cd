"""tspdpr construct"""

import argparse
import time
from functools import partial

from tspdpr._api.construct import construct
from tspdpr._api.problem import Problem
from tspdpr._api.trace import trace
from tspdpr._cli import inputs, outputs
from tspdpr._cli.activity import Activity
from tspdpr._cli.console import Exit
from tspdpr._cli.each import for_each_problem
from tspdpr._plots.animation import check_size, save_animation
from tspdpr._solver.construction.recipe import ENGINES, METHODS, RELOCATIONS, SUBTOURS

SUMMARY = "build a tour as in Gale's thesis, or by a classic construction"
EXAMPLES = """\
examples:
  tspdpr construct kroA100.tsp
  tspdpr construct kroA100.tsp --method cich --relocate none --metric euclidean
  tspdpr construct holes.csv --relocate fragment --animate growth.gif
  tspdpr construct stars.npy --method multilevel --output stars.tour
"""
_KEYWORDS = ("method", "subtour", "engine", "seed", "max_fragment", "superhull_tolerance")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("construction")
    group.add_argument(
        "--method",
        choices=METHODS,
        default="cca",
        metavar="NAME",
        help=f"one of {', '.join(METHODS)} (default: cca)",
    )
    group.add_argument(
        "--relocate",
        choices=("none", *RELOCATIONS),
        default="point",
        help="what moves after each insertion, or at the end (default: point, the thesis's DPR)",
    )
    group.add_argument(
        "--subtour",
        choices=SUBTOURS,
        help="the first subtour (default: the method's own)",
    )
    group.add_argument(
        "--engine", choices=ENGINES, default="auto", help="changes time and memory, never the tour"
    )
    group.add_argument("--seed", type=int, default=0, metavar="N", help="for --method arbitrary")
    group.add_argument(
        "--max-fragment", type=int, metavar="N", help="the longest run for --relocate fragment"
    )
    group.add_argument(
        "--superhull-tolerance",
        type=float,
        metavar="SHARE",
        help="how deep a dent --subtour superhull keeps",
    )
    inputs.add_arguments(parser)
    outputs.add_arguments(parser, animation=True)


def run(arguments: argparse.Namespace) -> Exit:
    outputs.check(arguments)
    return for_each_problem(arguments, partial(_construct, arguments))


def _construct(arguments: argparse.Namespace, file: str, problem: Problem) -> None:
    options = {keyword: getattr(arguments, keyword) for keyword in _KEYWORDS}
    options["relocate"] = None if arguments.relocate == "none" else arguments.relocate
    if arguments.animate is not None:
        check_size(problem)

    with Activity("constructing", quiet=arguments.quiet):
        started = time.perf_counter()
        history = None if arguments.animate is None else trace(problem, **options)
        tour = construct(problem, **options) if history is None else history.tour
        seconds = time.perf_counter() - started
    try:
        outputs.deliver(arguments, file, problem, tour, seconds)
    finally:
        if history is not None:
            with Activity("animating", quiet=arguments.quiet):
                save_animation(outputs.path_for(arguments.animate, file), problem, history)
