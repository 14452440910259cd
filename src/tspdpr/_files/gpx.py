"""Read the waypoints of a GPX file, or else its one route, and write them back in another order."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour
from tspdpr._files.document import Document, Span, attach, splice
from tspdpr._files.features import is_written_anew, read_features
from tspdpr._files.options import ReadOptions
from tspdpr._files.routes.itinerary import CREATOR
from tspdpr._files.routes.writers import to_gpx
from tspdpr._files.text import Text, excerpt
from tspdpr._files.xml_spans import DECIMAL, Element, parse_xml

_WAYPOINT, _ROUTE, _TRACK = ("gpx", "wpt"), ("gpx", "rte"), ("gpx", "trk")
_ROUTE_POINT = (*_ROUTE, "rtept")
# Garmin stores the road from a route point to the next one here.
_GARMIN_LEG = (*_ROUTE_POINT, "extensions", "RoutePointExtension")
_FIELDS = ("name", "desc", "cmt", "sym", "type", "ele", "time")
_PATHS = {("gpx",), _ROUTE, _TRACK, _GARMIN_LEG} | {
    (*point, *field)
    for point in (_WAYPOINT, _ROUTE_POINT)
    for field in [(), *zip(_FIELDS, strict=True)]
}


@dataclass(frozen=True)
class GpxFile(Document):
    format = "gpx"
    encoding: str
    data: bytes
    """The file in UTF-8, which is what the spans count."""
    spans: Sequence[Span]
    legs: Sequence[Span] = ()
    """The elements, within the points, that hold the road to the next point."""
    is_route: bool = False
    """Whether `to_gpx` made the file."""

    def reordered(self, order: Sequence[int]) -> bytes:
        pieces = [self.data[slice(*span)] for span in self.spans]
        following = dict(pairwise([*order, len(order)]))
        for start, stop in reversed(self.legs):
            row = bisect(self.spans, (start, stop)) - 1
            if following[row] != row + 1:  # The device will work out the new road.
                piece, offset = pieces[row], self.spans[row][0]
                pieces[row] = piece[: start - offset] + piece[stop - offset :]
        content = splice(self.data, self.spans, [pieces[row] for row in order])
        return content.decode().encode(self.encoding)

    def written(self, problem: Problem, tour: Tour) -> bytes | str:
        if is_written_anew(problem, self.is_route):
            return to_gpx(problem, tour)
        return super().written(problem, tour)


def read_gpx(text: Text, options: ReadOptions) -> Problem:
    """Read a verbatim text whose root element is gpx."""
    data, elements = parse_xml(text, _PATHS)
    path = _points_to_order(text, elements)
    points: list[Element] = []
    fields: dict[str, dict[int, str]] = {}
    for element in elements:
        if element.path == path:
            points.append(element)
        elif element.path[:-1] == path:
            column = fields.setdefault(element.path[-1], {})
            column.setdefault(len(points) - 1, "".join(element.text).strip())
    is_route = elements[0].attributes.get("creator") == CREATOR and set(fields) == {"name", "desc"}
    if path == _WAYPOINT and not is_route and any(each.path == _ROUTE_POINT for each in elements):
        text.warn("took the waypoints; the routes stay as they are")
    places = {
        key: np.array([_degrees(text, each, key) for each in points]) for key in ("lat", "lon")
    }
    attributes = {key: [fields[key].get(row) for row in range(len(points))] for key in fields}
    with text.blamed():
        problem = read_features(text.name, places, attributes, options)
    text.doubt_encoding(problem.labels)
    spans = [each.span for each in points]
    legs = [each.span for each in elements if each.path == _GARMIN_LEG and path == _ROUTE_POINT]
    return attach(problem, GpxFile(text.encoding, data, spans, legs, is_route))


def _points_to_order(text: Text, elements: list[Element]) -> tuple[str, ...]:
    paths = [element.path for element in elements]
    routes = paths.count(_ROUTE)
    if _WAYPOINT in paths:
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
    if not re.fullmatch(DECIMAL, value.strip()):
        raise text.error(f"{key} is {excerpt(value)}, not a number", point.line)
    return float(value.strip())
