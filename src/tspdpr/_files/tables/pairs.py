"""A list of pairs, each an origin, a destination and a cost, as a matrix."""

from collections.abc import Sequence

import numpy as np

from tspdpr._api.memory import check_matrix_fits
from tspdpr._files.reading import Reading
from tspdpr._files.tables.triangles import Grid, fill_blanks
from tspdpr._tables import names
from tspdpr._tables.columns import ColumnOptions, ends_of_pairs, find, listing, title_of
from tspdpr._tables.contents import Column, counts_rows
from tspdpr._tables.messages import Reporter, excerpt
from tspdpr._tables.values import to_costs


def read_pairs(
    text: Reporter,
    delimiter: str,
    table: Sequence[Column],
    lines: Sequence[int],
    options: ColumnOptions,
    decimal: str | None,
) -> tuple[Grid, list[str], Reading]:
    """Return the costs, the names of the stops, and what was chosen."""
    with text.blamed():
        chosen = _choose(table, options)
    origins, destinations, cells = (table[at].more(None) for at in chosen)
    if not cells:
        raise text.error("there is a header, but no rows")
    for side in (origins, destinations):
        if "" in side:
            raise text.error("a stop has no name", lines[side.index("")])
    stops = list(
        dict.fromkeys(stop for pair in zip(origins, destinations, strict=True) for stop in pair)
    )
    if counts_rows(numbered := sorted(stops, key=lambda stop: (len(stop), stop))):
        stops = numbered
    # Filling the blanks and making the problem each take a copy.
    check_matrix_fits(2 * len(stops), "a list of pairs is read as a full matrix")

    costs, unit = to_costs(text, delimiter, list(cells), lines, decimal)
    number = {stop: at for at, stop in enumerate(stops)}
    rows, columns = (
        np.array([number[stop] for stop in side], int) for side in (origins, destinations)
    )
    # A router lists a pair without a cost if it has no route.
    if (blank := np.isnan(costs) & (rows != columns)).any():
        others = f" (and {blank.sum() - 1:,} more)" if blank.sum() > 1 else ""
        text.warn(
            f"took the blank cost{others} for a missing arc; write inf to confirm",
            lines[int(blank.argmax())],
        )
    costs[np.isnan(costs)] = np.inf
    square = np.full((len(stops), len(stops)), np.nan)
    square[rows, columns] = costs
    if (clashes := (square[rows, columns] != costs) & (rows != columns)).any():
        at = int(clashes.argmax())
        pair = f"{excerpt(origins[at])} to {excerpt(destinations[at])}"
        raise text.error(f"{pair} comes again later with another cost", lines[at])
    square = fill_blanks(text, square, stops, listed=True)
    used = ", ".join(table[at].name or f"#{at}" for at in chosen)
    name = table[chosen[2]].name
    return square, stops, Reading(used, unit or names.unit(f"cost {name}"))


def _choose(table: Sequence[Column], options: ColumnOptions) -> list[int]:
    if options.roles:
        raise ValueError("label and group apply only to a table of points, not a list of pairs")
    asked = [] if isinstance(options.columns, str) else options.columns
    given = [find(table, key) for key in asked or ()]
    chosen = given if len(given) == 3 else [*(ends_of_pairs(table) or ()), *given]
    if options.columns is None:
        costs = [
            at
            for at, column in enumerate(table)
            if at not in chosen and column.numeric and not names.is_label(column.name)
            if not names.end_of_pair(column.name)
            and (at > min(chosen) or not column.numbers_rows())
        ]
        if len(costs) != 1:
            found = " or ".join(title_of(table, at) for at in costs[:12]) or "no column"
            raise ValueError(
                f"{found} could be the cost; name it with columns (--columns){listing(table)}"
            )
        chosen += costs
    if len(set(chosen)) != len(chosen) or len(chosen) != 3:
        raise ValueError(
            "for a list of pairs, columns must give the cost, or the origin, the destination and "
            f"the cost, not {options.columns!r}"
        )
    return chosen
