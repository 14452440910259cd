"""Keep a tour's claim to be optimal, and its bound, only for the problem they were proven for."""

from __future__ import annotations

import math
import zlib
from dataclasses import is_dataclass, replace

import numpy as np

from tspdpr._api.problem import Problem
from tspdpr._api.tour import Origin, Tour, origin_of, with_origin

# These attributes of a problem affect neither which tours are allowed nor their lengths.
_PRESENTATION = {"_name", "_labels", "_display", "_display_in_degrees", "_reading", "_network"}
_PRESENTATION |= {"_group_values", "_set_values", "paths"}
_PROVEN = ("optimal", "gap")


def signed(problem: Problem, tour: Tour) -> Tour:
    """Record in a solver's result which problem its claims are about."""
    # The checksum of a large matrix would overrun a time limit that has just run out.
    is_signed = _has_claims(tour) and tour.stop_reason != "time_limit"
    return with_origin(tour, Origin(_checksum(problem))) if is_signed else tour


def remeasured(problem: Problem, old: Tour, new: Tour) -> Tour:
    """Return `new`, which is `old` measured in `problem`, with only the claims that still hold.

    An unsigned tour, such as one from an earlier release, is judged by its length alone.
    """
    checksum, solved_length = origin_of(old)
    same_length = math.isclose(old.length, new.length, rel_tol=1e-11)
    if not same_length and solved_length is None and 0 < abs(old.length) < math.inf:
        solved_length = old.length
    if _has_claims(new) and not (same_length and checksum in (None, _checksum(problem))):
        reason = None if new.stop_reason in _PROVEN else new.stop_reason
        new, checksum = replace(new, stop_reason=reason, lower_bound=None), None
    return with_origin(new, Origin(checksum, solved_length))


def _has_claims(tour: Tour) -> bool:
    return tour.stop_reason in _PROVEN or tour.lower_bound is not None


def _checksum(problem: Problem) -> int:
    """Sum up all of a problem's costs and constraints, so that a new one cannot be forgotten."""
    state = vars(problem)
    return _crc(tuple(state[name] for name in sorted(state.keys() - _PRESENTATION)), 0)


def _crc(value: object, crc: int) -> int:
    if isinstance(value, np.ndarray):
        return zlib.crc32(np.ascontiguousarray(value).data, crc) if value.size else crc
    if isinstance(value, str | int | float):
        return zlib.crc32(str(value).encode(), crc)
    parts = tuple(vars(value).values()) if is_dataclass(value) else value
    for part in parts if isinstance(parts, tuple) else ():
        crc = _crc(part, crc)
    return crc
