"""Tell which kind of problem a JSON file holds."""

from __future__ import annotations

from tspdpr._api.problem import Problem
from tspdpr._files import geojson, routing_tables
from tspdpr._files.json_spans import load_values
from tspdpr._files.options import ReadOptions
from tspdpr._files.text import Text
from tspdpr._files.tours.json import FORMAT as TOUR_FORMAT


def read_json(text: Text, options: ReadOptions) -> Problem:
    """Read a verbatim text that starts with an object or an array of objects."""
    values = load_values(text)
    value = values[0][0]
    first = value[0] if isinstance(value, list) else value
    if first.get("type") in geojson.TYPES:
        return geojson.read_geojson(text, values, options)
    if len(values) == 1 and routing_tables.reader_for(value):
        return routing_tables.read_routing_table(text, value, options)
    if first.get("format") == TOUR_FORMAT:
        raise text.error("this is a tour, not a problem; pass it to read_tour (--tour)")
    if first.get("type") == "Topology":
        raise text.error("this is TopoJSON; convert it to GeoJSON")
    raise text.error(
        "this is JSON, but neither GeoJSON nor an OSRM, GraphHopper, Valhalla or Google table; "
        "load it as a data frame, or save it as CSV"
    )
