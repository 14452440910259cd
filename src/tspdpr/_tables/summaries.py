"""Recognise rows of sums or means under a table by their numbers, whatever they are called."""

import re
from collections.abc import Sequence

import numpy as np

from tspdpr._kernels.base.arrays import Floats
from tspdpr._tables.contents import SAMPLE_ROWS

_MAX_SUMMARIES = 2
# A summary may be rounded by this share of the standard deviation of its column.
_ROUNDING = 0.01


def summary_kind(row: Floats, above: Floats) -> str | None:
    """Return "totals" or "means" if each number of a row is that of the column above it."""
    if len(above) < 2:
        return None
    with np.errstate(all="ignore"):
        spread = above[:SAMPLE_ROWS].std(axis=0)
        # One column alone would too often match a rounded value by chance.
        tolerance = _ROUNDING * spread * (np.count_nonzero(spread) > 1) + 1e-9 * np.abs(row)
        sums = np.array([column.sum() for column in above.T])
        kinds = {"means": sums / len(above), "totals": sums}
        return next((kind for kind in kinds if (abs(row - kinds[kind]) <= tolerance).all()), None)


def last_summaries(points: Floats, labels: Sequence[str] | None) -> tuple[int, str, bool]:
    """Return how many of the last rows look like summaries, their kind, and whether that is sure.

    A real stop can have the same numbers: a square's fourth corner is the sum of the other three,
    and the centre of a ring of holes is their mean.
    """
    for count in range(1, min(_MAX_SUMMARIES + 1, len(points))):
        above = points[:-count]
        kinds = [summary_kind(row, above) or "" for row in points[-count:]]
        if not all(kinds) or (labels and _continues(labels[-count], labels[:-count])):
            continue
        if "totals" in kinds:
            if np.count_nonzero(above, axis=0).max() >= (2 if labels else 4):
                return count, " and ".join(kinds), True
        elif (irregular := not _surround(above, points[-1])) or labels:
            return count, "means", bool(irregular and labels)
    return 0, "", False


def _continues(label: str, above: Sequence[str]) -> bool:
    """Tell whether a label is one more of a series, such as D after C, or P10 after P9."""
    first, *others = (re.sub(r"\d+|^[A-Za-z]$", "#", each) for each in (label, *above))
    return "#" in first and first in others


def _surround(points: Floats, centre: Floats) -> bool:
    """Tell whether points are laid out symmetrically: each is as far out as some other one."""
    radii = np.sort(np.abs(np.hypot.reduce(points - centre, axis=1)))
    same = np.diff(radii) <= 1e-3 * radii[1:]
    return bool((np.append(same, False) | np.append(radii[0] == 0, same)).all())
