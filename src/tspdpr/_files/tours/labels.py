"""Match a stored tour to a problem by its labels, because the rows may have changed since."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.insertion import filled_in
from tspdpr._api.presenting import measured
from tspdpr._api.problem import Problem, stop_count
from tspdpr._api.tour import Origin, Tour, with_origin
from tspdpr._files.text import Text, excerpt


def stored_tour(text: Text, problem: Problem, order: ArrayLike, details: dict[str, Any]) -> Tour:
    """Check and measure a tour from a file. `details` has the other arguments of `Tour`."""
    length, origin = details.pop("length", None) or 0, details.pop("origin", Origin())
    with text.blamed():
        return measured(problem, with_origin(Tour(order, length, **details), origin))


def tour_by_labels(
    text: Text,
    problem: Problem,
    names: Sequence[str],
    order: list[int] | None = None,
    details: dict[str, Any] | None = None,
) -> Tour:
    """Return the tour that visits the rows with these names, and any rows that are new.

    `order` has the stored row numbers, if any. They are used if the names agree with them, or if
    the problem has none of the names.
    """
    labels, details = problem.labels or (), details or {"method": "file", "closed": True}
    rows = _rows_named(names, labels)
    if order is not None and [labels[row] for row in order if 0 <= row < len(labels)] == names:
        rows = list(order)
    elif all(row is None for row in rows):
        if order is None:
            raise text.error("none of its stops has one of the problem's labels for its name")
        text.warn("its labels are not the problem's, so it may be a tour of other rows")
        return stored_tour(text, problem, order, details)
    elif shared := _shared(labels) & set(names):
        text.warn(f"several rows have the label {excerpt(min(shared))}; they were taken in turn")

    kept = [at for at, row in enumerate(rows) if row is not None]
    order = [row for row in rows if row is not None]
    if len(kept) == len(rows) >= stop_count(problem):
        return stored_tour(text, problem, order, details)
    ways: dict[str, Any] = {
        key: np.array(details[key])[kept] for key in ("flipped", "entry") if details.get(key)
    }
    with text.blamed():
        tour = filled_in(problem, Tour(order, 0, "file", closed=details["closed"], **ways))
    text.warn(
        f"its labels are not the problem's: kept {len(kept):,} stops in order, inserted "
        f"{len(tour) - len(kept):,} new and dropped {len(rows) - len(kept):,} absent"
    )
    return tour


def _rows_named(names: Sequence[str], labels: Sequence[str]) -> list[int | None]:
    """Return the row that has each name, or None. Rows with one label are taken in turn."""
    rows: defaultdict[str, list[int]] = defaultdict(list)
    for row, label in reversed(list(enumerate(labels))):
        rows[label].append(row)
    return [rows[name].pop() if rows[name] else None for name in names]


def _shared(labels: Sequence[str]) -> set[str]:
    return {label for label, count in Counter(labels).items() if count > 1}
