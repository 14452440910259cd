"""One function that writes a tour in any format."""

from __future__ import annotations

import gzip
import io
import os
from typing import IO, cast

from numpy.typing import ArrayLike

from tspdpr._api.checks import check_choice
from tspdpr._api.presenting import measured
from tspdpr._api.problem import Problem, ProblemLike, as_problem
from tspdpr._api.tour import Tour
from tspdpr._files.destination import PathLike, format_of, replacing
from tspdpr._files.tours.json import to_json
from tspdpr._files.tours.rows import to_rows
from tspdpr._files.tours.tsplib import to_tsplib

FORMATS = ("tour", "json", "csv", "tsv", "txt")


def write(
    destination: PathLike | IO[bytes] | IO[str],
    problem: ProblemLike,
    tour: Tour | ArrayLike,
    *,
    format: str | None = None,
) -> None:
    """Write a tour of `problem` to a path or an open file. A path is replaced atomically.

    `format`, by default the path's extension, is "tour" (TSPLIB), "json", or one of "csv", "tsv"
    and "txt": the rows that `read` read, with all their columns, in tour order. A path that ends
    in .gz is compressed.

    >>> import sys
    >>> write(sys.stdout, [(0, 0), (3, 0), (3, 4)], [2, 0, 1], format="csv")
    id,x,y
    3,3,4
    1,0,0
    2,3,0
    """
    check_choice("format", format, (None, *FORMATS))
    problem = as_problem(problem)
    tour = measured(problem, tour)
    if isinstance(destination, str | os.PathLike):
        data = _encode(*_render(problem, tour, format or output_format(destination)))
        with replacing(destination) as file:
            file.write(gzip.compress(data, 6, mtime=0) if _is_gzip(destination) else data)
    elif not hasattr(destination, "write"):
        raise TypeError(f"expected a path or an open file, not {type(destination).__name__}")
    elif format is None:
        raise ValueError(f"an open file needs a format: choose from {', '.join(FORMATS)}")
    elif isinstance(destination, io.TextIOBase) or hasattr(destination, "encoding"):
        cast(IO[str], destination).write(_render(problem, tour, format)[0])
    else:
        cast(IO[bytes], destination).write(_encode(*_render(problem, tour, format)))


def output_format(path: PathLike) -> str:
    return format_of(os.fspath(path)[:-3] if _is_gzip(path) else path, FORMATS)


def _is_gzip(path: PathLike) -> bool:
    return os.fspath(path).lower().endswith(".gz")


def _render(problem: Problem, tour: Tour, format: str) -> tuple[str, str]:
    if format == "tour":
        return to_tsplib(problem, tour), "utf-8"
    if format == "json":
        return to_json(problem, tour), "utf-8"
    return to_rows(problem, tour, format)


def _encode(content: str, encoding: str) -> bytes:
    return content.encode(encoding, "backslashreplace")
