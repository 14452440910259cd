"""Complete a table of costs, with NaN for each blank, to a full square."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tspdpr._api.sentinels import with_missing_arcs
from tspdpr._tables.contents import counts_rows
from tspdpr._tables.messages import Reporter, excerpt
from tspdpr._tables.summaries import summary_kind

Grid = NDArray[np.float64]


class Margins(NamedTuple):
    """The names and the count that surround the costs."""

    above: list[str] | None
    beside: list[str] | None
    size: int | None = None
    """The number of stops, if a line above says it."""
    header_line: int | None = None


def complete(text: Reporter, grid: Grid, margins: Margins) -> tuple[Grid, list[str] | None]:
    """Return the square and its labels. A triangle without its diagonal is one row short."""
    above, beside, size, _ = margins
    _refuse_summaries(text, grid)
    names = _all_names(text, margins)
    rows, width = grid.shape
    if rows > 1 and not width:
        raise text.error("found names, but no distances")
    if names and above and (set(above) & set(beside or ()) or len(above) > rows):
        size = max(len(names), len(above))

    filled = ~np.isnan(grid)
    lower = width >= rows - 1 and not np.triu(filled, 1).any()
    upper = None if lower else _as_upper(grid, filled)
    if lower or upper is not None:
        grid = grid if upper is None else upper
        has_full_edge = np.nan_to_num(np.diagonal(grid)).all()
        if size is None:
            size = rows if _is_diagonal(text, grid) else rows + 1
        elif size == rows == width > 2 and has_full_edge and not _is_diagonal(text, grid):
            text.warn(
                "took the triangle's long edge for its diagonal, as the labels or the count say, "
                "though it is not zero; if it holds distances, one stop is not named or counted"
            )
    elif rows != width:
        raise text.error(
            f"found {rows} rows of {width} cells{' beside the labels' * bool(beside)}; expected a "
            "square or a triangle of costs, with nothing around it but labels above and to the left"
        )
    size = rows if size is None else size
    if not max(grid.shape) <= size <= rows + (lower or upper is not None):
        raise text.error(f"expected {size} rows of distances, found {rows}")

    if names and len(names) == size - 1 and counts_rows(["1", *names]):
        names = ["1", *names]
    elif names and len(names) == size - 1:
        text.warn("one stop has no name; give the triangle a header, or its diagonal")
        names = ["", *names] if lower == bool(beside) else [*names, ""]
    elif names and len(names) != size:
        raise text.error(f"there are {len(names)} labels for {size} rows of distances")
    elif names and beside and size > rows and beside != (names[1:] if lower else names[:-1]):
        raise text.error("the labels above the triangle do not match those to its left")
    if grid.shape == (size, size):
        return grid, names
    top = int(lower and size > rows)
    left = int(not lower and grid.shape[1] < size and not np.isnan(grid[0, 0]))
    square = np.full((size, size), np.nan)
    square[top : top + rows, left : left + grid.shape[1]] = grid
    return square, names


def fill_blanks(
    text: Reporter,
    square: Grid,
    names: Sequence[str] | None,
    missing: float | None,
    listed: bool = False,
) -> Grid:
    """Give each blank the cost of the way back if all else is symmetric, or else infinity."""
    np.fill_diagonal(square, 0)
    _blank_a_triangle_of_zeros(text, square)
    square = with_missing_arcs(square, missing)

    def first_of(cells: NDArray[np.bool_]) -> str:
        ends = divmod(int(cells.argmax()), len(square))
        origin, destination = (excerpt(names[at]) if names else f"row {at}" for at in ends)
        others = np.count_nonzero(cells) - 1
        return f"from {origin} to {destination}" + (f" (and {others:,} more)" if others else "")

    blank = np.isnan(square)
    if not blank.any():
        return square

    both, neither = ~(blank | blank.T), blank & blank.T
    np.fill_diagonal(both, False)
    mirrored = blank & ~blank.T
    triangle = not (np.triu(mirrored).any() and np.tril(mirrored).any())
    # In a square, scattered costs with no way back are one-way streets. In a list they are edges.
    two_way = both.any() or listed or triangle or not neither.any()
    if mirrored.any() and two_way and np.allclose(square[both], square.T[both], rtol=1e-6, atol=0):
        if both.any() or not (listed or triangle):
            text.warn(
                f"the blank cost {first_of(mirrored)} takes the cost of the way back, as the rest "
                "is symmetric; write inf for a missing arc"
            )
        elif listed and neither.any():
            text.warn(
                "no pair is listed both ways, so each counts for both directions; for one-way "
                "arcs, list the way back with the cost inf"
            )
        square[mirrored] = square.T[mirrored]
        blank = neither
    if blank.any():
        text.warn(f"took the blank cost {first_of(blank)} for a missing arc; write inf to confirm")
        square[blank] = np.inf
    return square


def _refuse_summaries(text: Reporter, grid: Grid) -> None:
    """Refuse a row or a column of totals or means. With both, the table would still be square."""
    costs = np.nan_to_num(grid, posinf=0)
    if min(costs.shape) < 3 or (len(costs) == costs.shape[1] and not costs[-1, -1]):
        return
    for side, lines in (("row", costs), ("column", costs.T)):
        if lines[-1].all() and (kind := summary_kind(lines[-1], lines[:-1])):
            raise text.error(f"the last {side} holds the {kind} of the others; remove it")


def _blank_a_triangle_of_zeros(text: Reporter, square: Grid) -> None:
    """Blank a half that is all zeros. Programs fill the unused half of a triangle that way."""
    if len(square) < 3:
        return
    for half in (square, square.T):
        if not half[0, 1:].any() and not np.triu(half).any() and half.any():
            text.warn("one triangle holds only zeros, so the other counts for both directions")
            half[np.triu_indices(len(half), 1)] = np.nan


def _all_names(text: Reporter, margins: Margins) -> list[str] | None:
    """Merge the names above and beside, of which either may lack the first or the last."""
    above, beside = margins.above, margins.beside
    if not (above and beside):
        return beside or above
    for one, other in ((above, beside), (beside, above)):
        if other[: len(one)] == one:
            return other
        if one[1:] and one[0] not in other and one[1:] in (other, other[:-1]):
            return [one[0], *other]
    for at, name in enumerate(above):
        if name in beside and beside[at : at + 1] != [name]:
            complaint = f"{excerpt(name)} is not in the same place as its row"
            raise text.error(complaint, margins.header_line)
    return beside  # The header abbreviates them.


def _as_upper(grid: Grid, filled: NDArray[np.bool_]) -> Grid | None:
    """Return the grid as an upper triangle, or None. White space may have shifted its rows left."""
    rows, width = grid.shape
    if not np.tril(filled, -1).any():
        dropped_last = width == rows + 1 and not filled[:, 0].any()
        return grid if width <= rows or dropped_last else None
    if width > rows or np.tril(filled[:, ::-1], -1).any() or rows < 2:
        return None
    if not filled[0, 0] and filled[:, 0].any():  # a square with gaps, and a blank diagonal
        return None
    ends = [int(np.flatnonzero(row)[-1]) + 1 if row.any() else 0 for row in filled]
    if ends[:-1] != list(range(width, width - rows + 1, -1)):
        return None
    upper = np.full((rows, rows), np.nan)
    for row, cells in enumerate(grid):
        upper[row, row + rows - width :] = cells[: max(width - row, 0)]
    return upper


def _is_diagonal(text: Reporter, grid: Grid) -> bool:
    """Tell whether a triangle's long edge is the diagonal: zeros, blanks, or one huge filler."""
    if grid.shape[1] > len(grid):
        return False
    edge = np.nan_to_num(np.diagonal(grid), posinf=0)
    if not edge.any():
        return True
    if len(edge) > 2 and (edge == edge[0]).all() and np.count_nonzero(grid >= edge[0]) == len(edge):
        return True
    if 2 * np.count_nonzero(edge) <= len(edge):
        raise text.error(
            "cannot tell whether the triangle includes its diagonal, which is only partly zero; "
            "put the number of stops on a line above it"
        )
    return False
