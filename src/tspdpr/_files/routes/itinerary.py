"""What GPX, GeoJSON and KML all need to know about a tour: its stops and the line through them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tspdpr._api.measure import as_route
from tspdpr._api.modelling import model_of
from tspdpr._api.problem import Problem, paths_of
from tspdpr._api.routes import degrees_of, street_lines
from tspdpr._api.tour import Tour
from tspdpr._kernels.base.arrays import Floats

CREATOR = "tspdpr route"
"""Marks the files that are made here. Such a file is made anew for each order, not reordered."""

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_XML_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})


class Stop(NamedTuple):
    visit: int
    """The stop's place in the tour, counted from 1. Home has 0."""
    name: str
    lon: float
    lat: float


@dataclass(frozen=True)
class Itinerary:
    name: str
    stops: list[Stop]
    waypoints: list[Stop]
    """What a navigation app should pass. That is any home, the stops and the vertices of any
    strokes or paths. A closed tour has its first waypoint again at the end."""
    track: list[list[float]] | None
    """The longitudes and latitudes along the streets, if the problem has streets."""

    def line(self) -> list[list[float]]:
        """Return the track, or else straight lines between the stops."""
        return self.track or [[stop.lon, stop.lat] for stop in self.waypoints]

    def describe(self, stop: Stop) -> str:
        return f"Visit {stop.visit} of {len(self.stops)}" if stop.visit else "Start"


def itinerary_of(problem: Problem, tour: Tour) -> Itinerary:
    """Stops without labels are named by their row, counted from 1, as in a written table."""
    degrees, labels = degrees_of(problem), problem.labels
    assert degrees is not None
    places, model = _wrapped(degrees), model_of(problem)
    route = as_route(problem, model, tour)[problem.home is not None :]
    stops, waypoints = [], [] if problem.home is None else [Stop(0, "Home", *places[-1])]
    visits = np.column_stack([tour.order, model.entries(route), model.exits(route)]).tolist()
    for visit, (row, entry, exit) in enumerate(visits, 1):
        name = labels[row] if labels else str(row + 1)
        stops.append(Stop(visit, name, *places[entry]))
        waypoints += [Stop(visit, name, *places[at]) for at in _passed(problem, row, entry, exit)]
    track = None
    if lines := street_lines(problem, tour):
        track = _wrapped(np.concatenate([lines[0][:1], *(line[1:] for line in lines)]))
    return Itinerary(problem.name or "tour", stops, waypoints + waypoints[: tour.closed], track)


def _passed(problem: Problem, row: int, entry: int, exit: int) -> Iterable[int]:
    """Return the places that a visit passes: a point, or the vertices of a stroke or a path."""
    if (paths := paths_of(problem)) is not None and paths.is_loop[row]:
        return [*range(entry, paths.first[row + 1] - 1), *range(paths.first[row], entry + 1)]
    return range(entry, exit + 1) if entry <= exit else range(entry, exit - 1, -1)


def decimal(number: float) -> str:
    """Return every digit of a number, without the exponent that GPX forbids."""
    return np.format_float_positional(number, trim="-")


def xml_text(text: str) -> str:
    """Escape text for an XML element. Characters that XML cannot hold become spaces."""
    return _NOT_IN_XML.sub(" ", text).translate(_XML_ESCAPES)


def _wrapped(degrees: Floats) -> list[list[float]]:
    """Bring the longitudes from -180 up to, but not including, 180."""
    wrapped = degrees.copy()
    wrapped[:, 0] += 360 * ((degrees[:, 0] < -180) * 1 - (degrees[:, 0] >= 180))
    rows: list[list[float]] = wrapped.tolist()
    return rows
