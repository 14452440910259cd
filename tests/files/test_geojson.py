import json
from pathlib import Path

import pytest

FEATURES = [
    '{"type":"Feature", "id": 12345678901234567890, "properties": {"name": "Zoë ]}\\"", "x": 1.10},'
    ' "geometry": {"type": "Point", "coordinates": [10.750, 59.9, 12]}}',
    '{"geometry":{"coordinates":[[12.5,41.9]],"type":"MultiPoint"},"properties":null,"type":"Feature"}',
    '{\r\n"type": "Feature", "properties": {"name": "Bern", "tags": {"a": [1e2]}},\r\n'
    '"geometry": {"type": "Point", "coordinates": [7.45, 46.95]}}',
]
KIND = '"type": "FeatureCollection"'
LINE = '{"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}}'


def collection(*features, members=""):
    listed = " ,\n".join(features)
    return f'\ufeff{{"a": "features", {members}"features" : [ {listed} ], {KIND}}}'


def point(x, y):
    return json.dumps({"type": "Feature", "geometry": {"type": "Point", "coordinates": [x, y]}})


@pytest.mark.parametrize(
    "join",
    [
        lambda features: collection(*features),
        "\n".join,
        lambda features: "".join(f"\x1e{each}\n" for each in features),
        lambda features: f"[{','.join(features)}]",
    ],
    ids=["collection", "lines", "sequence", "array"],
)
def test_features_move_and_nothing_else(read, written, join):
    problem = read(join(FEATURES))
    assert problem.points.tolist() == [[59.9, 10.75], [41.9, 12.5], [46.95, 7.45]]
    assert (problem.metric, problem.labels) == ("haversine", ('Zoë ]}"', "", "Bern"))
    assert written(problem, [2, 0, 1], "geojson").decode() == join([FEATURES[2], *FEATURES[:2]])


@pytest.mark.parametrize("around", ["%s", '{"type": "Feature", "geometry": %s, "id": 1}'])
def test_the_points_of_a_multipoint_move(read, written, around):
    content = around % '{"type": "MultiPoint", "coordinates": [%s]}'
    problem = read(content % "[1, 2], [3.0, 4]")
    assert written(problem, [1, 0], "geojson").decode() == content % "[3.0, 4], [1, 2]"


def test_other_features_stay_where_they_are_with_a_warning(read, written):
    with pytest.warns(UserWarning, match="1 LineString"):
        problem = read(collection(point(1, 2), LINE, point(3, 4)))
    assert written(problem, [1, 0], "geojson").decode() == collection(
        point(3, 4), LINE, point(1, 2)
    )


@pytest.mark.parametrize(
    ("crs", "x", "metric"),
    [
        ("urn:ogc:def:crs:OGC:1.3:CRS84", 7, "haversine"),
        ("urn:ogc:def:crs:EPSG::4258", 7, "haversine"),
        ("urn:ogc:def:crs:EPSG::27700", 530_000, "euclidean"),
        ("urn:ogc:def:crs:EPSG::6706", 7, "haversine"),  # Italy's degrees
        ("urn:ogc:def:crs:EPSG::3824", 7, "haversine"),  # Taiwan's
        ("urn:ogc:def:crs:EPSG::4547", 530_000, "euclidean"),  # a Chinese grid
        ("EPSG:32633", 7, "euclidean"),
    ],
)
def test_a_named_crs_tells_the_metric(read, crs, x, metric):
    members = f'"crs": {{"type": "name", "properties": {{"name": "{crs}"}}}}, '
    assert read(collection(point(x, 50), members=members)).metric == metric


def test_properties_never_move_a_point_and_go_into_a_table(read, written):
    properties = {"lat_min": 30, "lon_min": 30, "NS": "S", "EW": "W", "x": 1, "y": "=1"}
    properties["metric"] = 9
    problem = read(json.dumps(json.loads(point(7, 50)) | {"properties": properties}))
    assert problem.points.tolist() == [[50, 7]]
    assert written(problem, [0], "csv").endswith(b"POINT (7 50),30,30,S,W,1,'=1,9\n")


def test_metres_without_a_crs_need_a_metric(read):
    content = collection(point(530_000, 180_000))
    with pytest.raises(ValueError, match="--metric euclidean"):
        read(content)
    assert read(content, metric="euclidean").points.tolist() == [[530_000, 180_000]]


@pytest.mark.parametrize("name", [b"Zo\xeb", b"\xc3\xa9\xc3\xa9Zo\xeb"])
def test_bytes_that_are_not_utf8_are_handed_back_as_they_came(read, written, name):
    content = point(1, 2).encode()[:-1] + b', "properties": {"name": "%s"}}' % name
    with pytest.warns(UserWarning, match="not UTF-8"):
        problem = read(content)
    assert (problem.labels[0][-3:], written(problem, [0], "geojson")) == ("Zoë", content)


def test_the_command_line_hands_the_file_back(solve):
    Path("a.json").write_text(collection(*(point(x, 0) for x in (0, 2, 1, 3))), "utf-8")
    solve("a.json", "--open", "--start", 0, "-o", "b.geojson")
    assert Path("b.geojson").read_text("utf-8") == collection(*(point(x, 0) for x in range(4)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (collection(LINE), "no points, only 1 LineString"),
        (collection(), "no points"),
        (collection(point(1, 2), point("3", 4)), "line 2: feature 1 has"),
        (collection(point(1, float("nan"))), "feature 0 has"),
        ("// stops\n" + point(1, 2), "line 1: not valid JSON"),
        (collection(point(1, 2))[:-1], "not valid JSON"),
        ('{"type": "Feature", "a": ' + "[" * 100_000, "nested more than 100"),
        ('{"type": "Feature", "a": ' + "1" * 5000 + "}", "enormous number"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_fault_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)
