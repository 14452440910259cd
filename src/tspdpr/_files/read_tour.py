"""One function that reads a tour in any format."""

from __future__ import annotations

import io
import re
from contextlib import suppress
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from tspdpr._api.presenting import measured
from tspdpr._api.problem import Problem, ProblemLike, as_problem
from tspdpr._api.tour import Tour
from tspdpr._files.document import document_of
from tspdpr._files.read import read
from tspdpr._files.recognise import HEAD, is_kmz, xml_root
from tspdpr._files.source import Source, load
from tspdpr._files.text import Text, decode
from tspdpr._files.tours.edge_list import from_edge_list, is_edge_list
from tspdpr._files.tours.json import from_json
from tspdpr._files.tours.labels import stored_tour, tour_by_labels
from tspdpr._files.tours.rows import from_rows, labels_in_rows
from tspdpr._files.tours.tsplib import entry_vertices, flipped_rows, from_tsplib
from tspdpr._files.tsplib.syntax import is_tsplib


def read_tour(source: Source, problem: ProblemLike) -> Tour:
    """Read a tour of `problem` from a path or an open file, and measure its length in `problem`.

    The file may be a TSPLIB tour, the JSON or the table that `write` saves, the edges that
    Concorde's `linkern -o` saves, or a plain list of row numbers that count from 0 or from 1. If
    the problem has labels, the file may also be GPX, GeoJSON, KML or KMZ.

    Stops are matched by their labels, if there are any. A stop that the problem no longer has is
    dropped, and one that the file lacks is inserted. A warning says how many there were.

    >>> import io
    >>> read_tour(io.StringIO("TOUR_SECTION\\n1 3 2 -1"), [(0, 0), (3, 0), (3, 4)])
    <Tour: 3 points, length 12, file>
    """
    name, content = load(source)
    problem = as_problem(problem)
    if isinstance(content, bytes) and is_kmz(content):
        return _tour_of_stops(name, content, problem)
    text = decode(name, content)
    is_geojson = re.search(r'"type"\s*:\s*"FeatureCollection"', text.content[:HEAD])
    if is_geojson or xml_root(text) in ("gpx", "kml"):
        return _tour_of_stops(name, content, problem)
    try:
        return _tour_in(text, problem)
    except ValueError:
        with suppress(ValueError):
            document = document_of(problem)
            if document and (tour := document.earlier_tour(partial(_tour_in, text))):
                return measured(problem, tour)
        with suppress(ValueError):  # A spreadsheet may have saved the rows in another style.
            if problem.labels and not is_tsplib(text):
                return _tour_of_stops(name, content, problem)
        raise


def _tour_of_stops(name: str, content: bytes | str, problem: Problem) -> Tour:
    """Read a file as a problem, and visit the rows that have its labels, in its order."""
    file = io.BytesIO(content) if isinstance(content, bytes) else io.StringIO(content)
    vars(file)["name"] = name
    return tour_by_labels(Text(name, ""), problem, read(file).labels or ())


def _tour_in(text: Text, problem: Problem) -> Tour:
    order: ArrayLike
    details: dict[str, Any]
    if text.content.lstrip().startswith(("{", "[")):
        order, names, details = from_json(text)
        if names and problem.labels:
            return tour_by_labels(text, problem, names, order, details)
    elif is_edge_list(text, len(problem)):
        order, details = from_edge_list(text, len(problem)), {"method": "file", "closed": True}
    elif (rows := from_rows(text, problem)) is not None:
        order, details = rows[0], {"method": "file", "closed": True, **rows[1]}
    elif names := labels_in_rows(text, problem):
        return tour_by_labels(text, problem, names)
    else:
        order, closed = from_tsplib(text, problem)
        details = {
            "method": "file",
            "closed": closed,
            "flipped": flipped_rows(text, len(problem))[order],
            "entry": entry_vertices(text),
        }
    return stored_tour(text, problem, order, details)
