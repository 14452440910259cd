"""The answer of OSRM's table service. openrouteservice and Mapbox answer in the same shape."""

from __future__ import annotations

from typing import Any

import numpy as np

from tspdpr._api.problem import Problem
from tspdpr._files.reading import Reading, with_reading
from tspdpr._files.source import stem
from tspdpr._files.tables.columns import ColumnOptions
from tspdpr._files.text import Text

UNITS = {"durations": "seconds", "distances": "metres"}


def is_osrm(value: dict[str, Any]) -> bool:
    return any(key in value for key in UNITS) or {"code", "message"} <= value.keys()


def read_osrm(text: Text, answer: dict[str, Any], options: ColumnOptions) -> Problem:
    """Read the durations, or the table that `columns` names. A null is a missing arc."""
    if answer.get("code", "Ok") != "Ok":
        raise text.error(f"OSRM answered {answer['code']!r:.40}: {answer.get('message')!r:.200}")
    if options.metric not in (None, "matrix") or (options.label, options.group) != (None, None):
        raise text.error("an OSRM table is a matrix, with no other metric, labels or groups")
    present = [key for key in UNITS if key in answer]
    asked = list(options.columns or present[:1])
    if len(asked) != 1 or asked[0] not in present:
        raise text.error(f"columns must name one table; there are: {', '.join(present) or 'none'}")
    key = str(asked[0])
    if len(present) > 1 and options.columns is None:
        text.warn(
            "took the durations; for the distances, say so with columns (--columns distances)"
        )

    rows = answer[key]
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise text.error(f"{key!r} must be a list of rows")
    sources, destinations = (_locations(answer.get(end)) for end in ("sources", "destinations"))
    if any(len(row) != len(rows) for row in rows) or (
        sources and destinations and sources != destinations
    ):
        raise text.error(
            "the table's sources are not its destinations; ask OSRM for all pairs, by leaving "
            "out both parameters"
        )
    for number, row in enumerate(rows):
        if not set(map(type, row)) <= {int, float, type(None)}:
            raise text.error(f"row {number} of {key!r} holds something other than numbers and null")
    try:
        matrix = np.array(rows, np.float64).reshape(len(rows), len(rows))
    except OverflowError:
        raise text.error(f"{key!r} holds an enormous number") from None
    matrix[np.isnan(matrix)] = np.inf
    with text.blamed():
        display = sources if sources and len(sources) == len(rows) else None
        problem = Problem.from_matrix(matrix, name=stem(text.name), display=display)
    # openrouteservice, which has no code, measures in whatever it was asked for.
    return with_reading(problem, Reading(key, UNITS[key] if "code" in answer else None))


def _locations(waypoints: Any) -> list[tuple[float, float]] | None:
    try:
        return [(float(x), float(y)) for x, y in (each["location"] for each in waypoints)]
    except (TypeError, KeyError, ValueError, OverflowError):
        return None
