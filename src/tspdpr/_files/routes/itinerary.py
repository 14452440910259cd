"""What GPX, GeoJSON and KML all need to know about a tour: its stops and the line through them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tspdpr._api.problem import Problem
from tspdpr._api.routes import degrees_of, street_lines
from tspdpr._api.tour import Tour
from tspdpr._kernels.base.arrays import Floats

CREATOR = "tspdpr route"
"""Marks the files that are made here. Such a file is made anew for each order, not reordered."""

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_XML_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})


class Stop(NamedTuple):
    visit: int
    """The stop's place in the tour, counted from 1."""
    name: str
    lon: float
    lat: float


@dataclass(frozen=True)
class Itinerary:
    name: str
    stops: list[Stop]
    waypoints: list[Stop]
    """What a navigation app should pass. A closed tour has its first stop again at the end."""
    track: list[list[float]] | None
    """The longitudes and latitudes along the streets, if the problem has streets."""

    def line(self) -> list[list[float]]:
        """Return the track, or else straight lines between the stops."""
        return self.track or [[stop.lon, stop.lat] for stop in self.waypoints]

    def describe(self, stop: Stop) -> str:
        return f"Visit {stop.visit} of {len(self.stops)}"


def itinerary_of(problem: Problem, tour: Tour) -> Itinerary:
    """Stops without labels are named by their row, counted from 1, as in a written table."""
    degrees, labels = degrees_of(problem), problem.labels
    assert degrees is not None
    places = zip(tour.order.tolist(), _wrapped(degrees[tour.order]), strict=True)
    stops = [
        Stop(visit, labels[row] if labels else str(row + 1), *place)
        for visit, (row, place) in enumerate(places, 1)
    ]
    track = None
    if lines := street_lines(problem, tour):
        track = _wrapped(np.concatenate([lines[0][:1], *(line[1:] for line in lines)]))
    return Itinerary(problem.name or "tour", stops, stops + stops[: tour.closed], track)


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
