"""What OpenStreetMap's tags say about a road: whether a car may take it, which way and how fast."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from tspdpr._kernels.base.arrays import Floats
from tspdpr._kernels.base.metric import metric_for

# The drivable kinds of road, with the speed in km/h that is assumed where no limit is tagged.
_SPEEDS = {
    "motorway": 100,
    "motorway_link": 60,
    "trunk": 80,
    "trunk_link": 50,
    "primary": 60,
    "primary_link": 40,
    "secondary": 50,
    "secondary_link": 40,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 30,
    "residential": 30,
    "road": 30,
    "service": 15,
    "living_street": 10,
}
_KM_H = {None: 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344}
_LIMIT = re.compile(r"([0-9]{1,3}(?:\.[0-9]+)?) *(km/h|kmh|kph|mph)?")
# Of these keys, the first that a road has decides: each is more specific than the next.
_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "military", "psv", "bus"}
_ONE_WAY_KEYS = ("oneway:motorcar", "oneway:motor_vehicle", "oneway")
_BARRIERS = {"bollard", "block", "bus_trap", "cycle_barrier", "jersey_barrier", "sump_buster"}


def is_drivable(tags: Mapping[str, str]) -> bool:
    """Tell whether a car may use a way."""
    is_road = tags.get("highway") in _SPEEDS and tags.get("area") != "yes"
    return is_road and tags.get("service") != "emergency_access" and _is_open(tags, "yes")


def is_passable(tags: Mapping[str, str]) -> bool:
    """Tell whether a car may pass a node, which may be a barrier."""
    barrier = tags.get("barrier")
    return barrier is None or _is_open(tags, "no" if barrier in _BARRIERS else "yes")


def directions(tags: Mapping[str, str]) -> tuple[bool, bool]:
    """Tell whether a car may drive along the order of a way's nodes, and whether against it."""
    is_implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    one_way = _first_of(tags, _ONE_WAY_KEYS, "yes" if is_implied else "no")
    if one_way == "reversible":  # The direction depends on the time of day.
        return False, False
    return one_way not in ("-1", "reverse"), one_way not in ("yes", "true", "1")


def metres_per_second(tags: Mapping[str, str]) -> float:
    """Return a drivable road's speed limit, or else the usual speed on its kind of road."""
    limit = _LIMIT.match(tags.get("maxspeed", ""))
    speed = float(limit[1]) * _KM_H[limit[2]] if limit else 0
    return (speed or _SPEEDS[tags.get("highway", "road")]) / 3.6


def metres_between(starts: Floats, ends: Floats) -> Floats:
    """Return the great-circle distances between rows of longitude and latitude."""
    sphere = metric_for("haversine", np.ascontiguousarray(np.vstack([starts, ends])[:, ::-1]))
    rows = np.arange(len(starts), dtype=np.int32)
    return 1000 * sphere.between(rows, rows + len(starts))


def _is_open(tags: Mapping[str, str], default: str) -> bool:
    return not set(_first_of(tags, _ACCESS_KEYS, default).split(";")) <= _CLOSED


def _first_of(tags: Mapping[str, str], keys: tuple[str, ...], default: str) -> str:
    return next((tags[key].strip().lower() for key in keys if key in tags), default)
