import json
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import gpxpy
import numpy as np
import pytest

import tspdpr

NAMES = ["A & <b>B</b>", '"Café" ]]> 東京', "=1+1 &amp;", "bell\a"]
PLACES = [(1e-7, 10.5), (-33.25, 200), (60, 180), (5, -0.125)]
PROBLEM = tspdpr.Problem(PLACES, "haversine", labels=NAMES, name="<round>")
ORDER = [1, 0, 3, 2]
IN_XML = [NAMES[1], NAMES[0], "bell ", NAMES[2]]
LON_LAT = [[-160, -33.25], [10.5, 1e-7], [-0.125, 5], [-180, 60]]


@pytest.mark.parametrize("closed", [True, False])
def test_gpx_has_waypoints_and_a_route(closed):
    tspdpr.write("a.gpx", PROBLEM, tspdpr.Tour(ORDER, 0, "given", closed=closed))
    content = Path("a.gpx").read_text("utf-8")
    gpx = gpxpy.parse(content)
    assert [each.name for each in gpx.waypoints] == IN_XML
    assert gpx.waypoints[1].description == "Visit 2 of 4"
    route = [[each.longitude, each.latitude] for each in gpx.routes[0].points]
    assert route == LON_LAT + LON_LAT[:closed]
    assert 'lat="0.0000001"' in content  # The schema allows no exponent.
    assert not gpx.tracks


def test_kml_has_placemarks_and_a_line():
    tspdpr.write("a.kmz", PROBLEM, ORDER)
    with zipfile.ZipFile("a.kmz") as archive:
        *stops, line = ElementTree.fromstring(archive.read("doc.kml")).iterfind(".//{*}Placemark")
    assert [each.findtext("{*}name") for each in stops] == IN_XML
    assert [each.findtext(".//{*}value") for each in stops] == ["1", "2", "3", "4"]
    vertices = [json.loads(f"[{each}]") for each in line.findtext(".//{*}coordinates").split()]
    assert vertices == LON_LAT + LON_LAT[:1]


def test_geojson_has_points_and_a_line(written):
    *stops, line = json.loads(written(PROBLEM, ORDER, "geojson"))["features"]
    assert [each["properties"] for each in stops] == [
        {"name": NAMES[row], "visit": visit} for visit, row in enumerate(ORDER, 1)
    ]
    assert line["geometry"] == {"type": "LineString", "coordinates": LON_LAT + LON_LAT[:1]}


def test_geojson_cuts_a_line_at_the_antimeridian(written):
    problem = tspdpr.Problem([(0, 179), (4, -177)], "haversine")
    line = json.loads(written(problem, [0, 1], "geojson"))["features"][-1]["geometry"]
    assert line["coordinates"] == [
        [[179, 0], [180, 1]],
        [[-180, 1], [-177, 4], [-180, 1]],
        [[180, 1], [179, 0]],
    ]


@pytest.mark.parametrize("format", ["gpx", "geojson", "kml", "kmz"])
def test_a_route_is_read_back_and_renumbered_for_another_order(format, read, written):
    problem = tspdpr.Problem([(1, 2), (3, 4), (5, 7)], "haversine", labels="abc")
    again = read(written(problem, [2, 0, 1], format))
    assert again.labels == ("c", "a", "b")
    assert np.array_equal(again.points, problem.points[[2, 0, 1]])
    assert written(again, [1, 2, 0], format) == written(problem, [0, 1, 2], format)
    assert len(read(written(tspdpr.Problem([(1, 2)], "haversine"), [0], format))) == 1


@pytest.mark.parametrize("format", ["gpx", "geojson", "kml", "kmz"])
def test_flat_points_are_no_route(format, written):
    with pytest.raises(ValueError, match="only for stops with latitudes and longitudes"):
        written([(0, 0), (1, 1)], [0, 1], format)


def test_a_route_leaves_from_home_and_follows_each_path():
    paths = [[(1, 1), (1, 2), (2, 2), (1, 1)], [(5, 5), (6, 5), (7, 7)]]
    problem = tspdpr.Problem.from_paths(paths, "haversine", home=(0, 0))
    tspdpr.write("a.gpx", problem, tspdpr.Tour([1, 0], 0, "", flipped=[True, False], entry=[2, 1]))
    gpx = gpxpy.parse(Path("a.gpx").read_text())
    assert [(each.latitude, each.longitude) for each in gpx.waypoints] == [(7, 7), (1, 2)]
    route = [(each.latitude, each.longitude) for each in gpx.routes[0].points]
    assert route == [(0, 0), *paths[1][::-1], (1, 2), (2, 2), (1, 1), (1, 2), (0, 0)]


def test_a_garmin_route_keeps_only_the_roads_of_legs_that_remain(read, written):
    points = "".join(
        f'<rtept lat="{at}" lon="0"><name>{at}</name><extensions><t:ViaPoint/>'
        f'<x:RoutePointExtension><x:rpt lat="{at}.5" lon="0"/></x:RoutePointExtension>'
        "</extensions></rtept>"
        for at in range(4)
    )
    content = f'\n<gpx xmlns:x="urn:x" xmlns:t="urn:t"><rte>{points}</rte></gpx>'
    assert written(read(content), range(4), "gpx") == content.encode()
    root = ElementTree.fromstring(written(read(content), [3, 1, 2, 0], "gpx"))
    assert [each.get("lat") for each in root.iter("{urn:x}rpt")] == ["1.5"]
    assert len(list(root.iter("{urn:t}ViaPoint"))) == 4


@pytest.mark.parametrize(
    ("name", "metric"),
    [
        ("EPSG:4326+3855", "haversine"),
        ("urn:ogc:def:crs,crs:EPSG::4326,crs:EPSG::3855", "haversine"),
        ("urn:ogc:def:crs,crs:OGC:1.3:CRS84,crs:EPSG::3855", "haversine"),
        ("crs-compound?1=def/crs/EPSG/0/4326&2=def/crs/EPSG/0/3855", "haversine"),
        ("EPSG:32632+EPSG:4440", "euclidean"),
    ],
)
def test_a_compound_crs_is_read_by_its_horizontal_part(name, metric, read):
    crs = {"type": "name", "properties": {"name": name}}
    points = {"type": "MultiPoint", "coordinates": [[10, 60], [11, 60]], "crs": crs}
    assert read(json.dumps(points)).metric == metric
