import datetime
import decimal
import io
import json
import struct
import sys

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tspdpr._files import parquet

TABLE = pa.table(
    {
        "name": pa.array(["c", "a", "b"]).dictionary_encode(),
        "lon": pa.array([2, 0, 1], pa.float32()),
        "lat": [50.0, 50.0, 50.0],
        "count": pa.array([1, None, 2**62]),
        "when": [datetime.datetime(2024, 1, day) for day in (1, 2, 3)],
        "price": [decimal.Decimal("1.10"), None, decimal.Decimal("2.25")],
        "tags": [["x"], [], None],
        "more": [{"a": "b"}, None, {"a": None}],
    },
    metadata={"origin": "survey"},
)
WKB = [struct.pack("<BIdd", 1, 1, 10.75, 59.9), struct.pack(">BIdd", 0, 1, 12.5, 41.9)]


def saved(table, **options):
    pq.write_table(table, file := io.BytesIO(), **options)
    return file.getvalue()


def geoparquet(geometry, **column):
    record = {"primary_column": "geom", "columns": {"geom": {"encoding": "WKB", **column}}}
    columns = {"name": ["Oslo", "Rome", "Bern"], "people": [7, 28, 1], "area": [454, 1285, 52]}
    columns = {key: cells[: len(geometry)] for key, cells in columns.items()} | {"geom": geometry}
    return saved(pa.table(columns, metadata={"geo": json.dumps(record)}))


def test_rows_move_with_their_types_metadata_and_compression(solve):
    pq.write_table(TABLE, "a.parquet", compression="zstd", row_group_size=2)
    assert "a, 3 points, haversine" in solve(
        "a.parquet", "--open", "--start", "a", "-o", "b.parquet"
    )
    before, after = pq.read_table("a.parquet"), pq.read_table("b.parquet")
    assert after.to_pylist() == before.take([1, 2, 0]).to_pylist()
    assert after.schema.equals(before.schema, check_metadata=True)
    assert pq.read_metadata("b.parquet").row_group(0).column(0).compression == "ZSTD"


@pytest.mark.filterwarnings("ignore:Passing a BlockManager")  # the oldest PyArrow's, to pandas
@pytest.mark.parametrize("index", [pd.RangeIndex(3, name="id"), pd.RangeIndex(10, 40, 10)])
def test_an_index_that_pandas_stores_as_a_range_moves_with_its_rows(read, written, index):
    frame = pd.DataFrame({"a": [2, 0, 1], "b": [5, 6, 7]}, index=index)
    data = written(read(frame.to_parquet()), [2, 0, 1], "parquet")
    pd.testing.assert_frame_equal(pd.read_parquet(io.BytesIO(data)), frame.iloc[[2, 0, 1]])
    assert read(data).points.tolist() == [[1, 7], [2, 5], [0, 6]]


@pytest.mark.skipif(not hasattr(pa, "string_view"), reason="this PyArrow has no views")
def test_text_that_arrow_holds_as_views_moves_too(read, written):
    table = pa.table({"name": pa.array(["a", "b"], pa.string_view()), "x": [1, 2], "y": [3, 4]})
    assert read(written(read(saved(table)), [1, 0], "parquet")).labels == ("b", "a")


def test_the_timestamps_of_spark_keep_their_type_and_their_range(read, written):
    until = [datetime.datetime(9999, 12, 31), datetime.datetime(2024, 1, 2)]
    seen = pa.array([1, 2], pa.timestamp("ns"))
    table = pa.table({"x": [1, 2], "y": [3, 4], "until": until, "seen": seen})
    data = saved(table, use_deprecated_int96_timestamps=True, store_schema=False)
    file = io.BytesIO(written(read(data), [1, 0], "parquet"))
    assert pq.ParquetFile(file).schema.column(2).physical_type == "INT96"
    assert pq.read_table(file, coerce_int96_timestamp_unit="us")["until"].to_pylist() == until[::-1]
    assert pq.read_table(file)["seen"].cast(pa.int64()).to_pylist() == [2, 1]


@pytest.mark.parametrize("geometry", [WKB, [{"x": 10.75, "y": 59.9}, {"x": 12.5, "y": 41.9}]])
def test_geoparquet_is_toured_by_its_geometry(read, written, geometry):
    problem = read(geoparquet(geometry))
    assert (problem.metric, problem.points.tolist()) == ("haversine", [[59.9, 10.75], [41.9, 12.5]])
    assert read(written(problem, [1, 0], "parquet")).labels == ("Rome", "Oslo")


@pytest.mark.parametrize(
    "crs", [{"type": "ProjectedCRS"}, {"type": "BoundCRS", "source_crs": {"type": "ProjectedCRS"}}]
)
def test_projected_geometry_is_euclidean(read, crs):
    problem = read(geoparquet(WKB, crs=crs))
    assert (problem.metric, problem.points[0].tolist()) == ("euclidean", [10.75, 59.9])


@pytest.mark.parametrize("other", [None, struct.pack("<BIIdddd", 1, 2, 2, 0, 0, 1, 1)])
def test_a_geometry_that_is_no_point_stays_in_its_place(read, written, other):
    with pytest.warns(UserWarning, match="not points stay where they are: 1 of them"):
        problem = read(geoparquet([WKB[0], other, WKB[1]]))
    assert problem.labels == ("Oslo", "Bern")
    table = pq.read_table(io.BytesIO(written(problem, [1, 0], "parquet")))
    assert table["name"].to_pylist() == ["Bern", "Rome", "Oslo"]
    with pytest.raises(ValueError, match="there are no points"):
        read(geoparquet([other, other]))


@pytest.mark.parametrize("crs", [{}, {"crs": {"type": "ProjectedCRS"}}])
@pytest.mark.parametrize(
    "point",
    [
        struct.pack("<BII", 1, 4, 1) + WKB[1],
        struct.pack("<BIddd", 1, 1001, 12.5, 41.9, 21),
        struct.pack(">BIddd", 0, 2001, 12.5, 41.9, 21),
        struct.pack("<BIdddd", 1, 3001, 12.5, 41.9, 21, 7),
    ],
    ids=["multipoint", "z", "m", "zm"],
)
def test_geoparquet_takes_the_points_that_geojson_takes(read, point, crs):
    assert sorted(read(geoparquet([WKB[0], point], **crs)).points[1]) == [12.5, 41.9]


@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_text_is_read_in_any_encoding(read, encoding):
    table = pa.table({"name": ["a", "ab"], "x": [1, 2], "y": [3, 4]})
    data = saved(table, use_dictionary=False, column_encoding={"name": encoding})
    assert read(data).labels == ("a", "ab")


def test_a_file_that_is_cut_short_is_refused(read):
    with pytest.raises(ValueError, match="damaged Parquet file"):
        read(saved(TABLE)[:-20])


@pytest.mark.parametrize(
    "column", [[0] * 2000, ["a" * 5000] * 300, [["a" * 5000] * 300], [{"a": "a" * 5000}] * 300]
)
def test_a_small_file_that_would_fill_the_memory_is_refused(read, monkeypatch, column):
    monkeypatch.setattr(parquet, "MAX_VALUES", 1000)
    monkeypatch.setattr(parquet, "MAX_BYTES", 1 << 20)
    with pytest.raises(ValueError, match="may hold 1,000 values"):
        read(saved(pa.table({"a": column})))


def test_a_missing_library_is_named_with_its_command(read, monkeypatch):
    data = saved(TABLE)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ImportError, match="-m pip install pyarrow"):
        read(data)
