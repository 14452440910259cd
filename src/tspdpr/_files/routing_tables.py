"""Read the travel times or distances that a routing service returns for all pairs of stops.

Each service has a function that brings its reply into one shape, a `_Reply`.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from tspdpr._api.derived import with_degrees
from tspdpr._api.problem import Problem
from tspdpr._api.sentinels import with_missing_arcs
from tspdpr._files.options import ReadOptions
from tspdpr._files.reading import Reading, with_reading
from tspdpr._files.source import stem
from tspdpr._files.text import Text
from tspdpr._kernels.base.arrays import Floats

_Places: TypeAlias = list[tuple[float, float]] | list[str] | None
_UNITS = {"durations": "seconds", "times": "seconds", "distances": "metres", "weights": None}
_VALHALLA_UNITS = {"kilometers": "km", "km": "km", "miles": "miles", "mi": "miles"}


@dataclass(frozen=True)
class _Reply:
    service: str
    tables: dict[str, Any]
    """Lists of rows, with the default table first. None in a row is a missing arc."""
    distance_unit: str | None = "metres"
    sources: _Places = None
    """The longitude and latitude of each row, or its address."""
    destinations: _Places = None


def reader_for(value: Any) -> Callable[[Any], _Reply] | None:
    """Return the function for the service that a JSON value came from, or None."""
    if isinstance(value, list):
        keys = {key for each in value[:2] if isinstance(each, dict) for key in each}
        return _google_routes if keys & {"originIndex", "destinationIndex"} else None
    if "sources_to_targets" in value:
        return _valhalla
    if "origin_addresses" in value or "originAddresses" in value:
        return _google_distance_matrix
    is_osrm_error = {"code", "message"} <= value.keys()
    return _plain_tables if is_osrm_error or value.keys() & _UNITS.keys() else None


def read_routing_table(text: Text, value: Any, options: ReadOptions) -> Problem:
    """Read the travel times, or the table that `columns` names."""
    reader = reader_for(value)
    assert reader is not None
    try:
        with text.blamed():
            reply = reader(value)
    except (TypeError, LookupError, AttributeError, OverflowError) as error:
        raise text.error(f"the routing service's reply is malformed ({error!r:.80})") from None
    if options.metric not in (None, "matrix") or options.roles:
        raise text.error("a routing table is a matrix, with no other metric, labels or groups")
    key = _chosen_table(text, list(reply.tables), options)
    matrix = with_missing_arcs(_as_matrix(text, reply, key), options.missing)

    places = reply.sources if reply.sources and len(reply.sources) == len(matrix) else []
    labels = [place for place in places if isinstance(place, str)]
    with text.blamed():
        problem = Problem.from_matrix(matrix, name=stem(text.name), labels=labels or None)
        if places and not labels:
            with_degrees(problem, np.array(places))
    unit = reply.distance_unit if key == "distances" else _UNITS[key]
    return with_reading(problem, Reading(key, unit))


def _chosen_table(text: Text, present: list[str], options: ReadOptions) -> str:
    asked = list(options.columns or present[:1])
    if len(asked) != 1 or asked[0] not in present:
        raise text.error(f"columns must name one table; there are: {', '.join(present) or 'none'}")
    if len(present) > 1 and options.columns is None:
        key, other = present[:2]
        text.warn(f"took the {key}; for the {other}, say so with columns (--columns {other})")
    return str(asked[0])


def _as_matrix(text: Text, reply: _Reply, key: str) -> Floats:
    rows = reply.tables[key]
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise text.error(f"{key!r} must be a list of rows")
    ends_are_known = bool(reply.sources and reply.destinations)
    advice = f"ask {reply.service} for all pairs of one list of stops"
    if any(len(row) != len(rows) for row in rows) or (
        ends_are_known and reply.sources != reply.destinations
    ):
        raise text.error(f"the table's sources are not its destinations; {advice}")
    for number, row in enumerate(rows):
        if not set(map(type, row)) <= {int, float, type(None)}:
            raise text.error(f"row {number} of {key!r} holds something other than numbers and null")
    try:
        matrix = np.array(rows, np.float64).reshape(len(rows), len(rows))
    except OverflowError:
        raise text.error(f"{key!r} holds an enormous number") from None
    if not ends_are_known and len(odd := np.flatnonzero(np.abs(matrix.diagonal()) > 0)):
        text.warn(
            f"the diagonal is not zero: row {odd[0]} costs {matrix[odd[0], odd[0]]:g} to itself, "
            f"so the table's sources may not be its destinations; {advice}"
        )
    matrix[np.isnan(matrix)] = np.inf
    return matrix


def _plain_tables(reply: dict[str, Any]) -> _Reply:
    """OSRM, Mapbox, openrouteservice and GraphHopper give each table as a list of rows."""
    if reply.get("code", "Ok") != "Ok":
        raise ValueError(f"OSRM answered {reply['code']!r:.40}: {reply.get('message')!r:.200}")
    tables = {key: reply[key] for key in _UNITS if key in reply}
    is_graphhopper = "times" in reply or "weights" in reply
    # openrouteservice, which has no code, measures distances in whatever it was asked for.
    unit = "metres" if "code" in reply or is_graphhopper else None
    ends = (_places(reply.get(end)) for end in ("sources", "destinations"))
    return _Reply("GraphHopper" if is_graphhopper else "OSRM", tables, unit, *ends)


def _valhalla(reply: dict[str, Any]) -> _Reply:
    """Valhalla gives either plain tables, or rows with an object for each pair."""
    found = reply["sources_to_targets"]
    if isinstance(found, dict):
        tables = {key: found[key] for key in _UNITS if key in found}
    else:
        pairs = {
            (pair.get("from_index", i), pair.get("to_index", j)): (pair["time"], pair["distance"])
            for i, row in enumerate(found)
            for j, pair in enumerate(row if isinstance(row, list) else [row])
        }
        tables = _from_pairs(pairs)
    ends = (_places(reply.get(end)) for end in ("sources", "targets"))
    return _Reply("Valhalla", tables, _VALHALLA_UNITS.get(reply.get("units", "km")), *ends)


def _google_distance_matrix(reply: dict[str, Any]) -> _Reply:
    """Google's Distance Matrix API gives rows of elements, each with a status."""
    if reply.get("status", "OK") != "OK":
        message = reply.get("error_message", "")
        raise ValueError(f"Google answered {reply['status']!r:.40}: {message!r:.200}")

    def costs(element: dict[str, Any]) -> tuple[Any, Any]:
        if (status := element.get("status", "OK")) in ("ZERO_RESULTS", "MAX_ROUTE_LENGTH_EXCEEDED"):
            return None, None
        if status != "OK":  # NOT_FOUND means that Google did not know an address.
            raise ValueError(f"Google answered {status!r:.40} for a pair of stops")
        duration = element.get("duration_in_traffic") or element["duration"]
        return duration["value"], element["distance"]["value"]

    pairs = {
        (i, j): costs(element)
        for i, row in enumerate(reply["rows"])
        for j, element in enumerate(row["elements"])
    }
    origins, destinations = (
        list(map(str, reply.get(f"{end}_addresses") or reply.get(f"{end}Addresses") or ()))
        for end in ("origin", "destination")
    )
    return _Reply("Google", _from_pairs(pairs), "metres", origins, destinations)


def _google_routes(elements: list[dict[str, Any]]) -> _Reply:
    """Google's Routes API gives pairs in any order, and leaves out each number that is zero."""
    pairs: dict[tuple[int, int], tuple[Any, Any]] = {}
    for element in elements:
        pair = element.get("originIndex", 0), element.get("destinationIndex", 0)
        if error := element.get("error") or element.get("status", {}).get("code"):
            raise ValueError(f"Google gave an error for {pair[0]} to {pair[1]}: {error!r:.200}")
        seconds = float(element.get("duration", "0s").removesuffix("s"))
        has_route = element.keys() & {"duration", "distanceMeters"} or pair[0] == pair[1]
        exists = element.get("condition", "ROUTE_EXISTS" if has_route else "") == "ROUTE_EXISTS"
        pairs[pair] = (seconds, element.get("distanceMeters", 0)) if exists else (None, None)
    if len(pairs) < len(elements):
        raise ValueError("a pair appears twice; ask Google for originIndex and destinationIndex")
    tables = _from_pairs(pairs)
    for key, field in ("durations", "duration"), ("distances", "distanceMeters"):
        if not any(field in element for element in elements):  # It was not in the field mask.
            del tables[key]
    return _Reply("Google", tables)


def _from_pairs(pairs: dict[tuple[int, int], tuple[Any, Any]]) -> dict[str, Any]:
    """Return square tables from the duration and distance of each source and destination."""
    stops = range(math.isqrt(len(pairs)))
    if pairs.keys() != {(i, j) for i in stops for j in stops}:
        raise ValueError(
            "the table's sources are not its destinations, or some pairs are absent; ask for all "
            "pairs of one list of stops"
        )
    return {
        key: [[pairs[i, j][which] for j in stops] for i in stops]
        for which, key in enumerate(["durations", "distances"])
    }


def _places(waypoints: Any) -> list[tuple[float, float]] | None:
    try:
        if len(waypoints) == 1 and isinstance(waypoints[0], list):  # Older Valhallas nest them.
            waypoints = waypoints[0]
        pairs = (each.get("location") or (each["lon"], each["lat"]) for each in waypoints)
        return [(float(lon), float(lat)) for lon, lat in pairs]
    except (TypeError, LookupError, AttributeError, ValueError, OverflowError):
        return None
