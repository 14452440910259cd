"""One function that reads a tour in any format."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from tspdpr._api.presenting import measured
from tspdpr._api.problem import Problem, ProblemLike, as_problem
from tspdpr._api.tour import Origin, Tour, with_origin
from tspdpr._files.document import document_of
from tspdpr._files.source import Source, load
from tspdpr._files.text import Text, decode
from tspdpr._files.tours.edge_list import from_edge_list, is_edge_list
from tspdpr._files.tours.json import from_json
from tspdpr._files.tours.rows import from_rows
from tspdpr._files.tours.tsplib import entry_vertices, flipped_rows, from_tsplib


def read_tour(source: Source, problem: ProblemLike) -> Tour:
    """Read a tour of `problem` from a path or an open file, and measure it afresh.

    The file may be a TSPLIB tour, the JSON or the rows that `write` makes, the edges that
    `linkern -o` writes, or a bare list of numbers that count from 0 or from 1.

    >>> import io
    >>> read_tour(io.StringIO("TOUR_SECTION\\n1 3 2 -1"), [(0, 0), (3, 0), (3, 4)])
    <Tour: 3 points, length 12, file>
    """
    text = decode(*load(source))
    problem = as_problem(problem)
    try:
        return _tour_in(text, problem)
    except ValueError:
        with suppress(ValueError):
            document = document_of(problem)
            if document and (tour := document.earlier_tour(partial(_tour_in, text))):
                return measured(problem, tour)
        raise


def _tour_in(text: Text, problem: Problem) -> Tour:
    order: ArrayLike
    details: dict[str, Any]
    if text.content.lstrip().startswith(("{", "[")):
        order, details = from_json(text, problem.labels)
    elif is_edge_list(text, len(problem)):
        order, details = from_edge_list(text, len(problem)), {"method": "file", "closed": True}
    elif (rows := from_rows(text, problem)) is not None:
        order, details = rows[0], {"method": "file", "closed": True, **rows[1]}
    else:
        order, closed = from_tsplib(text, problem)
        details = {
            "method": "file",
            "closed": closed,
            "flipped": flipped_rows(text, len(problem))[order],
            "entry": entry_vertices(text),
        }
    length, origin = details.pop("length", None) or 0, details.pop("origin", Origin())
    with text.blamed():
        return measured(problem, with_origin(Tour(order, length, **details), origin))
