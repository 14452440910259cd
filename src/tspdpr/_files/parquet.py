"""Read Parquet and GeoParquet with PyArrow, and write the rows back in tour order."""

from __future__ import annotations

import io
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tspdpr._api.problem import Problem
from tspdpr._extras import require
from tspdpr._files.document import Document, attach
from tspdpr._files.features import Geometries, read_features
from tspdpr._files.options import ReadOptions
from tspdpr._files.source import stem
from tspdpr._files.tables.read import read_frame
from tspdpr._tables.frames import as_text
from tspdpr._tables.geometry import parse_place
from tspdpr._tables.messages import Reporter

MAX_VALUES = 100_000_000
MAX_BYTES = 2 << 30
MAX_DEPTH = 100

_PURPOSE = "Parquet files"
_UNNAMED_INDEX = "__index_level_0__"


@dataclass(frozen=True)
class ParquetFile(Document):
    format = "parquet"
    encoding = None
    data: bytes
    rows: Sequence[int] | None = None
    """The file's row for each of the problem's, if some rows are not points."""

    def reordered(self, order: Sequence[int]) -> bytes:
        parquet = require("pyarrow.parquet", _PURPOSE)
        source, file = parquet.ParquetFile(io.BytesIO(self.data)), io.BytesIO()
        table = _with_index(source.read())
        int96 = any(column.physical_type == "INT96" for column in source.schema)
        if int96:
            table = _with_far_dates(table, self.data)
        rows = np.arange(len(table), dtype=np.int64)
        points = rows.copy() if self.rows is None else np.array(self.rows, np.int64)
        rows[points] = points[list(order)]
        table = table.from_arrays(
            [_take(each, rows) for each in table.columns], schema=table.schema
        )
        groups = map(source.metadata.row_group, range(source.num_row_groups))
        codec = next((each.column(0).compression for each in groups if each.num_rows > 0), "NONE")
        codec = "NONE" if codec == "UNCOMPRESSED" else codec
        parquet.write_table(table, file, compression=codec, use_deprecated_int96_timestamps=int96)
        return file.getvalue()


def read_parquet(name: str, data: bytes, options: ReadOptions) -> Problem:
    report, rows = Reporter(name), None
    with report.blamed():
        table = _load(data) if options.metric == "matrix" else _with_index(_load(data))
        if options.columns is None and (geometry := _geometry(table)):
            title, crs = geometry
            rows, points = _points_in(report, table.column(title).to_pylist())
            columns = [_take(each, np.array(rows, np.int64)) for each in table.columns]
            attributes = dict(zip(table.column_names, columns, strict=True))
            problem = read_features(name, {title: Geometries(points, crs)}, attributes, options)
        else:
            problem = read_frame(table, options, stem(name))
    return problem if problem.points is None else attach(problem, ParquetFile(data, rows))


def _points_in(report: Reporter, shapes: list[Any]) -> tuple[list[int], list[str]]:
    """Return the rows that hold a point, and those points without their heights, as in GeoJSON."""
    rows, points = [], []
    for row, shape in enumerate(shapes):
        if isinstance(shape, list) and len(shape) == 1:  # a MultiPoint in GeoArrow's encoding
            (shape,) = shape
        if (place := parse_place(as_text(shape))) and place.numbers:
            rows.append(row)
            points.append("POINT ({!r} {!r})".format(*place.numbers))
    if shapes and not rows:
        raise ValueError("there are no points; export the centroids or vertices of the shapes")
    if others := len(shapes) - len(rows):
        report.warn(f"features that are not points stay where they are: {others:,} of them")
    return rows, points


def _with_index(table: Any) -> Any:
    """Add a column for an index that pandas stored as a range, so that it moves with its rows."""
    try:
        record = json.loads(table.schema.metadata[b"pandas"])
        (index,) = record["index_columns"]
        name, ids = index["name"], range(index["start"], index["stop"], index["step"])
        if len(ids) != len(table) or (name is None and ids == range(len(table))):
            return table
        field = name if isinstance(name, str) and name not in table.column_names else _UNNAMED_INDEX
        types = {"pandas_type": "int64", "numpy_type": "int64", "metadata": None}
        record["columns"].append({"name": name, "field_name": field, **types})
        record["index_columns"] = [field]
        table = table.append_column(field, [np.fromiter(ids, np.int64)])
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        return table  # It has no such index.
    return table.replace_schema_metadata(table.schema.metadata | {b"pandas": json.dumps(record)})


def _with_far_dates(table: Any, data: bytes) -> Any:
    """Read INT96 timestamps again as microseconds where, as in 9999, nanoseconds overflow."""
    parquet = require("pyarrow.parquet", _PURPOSE)
    coarse = parquet.ParquetFile(io.BytesIO(data), coerce_int96_timestamp_unit="us").read()
    for at, (field, column) in enumerate(zip(coarse.schema, coarse.columns, strict=True)):
        if table[at].type != field.type and table[at].cast(field.type, safe=False) != column:
            table = table.set_column(at, field, column)
    return table


def _take(column: Any, rows: NDArray[np.int64]) -> Any:
    try:
        return column.take(rows)
    except NotImplementedError:  # Arrow can slice every type, but not take from its views of text.
        pieces = [piece for row in rows for piece in column.slice(row, 1).chunks]
        return require("pyarrow", _PURPOSE).chunked_array(pieces, column.type).combine_chunks()


def _load(data: bytes) -> Any:
    parquet = require("pyarrow.parquet", _PURPOSE)
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        if _is_within_limits(file, data):
            table = file.read()
            table.validate(full=True)
            return table
    except Exception as error:  # PyArrow has many kinds, and some name no file.
        raise ValueError(f"damaged Parquet file ({error!r:.100})") from None
    raise ValueError(
        f"a Parquet file may hold {MAX_VALUES:,} values, nested {MAX_DEPTH} deep, in "
        f"{MAX_BYTES >> 30} GiB; if you trust it, load it as a data frame"
    )


def _is_within_limits(file: Any, data: bytes) -> bool:
    columns, rows = list(file.schema), file.metadata.num_rows
    groups = [file.metadata.row_group(at) for at in range(file.num_row_groups)]
    size = sum(group.total_byte_size for group in groups)
    size += sum(rows * column.length for column in columns if column.length > 0)
    depth = max((column.path.count(".") for column in columns), default=0)
    if rows * len(columns) > MAX_VALUES or size > MAX_BYTES or depth > MAX_DEPTH:
        return False

    # A long text is stored once however often it occurs, so measure it before it is copied out.
    parquet = require("pyarrow.parquet", _PURPOSE)
    reopen = partial(parquet.ParquetFile, io.BytesIO(data), metadata=file.metadata)
    texts = [column.path for column in columns if column.physical_type == "BYTE_ARRAY"]
    values, size = 0, 0
    for at, group in enumerate(groups):
        if _has_sound_rows(reopen(read_dictionary=texts), at):
            chunks = list(map(group.column, range(len(columns))))
            values += sum(chunk.num_values for chunk in chunks)
            if values > MAX_VALUES:
                return False
            deltas = {each.path_in_schema for each in chunks if "DELTA" in str(each.encodings)}
            paths = [path for path in texts if path not in deltas]
            table = reopen(read_dictionary=paths).read_row_group(at, paths)
            size += sum(_copied_size(array) for each in table.columns for array in each.chunks)
    return size <= MAX_BYTES


def _has_sound_rows(file: Any, group: int) -> bool:
    """Try to read a row. Asking for a damaged column's metadata first would crash PyArrow."""
    try:
        return next(file.iter_batches(1, [group]), None) is not None
    except OSError as error:
        if "DecodeArrow" in str(error):  # It got as far as text that has no dictionary form.
            return True
        raise


def _copied_size(array: Any) -> int:
    if hasattr(array, "dictionary"):
        compute = require("pyarrow.compute", _PURPOSE)
        lengths = compute.binary_length(array.dictionary).take(array.indices)
        return int(compute.sum(lengths).as_py() or 0)
    if hasattr(array, "values"):
        return _copied_size(array.values)
    if hasattr(array, "field"):
        return sum(_copied_size(array.field(at)) for at in range(array.type.num_fields))
    return int(array.nbytes)


def _geometry(table: Any) -> tuple[str, object] | None:
    """Return GeoParquet's column of geometry and its CRS, which is degrees unless stated."""
    if b"geo" not in (table.schema.metadata or {}):
        return None
    try:
        record = json.loads(table.schema.metadata[b"geo"])
        name = record["primary_column"]
        crs = record["columns"][name].get("crs", {"type": "GeographicCRS"})
        if crs is not None:
            kind = crs.get("components", [crs.get("source_crs", crs)])[0]["type"]
            crs = SimpleNamespace(is_geographic=kind in ("GeographicCRS", "GeodeticCRS"))
        return table.field(name).name, crs
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise ValueError(
            "GeoParquet's metadata is not understood; name the coordinates with columns (--columns)"
        ) from None
