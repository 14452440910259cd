"""GPX: its waypoints, or else the points of its one route."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tspdpr._api.problem import Problem
from tspdpr._files.document import Document, Span, attach, splice
from tspdpr._files.features import read_features
from tspdpr._files.tables.columns import ColumnOptions
from tspdpr._files.text import Text, excerpt
from tspdpr._files.xml_spans import Element, find_elements

MAX_CHARACTERS = 256 << 20

_WAYPOINT, _ROUTE, _TRACK = ("gpx", "wpt"), ("gpx", "rte"), ("gpx", "trk")
_ROUTE_POINT = (*_ROUTE, "rtept")
_FIELDS = ("name", "desc", "cmt", "sym", "type", "ele", "time")
_PATHS = {_ROUTE, _TRACK} | {
    (*point, *field)
    for point in (_WAYPOINT, _ROUTE_POINT)
    for field in [(), *zip(_FIELDS, strict=True)]
}


@dataclass(frozen=True)
class GpxFile(Document):
    format = "gpx"
    encoding: str
    data: bytes
    """In UTF-8, which the spans count."""
    spans: Sequence[Span]

    def reordered(self, order: Sequence[int]) -> bytes:
        pieces = [self.data[slice(*self.spans[row])] for row in order]
        return splice(self.data, self.spans, pieces).decode().encode(self.encoding)


def read_gpx(text: Text, options: ColumnOptions) -> Problem:
    """`text` is verbatim."""
    if len(text.content) > MAX_CHARACTERS:
        raise text.error(f"a GPX file may have {MAX_CHARACTERS >> 20} MiB")
    try:
        data = text.content.encode()
    except UnicodeEncodeError:
        raise text.error(f"not valid {text.encoding}; name the encoding (--encoding)") from None
    # Nothing may come before XML's declaration, but blank lines often do.
    document = data.removeprefix("\ufeff".encode()).lstrip()
    skipped = len(data) - len(document)
    with text.blamed():
        elements = find_elements(document, _PATHS, "utf-8")

    path = _points_to_order(text, elements)
    points: list[Element] = []
    fields: dict[str, dict[int, str]] = {}
    for element in elements:
        if element.path == path:
            points.append(element)
        elif element.path[:-1] == path:
            column = fields.setdefault(element.path[-1], {})
            column.setdefault(len(points) - 1, "".join(element.text).strip())
    places = {
        key: np.array([_degrees(text, each, key) for each in points]) for key in ("lat", "lon")
    }
    attributes = {key: [fields[key].get(row) for row in range(len(points))] for key in fields}
    with text.blamed():
        problem = read_features(text.name, places, attributes, options)
    text.doubt_encoding(problem.labels)
    spans = [(each.start + skipped, each.stop + skipped) for each in points]
    return attach(problem, GpxFile(text.encoding, data, spans))


def _points_to_order(text: Text, elements: list[Element]) -> tuple[str, ...]:
    paths = [element.path for element in elements]
    routes = paths.count(_ROUTE)
    if _WAYPOINT in paths:
        if _ROUTE_POINT in paths:
            text.warn("took the waypoints; the routes stay as they are")
        return _WAYPOINT
    if routes > 1:
        raise text.error(f"there are {routes} routes and no waypoints; save one route to a file")
    if _ROUTE_POINT in paths:
        return _ROUTE_POINT
    if _TRACK in paths:
        raise text.error(
            "there is only a track, which records a journey; save the stops as waypoints or a route"
        )
    raise text.error("there are no waypoints and no route")


def _degrees(text: Text, point: Element, key: str) -> float:
    value = point.attributes.get(key)
    if value is None:
        raise text.error(f"the point has no {key}", point.line)
    if not re.fullmatch(r"\s*[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?\s*", value):
        raise text.error(f"{key} is {excerpt(value)}, not a number", point.line)
    return float(value.strip())
