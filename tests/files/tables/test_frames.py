"""Data frames, Arrow tables and geometries give their points, and get their columns back."""

import io
import pickle
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import tspdpr

XY = {"x": [1.5, 2], "y": [3, 4]}


def point(*numbers):
    return SimpleNamespace(__geo_interface__={"type": "Point", "coordinates": numbers})


def written(problem):
    file = io.StringIO()
    tspdpr.write(file, problem, [1, 0], format="csv")
    return file.getvalue()


@pytest.mark.parametrize(
    "places",
    [
        pd.DataFrame({"people": [7, 2], "area": [3.5, 4], "where": [point(5, 52), point(6, 53)]}),
        pd.Series([point(5, 52), point(6, 53)]),
        [point(5, 52), point(6, 53)],
        SimpleNamespace(
            __geo_interface__={"type": "MultiPoint", "coordinates": [(5, 52), (6, 53)]}
        ),
    ],
)
def test_points_come_from_the_geo_interface(places):
    problem = tspdpr.Problem(places)
    assert (problem.metric, problem.points.tolist()) == ("haversine", [[52, 5], [53, 6]])


@pytest.mark.parametrize(
    ("crs", "metric", "first"), [(4326, "haversine", [52, 5]), (3857, "euclidean", [5, 52])]
)
def test_a_geodataframe_is_read_by_its_reference_system(crs, metric, first):
    geopandas = pytest.importorskip("geopandas")
    geometry = geopandas.points_from_xy([5, 6], [52, 53])
    frame = geopandas.GeoDataFrame({"people": [7, 2], "area": [3.5, 4]}, geometry=geometry, crs=crs)
    problem = tspdpr.Problem(frame)
    assert (problem.metric, problem.points[0].tolist()) == (metric, first)
    again = tspdpr.read(io.StringIO(written(frame)))
    assert (again.metric, again.points[1].tolist()) == (metric, first)


def test_parsed_geojson_is_read_as_its_file_is():
    places = [{"type": "Point", "coordinates": place} for place in ([5, 52], [4, 51])]
    features = [{"type": "Feature", "geometry": each, "properties": None} for each in places]
    problem = tspdpr.read({"type": "FeatureCollection", "features": features})
    assert (problem.metric, problem.points.tolist()) == ("haversine", [[52, 5], [51, 4]])


def test_the_coordinates_may_be_the_index():
    frame = pd.DataFrame({**XY, "people": [7, 2], "area": [3, 9]}).groupby(["x", "y"]).sum()
    assert tspdpr.Problem(frame).points.tolist() == [[1.5, 3], [2, 4]]


def test_a_column_of_tuples_holds_the_points():
    frame = pd.DataFrame({"xy": [(1.5, 3), np.array([2, 4])], "people": [7, 2], "area": [3, 9]})
    assert tspdpr.Problem(frame).points.tolist() == [[1.5, 3], [2, 4]]


@pytest.mark.parametrize(("library", "maker"), [("pyarrow", "table"), ("polars", "DataFrame")])
def test_other_libraries_tables_are_frames_too(library, maker):
    make = getattr(pytest.importorskip(library), maker)
    problem = tspdpr.Problem(make({"id": [7, None], "tags": [[1], []], **XY}))
    assert (problem.points.tolist(), problem.labels) == ([[1.5, 3], [2, 4]], ("7", ""))
    square = tspdpr.Problem.from_matrix(make({"to": ["a", "b"], "a": [None, 3], "b": [3, None]}))
    assert (square.matrix.tolist(), square.labels) == ([[0, 3], [3, 0]], ("a", "b"))


@pytest.mark.parametrize(
    ("ids", "labels"),
    [
        (pd.array([2**60 + 1, None], dtype="Int64"), (str(2**60 + 1), "")),
        ([1, None], ("1", "")),
        (
            np.array(["2020-01-01", "2020-01-02T10:30"], "M8[ns]"),
            ("2020-01-01", "2020-01-02 10:30:00"),
        ),
    ],
)
def test_labels_read_as_a_file_would_show_them(ids, labels):
    assert tspdpr.Problem(pd.DataFrame({"id": ids, **XY})).labels == labels


def test_an_unused_column_may_hold_anything():
    odd = {
        "call": [lambda: 0] * 2,
        "grid": [np.eye(2), np.eye(3)],
    }
    odd["huge"] = pd.Series([10**400, 1j], dtype=object)
    frame = pd.DataFrame({**XY, **odd, "name": ["a", "b"]})
    problem = pickle.loads(pickle.dumps(tspdpr.Problem(frame)))
    assert (problem.points.tolist(), problem.labels) == ([[1.5, 3], [2, 4]], ("a", "b"))


@pytest.mark.parametrize(
    "matrix",
    [
        np.ma.masked_equal([[0, 3], [3, 0]], 0),
        pd.DataFrame([[None, 3], [3, None]], dtype="Int64"),
        pd.DataFrame([["-", 3], [3, "x"]]),
    ],
)
def test_a_diagonal_may_be_masked_or_missing(matrix):
    assert tspdpr.Problem.from_matrix(matrix).matrix.tolist() == [[0, 3], [3, 0]]


def test_a_frame_is_written_with_all_its_columns_as_they_were_when_it_was_read():
    frame = pd.DataFrame({"note": ["=1+1", "=1+1"], **XY, "boxes": [7, None]}, index=["a", "b"])
    expected = "id,note,x,y,boxes\nb,'=1+1,2,4,\na,'=1+1,1.5,3,7\n"
    problem = tspdpr.read(frame)
    assert written(frame) == expected
    frame.loc["a", "boxes"] = 99
    assert written(problem) == expected


def test_distances_given_as_points_get_a_hint():
    with pytest.raises(ValueError, match=r"condensed .* Problem\.from_matrix"):
        tspdpr.solve(np.arange(1.0, 11))
    with pytest.raises(TypeError, match=r"graph.* Problem\.from_graph"):
        tspdpr.solve(pytest.importorskip("networkx").grid_2d_graph(2, 2))
