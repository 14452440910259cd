"""Read the point placemarks of a KML or KMZ file, and write them back in another order."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour
from tspdpr._files.document import Document, Span, attach, document_of, splice
from tspdpr._files.features import MAX_ATTRIBUTES, is_written_anew, read_features
from tspdpr._files.options import ReadOptions
from tspdpr._files.routes.writers import KML_MARK, to_kml
from tspdpr._files.text import Text, decode, excerpt
from tspdpr._files.verbatim import verbatim
from tspdpr._files.workbook.archive import pack, unpack
from tspdpr._files.xml_spans import DECIMAL, Element, parse_xml

_FIELDS = ("name", "description", "address", "styleUrl")
_OTHER_GEOMETRIES = ("LineString", "LinearRing", "Polygon", "Model", "Track")
_TAGS = {"Placemark", "Folder", "NetworkLink", "coordinates", "Data", "value", "SimpleData"}
_TAGS.update(_FIELDS, _OTHER_GEOMETRIES)
_POSITION = re.compile(rf"({DECIMAL}),({DECIMAL})(?:,(?:{DECIMAL})?)?")


@dataclass(frozen=True)
class KmlFile(Document):
    format = "kml"
    encoding: str
    data: bytes
    """The file in UTF-8, which is what the spans count."""
    spans: Sequence[Span]
    folders: Sequence[int]
    """For each placemark, a number that identifies its folder."""
    is_route: bool
    """Whether `to_kml` made the file."""

    def reordered(self, order: Sequence[int]) -> bytes:
        if [self.folders[row] for row in order] != list(self.folders):
            warnings.warn(
                "some placemarks moved to another folder, to be in the order of the tour; to keep "
                "each in its own, visit one folder at a time (--group folder)",
                stacklevel=2,
            )
        pieces = [self.data[slice(*self.spans[row])] for row in order]
        return splice(self.data, self.spans, pieces).decode().encode(self.encoding)

    def written(self, problem: Problem, tour: Tour) -> bytes | str:
        if is_written_anew(problem, self.is_route):
            return to_kml(problem, tour)
        return super().written(problem, tour)


@dataclass(frozen=True)
class KmzFile(Document):
    format = "kmz"
    encoding = None
    members: dict[str, bytes]
    main: str
    """The name of the member that `kml` was read from."""
    kml: KmlFile

    def reordered(self, order: Sequence[int]) -> bytes:
        return pack(self.members | {self.main: self.kml.reordered(order)})

    def written(self, problem: Problem, tour: Tour) -> bytes:
        return pack(self.members | {self.main: _as_bytes(self.kml.written(problem, tour))})


@dataclass
class _Placemark:
    element: Element
    folder: int
    fields: dict[str, str]
    points: list[Element] = field(default_factory=list)
    has_other_geometry: bool = False


def read_kml(text: Text, options: ReadOptions) -> Problem:
    """Read the placemarks that are single points, in every folder. `text` is verbatim."""
    data, elements = parse_xml(text, lambda path: path[-1] in _TAGS)
    placemarks = _placemarks(elements)
    stops = [each for each in placemarks if len(each.points) == 1 and not each.has_other_geometry]
    if not stops:
        raise text.error(_why_no_points(elements, placemarks))
    keys = list(dict.fromkeys(key for stop in stops for key in stop.fields))
    is_route = KML_MARK in text.content[:200] and set(keys) == {"name", "description", "visit"}
    if (others := len(placemarks) - len(stops)) > is_route:
        text.warn(f"placemarks that are not single points stay where they are: {others:,}")
    if any(each.path[-1] == "NetworkLink" for each in elements):
        text.warn("the placemarks behind its network links are not read")

    lon, lat = np.array([_position(text, stop.points[0]) for stop in stops]).T
    asked = options.roles.values()
    keys = [key for at, key in enumerate(keys) if at < MAX_ATTRIBUTES or key in asked]
    attributes = {key: [stop.fields.get(key) for stop in stops] for key in keys}
    with text.blamed():
        problem = read_features(text.name, {"lat": lat, "lon": lon}, attributes, options)
    text.doubt_encoding(problem.labels)
    spans, folders = [stop.element.span for stop in stops], [stop.folder for stop in stops]
    return attach(problem, KmlFile(text.encoding, data, spans, folders, is_route))


def read_kmz(name: str, data: bytes, options: ReadOptions) -> Problem:
    """Read the archive's main file: doc.kml, or else its first KML file, as Google Earth does."""
    try:
        members = unpack(data, is_workbook=False)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    candidates = [member for member in members if member.lower().endswith(".kml")]
    if not candidates:
        raise ValueError(f"{name}: a damaged KMZ archive, with no KML file in it")
    main = min(candidates, key=lambda member: (member != "doc.kml", "/" in member))
    text = decode(name, members[main], options.encoding)
    problem = read_kml(verbatim(text, members[main]), options)
    kml = document_of(problem)
    assert isinstance(kml, KmlFile)
    return attach(problem, KmzFile(members, main, kml))


def write_kml(problem: Problem, tour: Tour) -> str | Text:
    """Return the main file of the KMZ that the problem was read from, or else a new route."""
    if not isinstance(document := document_of(problem), KmzFile):
        return to_kml(problem, tour)
    content, encoding = document.kml.written(problem, tour), document.kml.encoding
    return content if isinstance(content, str) else Text("", content.decode(encoding), encoding)


def write_kmz(problem: Problem, tour: Tour) -> bytes:
    """Return an archive of the KML that the problem was read from, or else of a new route."""
    document = document_of(problem)
    write = document.written if isinstance(document, KmlFile) else to_kml
    return pack({"doc.kml": _as_bytes(write(problem, tour))})


def _placemarks(elements: list[Element]) -> list[_Placemark]:
    placemarks: list[_Placemark] = []
    folders: list[Element] = []  # those round the current element, outermost first
    folder_names: dict[int, str] = {}
    data_name = ""
    for element in elements:
        while folders and folders[-1].stop <= element.start:
            folders.pop()
        (parent, tag), text = element.path[-2:], "".join(element.text).strip()
        if tag == "Placemark" and not {"Placemark", "Update"} & set(element.path[:-1]):
            folder = folders[-1].start if folders else -1
            fields = {"folder": folder_names.get(folder, "")} if folders else {}
            placemarks.append(_Placemark(element, folder, fields))
        elif tag == "Folder":
            folders.append(element)
        elif (parent, tag) == ("Folder", "name"):
            folder_names[folders[-1].start] = text
        elif placemarks and element.start < (current := placemarks[-1]).element.stop:
            if tag in ("Data", "SimpleData"):
                data_name = element.attributes.get("name", "")
            if parent == "Placemark" and tag in _FIELDS:
                current.fields[tag] = text
            elif tag == "SimpleData" or (parent, tag) == ("Data", "value"):
                current.fields.setdefault(data_name, text)
            elif (parent, tag) == ("Point", "coordinates"):
                current.points.append(element)
            current.has_other_geometry |= tag in _OTHER_GEOMETRIES
    return placemarks


def _position(text: Text, coordinates: Element) -> tuple[float, float]:
    content = "".join(coordinates.text)
    position = _POSITION.fullmatch(",".join(part.strip() for part in content.split(",")))
    if position is None:
        raise text.error(
            f"the coordinates are {excerpt(content)}, not longitude,latitude", coordinates.line
        )
    return float(position[1]), float(position[2])


def _why_no_points(elements: list[Element], placemarks: list[_Placemark]) -> str:
    if any("address" in each.fields for each in placemarks):
        return "the placemarks have addresses but no coordinates; geocode them first"
    if any(each.path[-1] == "NetworkLink" for each in elements):
        return (
            "there is only a link to a map online, and nothing is downloaded; export the map "
            "without 'Keep data up to date with network link KML'"
        )
    return "there are no placemarks that are single points"


def _as_bytes(content: bytes | str) -> bytes:
    return content.encode() if isinstance(content, str) else content
