"""The --streets flag, which replaces straight lines with driving times."""

import argparse

from tspdpr._api.graphs import Graph
from tspdpr._api.problem import Problem
from tspdpr._cli.activity import Activity
from tspdpr._files.streets.read import on_streets, read_streets


def add_arguments(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--streets",
        metavar="GRAPH",
        help="use driving times on this street map, which is an OpenStreetMap file (XML or"
        " PBF) or GraphML saved by OSMnx",
    )


def read_map(arguments: argparse.Namespace) -> Graph | None:
    """Read the map, if there is one. It is read once, and serves every file of stops."""
    if arguments.streets is None:
        return None
    with Activity("reading streets", quiet=arguments.quiet):
        return read_streets(arguments.streets)


def drive(problem: Problem, roads: Graph | None) -> Problem:
    """Return the problem with driving times on the map, or unchanged if there is no map."""
    return problem if roads is None else on_streets(problem, roads)
