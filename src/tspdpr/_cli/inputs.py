"""The flags that say how to read a problem."""

import argparse
import sys

from tspdpr._api.problem import Problem
from tspdpr._files.read import read
from tspdpr._files.source import Source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a table (CSV, Excel, Parquet, .npy), TSPLIB, Excellon, GPX, GeoJSON or an OSRM "
        "table, perhaps gzipped; - is standard input",
    )
    group = parser.add_argument_group("reading")
    group.add_argument(
        "--metric",
        metavar="NAME",
        help="euclidean, manhattan, chebyshev, haversine, one of TSPLIB's, or matrix for a table "
        "of distances (default: what the file implies)",
    )
    group.add_argument(
        "--columns",
        type=lambda names: names.split(","),
        metavar="X,Y[,Z]",
        help="the coordinate columns, by name or by number from 0",
    )
    group.add_argument("--label", metavar="COLUMN", help="the column that names the points")
    group.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,"
    )
    group.add_argument("--encoding", metavar="NAME", help="such as cp1251 or gbk")


def source_of(file: str) -> Source:
    if file != "-":
        return file
    if sys.stdin is None:
        raise ValueError("standard input is closed")
    return sys.stdin.buffer


def read_problem(file: str, arguments: argparse.Namespace) -> Problem:
    return read(
        source_of(file),
        metric=arguments.metric,
        columns=arguments.columns,
        label=arguments.label,
        decimal=arguments.decimal,
        encoding=arguments.encoding,
    )
