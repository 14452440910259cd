"""The flags that say where a tour goes, and the summary that is printed."""

import argparse
import math
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack

from tspdpr._api.presenting import format_length, measured, printable
from tspdpr._api.problem import Problem, groups_of, noun_of, sets_of
from tspdpr._api.tour import Tour
from tspdpr._cli.activity import Activity
from tspdpr._cli.legs import legs_table
from tspdpr._files.destination import check_destination, format_of
from tspdpr._files.document import document_of
from tspdpr._files.formats import WRITTEN
from tspdpr._files.reading import Reading, reading_of
from tspdpr._files.source import stem
from tspdpr._files.write import WITH_LEGS, check_writable, output_format, own_format, write_measured
from tspdpr._kernels.base.metric import SPHERICAL
from tspdpr._plots.canvas import IMAGE_FORMATS, require_matplotlib
from tspdpr._plots.plot import save_plot

_MAX_SHOWN = 24
_LENGTH_UNITS = {"haversine": "km", "GEO": "whole km", "GEOM": "whole metres"}


def add_arguments(parser: argparse.ArgumentParser, *, animation: bool = False) -> None:
    group = parser.add_argument_group(
        "results", "In a PATH, {name} stands for FILE's name without its extension."
    )
    group.add_argument(
        "-o",
        "--output",
        metavar="PATH",
        help="write the tour to this file, in the format of its extension: .csv, .tsv and "
        ".txt hold FILE's rows in tour order, .tour (TSPLIB) and .json hold the "
        "order, and FILE's own extension gives a reordered copy; - means standard "
        "output",
    )
    group.add_argument(
        "--format", choices=WRITTEN, help="the format of --output, if its extension does not say"
    )
    group.add_argument(
        "--plot", metavar="PATH", help="draw the tour in this .png, .svg or .pdf file"
    )
    if animation:
        group.add_argument(
            "--animate",
            metavar="PATH",
            help="save an animation of the construction in this .gif file",
        )
    group.add_argument(
        "--legs",
        action="store_true",
        help="print the cost from each stop to the next, with a running total; these are "
        "also added to a table or JSON that is written",
    )
    group.add_argument(
        "--json",
        action="store_true",
        help="print one line of JSON for each FILE, in place of the summary",
    )
    group.add_argument(
        "-q", "--quiet", action="store_true", help="show no summary and no progress bar"
    )
    parser.set_defaults(animate=None)


def path_for(pattern: str, file: str) -> str:
    return pattern.replace("{name}", "stdin" if file == "-" else stem(file) or "input")


def check(arguments: argparse.Namespace) -> None:
    """Find out before any work is done whether its results could be saved."""
    patterns = []
    if arguments.output == "-":
        if arguments.json:
            raise ValueError("--json and --output - would both use standard output")
    elif arguments.output is not None:
        patterns.append(arguments.output)
        if arguments.format is None:
            output_format(arguments.output)
    elif arguments.format is not None:
        raise ValueError("--format needs --output; use --output - for standard output")
    for pattern, formats in ((arguments.plot, IMAGE_FORMATS), (arguments.animate, ("gif",))):
        if pattern is not None:
            format_of(pattern, formats)
            require_matplotlib()
            patterns.append(pattern)
    _check_paths(patterns, arguments.files)


def check_problem(arguments: argparse.Namespace, problem: Problem) -> None:
    """Likewise, once the problem is known."""
    format = arguments.format or own_format(problem)
    if arguments.legs and arguments.output == "-" and format not in WITH_LEGS:
        raise ValueError(f"--legs and --output - as {format} would both use standard output")
    if arguments.format is not None or arguments.output not in (None, "-"):
        check_writable(problem, output_format(arguments.output, problem, arguments.format))


def deliver(
    arguments: argparse.Namespace,
    file: str,
    problem: Problem,
    tour: Tour,
    seconds: float,
) -> None:
    """Write, print and plot a tour, each even if the one before it failed."""
    tour = measured(problem, tour)
    with ExitStack() as steps:  # They run last to first.
        if arguments.plot is not None:
            steps.callback(_plot, path_for(arguments.plot, file), problem, tour, arguments.quiet)
        steps.callback(_print, arguments, problem, tour, seconds)
        if arguments.output not in (None, "-"):
            write_measured(
                path_for(arguments.output, file), problem, tour, arguments.format, arguments.legs
            )


def _print(arguments: argparse.Namespace, problem: Problem, tour: Tour, seconds: float) -> None:
    if arguments.output == "-":
        format = arguments.format or own_format(problem)
        write_measured(sys.stdout.buffer, problem, tour, format, arguments.legs)
    elif arguments.json:
        write_measured(sys.stdout, problem, tour, "json", arguments.legs)
    elif not arguments.quiet:
        summary = _summary(problem, tour, seconds, _was_bound_asked(arguments))
        print(summary, end="\n\n" if len(arguments.files) > 1 else "\n")
    if arguments.legs and arguments.output != "-" and not arguments.json:
        print(legs_table(problem, tour))
    print(end="", flush=True)


def _plot(path: str, problem: Problem, tour: Tour, quiet: bool) -> None:
    with Activity("plotting", quiet=quiet):
        save_plot(path, problem, tour)


def _check_paths(patterns: Sequence[str], files: Sequence[str]) -> None:
    inputs = {os.path.realpath(file) for file in files if os.path.isfile(file)}
    taken = set()
    for path in (path_for(pattern, file) for pattern in patterns for file in files):
        target = os.path.realpath(path)
        if target in inputs:
            raise ValueError(f"{path}: this would overwrite the input; choose another name")
        if target in taken:
            raise ValueError(
                f"{path}: several results would share this file; put {{name}} in the path"
            )
        taken.add(target)
        check_destination(path)


def _units(problem: Problem, reading: Reading) -> str:
    if problem.metric in SPHERICAL:
        angles = "degrees and minutes (DDD.MM)" if problem.metric == "GEO" else "degrees"
        return f"{angles}; lengths in {_LENGTH_UNITS[problem.metric]}"
    rounded = "; each distance is rounded to a whole number" if problem.metric.isupper() else ""
    return (reading.units or "the file's own") + rounded


def _was_bound_asked(arguments: argparse.Namespace) -> bool:
    return vars(arguments).get("bound") or vars(arguments).get("gap") is not None


def describe_gap(problem: Problem, length: float, bound: float) -> str:
    if length <= bound:
        return "the tour is optimal"
    excess = format_length(length - bound, problem.metric)
    if bound > 0:
        # Rounded up, so that it stays true.
        excess = f"{math.ceil(1e4 * (length - bound) / bound) / 100:g}%"
    return f"at most {excess} above the optimum"


def _summary(problem: Problem, tour: Tour, seconds: float, shows_bound: bool) -> str:
    name = f"{problem.name}, " if problem.name else ""
    effort = [tour.method, f"{tour.relocations:,} relocations"]
    if tour.stop_reason is not None:
        effort += [f"{tour.kicks:,} kicks", f"stopped: {tour.stop_reason}"]
    shown = tour.order.tolist() if len(tour) <= _MAX_SHOWN else tour.order[:8].tolist()
    stops = [problem.labels[row] or f"row {row}" if problem.labels else str(row) for row in shown]
    if len(shown) < len(tour):
        stops.append("... (all of it: --output or --json)")
    reading = reading_of(problem)
    proven = {}
    if shows_bound and (bound := tour.lower_bound) is not None:
        gap = describe_gap(problem, tour.length, bound)
        proven["bound"] = f"{format_length(bound, problem.metric)}; {gap}"
    kind = problem.metric if problem.symmetric else f"one-way {problem.metric}"
    if (groups := groups_of(problem)) is not None:
        kind += f", {groups.max() + 1:,} groups"
    if sets_of(problem) is not None:
        kind += f", one of each of {len(tour):,} sets"
    if problem.home is not None:
        kind += ", from home"
    # A drill file with slots is held as strokes, but it has points too.
    noun = noun_of(problem) if problem.points is None else "points"
    lines = {
        "problem": f"{name}{len(problem):,} {noun}, {kind}",
        "columns": reading.columns,
        "units": _units(problem, reading),
        "length": format_length(tour.length, problem.metric) + ("" if tour.closed else ", open"),
        **proven,
        **(document.summary(tour) if (document := document_of(problem)) else {}),
        "method": ", ".join(effort),
        "time": f"{seconds:.3f} s",
        "order" if problem.labels else "rows": " > ".join(stops),
    }
    return "\n".join(f"{key:8} {printable(value)}" for key, value in lines.items())
