"""Read the drivable roads of an OpenStreetMap extract, in XML or PBF, with pyosmium."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from tspdpr._api.graphs import Graph, from_edges
from tspdpr._extras import require
from tspdpr._files.streets import roads


def read_osm(data: bytes, format: str) -> Graph:
    """Return a graph whose weights are seconds. `format` is "osm" for XML, or "pbf".

    The file is read twice, first for its roads and then for their nodes, because either may come
    first. A road is broken at a barrier, and at a node that was clipped from the extract.
    """
    osmium = require("osmium", "reading OpenStreetMap files")

    def objects(kind: Any) -> Any:
        # pyosmium is given bytes and never a name, because it would download a URL.
        return osmium.FileProcessor(osmium.io.FileBuffer(data, format), kind)

    try:
        edges = list(
            _edges(objects(osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway")))
        )
        wanted = {node for edge in edges for node in edge[:2]}
        nodes = objects(osmium.osm.NODE)
        # The filter saves time, but it cannot hold the negative ids that editors give new nodes.
        if wanted and min(wanted) >= 0 and max(wanted) < 1 << 40:
            nodes = nodes.with_filter(osmium.filter.IdFilter(wanted))
        places = {
            node.id: (node.lon, node.lat)
            for node in nodes
            if node.id in wanted and node.location.valid() and roads.is_passable(node.tags)
        }
    except (RuntimeError, osmium.InvalidLocationError) as error:
        raise ValueError(f"not a valid OpenStreetMap file: {error}") from None

    numbers = dict(zip(places, range(len(places)), strict=True))
    edges = [edge for edge in edges if edge[0] in places and edge[1] in places]
    tails, heads = (np.array([numbers[edge[end]] for edge in edges], np.intp) for end in (0, 1))
    positions = np.array(list(places.values())).reshape(-1, 2)
    seconds = roads.metres_between(positions[tails], positions[heads]) / [e[2] for e in edges]
    graph = from_edges(list(places), tails, heads, seconds)
    return replace(graph, positions=positions, in_degrees=True)


def _edges(ways: Any) -> Iterator[tuple[int, int, float]]:
    """Yield the two nodes and the speed of each piece of road, once for each open direction."""
    for way in ways:
        if way.visible and roads.is_drivable(way.tags):
            forward, backward = roads.directions(way.tags)
            speed = roads.metres_per_second(way.tags)
            for tail, head in pairwise([node.ref for node in way.nodes]):
                if forward:
                    yield tail, head, speed
                if backward:
                    yield head, tail, speed
