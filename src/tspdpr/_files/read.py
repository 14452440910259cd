"""Read a problem in any format."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from tspdpr._api.checks import check_choice
from tspdpr._api.problem import Problem, held_matrix
from tspdpr._api.sentinels import doubt_few_zeros
from tspdpr._files.formats import FORMATS, Format, recognised
from tspdpr._files.options import SPECIAL_OPTIONS, ReadOptions
from tspdpr._files.reading import reading_of
from tspdpr._files.recognise import HEAD, refuse_other_binary, refuse_other_text
from tspdpr._files.source import Source, load
from tspdpr._files.tables.read import read_frame
from tspdpr._files.text import Text, decode
from tspdpr._files.verbatim import verbatim
from tspdpr._tables.columns import ColumnKey
from tspdpr._tables.frames import is_frame
from tspdpr._tables.messages import FRAME, Reporter


def read(
    source: Source | Any,
    *,
    metric: str | None = None,
    columns: Sequence[ColumnKey] | None = None,
    label: ColumnKey | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    missing: float | None = None,
) -> Problem:
    """Read a problem from a path, an open file or a data frame.

    The format is recognised from the content, which may be gzipped. It may be a table (CSV, Excel,
    Parquet, .npy), TSPLIB, a drill file, G-code, GPX, KML, GeoJSON or a routing service's table.
    If the file is faulty, or could be read in two ways, a ValueError names the line at fault or
    the option to give.

    Args:
        source: A path, an open file, or a data frame.
        metric: The metric to use in place of the one that the file implies. "matrix" means that
            the file holds costs and not coordinates.
        columns: The columns that hold the coordinates, by name or by number from 0.
        label: The column that names the points.
        decimal: The decimal mark, "." or ",", if a number such as 1,251 could be read in two ways.
        encoding: The text encoding, if it is neither Unicode nor Windows-1252.
        missing: The number that a table of costs uses for "there is no road", such as 0 or -1.

    >>> import io
    >>> problem = read(io.StringIO("Town;Lon;Lat\\nOslo;10,75;59,91\\nRome;12,5;41,9"))
    >>> problem, problem.labels
    (<Problem: 2 points, haversine>, ('Oslo', 'Rome'))
    """
    options = ReadOptions(columns, label, metric, decimal=decimal, missing=missing)
    return read_with(source, replace(options, encoding=encoding))


def read_with(source: Source | Any, options: ReadOptions) -> Problem:
    """Read as `read` does, with the further options that the command line has."""
    check_choice("decimal", options.decimal, (None, ".", ","))
    if not isinstance(options.metric, str | None):
        raise TypeError(f"metric must be a name, not {options.metric!r}")
    if isinstance(options.missing, bool) or not isinstance(options.missing, Real | None):
        raise TypeError(f"missing must be a number, not {options.missing!r}")
    if str(options.metric).lower() == "matrix":
        options = replace(options, metric="matrix")
    for role in options.roles.keys() - {"label"} if options.metric == "matrix" else ():
        raise ValueError(_not_for_this_file(role))
    report, problem = _read(source, options)

    # Checking these here means that no reader can ignore them.
    for role in options.roles.keys() - reading_of(problem).roles:
        raise report.error(_not_for_this_file(role))
    if options.missing is not None and problem.metric != "matrix":
        raise report.error(
            "missing (--missing) applies only to costs, and these are points; for a table of "
            "costs, add metric 'matrix' (--metric matrix)"
        )
    # TSPLIB's format has no mark for a missing arc, so its zeros are real.
    if (costs := held_matrix(problem)) is not None and not reading_of(problem).numbers_nodes:
        doubt_few_zeros(costs, problem.labels)
    return problem


def _not_for_this_file(role: str) -> str:
    return f"{role} (--{role.replace('_', '-')}) applies only to a table of points"


def _read(source: Source | Any, options: ReadOptions) -> tuple[Reporter, Problem]:
    if is_frame(source):
        _check_options(FRAME, "a data frame", (), options)
        return FRAME, read_frame(source, options)

    name, content = load(source)
    report = Reporter(name)
    if isinstance(content, bytes):
        if format := recognised("bytes", content):
            return report, _reader(report, format, options)(name, content, options)
        refuse_other_binary(name, content)
        _check_size(name, content, options.encoding)
    text = decode(name, content, options.encoding)
    if format := recognised("verbatim", text):
        return report, _reader(report, format, options)(verbatim(text, content), options)
    del content
    refuse_other_text(text)
    return report, _reader(report, recognised("text", text), options)(text, options)


def _check_size(name: str, data: bytes, encoding: str | None) -> None:
    """Refuse a text that is too large for its format, after decoding only its start."""
    if len(data) <= min(format.max_bytes for format in FORMATS):
        return
    try:
        head = decode(name, data[: 4 * HEAD], encoding)
    except ValueError:  # The cut may have split a character.
        head = Text(name, data[: 4 * HEAD].decode("latin-1"))
    if (format := recognised("verbatim", head)) is None:
        refuse_other_text(head)
    elif len(data) > format.max_bytes:
        raise head.error(f"{format.title} may have at most {format.max_bytes >> 20} MiB")


def _reader(
    report: Reporter, format: Format | None, options: ReadOptions
) -> Callable[..., Problem]:
    assert format is not None  # A text of no other format is read as a table.
    assert format.reader is not None
    _check_options(report, format.title, format.options, options)
    return format.reader


def _check_options(
    report: Reporter, title: str, taken: Sequence[str], options: ReadOptions
) -> None:
    for option, purpose in SPECIAL_OPTIONS.items():
        if option not in taken and getattr(options, option):
            flag = option.replace("_", "-")
            raise report.error(f"--{flag} applies only to {purpose}, and this is {title}")
