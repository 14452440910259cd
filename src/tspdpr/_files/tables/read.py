"""Read a table as points or as costs, whichever the metric asks for."""

from typing import Any

from tspdpr._api.problem import Problem
from tspdpr._files.options import ReadOptions
from tspdpr._files.tables import matrix, points
from tspdpr._files.text import Text


def read_text(text: Text, options: ReadOptions) -> Problem:
    reader = matrix.read_matrix_table if options.metric == "matrix" else points.read_table
    return reader(text, options, options.decimal)


def read_frame(frame: Any, options: ReadOptions, name: str | None = None) -> Problem:
    reader = matrix.read_matrix_frame if options.metric == "matrix" else points.read_frame
    return reader(frame, options, options.decimal, name)
