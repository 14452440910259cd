"""Problems come from paths, streams, gzip, .npy and data frames."""

import gzip
import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import tspdpr

POINTS = np.array([[0, 0], [3, 0], [3, 4]])


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def test_the_content_tells_the_format_and_the_path_tells_the_name(tmp_path):
    path = tmp_path / "holes.tsp.gz"
    path.write_bytes(gzip.compress(b"0,0\n3,0\n3,4\n"))
    problem = tspdpr.read(path)
    assert (problem.name, problem.points.tolist()) == ("holes", POINTS.tolist())


def test_a_gzip_bomb_is_refused_in_little_memory():
    bomb = io.BytesIO(gzip.compress(b"0,0\n" * 1_000_000) * 50)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="expands past 32 MiB"):
            tspdpr.read(bomb)
        assert tracemalloc.get_traced_memory()[1] < 8e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("array", [POINTS, POINTS.astype(">f4"), np.asfortranarray(POINTS)])
def test_an_npy_file_reads_in_any_layout(array):
    assert np.array_equal(tspdpr.read(io.BytesIO(npy(array))).points, POINTS)


def test_an_npy_file_takes_columns_or_holds_a_matrix():
    square = npy(np.array([[0, 1, 2], [1, 0, 4], [2, 4, 0]]))
    assert tspdpr.read(io.BytesIO(square), columns=[2, 0]).points[1].tolist() == [4, 1]
    assert tspdpr.read(io.BytesIO(square), metric="matrix").matrix[1, 2] == 4


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(b"1,2\n3,4\n")[:-5], "damaged gzip"),
        (npy(POINTS)[:20], "header is damaged"),
        (npy(POINTS).replace(b"(3, 2), }" + b" " * 9, b"(1000000000, 2), }"), "claims shape"),
        (npy(POINTS.astype(object)), "expected a table of real numbers"),
    ],
    ids=["gzip", "header", "shape", "objects"],
)
def test_damaged_binary_files_are_refused(data, message):
    with pytest.raises(ValueError, match=message):
        tspdpr.read(io.BytesIO(data))


def test_a_frames_columns_are_chosen_as_a_files_are():
    frame = pd.DataFrame({"Lon": [10.7, 12.5], "size": [1, 3], "town": ["a", "b"], "Lat": [60, 42]})
    for problem in (tspdpr.read(frame), tspdpr.Problem(frame)):
        assert problem.points.tolist() == [[60, 10.7], [42, 12.5]]
        assert (problem.metric, problem.labels) == ("haversine", ("a", "b"))
    assert tspdpr.read(frame, columns=["size", "Lon"]).points[0].tolist() == [1, 10.7]


def test_a_frame_goes_straight_into_solve_and_its_index_names_the_points():
    frame = pd.DataFrame(POINTS, index=["a", "b", "c"])
    assert tspdpr.solve(frame).length == 12
    assert tspdpr.Problem(frame).labels == ("a", "b", "c")


@pytest.mark.parametrize("dtype", ["float64", "Float64", "object"])
def test_a_gap_in_a_frame_names_its_row(dtype):
    with pytest.raises(ValueError, match="row 1"):
        tspdpr.read(pd.DataFrame({"x": [1, None], "y": [2, 3]}, dtype=dtype))
