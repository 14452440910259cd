"""Read a street map, and put a problem's stops on it."""

from __future__ import annotations

import re
import warnings
from dataclasses import replace

import numpy as np

from tspdpr._api.derived import on_network, with_degrees
from tspdpr._api.graphs import Graph
from tspdpr._api.network import Network, as_sparse, csgraph
from tspdpr._api.problem import Problem
from tspdpr._api.routes import degrees_of
from tspdpr._extras import require
from tspdpr._files.reading import reading_of, with_reading
from tspdpr._files.source import Source, load
from tspdpr._files.streets.graphml import read_graphml
from tspdpr._files.streets.osm import read_osm
from tspdpr._files.streets.roads import metres_between
from tspdpr._files.text import excerpt
from tspdpr._kernels.base.arrays import Floats
from tspdpr._kernels.base.metric import metric_for

FAR_METRES = 250
"""A stop that is further than this from its node gets a warning."""
_OFF_MAP_METRES = 50_000
_MAX_LISTED = 5


def read_streets(source: Source) -> Graph:
    """Read the drivable roads in OpenStreetMap XML or PBF, or in GraphML. Weights are seconds."""
    name, content = load(source)
    data = content.encode() if isinstance(content, str) else content
    head = data[:4096].replace(b"\0", b"")  # UTF-16 has a zero byte beside each letter.
    try:
        if b"OSMHeader" in head[:32]:
            graph = read_osm(data, "pbf")
        elif root := re.search(rb"<(osm|graphml)[\s>]", head):
            data = data.lstrip(b" \t\r\n")  # XML allows nothing before its declaration.
            graph = read_osm(data, "osm") if root[1] == b"osm" else read_graphml(data)
        else:
            raise ValueError("expected OpenStreetMap XML or PBF, or GraphML, perhaps gzipped")
        if not len(graph.heads):
            raise ValueError("there are no drivable roads, or the file lacks their nodes")
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    return graph


def on_streets(problem: Problem, graph: Graph) -> Problem:
    """Return the problem with driving times for its costs.

    Each stop snaps to the nearest node in the largest strongly connected part of the graph, so
    that every stop can be reached from every other.
    """
    if problem.home is not None:
        raise ValueError("a home cannot be used on streets: add it as a stop, and start there")
    places = degrees_of(problem)
    if places is None:
        raise ValueError(
            "streets need stops with latitudes and longitudes, but the metric is "
            f"{problem.metric}; if the coordinates are degrees, say --metric haversine"
        )
    assert graph.positions is not None
    parts = csgraph().connected_components(as_sparse(graph), connection="strong")[1]
    usable = np.flatnonzero(parts == np.bincount(parts).argmax())
    if len(usable) < 2:
        raise ValueError("the streets allow no round trip: no two nodes can reach each other")
    tree = require("scipy.spatial", "streets").KDTree(_on_sphere(graph.positions[usable]))
    stops = usable[tree.query(_on_sphere(places))[1]].astype(np.int32)
    _report_far_stops(problem, metres_between(places, graph.positions[stops]))
    reading = replace(reading_of(problem), units="seconds of driving")
    return with_reading(with_degrees(on_network(problem, Network(graph, stops)), places), reading)


def _on_sphere(degrees: Floats) -> Floats | None:
    """Return points in space, whose straight-line neighbours are their neighbours on the globe."""
    return metric_for("haversine", np.ascontiguousarray(degrees[:, ::-1])).places()


def _report_far_stops(problem: Problem, metres: Floats) -> None:
    if len(metres) and metres.min() > _OFF_MAP_METRES:
        raise ValueError(
            f"no stop is within {metres.min() / 1000:,.0f} km of the streets; check that the map "
            "covers the stops, and that latitude and longitude are not swapped"
        )
    far = np.argsort(-metres, kind="stable")[: np.count_nonzero(metres > FAR_METRES)].tolist()
    if far:
        labels = problem.labels
        listed = ", ".join(
            f"{excerpt(labels[row]) if labels else f'row {row}'} ({metres[row]:,.0f} m)"
            for row in far[:_MAX_LISTED]
        )
        more = f" and {len(far) - _MAX_LISTED:,} more" if len(far) > _MAX_LISTED else ""
        warnings.warn(
            f"far from the nearest usable street, where the route stops instead: {listed}{more}",
            stacklevel=2,
        )
