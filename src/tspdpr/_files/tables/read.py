"""Read a table as points or as costs, whichever the metric asks for."""

from typing import Any

from tspdpr._api.problem import Problem
from tspdpr._files.tables import matrix, points
from tspdpr._files.text import Text
from tspdpr._tables.columns import ColumnOptions


def read_text(text: Text, options: ColumnOptions) -> Problem:
    reader = matrix.read_table if options.metric == "matrix" else points.read_table
    return reader(text, options)


def read_frame(frame: Any, options: ColumnOptions, name: str | None = None) -> Problem:
    reader = matrix.read_frame if options.metric == "matrix" else points.read_frame
    return reader(frame, options, name)
