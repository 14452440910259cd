"""Read the points of a GeoJSON collection, sequence or MultiPoint, and write them back in order."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour
from tspdpr._files.document import Document, Span, attach, splice
from tspdpr._files.features import MAX_ATTRIBUTES, Geometries, is_written_anew, read_features
from tspdpr._files.json_spans import item_spans, member_start
from tspdpr._files.options import ReadOptions
from tspdpr._files.routes.itinerary import CREATOR
from tspdpr._files.routes.writers import to_geojson
from tspdpr._files.text import Text, mend_strays

TYPES = (
    *("FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint"),
    *("LineString", "MultiLineString", "Polygon", "MultiPolygon"),
)
# In a compound system, such as EPSG:4326+3855, one of these starts the part for heights.
_VERTICAL_PART = re.compile(
    r"(?<=[0-9])\s*\+\s*(?:EPSG:)?[0-9]|(?<=[0-9]),crs:|&2=|,\s*VERT_?C", re.I
)


@dataclass(frozen=True)
class GeoJsonFile(Document):
    format = "geojson"
    encoding: str
    content: str
    spans: Sequence[Span]
    is_route: bool = False
    """Whether `to_geojson` made the file."""

    def reordered(self, order: Sequence[int]) -> bytes:
        pieces = [self.content[slice(*self.spans[row])] for row in order]
        return splice(self.content, self.spans, pieces).encode(self.encoding, "surrogateescape")

    def written(self, problem: Problem, tour: Tour) -> bytes | str:
        if is_written_anew(problem, self.is_route):
            return to_geojson(problem, tour)
        return super().written(problem, tour)


def read_geojson(text: Text, values: list[tuple[Any, Span]], options: ReadOptions) -> Problem:
    """Read a verbatim text, given the JSON values in it."""
    items, spans = _items(text.content, values)
    places, kept, others = [], [], Counter[str]()
    for number, item in enumerate(items):
        kind, position = _point(item)
        if kind != "Point":
            others[kind] += 1
        elif _is_position(position):
            places.append(position[:2])
            kept.append(number)
        else:
            line = text.line_at(spans[number][0])
            raise text.error(f"feature {number} has {position!r:.40} for coordinates", line)
    listing = ", ".join(f"{count:,} {kind}" for kind, count in others.most_common(4))
    if not places:
        found = f", only {listing}; export their centroids or vertices" if others else ""
        raise text.error(f"there are no points{found}")
    attributes = _attributes([items[number] for number in kept], options)
    root = values[0][0] if isinstance(values[0][0], dict) else {}
    is_route = root.get("creator") == CREATOR and set(attributes) == {"name", "visit"}
    is_route &= others.total() <= 1
    if others and not is_route:
        text.warn(f"features that are not points stay where they are: {listing}")

    crs = _crs(root)
    if crs is None and not all(abs(x) <= 360 and abs(y) <= 90 for x, y in places):
        if options.metric is None:
            raise text.error(
                "the coordinates are not longitude and latitude, in that order, and no other crs "
                "is named; if they are projected, say metric 'euclidean' (--metric euclidean)"
            )
    else:
        crs = crs or "EPSG:4326"
    geometry = Geometries((f"POINT ({x!r} {y!r})" for x, y in places), crs)
    with text.blamed():
        problem = read_features(text.name, {"geometry": geometry}, attributes, options)
    text.doubt_encoding(problem.labels)
    spans = [spans[at] for at in kept]
    return attach(problem, GeoJsonFile(text.encoding, text.content, spans, is_route))


def _items(content: str, values: list[tuple[Any, Span]]) -> tuple[list[Any], list[Span]]:
    """Return the features, geometries or positions that are to be reordered, and their spans."""
    value, (start, _) = values[0]
    if len(values) == 1:
        if isinstance(value, list):
            return value, list(item_spans(content, start))
        if value["type"] == "Feature" and isinstance(value.get("geometry"), dict):
            value, start = value["geometry"], member_start(content, start, "geometry")
        for kind, key in (
            ("FeatureCollection", "features"),
            ("GeometryCollection", "geometries"),
            ("MultiPoint", "coordinates"),
        ):
            if value.get("type") == kind and isinstance(items := value.get(key), list):
                if kind == "MultiPoint":
                    items = [{"type": "Point", "coordinates": item} for item in items]
                return items, list(item_spans(content, member_start(content, start, key)))
    return [value for value, _ in values], [span for _, span in values]


def _point(item: Any) -> tuple[str, Any]:
    """Return a feature's type of geometry, and its coordinates."""
    geometry = item.get("geometry", item) if isinstance(item, dict) else None
    if not isinstance(geometry, dict) or geometry.get("type") not in TYPES:
        return "without geometry", None
    kind, coordinates = geometry["type"], geometry.get("coordinates")
    if kind == "MultiPoint" and isinstance(coordinates, list) and len(coordinates) == 1:
        return "Point", coordinates[0]  # GIS programs may save every point as a MultiPoint.
    return ("without geometry" if coordinates == [] else kind), coordinates


def _is_position(value: Any) -> bool:
    return (
        isinstance(value, list)
        and len(value) >= 2
        and all(type(number) in (int, float) and abs(number) < 1e300 for number in value[:2])
    )


def _crs(root: dict[str, Any]) -> str | None:
    """Return the EPSG code of the horizontal coordinates, if the file names one.

    RFC 7946 allows only degrees, but GIS programs still use the `crs` member of the 2008 format.
    """
    crs = root.get("crs")
    said = _VERTICAL_PART.split(str(crs.get("properties")))[0] if isinstance(crs, dict) else ""
    code = re.search(r"(?<![0-9])([0-9]{4,6})\W*$", said)
    return f"EPSG:{code[1]}" if code else None


def _attributes(features: list[Any], options: ReadOptions) -> dict[str, list[object]]:
    records = [each.get("properties") for each in features]
    records = [each if isinstance(each, dict) else {} for each in records]
    keys = list(dict.fromkeys(key for record in records for key in record))
    asked = options.roles.values()
    wanted = [key for at, key in enumerate(keys) if at < MAX_ATTRIBUTES or key in asked]
    attributes = {key: [_mended(record.get(key)) for record in records] for key in wanted}
    if any("id" in each for each in features):
        attributes.setdefault("id", [each.get("id") for each in features])
    return attributes


def _mended(value: object) -> object:
    return mend_strays(value) if isinstance(value, str) else value
