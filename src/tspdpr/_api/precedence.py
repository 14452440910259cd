"""Checks of precedence pairs. Each refusal names the rows that are at fault."""

import numpy as np
from numpy.typing import ArrayLike

from tspdpr._api.row_pairs import as_row_pairs, listed, without_repeats
from tspdpr._kernels.base.arrays import Indices
from tspdpr._solver.conform import conforming_route
from tspdpr._solver.model import Model
from tspdpr._solver.precedence import PrecedenceError, cycle_of


def as_precedence(precedence: ArrayLike | None, size: int, groups: Indices | None) -> Indices:
    """Return a read-only (k, 2) copy, without repeats, of pairs that some order satisfies."""
    pairs = as_row_pairs(precedence, size, "precedence", "a precedence pair names")
    if not len(pairs):
        return pairs
    if len(loops := pairs[pairs[:, 0] == pairs[:, 1]]):
        raise ValueError(f"precedence puts row {loops[0, 0]} before itself")
    pairs = without_repeats(pairs, size, directed=True)
    if cycle := cycle_of(pairs, size):
        raise ValueError(
            f"precedence has a cycle: rows {listed(pairs[cycle, 0].tolist())} "
            "must each come before the next, and the last before the first"
        )
    if groups is not None and len(faults := pairs[groups[pairs[:, 0]] > groups[pairs[:, 1]]]):
        raise ValueError(f"{_stated(faults[0])}, which is in an earlier group")
    pairs.flags.writeable = False
    return pairs


def check_precedence(model: Model, rows: Indices | None = None) -> None:
    """Refuse pairs that no route with the model's ends and fixed edges can satisfy.

    `rows` has the row by which a message names each item, if items are not rows.
    """
    pairs = model.precedence
    if not len(pairs):
        return
    if model.closed and model.start is None:
        raise ValueError(
            "an order such as precedence (--after) or inner_first counts from the first stop, "
            "which a closed tour does not have: "
            "give start (--start) or home (--home), or ask for a path with closed=False (--open)"
        )
    rows = np.arange(model.size, dtype=np.int32) if rows is None else rows
    for name, item, side in ("start", model.start, 1), ("end", model.end, 0):
        if item is not None and len(faults := pairs[pairs[:, side] == item]):
            raise ValueError(f"{name} is row {rows[item]}, but {_stated(rows[faults[0]])}")
    if len(model.fixed):
        try:
            conforming_route(model, model.route(np.arange(model.size, dtype=np.int32)))
        except PrecedenceError as error:
            raise ValueError(
                f"{_stated(rows[error.pair])}, "
                "which the fixed edges and the other pairs do not allow"
            ) from None


def _stated(pair: Indices) -> str:
    return f"precedence puts row {pair[0]} before row {pair[1]}"
