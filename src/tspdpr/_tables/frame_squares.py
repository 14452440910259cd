"""Separate the costs in a data frame from the names around them."""

from typing import Any

import numpy as np

from tspdpr._kernels.base.arrays import Floats
from tspdpr._tables.contents import SAMPLE_ROWS, counts_rows
from tspdpr._tables.frames import FrameTable, name_as_text, table_of
from tspdpr._tables.messages import FRAME
from tspdpr._tables.numbers import is_value
from tspdpr._tables.values import NumberParser


def square_of(frame: Any, decimal: str | None = None) -> tuple[Floats, list[str], list[str] | None]:
    """Return a copy of a frame's costs, with NaN for gaps, and the names above and beside them."""
    index = list(map(name_as_text, frame.index)) if hasattr(frame, "iloc") else []
    plain = index and all(isinstance(own, np.dtype) and own.kind in "iuf" for own in frame.dtypes)
    if plain and frame.shape[0] >= frame.shape[1]:  # Column by column would be slow.
        grid, above = frame.to_numpy(), list(map(name_as_text, frame.columns))
        grid = grid.astype(grid.dtype if grid.dtype.kind == "f" else np.float64)
    else:
        table = table_of(frame)
        positions = list(range(len(table.names) - table.has_index))
        # Arrow and Parquet put the index of a pandas frame last.
        for at in () if table.has_index else positions[:1] + positions[-1:]:
            if _holds_names(table, at):
                above = table.names[:at] + table.names[at + 1 :]
                positions.remove(at)
                return _costs(table, positions, decimal), above, table.strings(at)
        grid, above = _costs(table, positions, decimal), table.names[: len(positions)]
    # Row numbers are not names, unless the columns have the same numbers, reordered or shifted.
    repeats = index != above and (set(index) == set(above) or index[:-1] == above[1:])
    return grid, above, index if index and (repeats or not counts_rows(index)) else None


def unpack_matrix(frame: Any) -> tuple[Floats, list[str]]:
    """Return a square frame's costs and labels. Its rows and columns must be in one order."""
    grid, above, beside = square_of(frame)
    if beside and above != beside and (set(above) == set(beside) or np.isnan(grid).any()):
        name = next((name for name, row in zip(above, beside, strict=False) if name != row), None)
        if name is not None:
            hint = "read(frame, metric='matrix') takes a triangle without its diagonal"
            raise ValueError(f"column {name!r} is not in the same place as its row; {hint}")
    return grid, above


def _costs(table: FrameTable, positions: list[int], decimal: str | None) -> Floats:
    grid = np.empty((len(table), len(positions)))
    for column, at in enumerate(positions):
        numbers = table.numbers(at)
        if numbers is None:
            cells = table.strings(at)
            if column < len(cells) and not is_value(cells[column]):
                cells[column] = ""  # The diagonal is never used, and may hold any mark.
            numbers = NumberParser(FRAME, range(len(table)), decimal).costs(cells)[0]
        grid[:, column] = numbers
    return grid


def _holds_names(table: FrameTable, at: int) -> bool:
    """Tell whether a column of a matrix labels its rows."""
    cells, others = table.strings(at, SAMPLE_ROWS), table.names[:at] + table.names[at + 1 :]
    repeats_header = cells == others[: len(cells)] and len(others) >= len(table)
    return repeats_header or 2 * sum(map(is_value, cells)) < len(cells)
