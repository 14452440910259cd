"""The table that --legs prints."""

import numpy as np

from tspdpr._api.measure import legs
from tspdpr._api.presenting import printable
from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour


def legs_table(problem: Problem, tour: Tour) -> str:
    """Return a line for each leg, with its two stops, its cost and the running total."""
    labels, costs = problem.labels, legs(problem, tour)
    names = [printable(labels[row]) if labels else str(row) for row in tour.order.tolist()]
    names = names if problem.home is None else ["home", *names]
    names += names[:1]
    totals = np.cumsum(costs)
    # Every number gets the decimals that show six digits of the largest, so that they line up.
    digits = len(f"{np.abs(totals).max(initial=0):.0f}")
    decimals = 0 if (costs == np.round(costs)).all() else max(6 - digits, 1)
    form = f".{decimals}f" if np.abs(totals).max(initial=0) >= 0.01 else ".6g"
    rows = [("leg", "from", "to", "cost", "total")]
    for at, (cost, total) in enumerate(zip(costs.tolist(), totals.tolist(), strict=True)):
        rows.append(
            (str(at + 1), names[at], names[at + 1], format(cost, form), format(total, form))
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(row, "><<>>", widths, strict=True)
        )
        for row in rows
    )
