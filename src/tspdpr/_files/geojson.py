"""GeoJSON: the point features of a collection or a sequence, or the points of one MultiPoint."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tspdpr._api.problem import Problem
from tspdpr._files.document import Document, Span, attach, splice
from tspdpr._files.features import read_features
from tspdpr._files.json_spans import item_spans, member_start
from tspdpr._files.source import stem
from tspdpr._files.tables.columns import ColumnOptions
from tspdpr._files.text import Text

TYPES = (
    *("FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint"),
    *("LineString", "MultiLineString", "Polygon", "MultiPolygon"),
)
MAX_PROPERTIES = 100
"""How many properties may serve as labels. All of them are written back."""


@dataclass(frozen=True)
class GeoJsonFile(Document):
    format = "geojson"
    encoding: str
    content: str
    spans: Sequence[Span]

    def reordered(self, order: Sequence[int]) -> bytes:
        pieces = [self.content[slice(*self.spans[row])] for row in order]
        return splice(self.content, self.spans, pieces).encode(self.encoding, "surrogateescape")


def read_geojson(text: Text, values: list[tuple[Any, Span]], options: ColumnOptions) -> Problem:
    """`text` is verbatim, and `values` are its own."""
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
    if others:
        text.warn(f"features that are not points stay where they are: {listing}")

    in_range = all(abs(x) <= 360 and abs(y) <= 90 for x, y in places)
    degrees = _is_geographic(values[0][0], in_range)
    if degrees and not in_range:
        if options.metric is None:
            raise text.error(
                "the coordinates are not longitude and latitude, in that order, and no other crs "
                "is named; if they are projected, say metric 'euclidean' (--metric euclidean)"
            )
        degrees = False
    attributes = _attributes([items[number] for number in kept], options)
    with text.blamed():
        problem = read_features(stem(text.name), places, attributes, options, degrees=degrees)
    text.doubt_encoding(problem.labels)
    return attach(problem, GeoJsonFile(text.encoding, text.content, [spans[at] for at in kept]))


def _items(content: str, values: list[tuple[Any, Span]]) -> tuple[list[Any], list[Span]]:
    """What is to be reordered: features, geometries or positions."""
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
        return "Point", coordinates[0]  # GIS programs promote a whole layer so.
    return ("without geometry" if coordinates == [] else kind), coordinates


def _is_position(value: Any) -> bool:
    return (
        isinstance(value, list)
        and len(value) >= 2
        and all(type(number) in (int, float) and abs(number) < 1e300 for number in value[:2])
    )


def _is_geographic(value: Any, in_range: bool) -> bool:
    """RFC 7946 allows only degrees, but GIS programs still name other systems, as of 2008."""
    crs = value.get("crs") if isinstance(value, dict) else None
    found = isinstance(crs, dict) and re.search(r"([0-9]{2,6})\W*$", str(crs.get("properties")))
    if not found or (code := int(found[1])) in (27, 83, 84, 4326):  # CRS84 and its kin
        return True
    # Outside EPSG's two blocks of projections a code may be anything, but metres all but never
    # fit the range of degrees.
    return in_range and not (2000 <= code < 4000 or 20000 <= code < 33000)


def _attributes(features: list[Any], options: ColumnOptions) -> dict[str, list[object]]:
    records = [each.get("properties") for each in features]
    records = [each if isinstance(each, dict) else {} for each in records]
    keys = list(dict.fromkeys(key for record in records for key in record))
    wanted = [key for at, key in enumerate(keys) if at < MAX_PROPERTIES or key == options.label]
    attributes = {key: [record.get(key) for record in records] for key in wanted}
    if any("id" in each for each in features):
        attributes.setdefault("id", [each.get("id") for each in features])
    return attributes
