"""A tour as one JSON object, in a versioned format."""

import json
import math
from typing import Any, TypeGuard, get_args

from tspdpr._api.measure import legs
from tspdpr._api.problem import Problem
from tspdpr._api.tour import Origin, StopReason, Tour, origin_of
from tspdpr._files.text import Text

FORMAT = "tspdpr-tour"
VERSION = 1

# What a reader takes besides the order: each key's type, and its value where it is absent.
_DETAILS = {"method": "file", "relocations": 0, "closed": True, "kicks": 0}


def to_json(problem: Problem, tour: Tour, with_legs: bool = False) -> str:
    order, labels, bound = tour.order.tolist(), problem.labels, tour.lower_bound
    record = {
        "format": FORMAT,
        "version": VERSION,
        "name": problem.name,
        "metric": problem.metric,
        "length": tour.length if tour.length < math.inf else None,
        **({} if bound is None or bound == math.inf else {"lower_bound": bound}),
        **{key: getattr(tour, key) for key in _DETAILS},
        "stop_reason": tour.stop_reason,
        **{key: value for key, value in origin_of(tour)._asdict().items() if value is not None},
        "order": order,
        **({} if tour.flipped is None else {"flipped": tour.flipped.tolist()}),
        **({} if tour.entry is None else {"entry": tour.entry.tolist()}),
        "labels": labels and [labels[row] for row in order],
    }
    if with_legs:
        record["legs"] = [
            cost if cost < math.inf else None for cost in legs(problem, tour).tolist()
        ]
    return json.dumps(record) + "\n"


def from_json(text: Text) -> tuple[list[int], list[str] | None, dict[str, Any]]:
    """Return the order, any labels beside it, and the other arguments of `Tour` and `Origin`."""
    try:
        record = json.loads(text.content, parse_float=_whole_if_possible)
    except json.JSONDecodeError as error:
        raise text.error(f"not valid JSON: {error.msg}", error.lineno) from None
    except (ValueError, RecursionError):
        raise text.error("the JSON is nested too deeply, or holds an enormous number") from None
    if isinstance(record, list):
        record = {"order": record}
    if record.get("format", FORMAT) != FORMAT:
        raise text.error(f"the format is not {FORMAT!r}")
    if (version := record.get("version", VERSION)) != VERSION:
        raise text.error(f"the version is {version!r:.20}, but this tspdpr reads only {VERSION}")

    order = record.get("order")
    if not _is_integer_list(order):
        raise text.error("'order' must be a list of row numbers")
    details = {key: record.get(key, default) for key, default in _DETAILS.items()}
    for key, default in _DETAILS.items():
        if type(details[key]) is not type(default):
            raise text.error(f"{key!r} must be of type {type(default).__name__}")
    details["stop_reason"] = record.get("stop_reason")
    if details["stop_reason"] not in (None, *get_args(StopReason)):
        raise text.error("'stop_reason' is not a known reason")
    flipped = details["flipped"] = record.get("flipped")
    if flipped is not None and not (
        isinstance(flipped, list) and list(map(type, flipped)) == [bool] * len(order)
    ):
        raise text.error("'flipped' must be null, or list true or false for each row of 'order'")
    details["length"], details["lower_bound"], checksum, solved = (
        value if type(value := record.get(key)) in (int, float) and abs(value) < 1e308 else None
        for key in ("length", "lower_bound", *Origin._fields)
    )
    details["origin"] = Origin(checksum and int(checksum), solved)
    entry = details["entry"] = record.get("entry")
    if entry is not None and not (_is_integer_list(entry) and len(entry) == len(order)):
        raise text.error("'entry' must be null, or list a vertex number for each row of 'order'")
    labels = record.get("labels")
    has_labels = isinstance(labels, list) and len(labels) == len(order)
    return order, list(map(str, labels)) if has_labels else None, details


def _is_integer_list(value: object) -> TypeGuard[list[int]]:
    return isinstance(value, list) and all(
        type(each) is int and abs(each) < 2**31 for each in value
    )


def _whole_if_possible(digits: str) -> int | float:
    """Tools that know only one kind of number write 12 as 12.0."""
    number = float(digits)
    return int(number) if number.is_integer() else number
