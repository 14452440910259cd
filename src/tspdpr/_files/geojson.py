"""GeoJSON: the point features of a collection or a sequence, or the points of one MultiPoint."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tspdpr._api.problem import Problem
from tspdpr._files.document import Document, Span, attach, splice
from tspdpr._files.features import Geometries, read_features
from tspdpr._files.json_spans import item_spans, member_start
from tspdpr._files.tables.columns import ColumnOptions
from tspdpr._files.text import Text, mend_strays

TYPES = (
    *("FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint"),
    *("LineString", "MultiLineString", "Polygon", "MultiPolygon"),
)
MAX_PROPERTIES = 100
"""How many properties become columns. All of them are written back as GeoJSON."""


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

    crs = _crs(values[0][0])
    if crs is None and not all(abs(x) <= 360 and abs(y) <= 90 for x, y in places):
        if options.metric is None:
            raise text.error(
                "the coordinates are not longitude and latitude, in that order, and no other crs "
                "is named; if they are projected, say metric 'euclidean' (--metric euclidean)"
            )
    else:
        crs = crs or "EPSG:4326"
    geometry = Geometries((f"POINT ({x!r} {y!r})" for x, y in places), crs)
    attributes = _attributes([items[number] for number in kept], options)
    with text.blamed():
        problem = read_features(text.name, {"geometry": geometry}, attributes, options)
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


def _crs(value: Any) -> str | None:
    """RFC 7946 allows only degrees, but GIS programs still name other systems, as of 2008."""
    crs = value.get("crs") if isinstance(value, dict) else None
    said = str(crs.get("properties")) if isinstance(crs, dict) else ""
    code = re.search(r"(?<![0-9])([0-9]{4,6})\W*$", said)
    return f"EPSG:{code[1]}" if code else None


def _attributes(features: list[Any], options: ColumnOptions) -> dict[str, list[object]]:
    records = [each.get("properties") for each in features]
    records = [each if isinstance(each, dict) else {} for each in records]
    keys = list(dict.fromkeys(key for record in records for key in record))
    asked = options.label, options.group
    wanted = [key for at, key in enumerate(keys) if at < MAX_PROPERTIES or key in asked]
    attributes = {key: [_mended(record.get(key)) for record in records] for key in wanted}
    if any("id" in each for each in features):
        attributes.setdefault("id", [each.get("id") for each in features])
    return attributes


def _mended(value: object) -> object:
    return mend_strays(value) if isinstance(value, str) else value
