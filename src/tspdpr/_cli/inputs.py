"""The flags that say how to read a problem."""

import argparse
import sys
from dataclasses import fields

from tspdpr._api.problem import Problem
from tspdpr._cli.console import show_warning
from tspdpr._files.options import ReadOptions
from tspdpr._files.read import read_with
from tspdpr._files.reading import reading_of
from tspdpr._files.source import Source


def add_arguments(parser: argparse.ArgumentParser, *, groups: bool = False) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a table (CSV, Excel, Parquet, .npy), TSPLIB, Excellon, G-code, GPX, GeoJSON or an "
        "OSRM table, perhaps gzipped; - is standard input",
    )
    group = parser.add_argument_group("reading")
    group.add_argument(
        "--metric",
        metavar="NAME",
        help="euclidean, manhattan, chebyshev, cosine, haversine, one of TSPLIB's, or matrix for a "
        "table of distances (default: what the file implies)",
    )
    group.add_argument(
        "--columns",
        type=lambda names: names.split(","),
        metavar="X,Y[,Z]",
        help="the coordinate columns, or the costs in a list of pairs; by name or number from 0",
    )
    group.add_argument("--label", metavar="COLUMN", help="the column that names the points")
    if groups:
        group.add_argument(
            "--group",
            metavar="COLUMN",
            help="finish the points with one value in this column before those with the next",
        )
        group.add_argument(
            "--after",
            metavar="COLUMN",
            help="the column with the label of a row that must come somewhere earlier",
        )
        group.add_argument(
            "--flip", action="store_true", help="let a slot or a level path of G-code run backwards"
        )
        group.add_argument(
            "--move-seams",
            action="store_true",
            help="let a level loop of G-code start at any vertex",
        )
        group.add_argument(
            "--inner-first",
            action="store_true",
            help="cut what lies inside a loop of G-code before the loop",
        )
        group.add_argument(
            "--one-of",
            metavar="COLUMN",
            help="visit exactly one of the points that have the same value in this column",
        )
    group.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,"
    )
    group.add_argument(
        "--missing",
        type=float,
        metavar="VALUE",
        help="the cost that means there is no road in a matrix, such as 0 or -1",
    )
    group.add_argument("--encoding", metavar="NAME", help="such as cp1251 or gbk")


def source_of(file: str) -> Source:
    if file != "-":
        return file
    if sys.stdin is None:
        raise ValueError("standard input is closed")
    return sys.stdin.buffer


def read_problem(file: str, arguments: argparse.Namespace) -> Problem:
    # Each reading flag has the name of its option. A command may lack some of the flags.
    names = [field.name for field in fields(ReadOptions) if field.name in arguments]
    options = ReadOptions(**{name: getattr(arguments, name) for name in names})
    return read_with(source_of(file), options)


def row_of(problem: Problem, flag: str, point: str | None) -> int | None:
    """The row of a point that is given by its row number or by its label."""
    if point is None:
        return None
    labels, kind = problem.labels or (), "point of that name"
    if reading_of(problem).numbers_nodes:
        labels, kind = labels or tuple(map(str, range(1, len(problem) + 1))), "node of that number"
    if point.removeprefix("-").isdecimal():
        row = int(point)
        if point in labels and labels.index(point) != row:
            show_warning(f"{flag} {point} counts rows from 0; for the {kind}, say label:{point}")
        return row
    label = point.removeprefix("label:")
    if not labels:
        raise ValueError(f"{flag}: the points have no labels, so give a row number from 0")
    if (count := labels.count(label)) != 1:
        raise ValueError(f"{flag}: {count or 'no'} points have the label {label!r}")
    return labels.index(label)
