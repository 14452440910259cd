"""One function that reads a problem in any format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tspdpr._api.checks import check_choice
from tspdpr._api.problem import Problem
from tspdpr._files import npy
from tspdpr._files.recognise import binary_format, text_format
from tspdpr._files.source import Source, load
from tspdpr._files.tables.columns import ColumnKey, ColumnOptions
from tspdpr._files.tables.frames import is_frame
from tspdpr._files.tables.matrix import read_matrix_frame, read_matrix_table
from tspdpr._files.tables.points import read_frame, read_table
from tspdpr._files.text import Text, decode
from tspdpr._files.tsplib.problem import read_tsplib
from tspdpr._files.tsplib.syntax import is_tsplib
from tspdpr._files.verbatim import verbatim


def read(
    source: Source | Any,
    *,
    metric: str | None = None,
    columns: Sequence[ColumnKey] | None = None,
    label: ColumnKey | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Problem:
    """Read a problem from a path, an open file or a data frame.

    The content tells the format: a table, TSPLIB, .npy, Excellon, GPX, GeoJSON, an Excel workbook,
    Parquet or an OSRM table, each perhaps gzipped.
    Faulty or ambiguous content is a ValueError that names the line or the option that settles it.

    `metric` replaces the one that the content implies; "matrix" reads a table of distances.
    `columns` lists the coordinates and `label` the points' names, by header or by number from 0.
    `decimal` is "." or ",". `encoding` is needed for code pages other than Windows-1252.

    >>> import io
    >>> problem = read(io.StringIO("Town;Lon;Lat\\nOslo;10,75;59,91\\nRome;12,5;41,9"))
    >>> problem, problem.labels
    (<Problem: 2 points, haversine>, ('Oslo', 'Rome'))
    """
    return read_with(source, ColumnOptions(columns, label, metric), decimal, encoding)


def read_with(
    source: Source | Any, options: ColumnOptions, decimal: str | None, encoding: str | None
) -> Problem:
    """As `read`, but the options may also name a column of groups."""
    check_choice("decimal", decimal, (None, ".", ","))
    if not isinstance(options.metric, str | None):
        raise TypeError(f"metric must be a name, not {options.metric!r}")
    if str(options.metric).lower() == "matrix":
        options = replace(options, metric="matrix")
    if is_frame(source):
        return _read_frame(source, options, decimal)

    name, content = load(source)
    if isinstance(content, bytes):
        if content.startswith(npy.MAGIC):
            return npy.read_npy(name, content, options)
        if format := binary_format(name, content):
            return _read_binary(format, name, content, options, decimal)
    text = decode(name, content, encoding)
    if format := text_format(name, text.content):
        return _read_document(format, verbatim(text, content), options)
    del content
    return _read_text(text, options, decimal)


def _read_text(text: Text, options: ColumnOptions, decimal: str | None) -> Problem:
    if is_tsplib(text):
        return read_tsplib(text, options)
    reader = read_matrix_table if options.metric == "matrix" else read_table
    return reader(text, options, decimal)


def _read_frame(frame: Any, options: ColumnOptions, decimal: str | None) -> Problem:
    reader = read_matrix_frame if options.metric == "matrix" else read_frame
    return reader(frame, options, decimal)


# These readers are imported on demand, as together they would slow `import tspdpr`.


def _read_binary(
    format: str, name: str, data: bytes, options: ColumnOptions, decimal: str | None
) -> Problem:
    if format == "parquet":
        from tspdpr._files.parquet import read_parquet

        return read_parquet(name, data, options, lambda table: _read_frame(table, options, decimal))
    from tspdpr._files.workbook.sheets import read_workbook

    return read_workbook(name, data, decimal, lambda text: _read_text(text, options, decimal))


def _read_document(format: str, text: Text, options: ColumnOptions) -> Problem:
    if format == "gpx":
        from tspdpr._files.gpx import read_gpx

        return read_gpx(text, options)
    if format == "excellon":
        from tspdpr._files.excellon.drill_file import read_excellon

        return read_excellon(text, options)
    from tspdpr._files.json_problem import read_json

    return read_json(text, options)
