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
        help="a table of points or costs (CSV, Excel, Parquet, .npy), or a TSPLIB, "
        "Excellon drill, G-code, GPX, KML, GeoJSON or OSRM file; it may be gzipped, "
        "and - means standard input",
    )
    group = parser.add_argument_group("reading")
    group.add_argument(
        "--metric",
        metavar="NAME",
        help="how to measure distance: euclidean, manhattan, chebyshev, cosine, haversine "
        "(for latitude and longitude), or a TSPLIB name such as EUC_2D; matrix means "
        "that FILE holds costs and not coordinates (default: what FILE implies)",
    )
    group.add_argument(
        "--columns",
        type=lambda names: names.split(","),
        metavar="X,Y[,Z]",
        help="the columns that hold the coordinates, by name or by number from 0; with "
        "--metric matrix and a pair of stops in each row, the column that holds the "
        "cost",
    )
    group.add_argument("--label", metavar="COLUMN", help="the column that names the points")
    if groups:
        group.add_argument(
            "--group",
            metavar="COLUMN",
            help="visit all points that share a value in this column before going on to the "
            "next value, in the order in which the values first appear",
        )
        group.add_argument(
            "--after",
            metavar="COLUMN",
            help="the column that gives, for each row, the label of a row that must be visited"
            " earlier; it needs --start, --home or --open",
        )
        group.add_argument(
            "--flip",
            action="store_true",
            help="allow a drill file's slots, and G-code paths that stay at one height, to run"
            " backwards",
        )
        group.add_argument(
            "--move-seams",
            action="store_true",
            help="allow a closed G-code path that stays at one height to start at any of its "
            "vertices",
        )
        group.add_argument(
            "--inner-first",
            action="store_true",
            help="in G-code, cut whatever lies inside a closed path before that path",
        )
        group.add_argument(
            "--one-of",
            metavar="COLUMN",
            help="visit exactly one of the points that have the same value in this column",
        )
    group.add_argument(
        "--decimal",
        choices=(".", ","),
        metavar="MARK",
        help="the decimal mark, . or , (needed only if a number such as 1,251 could be "
        "read in two ways)",
    )
    group.add_argument(
        "--missing",
        type=float,
        metavar="VALUE",
        help="the number that a table of costs uses for 'there is no road', such as 0 or -1",
    )
    group.add_argument(
        "--encoding",
        metavar="NAME",
        help="FILE's text encoding, such as cp1251 or gbk (not needed for Unicode or Windows-1252)",
    )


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
