"""Read the drivable roads of a graph that OSMnx saved as GraphML, with NetworkX."""

from __future__ import annotations

import io
import itertools
import re
from typing import Any

from tspdpr._api.graphs import Graph, as_graph
from tspdpr._extras import require
from tspdpr._files.streets import roads

_TAGS = ("highway", "access", "service", "maxspeed")


def read_graphml(data: bytes) -> Graph:
    """Return a graph whose weights are seconds: each edge's `travel_time`, or else an estimate."""
    networkx = require("networkx", "reading GraphML")
    if b"<!ENTITY" in data:
        raise ValueError("XML entities are not read; remove the DOCTYPE")
    try:
        streets = networkx.read_graphml(io.BytesIO(data), force_multigraph=True)
    except (SyntaxError, LookupError, TypeError, networkx.NetworkXError) as error:
        raise ValueError(f"not valid GraphML: {error}") from None
    streets.graph.setdefault("crs", "epsg:4326")
    for tail, head, key, edge in list(streets.edges(keys=True, data=True)):
        if not streets.is_directed() and str(edge.get("oneway")) == "True":
            raise ValueError("the graph has one-way streets but is undirected; save it directed")
        pieces = _merged_tags(edge)
        if not all(map(roads.is_drivable, pieces)):
            streets.remove_edge(tail, head, key)
        elif "travel_time" not in edge:
            if "length" not in edge:
                raise ValueError(f"the edge from {tail} to {head} has no travel_time and no length")
            speed = sum(map(roads.metres_per_second, pieces)) / len(pieces)
            speed = float(edge.get("speed_kph", 0)) / 3.6 or speed
            edge["travel_time"] = float(edge["length"]) / speed
    graph = as_graph(streets, "travel_time")
    if not graph.in_degrees:
        raise ValueError(
            "the nodes need longitudes in x and latitudes in y; save the graph before projecting it"
        )
    return graph


def _merged_tags(edge: dict[str, Any]) -> list[dict[str, str]]:
    """Return the tags that the pieces of an edge may have.

    Where OSMnx has merged several ways into one edge, it lists their values: "['30', '50']".
    """
    values = {key: str(edge[key]) for key in _TAGS if key in edge}
    lists = [re.findall(r"'([^']*)'", value)[:8] or [value] for value in values.values()]
    return [
        {"highway": "road", **dict(zip(values, choice, strict=True))}
        for choice in itertools.product(*lists)
    ]
