"""Write a tour in any format."""

from __future__ import annotations

import gzip
import io
import os
from functools import partial
from typing import IO, cast

from numpy.typing import ArrayLike

from tspdpr._api.checks import check_choice
from tspdpr._api.presenting import measured
from tspdpr._api.problem import Problem, ProblemLike, as_problem, sets_of
from tspdpr._api.tour import Tour
from tspdpr._files.destination import PathLike, format_of, replacing
from tspdpr._files.document import Document, document_of
from tspdpr._files.formats import WRITTEN
from tspdpr._files.text import Text
from tspdpr._files.tours.json import to_json
from tspdpr._files.tours.rows import to_rows

WITH_LEGS = ("json", "csv", "tsv", "txt")
"""The formats that can hold the cost of each leg."""


def write(
    destination: PathLike | IO[bytes] | IO[str],
    problem: ProblemLike,
    tour: Tour | ArrayLike,
    *,
    format: str | None = None,
) -> None:
    """Write a tour of `problem` to a path or an open file.

    An existing file is replaced only once the new one is complete. A path that ends in .gz is
    compressed. `format` is by default the path's extension, and is one of these:

    - "tour" (TSPLIB) or "json", for any problem.
    - "csv", "tsv" or "txt": the rows that were read, in tour order and with all their columns.
    - "gpx", "geojson", "kml" or "kmz": a route, if the stops have latitudes and longitudes.
    - The format that the problem was read from, such as "drl" (Excellon), "gcode", "xlsx" or
      "parquet": that file, with only its order changed. G-code keeps its own order if a search
      found none with less travel.

    The length that is written is measured in `problem`. If the tour was found for a different
    problem, its lower bound and any claim that it is optimal are left out.

    >>> import sys
    >>> write(sys.stdout, [(0, 0), (3, 0), (3, 4)], [2, 0, 1], format="csv")
    id,x,y
    3,3,4
    1,0,0
    2,3,0
    """
    check_choice("format", format, (None, *WRITTEN))
    problem = as_problem(problem)
    try:
        checked = measured(problem, tour)
    except ValueError:
        document = document_of(problem)
        if not (document and (earlier := document.earlier_tour(partial(measured, tour=tour)))):
            raise
        checked = measured(problem, earlier)
    write_measured(destination, problem, checked, format)


def write_measured(
    destination: PathLike | IO[bytes] | IO[str],
    problem: Problem,
    tour: Tour,
    format: str | None,
    with_legs: bool = False,
) -> None:
    """Write a tour that has already been checked against the problem and measured."""
    if isinstance(destination, str | os.PathLike):
        data = _encoded(problem, tour, output_format(destination, problem, format), with_legs)
        with replacing(destination) as file:
            file.write(gzip.compress(data, 6, mtime=0) if _is_gzip(destination) else data)
    elif not hasattr(destination, "write"):
        raise TypeError(f"expected a path or an open file, not {type(destination).__name__}")
    elif format is None:
        raise ValueError(f"an open file needs a format: choose from {', '.join(WRITTEN)}")
    elif isinstance(destination, io.TextIOBase) or hasattr(destination, "encoding"):
        cast(IO[str], destination).write(_decoded(problem, tour, format, with_legs))
    else:
        cast(IO[bytes], destination).write(_encoded(problem, tour, format, with_legs))


def output_format(path: PathLike, problem: Problem | None = None, format: str | None = None) -> str:
    """Return the format to write at a path, unless it is given. The problem may be unknown yet."""
    plain = os.fspath(path)[:-3] if _is_gzip(path) else path
    extension = os.path.splitext(plain)[1][1:].lower()
    names = [name for name, entry in WRITTEN.items() if extension in entry.extensions]
    if problem is not None and (own := own_format(problem)) in names and format in (None, own):
        if (find := WRITTEN[own].own_extension) and extension != (right := find(problem)):
            raise ValueError(
                f"{os.fsdecode(path)}: the file that was read is of the type .{right}, and would "
                f"not open as .{extension}; end the name in .{right}"
            )
        return own
    return format or (names[0] if names else format_of(plain, WRITTEN))  # It raises an error.


def own_format(problem: Problem) -> str:
    """Return the format that keeps the most of what was read."""
    document = _own_document(problem)
    return "csv" if document is None else document.format


def _own_document(problem: Problem) -> Document | None:
    """A file is handed back with all its rows, so it cannot hold a tour of only some."""
    return document_of(problem) if sets_of(problem) is None else None


def check_writable(problem: Problem, format: str) -> None:
    """Raise a ValueError if this problem cannot be written in this format."""
    entry = WRITTEN[format]
    if format != own_format(problem) and not (entry.writer and entry.can_write(problem)):
        needs = entry.needs + ("" if sets_of(problem) is None else ", and not with one_of")
        raise ValueError(
            f"{format} is written only {needs}; write this tour as "
            f"{own_format(problem)}, json or tour"
        )


def _is_gzip(path: PathLike) -> bool:
    return os.fspath(path).lower().endswith(".gz")


def _render(problem: Problem, tour: Tour, format: str, with_legs: bool) -> str | bytes | Text:
    check_writable(problem, format)
    if (document := _own_document(problem)) and format == document.format:
        return document.written(problem, tour)
    if with_legs and format in WITH_LEGS:
        return (
            to_json(problem, tour, True)
            if format == "json"
            else to_rows(problem, tour, format, True)
        )
    writer = WRITTEN[format].writer
    assert writer is not None
    return writer(problem, tour)


def _encoded(problem: Problem, tour: Tour, format: str, with_legs: bool) -> bytes:
    result = _render(problem, tour, format, with_legs)
    if isinstance(result, Text):
        return result.content.encode(result.encoding, "backslashreplace")
    return result if isinstance(result, bytes) else result.encode("utf-8", "backslashreplace")


def _decoded(problem: Problem, tour: Tour, format: str, with_legs: bool) -> str:
    result = _render(problem, tour, format, with_legs)
    if not isinstance(result, bytes):
        return result if isinstance(result, str) else result.content
    document = document_of(problem)
    if document is None or document.format != format or document.encoding is None:
        raise TypeError(f"{format} is not text, so open the file in binary mode")
    return result.decode(document.encoding, "replace")
