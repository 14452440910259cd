"""The figures that the thesis prints, and its 37 instances."""

import argparse
import csv
from pathlib import Path

import numpy as np

import tspdpr
from bench import harness

METHODS = ("cich", "chi", "cca")
PROCEDURES = [(method, relocate) for method in METHODS for relocate in (None, "point")]


def label(method: str, relocate: str | None) -> str:
    return method.upper() + (" + DPR" if relocate else "")


def parser(description: str | None) -> argparse.ArgumentParser:
    options = harness.parser(description)
    options.add_argument(
        "--tables",
        type=Path,
        metavar="CSV",
        help="the thesis's printed figures (default: thesis-tables.csv beside the TSPLIB folder)",
    )
    return options


def printed_rows(options: argparse.Namespace) -> list[dict[str, str]]:
    path = options.tables or options.tsplib.parent / "thesis-tables.csv"
    if not path.is_file():
        raise SystemExit(f"there is no {path}: name the thesis's figures with --tables")
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def instances(options: argparse.Namespace) -> dict[str, np.ndarray]:
    """In the thesis's order. They are bare points, because it uses real lengths."""
    names = dict.fromkeys(row["instance"] for row in printed_rows(options))
    return {name: tspdpr.read(options.tsplib / f"{name}.tsp").points for name in names}
