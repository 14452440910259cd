"""One function that reads a problem in any format."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from tspdpr._api.checks import check_choice
from tspdpr._api.problem import Problem
from tspdpr._files.formats import Format, recognised
from tspdpr._files.options import SPECIAL_OPTIONS, ReadOptions
from tspdpr._files.reading import reading_of
from tspdpr._files.recognise import refuse_other_binary, refuse_other_text
from tspdpr._files.source import Source, load
from tspdpr._files.tables.read import read_frame
from tspdpr._files.text import decode
from tspdpr._files.verbatim import verbatim
from tspdpr._tables.columns import ColumnKey
from tspdpr._tables.frames import is_frame
from tspdpr._tables.messages import FRAME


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
    options = ReadOptions(columns, label, metric, decimal=decimal, encoding=encoding)
    return read_with(source, options)


def read_with(source: Source | Any, options: ReadOptions) -> Problem:
    """Read as `read` does, with the further options that the command line has."""
    check_choice("decimal", options.decimal, (None, ".", ","))
    if not isinstance(options.metric, str | None):
        raise TypeError(f"metric must be a name, not {options.metric!r}")
    if str(options.metric).lower() == "matrix":
        options = replace(options, metric="matrix")
    problem = _read(source, options)
    for role in options.roles.keys() - reading_of(problem).roles:
        raise ValueError(f"{role} (--{role.replace('_', '-')}) applies only to a table of points")
    return problem


def _read(source: Source | Any, options: ReadOptions) -> Problem:
    if is_frame(source):
        _check_options(FRAME.name, "a data frame", (), options)
        return read_frame(source, options)

    name, content = load(source)
    if isinstance(content, bytes):
        if format := recognised("bytes", content):
            return _reader(name, format, options)(name, content, options)
        refuse_other_binary(name, content)
    text = decode(name, content, options.encoding)
    if format := recognised("verbatim", text):
        return _reader(name, format, options)(verbatim(text, content), options)
    del content
    refuse_other_text(text)
    return _reader(name, recognised("text", text), options)(text, options)


def _reader(name: str, format: Format | None, options: ReadOptions) -> Callable[..., Problem]:
    assert format is not None  # A text of no other format is read as a table.
    assert format.reader is not None
    _check_options(name, format.title, format.options, options)
    return format.reader


def _check_options(name: str, title: str, taken: Sequence[str], options: ReadOptions) -> None:
    for option, purpose in SPECIAL_OPTIONS.items():
        if option not in taken and getattr(options, option) is not getattr(ReadOptions, option):
            flag = option.replace("_", "-")
            raise ValueError(f"{name}: --{flag} applies only to {purpose}, and this is {title}")
