"""The `tspdpr construct` command."""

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

SUMMARY = "build a tour by one textbook method, without searching further"
EXAMPLES = """\
examples:
  tspdpr construct kroA100.tsp
  tspdpr construct kroA100.tsp --method cich --relocate none --metric euclidean
  tspdpr construct holes.csv --relocate fragment --animate growth.gif
  tspdpr construct stars.npy --method multilevel --output stars.tour

docs/methods.md explains the methods. For a shorter tour, use `tspdpr solve`.
"""
_KEYWORDS = ("method", "subtour", "engine", "seed", "max_fragment", "superhull_tolerance")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("construction")
    group.add_argument(
        "--method",
        choices=METHODS,
        default="cca",
        metavar="NAME",
        help=f"how to build the tour: {', '.join(METHODS)} (default: cca, the best of the "
        "three methods in Gale's thesis)",
    )
    group.add_argument(
        "--relocate",
        choices=("none", *RELOCATIONS),
        default="point",
        help="what to move to a better place after each insertion: single points (the "
        "thesis's dynamic point relocation), fragments of several points, or points "
        "chosen by their angle (default: point)",
    )
    group.add_argument(
        "--subtour",
        choices=SUBTOURS,
        help="start from the convex hull, or from a superhull, which is a hull with "
        "shallow dents (default: depends on the method)",
    )
    group.add_argument(
        "--engine",
        choices=ENGINES,
        default="auto",
        help="look up distances in a matrix or in spatial trees; this changes the time and"
        " memory needed, but never the tour (default: auto)",
    )
    group.add_argument(
        "--seed",
        type=int,
        default=0,
        metavar="N",
        help="the seed for the random order of --method arbitrary (default: 0)",
    )
    group.add_argument(
        "--max-fragment",
        type=int,
        metavar="N",
        help="the most points that --relocate fragment moves at once (default: 10, or 3 "
        "for multilevel)",
    )
    group.add_argument(
        "--superhull-tolerance",
        type=float,
        metavar="SHARE",
        help="how deep a dent in the superhull may be, as a fraction of its width (default: 0.1)",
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
