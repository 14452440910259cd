"""tspdpr solve"""

import argparse
import math
import re
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from tspdpr._api.bound import lower_bound
from tspdpr._api.claims import signed
from tspdpr._api.derived import with_home
from tspdpr._api.graphs import Graph
from tspdpr._api.presenting import format_length
from tspdpr._api.problem import Problem, reading_of
from tspdpr._api.progress import Progress
from tspdpr._api.solve import improve, solve
from tspdpr._api.tour import NoTourError, Tour
from tspdpr._cli import inputs, outputs, streets
from tspdpr._cli.activity import Activity
from tspdpr._cli.console import Exit, say
from tspdpr._cli.each import for_each_problem
from tspdpr._extras import require
from tspdpr._files.document import document_of
from tspdpr._files.read_tour import read_tour
from tspdpr._files.text import excerpt
from tspdpr._solver.runtime.workers import ExecutorError

SUMMARY = "find a short tour, or shorten one that you have"
EXAMPLES = """\
examples:
  tspdpr solve holes.csv --output ordered.csv --plot tour.png
  tspdpr solve board.drl --output sorted.drl
  tspdpr solve job.gcode --inner-first --move-seams --output sorted.gcode
  tspdpr solve usa13509.tsp --time-limit 10 --workers -1 --output usa.tour
  tspdpr solve usa13509.tsp --tour usa.tour --kicks 100000 --output usa.tour
  tspdpr solve att532.tsp --gap 0
  tspdpr solve towns.csv --open --start Oslo --end Rome
  tspdpr solve stops.csv --streets town.osm.gz --output round.gpx
  tspdpr solve minutes.csv --metric matrix --json
  tspdpr solve boards/*.csv --metric chebyshev --output "{name}-ordered.csv"

If you stop the search with Ctrl-C or SIGTERM, the best tour so far is written.
"""
_KEYWORDS = ("time_limit", "kicks", "gap", "seed", "workers")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "search", "Without --time-limit, --kicks or --gap, the search is a quick one."
    )
    group.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="search for this many seconds on each FILE",
    )
    group.add_argument(
        "--kicks",
        type=int,
        metavar="N",
        help="search for N units of work, which gives the same tour on every run; a kick "
        "is one small random change to the tour, followed by a search for "
        "improvements near it",
    )
    group.add_argument(
        "--gap",
        type=_share,
        metavar="SHARE",
        help="search until it is proven that the tour is at most this much longer than the"
        " shortest, such as 0.01 or 1%%; 0 asks for the shortest tour",
    )
    group.add_argument(
        "--seed",
        type=int,
        default=0,
        metavar="N",
        help="the seed for the search's random choices (default: 0)",
    )
    group.add_argument(
        "--workers",
        type=int,
        default=1,
        metavar="N",
        help="the number of threads; -1 uses every core (default: 1)",
    )
    group.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="share the work on a large problem with the Dask cluster at this address",
    )
    group.add_argument(
        "--bound",
        action="store_true",
        help="after the search, compute a length that no tour can beat, to show how good "
        "the tour is",
    )
    group.add_argument(
        "--tour", metavar="PATH", help="start from the tour in this file, and shorten it"
    )
    group = parser.add_argument_group("route")
    group.add_argument(
        "--open",
        "--no-closed",
        dest="closed",
        action="store_false",
        default=None,
        help="find an open path, which does not return to its first point",
    )
    group.add_argument(
        "--closed",
        action="store_true",
        default=None,
        help="find a round trip, even if FILE or --tour implies an open path",
    )
    group.add_argument(
        "--start",
        metavar="POINT",
        help="begin at this point, given as a row number from 0 or as a label; write "
        "label:17 for a label that is a number",
    )
    group.add_argument(
        "--end", metavar="POINT", help="finish an open path at this point, given as for --start"
    )
    group.add_argument(
        "--home",
        type=_point,
        metavar="X,Y",
        help="begin at this position, which is not one of the points, such as a machine's "
        "origin; write --home=-5,0 if X is negative",
    )
    streets.add_arguments(group)
    inputs.add_arguments(parser, groups=True)
    outputs.add_arguments(parser)


def _point(text: str) -> list[float]:
    try:
        return [float(number) for number in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected numbers such as 0,0, not {text!r}") from None


def _share(text: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected 0, 0.01 or 1%, not {text!r}") from None


def run(arguments: argparse.Namespace) -> Exit:
    outputs.check(arguments)
    roads = streets.read_map(arguments)
    with _cluster(arguments.scheduler) as executor:
        return for_each_problem(arguments, partial(_solve, arguments, executor, roads))


@contextmanager
def _cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    with require("distributed", "--scheduler").Client(address, set_as_default=False) as client:
        if not client.nthreads():
            say(f"warning: {address} has no workers yet, and a large problem will wait for one")
        yield client.get_executor(pure=False)


def _solve(
    arguments: argparse.Namespace,
    executor: Executor | None,
    roads: Graph | None,
    file: str,
    problem: Problem,
) -> None:
    if arguments.home is not None:
        problem = with_home(problem, arguments.home)
    problem = streets.drive(problem, roads)
    outputs.check_problem(arguments, problem)
    options = {keyword: getattr(arguments, keyword) for keyword in _KEYWORDS}
    options["start"] = inputs.row_of(problem, "--start", arguments.start)
    options["end"] = inputs.row_of(problem, "--end", arguments.end)
    document = document_of(problem)
    search, closed = partial(solve, problem), reading_of(problem).closed
    closed &= document is None or document.closed
    if arguments.tour is not None:
        given = read_tour(inputs.source_of(outputs.path_for(arguments.tour, file)), problem)
        search, closed = partial(improve, problem, given), given.closed
    options["closed"] = closed if arguments.closed is None else arguments.closed
    if options["closed"] and arguments.end is not None:
        raise ValueError("a closed tour has no --end; add --open for a path")

    activity = Activity("solving", quiet=arguments.quiet, seconds=arguments.time_limit)

    def show(progress: Progress) -> None:
        if arguments.kicks:
            activity.fraction = progress.kicks / arguments.kicks
        if progress.length is not None:
            activity.note = f"length {format_length(progress.length, problem.metric)}"
            if progress.lower_bound and progress.length < math.inf:
                bound = format_length(progress.lower_bound, problem.metric)
                gap = outputs.describe_gap(problem, progress.length, progress.lower_bound)
                activity.note += f", bound {bound}, {gap}"

    started = time.perf_counter()
    try:
        with activity:
            tour = search(**options, executor=executor, progress=show if activity.visible else None)
            seconds = time.perf_counter() - started
    except (KeyboardInterrupt, ExecutorError, ImportError) as interrupt:
        best = getattr(interrupt, "tour", None)
        if best is not None and best.length < math.inf:  # or else it takes a missing arc
            _deliver(arguments, file, problem, best, time.perf_counter() - started)
        raise
    except NoTourError as error:
        raise NoTourError(_explained(error, problem, arguments), error.tour) from None
    try:
        if arguments.bound and tour.stop_reason != "optimal":
            with Activity("bounding", quiet=arguments.quiet):
                ends = options["start"], options["end"]
                bound = lower_bound(problem, arguments.time_limit, *ends, tour.closed)
            bound = bound if tour.lower_bound is None else max(bound, tour.lower_bound)
            tour = signed(problem, replace(tour, lower_bound=bound))
    finally:
        _deliver(arguments, file, problem, tour, seconds)


def _explained(error: NoTourError, problem: Problem, arguments: argparse.Namespace) -> str:
    """The message, with the stops' own names and the flags that may help."""

    def name(match: re.Match[str]) -> str:
        first, second = (excerpt(labels[int(row)]) for row in match.groups())
        return f"{match[0]} ({first} to {second})"

    message = str(error).replace("a larger budget", "--time-limit or --kicks")
    if labels := problem.labels or ():
        message = re.sub(r"(\d+) to (\d+)", name, message)
    return message + ("" if arguments.output is None else ". Nothing was written")


def _deliver(
    arguments: argparse.Namespace,
    file: str,
    problem: Problem,
    tour: Tour,
    seconds: float,
) -> None:
    if (document := document_of(problem)) and arguments.start is None and arguments.end is None:
        tour = document.preferred(problem, tour)
    outputs.deliver(arguments, file, problem, tour, seconds)
