"""One rule finds the coordinates, in a file and in a data frame, or refuses with the candidates."""

import io

import numpy as np
import pandas as pd
import pytest

import tspdpr

DEGREES = [[-44.5, -75.25], [1.5, 5.01]]
PLANE = [[1200, 20], [3, 4.5]]


@pytest.fixture(params=["file", "frame"])
def read(request):
    def read(content, **options):
        file = io.StringIO(content)
        return tspdpr.read(file if request.param == "file" else pd.read_csv(file), **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "shape,boxes,minutes\nPOINT (-75.25 -44.5),8,20\npoint(5.01 1.5),3,7",
        "shape\nPOINT Z (-75.25 -44.5 310)\nMULTIPOINT Z ((5.01 1.5 12))",
        "id,geom\n1,SRID=4326;POINT(-75.25 -44.5)\n2,SRID=4326;POINT(5.01 1.5)",
        "g,a,b\n0101000020E61000000000000000D052C000000000004046C0,1,2\n"
        "0101000020E61000000AD7A3703D0A1440000000000000F83F,5,4",
        '.geo,a,b\n"{""type"":""Point"",""coordinates"":[-75.25,-44.5]}",7,2\n'
        '"{""type"":""Point"",""coordinates"":[5.01,1.5]}",5,4',
        'latlng,boxes,minutes\n"-44.5, -75.25",8,20\n"1.5,5.01",3,7',
        '"lon, lat",boxes,minutes\n"(-75.25, -44.5)",8,20\n"[5.01, 1.5]",3,7',
        "gps,boxes,minutes\n44°30'S 75°15'W,8,20\n1.5 N 5.01 E,3,7",
        'GPS,boxes,minutes\n"-44.5, -75.25",8,20\n"1.5,5.01",3,7',
        "lat,lon\nS 44° 30.0',W 075° 15.0'\nN 1° 30',E 5° 0.6'",
        "lat,lon\n44 30 00 S,75 15 00 W\n01-30-00.0N,5:00:36E",
        "lat,lon\n44\u00ba30\u2032S,75\u00ba15\u2032W\n1\u00ba30'N,5\u00ba0'36\u2033E",
        "Latitude,,,Longitude,,\n44,30,S,75,15,W\n1,30,N,5,0.6,E",
        "where,a,b\n\"{'lat': -44.5, 'lng': -75.25}\",7,2\n\"{'lng': 5.01, 'lat': 1.5}\",5,4",
        "WKT,lat,lon\nPOINT (-75.25 -44.5),-44.5,-75.25\nPOINT (5.01 1.5),1.5,5.01",
        "WKT,lat,lon\nPOINT (480000 5070000),-44.5,-75.25\nPOINT (720000 160000),1.5,5.01",
        "X,Y,WKT\n-75.25,-44.5,POINT (-75.25 -44.5)\n5.01,1.5,POINT (5.01 1.5)",
        "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n-44,30,0,-75,15,0\n1,30,0,5,0,36",
        "lon_d,lat_d,lon_m,lat_m\n-75,-44,15,30\n5,1,0.6,30",
        "Lat,Min,Sec,N/S,Long,Mins,Secs,E/W\n44,30,0,S,75,15,0,W\n1,30,0,N,5,0,36,E",
        '"LATD", "LATM", "NS", "LOND", "LONM", "EW"\n44, 30, "S", 75, 15, "W"\n1, 30, N, 5, .6, E',
        "a,b,c,d,e,f\n44,30,S,75,15,W\n1,30,N,5,0.6,E",
        "NS,Latitude,EW,Longitude\nSouth,44.5,West,75.25\nNorth,1.5,East,5.01",
        "lat,lon,minutes,side\n-44.5,-75.25,30,W\n1.5,5.01,10,W",
    ],
)
def test_degrees_are_found_however_they_are_written(read, content):
    problem = read(content)
    assert problem.metric == "haversine"
    assert problem.points == pytest.approx(np.array(DEGREES))


@pytest.mark.parametrize(
    "content",
    [
        "shape,people,area\nPOINT (1200 20),8,20\nPOINT (3 4.5),3,7",
        'position,people,area\n"(1200, 20)",8,20\n"(3, 4.5)",3,7',
        "Mid X,Mid Y,turn,pins\n1200mil,20mil,90,14\n3 mil,4.5 mil,0,8",
        "x,y\n1200mm,2cm\n3000um,0.45cm",
        "x_um,y_mm\n1200,0.02\n3,0.0045",
        "Xum,Ymm\n1200,0.02\n3,0.0045",
        "pos,a,b\n\"{'x': 1200, 'y': 20}\",7,2\n\"{'x': 3, 'y': 4.5}\",5,4",
        "cell_x,cell_y,z_score\n1200,20,0.3\n3,4.5,-1.2",
        "PosX,PosY,RotZ\n1200,20,90\n3,4.5,0",
        "x,y,Z (deg)\n1200,20,90\n3,4.5,0",
        'x,y,open\n1200,20,"9, 17"\n3,4.5,"8, 12"',
        "V1,V2\n1200,20\n3,4.5",
    ],
)
def test_plane_coordinates_are_found_among_other_numbers(read, content):
    problem = read(content)
    assert problem.metric == "euclidean"
    assert problem.points == pytest.approx(np.array(PLANE))


def test_a_third_axis_is_named_like_the_others_and_converted_to_their_unit(read):
    content = "Stage X [µm],Stage Y [µm],Stage Z [nm],Rotation Z\n1,2,3000,90\n4,5,6000,0"
    assert read(content).points.tolist() == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize("header", ["lat (rad),lon (rad)", "lat_rad,lon_radians"])
def test_radians_are_converted_to_degrees(read, header):
    (point,) = read(f"{header}\n0.5,-1").points.tolist()
    assert point == pytest.approx([28.64789, -57.29578])


@pytest.mark.parametrize("header", ["u,v", "i,j"])
def test_two_letters_without_a_cost_are_coordinates(read, header):
    assert read(f"{header}\n1,2\n3,4").points.tolist() == [[1, 2], [3, 4]]
    with pytest.raises(ValueError, match="list of pairs"):
        read(f"{header},cost\n1,2,5\n3,4,6")


def test_a_stated_system_or_metric_outweighs_the_range_of_degrees(read):
    assert read("g\nSRID=3857;POINT (5 52)\nSRID=3857;POINT (6 53)").metric == "euclidean"
    assert read("g\nPOINT (5 52)", metric="manhattan").points.tolist() == [[5, 52]]
    assert read('location\n"52.5, 5"', metric="haversine").points.tolist() == [[52.5, 5]]


@pytest.mark.parametrize("header", [",0,1,2,3", "name,dim_1,dim_2,dim_3,dim_4"])
def test_numbered_columns_are_vectors_only_if_a_metric_is_named(read, header):
    content = f"{header}\n7,1.5,2,3,4\n9,5,6,7,8.5"
    assert read(content, metric="cosine").points.tolist() == [[1.5, 2, 3, 4], [5, 6, 7, 8.5]]
    with pytest.raises(ValueError, match="columns could be coordinates"):
        read(content)


def test_columns_picks_one_of_two_geometries_or_a_split_angle(read):
    content = "start,stop\nPOINT (1 2),POINT (3 4)"
    assert read(content, columns=["stop"]).points.tolist() == [[4, 3]]
    content = "latd,latm,lond,lonm,x,y\n44,30,75,15,0,0"
    assert read(content, columns=["lond", "latd"]).points.tolist() == [[44.5, 75.25]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('location,a,b\n"52.1, 5.1",8,20', "degrees or plane coordinates.*--metric"),
        ('stop,a,b\n"52.1, 5.1",8,20', "'stop' holds pairs of numbers.*--columns"),
        ("a,b\nPOINT (1 2),POINT (3 4)", "'a' and 'b' each hold points.*--columns"),
        ("g,lat,lon\nPOINT (5 52),50,5", "'lat' and 'lon' hold other places than 'g'"),
        ('g,a,b\n"POLYGON ((0 0, 1 1, 1 0, 0 0))",7,2', "'g' holds lines or areas"),
        ('g\nPOINT (1 2)\nPOINT (2 2)\n"LINESTRING (1 2, 3 4)"', "is not a single point"),
        ('link,a,b\n"maps?q=52.16,5.10",7,2', "text in 'link' seems to hold the coordinates"),
        ('home,a,b\n"1 Main St\n(52.16, 5.10)",7,2', "text in 'home' seems to hold"),
        ("geohash,people,area\nu4pruy,7,2", "'geohash' is named for coordinates"),
        ("Mid X,Mid Y,turn,pins\n12pt,3pt,90,14", "'Mid X' is named for coordinates"),
        ("X (px),Y (px),Z (um)\n1,2,3", "axes differ in kind.*--columns"),
        ("x,y\n1mm,2mm\n3mil,4mm\n5,6mm", "a number has no unit"),
        ("latd,latm,lond,lonm\n44,30,75,61", "minutes and seconds must be 0 to 60"),
        ("latd,latm,lond,lonm\n44,30 min,75,15", "'30 min' is not"),
        ("latd,latm,lats,lond,lonm,lons\n44,30,2 sec,75,15,3 sec", "'2 sec' is not"),
        ("lat,NS,lon,EW\n44,N,7,W\n45,S,5,O", "must be E or W"),
        ("latd,latm,lond,lonm\n44,30,75,15\n45,S,7,5", "'S' is not"),
        ("lat,NS,lon,EW\n-44,N,75,W", "contradicts its hemisphere"),
        ("src,dst,toll\n1,2,5\n2,3,6\n3,1,7", "'src' and 'dst' look like a list of pairs"),
        ("a,b,km,hours\nOslo,Rome,9,8\nOslo,Bern,4,5\nRome,Bern,3,4", "pairs.*--metric matrix"),
    ],
)
def test_a_table_that_points_two_ways_is_refused(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("town,people,area\na,1200,20\nb,3,4.5", "took 'people' and 'area'.*--columns"),
        ("Stage X,Stage Y,Focus Z\n1200,20,1\n3,4.5,7", "left out 'Focus Z'.*--columns"),
        ("x,y,Z value\n1200,20,1\n3,4.5,7", "left out 'Z value'.*--columns"),
        ("X (mm),Y\n1200,20\n3,4.5", "took all axes to be in mm"),
    ],
)
def test_the_only_reading_is_warned_of_if_the_names_do_not_bear_it_out(read, content, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read(content).points.tolist() == PLANE
