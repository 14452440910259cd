"""Write an itinerary as GPX 1.1, KML 2.2 or GeoJSON (RFC 7946)."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour
from tspdpr._files.routes.itinerary import CREATOR, Stop, decimal, itinerary_of, xml_text

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
KML_MARK = f"<!-- {CREATOR} -->"


def to_gpx(problem: Problem, tour: Tour) -> str:
    """Return a waypoint for each stop, a route through them, and a track along any streets.

    The stops appear twice because some apps show only waypoints, and others follow only routes.
    """
    plan = itinerary_of(problem, tour)
    title = f"<name>{xml_text(plan.name)}</name>"

    def at(lon: float, lat: float) -> str:
        return f'lat="{decimal(lat)}" lon="{decimal(lon)}"'

    def point(tag: str, stop: Stop) -> str:
        fields = f"<name>{xml_text(stop.name)}</name><desc>{plan.describe(stop)}</desc>"
        return f"<{tag} {at(stop.lon, stop.lat)}>{fields}</{tag}>"

    lines = [
        _DECLARATION,
        f'<gpx version="1.1" creator="{CREATOR}" xmlns="http://www.topografix.com/GPX/1/1">',
        *(f"  {point('wpt', stop)}" for stop in plan.stops),
        f"  <rte>{title}",
        *(f"    {point('rtept', stop)}" for stop in plan.waypoints),
        "  </rte>",
    ]
    if plan.track is not None:
        vertices = (f"    <trkpt {at(*vertex)}/>" for vertex in plan.track)
        lines += [f"  <trk>{title}<trkseg>", *vertices, "  </trkseg></trk>"]
    return "\n".join([*lines, "</gpx>\n"])


def to_kml(problem: Problem, tour: Tour) -> str:
    """Return a placemark for each stop, and one for the line through them."""
    plan = itinerary_of(problem, tour)
    title = f"<name>{xml_text(plan.name)}</name>"
    lines = [_DECLARATION, '<kml xmlns="http://www.opengis.net/kml/2.2">', KML_MARK]
    lines.append(f"<Document>{title}")
    for stop in plan.stops:
        position = f"{decimal(stop.lon)},{decimal(stop.lat)}"
        lines += [
            f"  <Placemark><name>{xml_text(stop.name)}</name>",
            f"    <description>{plan.describe(stop)}</description>",
            f'    <ExtendedData><Data name="visit"><value>{stop.visit}</value></Data>'
            "</ExtendedData>",
            f"    <Point><coordinates>{position}</coordinates></Point>",
            "  </Placemark>",
        ]
    if len(vertices := plan.line()) > 1:
        lines += [
            f"  <Placemark>{title}",
            "    <Style><LineStyle><color>ffb46f1f</color><width>4</width></LineStyle></Style>",
            "    <LineString><tessellate>1</tessellate><coordinates>",
            *(f"      {decimal(lon)},{decimal(lat)}" for lon, lat in vertices),
            "    </coordinates></LineString>",
            "  </Placemark>",
        ]
    return "\n".join([*lines, "</Document>", "</kml>\n"])


def to_geojson(problem: Problem, tour: Tour) -> str:
    """Return a point feature for each stop, and a feature for the line through them."""
    plan = itinerary_of(problem, tour)
    features = [
        _feature("Point", [stop.lon, stop.lat], name=stop.name, visit=stop.visit)
        for stop in plan.stops
    ]
    if len(vertices := plan.line()) > 1:
        parts = list(_cut_at_antimeridian(vertices))
        kind, coordinates = ("MultiLineString", parts) if parts[1:] else ("LineString", parts[0])
        features.append(_feature(kind, coordinates, name=plan.name))
    head = f'{{"type": "FeatureCollection", "creator": "{CREATOR}", "features": [\n'
    return head + ",\n".join(features) + "\n]}\n"


def _feature(kind: str, coordinates: Any, **properties: object) -> str:
    geometry = {"type": kind, "coordinates": coordinates}
    feature = {"type": "Feature", "properties": properties, "geometry": geometry}
    return json.dumps(feature, ensure_ascii=False)


def _cut_at_antimeridian(vertices: list[list[float]]) -> Iterator[list[list[float]]]:
    """Yield the parts of a line, cut as RFC 7946 asks, so that none is drawn round the world."""
    part = vertices[:1]
    for (lon, lat), (next_lon, next_lat) in pairwise(vertices):
        if abs(next_lon - lon) > 180:
            side = 180.0 if lon > 0 else -180.0
            crossing = lat + (next_lat - lat) * (side - lon) / (next_lon + 2 * side - lon)
            yield [*part, [side, crossing]]
            part = [[-side, crossing]]
        part.append([next_lon, next_lat])
    yield part
