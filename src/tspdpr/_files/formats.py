"""The table of file formats. To add a format, add an entry here."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from tspdpr._api.problem import Problem
from tspdpr._api.routes import degrees_of
from tspdpr._api.tour import Tour
from tspdpr._files import recognise
from tspdpr._files.text import Text
from tspdpr._files.tsplib.syntax import is_tsplib

Stage: TypeAlias = Literal["bytes", "verbatim", "text"]


@dataclass(frozen=True, kw_only=True)
class Format:
    """How to recognise, read and write one format. It may be only read, or only written."""

    title: str
    """What messages call a file of this format."""

    recognise: Callable[[Any], bool] | None = None
    """Tells whether a file has this format. It gets the bytes, or else the decoded `Text`."""
    reader: Callable[..., Problem] | None = None
    reads: Stage = "text"
    """What the reader gets: `(name, data, options)` for "bytes", or else `(text, options)`.
    A "verbatim" text keeps its byte-order mark and line ends, so that it can be written back."""
    options: tuple[str, ...] = ()
    """Those of `SPECIAL_OPTIONS` that the reader takes. The others are refused."""
    max_bytes: int = 256 << 20
    """The largest file that a "verbatim" reader gets."""

    name: str | None = None
    """Its name in `write` and `--format`; None if it is never written."""
    extensions: tuple[str, ...] = ()
    """If formats share an extension, the one that the problem was read from is written, or else
    the first."""
    own_extension: Callable[[Problem], str] | None = None
    """Gives the one extension that suits a problem's `Document`, if they are not all alike."""
    writer: Callable[[Problem, Tour], str | bytes | Text] | None = None
    """Writes a problem that has no `Document` of this format. A `str` is encoded as UTF-8."""
    can_write: Callable[[Problem], bool] = lambda problem: True
    """Tells whether `writer` takes a problem."""
    needs: str = ""
    """Completes "... is written only", for a problem that cannot be written."""


def lazy(module: str, function: str, **keywords: Any) -> Callable[..., Any]:
    """Return a function that imports its module when it is called, to keep start-up fast."""

    def call(*arguments: Any) -> Any:
        loaded = importlib.import_module(f"{__package__}.{module}")
        return getattr(loaded, function)(*arguments, **keywords)

    return call


def _is_in_degrees(problem: Problem) -> bool:
    return degrees_of(problem) is not None


_DEGREES = "for stops with latitudes and longitudes"

# Within each stage of reading, the first format that recognises a file reads it.
FORMATS = (
    Format(
        title="a TSPLIB file",
        recognise=is_tsplib,
        reader=lazy("tsplib.problem", "read_tsplib"),
    ),
    Format(
        title="a TSPLIB tour",
        name="tour",
        extensions=("tour",),
        writer=lazy("tours.tsplib", "to_tsplib"),
    ),
    Format(
        title="a JSON file",
        recognise=recognise.is_json,
        reader=lazy("json_problem", "read_json"),
        reads="verbatim",
        name="json",
        extensions=("json",),
        writer=lazy("tours.json", "to_json"),
    ),
    Format(
        title="a table",
        recognise=lambda text: True,
        reader=lazy("tables.read", "read_text"),
        name="csv",
        extensions=("csv",),
        writer=lazy("tours.rows", "to_rows", format="csv"),
    ),
    Format(
        title="a table with tabs",
        name="tsv",
        extensions=("tsv",),
        writer=lazy("tours.rows", "to_rows", format="tsv"),
    ),
    Format(
        title="a table with spaces",
        name="txt",
        extensions=("txt",),
        writer=lazy("tours.rows", "to_rows", format="txt"),
    ),
    Format(
        title="a NumPy array",
        recognise=recognise.is_npy,
        reader=lazy("npy", "read_npy"),
        reads="bytes",
    ),
    Format(
        title="a drill file",
        recognise=recognise.is_excellon,
        reader=lazy("excellon.drill_file", "read_excellon"),
        reads="verbatim",
        options=("flip",),
        max_bytes=64 << 20,
        name="drl",
        extensions=("drl", "xln", "xnc", "drd", "exc", "ncd", "nc", "cnc", "tap", "drill", "txt"),
        needs="by reordering a drill file",
    ),
    Format(
        title="G-code",
        recognise=recognise.is_gcode,
        reader=lazy("gcode.job", "read_gcode"),
        reads="verbatim",
        options=("flip", "move_seams", "inner_first"),
        max_bytes=64 << 20,
        name="gcode",
        extensions=("gcode", "gco", "gc", "g", "ngc", "nc", "cnc", "tap", "txt"),
        needs="by reordering G-code",
    ),
    Format(
        title="a GPX file",
        recognise=lambda text: recognise.xml_root(text) == "gpx",
        reader=lazy("gpx", "read_gpx"),
        reads="verbatim",
        name="gpx",
        extensions=("gpx",),
        writer=lazy("routes.writers", "to_gpx"),
        can_write=_is_in_degrees,
        needs=_DEGREES,
    ),
    Format(
        title="a GeoJSON file",  # The JSON entry reads it.
        name="geojson",
        extensions=("geojson", "geojsonl", "geojsons"),
        writer=lazy("routes.writers", "to_geojson"),
        can_write=_is_in_degrees,
        needs=_DEGREES,
    ),
    Format(
        title="a KML file",
        recognise=lambda text: recognise.xml_root(text) == "kml",
        reader=lazy("kml", "read_kml"),
        reads="verbatim",
        name="kml",
        extensions=("kml",),
        writer=lazy("kml", "write_kml"),
        can_write=_is_in_degrees,
        needs=_DEGREES,
    ),
    Format(
        title="a KMZ file",
        recognise=recognise.is_kmz,
        reader=lazy("kml", "read_kmz"),
        reads="bytes",
        name="kmz",
        extensions=("kmz",),
        writer=lazy("kml", "write_kmz"),
        can_write=_is_in_degrees,
        needs=_DEGREES,
    ),
    Format(
        title="a workbook",
        recognise=recognise.is_zip,  # Its reader names any other kind of archive.
        reader=lazy("workbook.sheets", "read_workbook"),
        reads="bytes",
        name="xlsx",
        extensions=("xlsx", "xlsm", "xltx", "xltm"),
        own_extension=lazy("workbook.sheets", "extension_of"),
        needs="by reordering a workbook's table of points",
    ),
    Format(
        title="a Parquet file",
        recognise=recognise.is_parquet,
        reader=lazy("parquet", "read_parquet"),
        reads="bytes",
        name="parquet",
        extensions=("parquet", "pq", "geoparquet"),
        needs="by reordering a Parquet file of points",
    ),
)

WRITTEN = {format.name: format for format in FORMATS if format.name}


def recognised(stage: Stage, content: bytes | Text) -> Format | None:
    """Return the first format of a stage that recognises the content."""
    for format in FORMATS:
        if format.reads == stage and format.recognise and format.recognise(content):
            return format
    return None
