import gzip
import io
import json
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import gpxpy
import networkx
import numpy as np
import osmium
import pytest

import tspdpr
from tspdpr._files.streets.read import read_streets

EXAMPLES = Path(__file__).parents[2] / "examples"
TOWN, DELIVERIES = EXAMPLES / "town.osm", EXAMPLES / "deliveries.csv"
METRES = 111.195  # in a thousandth of a degree


def extract(tags, refs=(1, 2), node_tags=None):
    """Three nodes northwards from the equator, and one way."""

    def listed(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in (tags or {}).items())

    way = "".join(f'<nd ref="{ref}"/>' for ref in refs) + listed({"highway": "residential"} | tags)
    nodes = "".join(
        f'<node id="{id}" lat="0.00{at}" lon="0">{listed(node_tags) if id == -3 else ""}</node>'
        for at, id in enumerate([1, 2, -3])
    )
    return io.BytesIO(f'<osm version="0.6"><way id="1">{way}</way>{nodes}</osm>'.encode())


def edges_of(graph):
    pairs = zip(graph.tails(), graph.heads, graph.weights, strict=True)
    return {(graph.nodes[tail], graph.nodes[head]): seconds for tail, head, seconds in pairs}


@pytest.mark.parametrize(
    ("tags", "edges", "km_h"),
    [
        ({}, [(1, 2), (2, 1)], 30),
        ({"oneway": "yes", "maxspeed": "50"}, [(1, 2)], 50),
        ({"oneway": "-1", "maxspeed": "20 mph"}, [(2, 1)], 32.187),
        ({"junction": "roundabout", "maxspeed": "AT:urban"}, [(1, 2)], 30),
        ({"highway": "motorway", "maxspeed": "0"}, [(1, 2)], 100),
        ({"highway": "motorway", "oneway": "no"}, [(1, 2), (2, 1)], 100),
        ({"access": "no", "motorcar": "delivery"}, [(1, 2), (2, 1)], 30),
    ],
)
def test_tags_give_the_direction_and_the_speed(tags, edges, km_h):
    expected = dict.fromkeys(edges, 3.6 * METRES / km_h)
    assert edges_of(read_streets(extract(tags))) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "steps"},
        {"access": "private"},
        {"motor_vehicle": "no"},
        {"oneway": "reversible"},
    ],
)
def test_a_road_that_cars_may_not_use_is_left_out(tags):
    with pytest.raises(ValueError, match="no drivable roads"):
        read_streets(extract(tags))


def test_a_road_is_broken_at_a_clipped_node_and_at_a_bollard():
    one_way = {"oneway": "yes"}
    assert list(edges_of(read_streets(extract(one_way, (1, 99, 2, -3))))) == [(2, -3)]
    blocked = extract(one_way, (1, 2, -3), {"barrier": "bollard"})
    assert list(edges_of(read_streets(blocked))) == [(1, 2)]


def test_pbf_gives_the_same_graph_as_xml():
    with osmium.SimpleWriter("town.osm.pbf") as writer:
        for each in osmium.FileProcessor(TOWN):
            writer.add(each)
    assert edges_of(read_streets("town.osm.pbf")) == edges_of(read_streets(TOWN))


def check_track(gpx, xml):
    """Check each step of the track against a plain reading of the map."""
    root = ElementTree.fromstring(xml)
    at = {n.get("id"): (float(n.get("lat")), float(n.get("lon"))) for n in root.iter("node")}
    allowed = set()
    for way in root.iter("way"):
        tags = {tag.get("k"): tag.get("v") for tag in way.iter("tag")}
        steps = list(pairwise(at.get(node.get("ref")) for node in way.iter("nd")))
        if tags.get("highway") not in (None, "footway", "steps", "pedestrian", "path"):
            one_way = tags.get("oneway", "yes" if tags.get("junction") == "roundabout" else "no")
            allowed.update(steps if one_way != "-1" else ())
            allowed.update(step[::-1] for step in steps if one_way in ("no", "-1"))
    track = [(each.latitude, each.longitude) for each in gpx.tracks[0].segments[0].points]
    assert track[0] == track[-1]
    assert set(pairwise(track)) <= allowed
    return np.array(track)


def test_one_command_makes_a_track_that_keeps_to_the_streets(solve):
    printed = solve(DELIVERIES, "--streets", TOWN, "--start", "Depot", "-o", "round.gpx")
    assert "seconds of driving" in printed
    gpx = gpxpy.parse(Path("round.gpx").read_text())
    track, passed = check_track(gpx, TOWN.read_bytes()), 0
    assert len(gpx.waypoints) == 12
    for stop in gpx.routes[0].points:
        is_near = np.abs(track[passed:] - (stop.latitude, stop.longitude)).max(axis=1) < 4e-4
        assert is_near.any()
        passed += is_near.argmax()


@pytest.mark.parametrize("town", ["monaco", "krems"])
def test_a_real_extract(town, tsplib, solve):
    path = tsplib.parent / "streets" / f"{town}.osm.gz"
    if not path.exists():
        pytest.skip("no extracts beside TSPLIB")
    places = read_streets(path).positions[::150]
    np.savetxt("stops.csv", places, delimiter=",", header="lon,lat", comments="")
    solve("stops.csv", "--streets", path, "-o", "round.gpx")
    gpx = gpxpy.parse(Path("round.gpx").read_text())
    assert len(check_track(gpx, gzip.decompress(path.read_bytes()))) > 500


def test_the_stops_own_rows_and_groups_are_kept(solve):
    rows = DELIVERIES.read_text().splitlines()
    lines = [f"{row},{'shift' if at == 0 else at % 2}" for at, row in enumerate(rows)]
    Path("stops.csv").write_text("\n".join(lines))
    solve("stops.csv", "--streets", TOWN, "--group", "shift", "-o", "round.csv")
    written = Path("round.csv").read_text().splitlines()
    assert sorted(written) == sorted(lines)
    assert "".join(line[-1] for line in written[1:]) == "111111000000"


def test_a_map_file_of_stops_gains_a_track_and_keeps_its_coordinates(solve):
    solve(DELIVERIES, "-o", "stops.gpx")
    Path("own.gpx").write_text(Path("stops.gpx").read_text().replace("tspdpr route", "another"))
    solve("own.gpx", "--streets", TOWN, "-o", "round.gpx")
    check_track(gpxpy.parse(Path("round.gpx").read_text()), TOWN.read_bytes())
    np.save("bare.npy", places := tspdpr.read(DELIVERIES).points)
    solve("bare.npy", "--metric", "haversine", "--streets", TOWN, "-o", "round.csv")
    assert sorted(tspdpr.read("round.csv").points.tolist()) == sorted(places.tolist())


def save_graphml(crs="epsg:4326"):
    """Save a graph as OSMnx does, with every attribute as text. Node 4 has no way out."""
    graph = networkx.MultiDiGraph(crs=crs)
    for node, (x, y) in {1: (0, 0), 2: (0.002, 0), 4: (0.0021, 0)}.items():
        graph.add_node(node, x=str(x), y=str(y))
    curve = "LINESTRING (0 0, 0.001 0.001, 0.002 0)"
    graph.add_edge(1, 2, highway="residential", travel_time="7.5", geometry=curve)
    graph.add_edge(1, 2, highway="['residential', 'steps']", travel_time="1")
    graph.add_edge(2, 1, highway="primary", maxspeed="['30', '42']", length="200")
    graph.add_edge(2, 4, highway="primary", length="10")
    networkx.write_graphml(graph, "town.graphml")
    Path("stops.csv").write_text("name,lat,lon\na,0,0\nb,0,0.0021\n")


def test_graphml(solve):
    save_graphml()
    printed = solve("stops.csv", "--streets", "town.graphml", "-o", "a.geojson", "--json")
    assert json.loads(printed)["length"] == pytest.approx(7.5 + 20)
    line = json.loads(Path("a.geojson").read_text())["features"][-1]["geometry"]["coordinates"]
    assert line == [[0, 0], [0.001, 0.001], [0.002, 0], [0, 0]]
    save_graphml("EPSG:32632")
    assert "before projecting" in solve("stops.csv", "--streets", "town.graphml", status=1)


@pytest.mark.parametrize(
    ("stops", "status", "message"),
    [
        ("name,lat,lon\nin,54.5,3\nout,54.49,3", 0, "stops instead: 'out' (1,112 m)\n"),
        ("name,lon,lat\nin,54.5,3\nout,54.49,3", 1, "not swapped"),
        ("x,y\n1,2\n3,4", 1, "need stops with latitudes and longitudes"),
    ],
)
def test_stops_that_are_not_on_the_map(stops, status, message, solve):
    Path("stops.csv").write_text(stops)
    assert message in solve("stops.csv", "--streets", TOWN, status=status)


@pytest.mark.parametrize(
    "content",
    [
        TOWN.read_text()[:900],
        '<graphml ><graph><node id="',
        "a,b",
        TOWN.read_text().replace(".", ","),
    ],
    ids=["cut", "graphml", "table", "commas"],
)
def test_a_damaged_map_is_refused(content, solve):
    Path("map").write_text(content)
    assert "error: map: " in solve(DELIVERIES, "--streets", "map", status=1)
