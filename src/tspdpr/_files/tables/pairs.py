"""Read a list of pairs, each with an origin, a destination and a cost."""

from collections.abc import Sequence

import numpy as np

from tspdpr._api.memory import check_matrix_fits
from tspdpr._api.sentinels import with_missing_arcs
from tspdpr._api.sparse import stays_sparse
from tspdpr._files.tables.triangles import Grid, fill_blanks
from tspdpr._kernels.base.arcs import Arcs
from tspdpr._tables import names
from tspdpr._tables.columns import ColumnOptions, ends_of_pairs, find, listing, title_of
from tspdpr._tables.contents import Column, counts_rows
from tspdpr._tables.messages import excerpt
from tspdpr._tables.numbers import is_missing, parse_number
from tspdpr._tables.reading import Reading
from tspdpr._tables.summaries import summary_kind
from tspdpr._tables.values import NumberParser


def read_pairs(
    parser: NumberParser, table: Sequence[Column], options: ColumnOptions
) -> tuple[Grid | Arcs, list[str], Reading]:
    """Return the costs, the names of the stops, and the columns that were chosen."""
    report, lines = parser.report, parser.lines
    with report.blamed():
        chosen = _choose(table, options)
    origins, destinations, *cells = (table[at].fetch(None) for at in chosen)
    if not origins:
        raise report.error("there is a header, but no rows")
    sides = _stop_names(parser, origins, destinations)
    stops = list(dict.fromkeys(stop for pair in zip(*sides, strict=True) for stop in pair))
    if counts_rows(numbered := sorted(stops, key=lambda stop: (len(stop), stop))):
        stops = numbered

    costs, unit = parser.costs(list(cells[0]))
    name = table[chosen[2]].name
    used = ", ".join(table[at].name or f"#{at}" for at in chosen)
    reading = Reading(used, unit or names.unit(f"cost {name}"))
    number = {stop: at for at, stop in enumerate(stops)}
    rows, columns = (np.array([number[stop] for stop in side], int) for side in sides)
    is_apart = not np.isin([rows[-1], columns[-1]], [rows[:-1], columns[:-1]]).any()
    if is_apart and (kind := summary_kind(costs[-1:], costs[:-1, None])):
        raise report.error(f"this row holds the {kind} of the others; remove it", lines[-1])
    if cells[1:]:
        # This is pgRouting's table of edges. A negative or null cost closes that direction, and
        # two stops may be joined by several edges.
        costs = np.append(costs, parser.costs(list(cells[1]))[0])
        costs[~(costs >= 0) | (costs == options.missing)] = np.inf
        tails, heads = np.append(rows, columns), np.append(columns, rows)
        return Arcs.of(len(stops), tails, heads, costs), stops, reading

    # A routing service lists a pair without a cost if it has no route.
    if (blank := np.isnan(costs) & (rows != columns)).any():
        others = f" (and {blank.sum() - 1:,} more)" if blank.sum() > 1 else ""
        line = lines[int(blank.argmax())]
        report.warn(f"took the blank cost{others} for a missing arc; write inf to confirm", line)
    costs[np.isnan(costs)] = np.inf
    pairs, first, same = np.unique(rows * len(stops) + columns, True, True)
    if (clashes := (costs[first][same] != costs) & (rows != columns)).any():
        at = first[same[clashes.argmax()]]
        pair = " to ".join(excerpt(side[at]) for side in sides)
        raise report.error(f"{pair} comes again later with another cost", lines[at])
    if stays_sparse(Arcs.of(len(stops), rows, columns, costs)):
        # This is the rule of `fill_blanks`, for a list whose square might not fit in memory.
        costs, back = with_missing_arcs(costs, options.missing), columns * len(stops) + rows
        listed = np.isin(back, pairs) & (rows != columns)
        back_costs = costs[first][np.searchsorted(pairs, back[listed])]
        is_complete = (listed | (rows == columns)).all()
        if not is_complete and np.allclose(costs[listed], back_costs, rtol=1e-6, atol=0):
            report.warn(
                "a pair that is listed only one way counts for both directions; for a one-way "
                "arc, list the way back with the cost inf"
            )
            rows, columns = np.append(rows, columns), np.append(columns, rows)
            costs = np.tile(costs, 2)
        return Arcs.of(len(stops), rows, columns, costs), stops, reading
    # Filling the blanks and making the problem each take a copy.
    check_matrix_fits(2 * len(stops), "this list of pairs is read as a full matrix")
    square = np.full((len(stops), len(stops)), np.nan)
    square[rows, columns] = costs
    return fill_blanks(report, square, stops, options.missing, listed=True), stops, reading


def _stop_names(parser: NumberParser, *sides: Sequence[str]) -> list[list[str]]:
    """Return the names on each side. Among numbers, 7.0 is the stop 7, and NaN is no stop."""
    ids = {cell: parse_number(cell) for side in sides for cell in set(side)}
    numbered = all(number is not None or is_missing(cell) for cell, number in ids.items())
    spelling = {cell: "" if numbered and number is None else cell for cell, number in ids.items()}
    for cell, number in ids.items() if numbered else ():
        if number is not None and number.is_integer() and cell.strip("-0123456789"):
            spelling[cell] = str(int(number))
    spelled = [list(map(spelling.__getitem__, side)) for side in sides]
    for side in spelled:
        if "" in side:
            raise parser.report.error("a stop has no name", parser.lines[side.index("")])
    return spelled


def _choose(table: Sequence[Column], options: ColumnOptions) -> list[int]:
    """Return the columns of the origin, the destination, the cost, and any cost of the way back."""
    asked = [] if isinstance(options.columns, str) else options.columns
    given = [find(table, key) for key in asked or ()]
    chosen = given if len(given) == 3 else [*(ends_of_pairs(table) or ()), *given]
    titles = ["".join(names.words(column.name)) for column in table]
    position = {title: at for at, title in enumerate(titles)}
    reverse = {at: position.get(f"reverse{title}") for title, at in position.items() if title}
    if options.columns is None:
        costs = [
            at
            for at, column in enumerate(table)
            if at not in (*chosen, *reverse.values()) and column.numeric
            if not names.is_label(column.name) and not names.end_of_pair(column.name)
            if at > min(chosen) or not column.numbers_rows()
        ]
        if reverse.get(position.get("cost", -1)) is not None:
            costs = [position["cost"]]
        if len(costs) != 1:
            found = " or ".join(title_of(table, at) for at in costs[:12]) or "no column"
            remedy = f"name it with columns (--columns){listing(table)}"
            raise ValueError(f"{found} could be the cost; {remedy}")
        chosen += costs
    if len(set(chosen)) != len(chosen) or len(chosen) != 3:
        expected = "the cost, or the origin, the destination and the cost"
        raise ValueError(f"columns must give {expected}, not {options.columns!r}")
    return chosen if (back := reverse.get(chosen[2])) is None else [*chosen, back]
