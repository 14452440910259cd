import json
from pathlib import Path

import pytest

POINTS = [
    '<{0} lat="46.5" lon="7.25"><name>Bäch &amp; Co</name>'
    '<extensions><x:a n=">"/></extensions></{0}>',
    "<{0} lon='-8' lat=' 47.0 '/>",
    '<{0} lat="48" lon="9">\r\n <name><![CDATA[<b>]]></name><link><name>no</name></link></{0} >',
]
TRACK = '<trk><trkseg><trkpt lat="1" lon="1"/></trkseg></trk>'


def gpx(body, encoding="UTF-8"):
    return (
        f'<?xml version="1.0" encoding="{encoding}"?>\r\n<!-- <wpt> -->\n<gpx version="1.1" '
        f'xmlns="http://www.topografix.com/GPX/1/1" xmlns:x="urn:x">{body}</gpx>\n'
    )


def points(tag, order=(0, 1, 2)):
    return "\n  ".join(POINTS[row].format(tag) for row in order)


def test_the_reported_file_is_solved_and_comes_back_with_its_own_lines(solve):
    record = json.loads(solve("waypoints.gpx", "--json", "-o", "sorted.gpx"))
    assert (len(record["order"]), record["length"]) == (6, pytest.approx(64.802684))
    before, after = (Path(name).read_text().split("\n") for name in ("waypoints.gpx", "sorted.gpx"))
    assert after == [*before[:2], *(before[2 + row] for row in record["order"]), *before[8:]]


@pytest.mark.parametrize("encoding", ["UTF-8", "utf-8-sig", "UTF-16", "ISO-8859-1", "cp437"])
@pytest.mark.parametrize(
    ("tag", "around"), [("wpt", "{}" + TRACK), ("rtept", "<rte><name>r</name>{}</rte>")]
)
def test_waypoints_or_a_route_move_and_nothing_else(read, written, encoding, tag, around):
    def saved(order):
        return gpx(around.format(points(tag, order)), encoding).encode(encoding)

    problem = read(saved([0, 1, 2]))
    assert problem.points.tolist() == [[46.5, 7.25], [47, -8], [48, 9]]
    assert (problem.metric, problem.labels) == ("haversine", ("Bäch & Co", "", "<b>"))
    assert written(problem, [2, 0, 1], "gpx") == saved([2, 0, 1])


def test_waypoints_come_before_a_route_with_a_warning(read):
    with pytest.warns(UserWarning, match="the routes stay as they are"):
        problem = read("\n" + gpx(f"{points('wpt', [0, 1])}<rte>{points('rtept')}</rte>"))
    assert len(problem) == 2


def test_another_field_can_be_the_label(read):
    content = gpx('<wpt lat="1" lon="2"><name>a</name><desc>b</desc></wpt>')
    assert read(content, label="desc").labels == ("b",)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gpx(TRACK), "only a track"),
        (gpx(f"<rte>{points('rtept')}</rte>" * 2), "2 routes"),
        (gpx(""), "no waypoints"),
        (gpx('<wpt lat="1"/>'), "line 3: the point has no lon"),
        (gpx('<wpt lat="1,5" lon="2"/>'), "lat is '1,5'"),
        (gpx('<wpt lat="91" lon="2"/>'), "latitude 91"),
        (gpx(points("wpt"))[:-9], "not valid XML"),
        (gpx("<a>" * 200), "nested more than 100"),
        ('<!DOCTYPE gpx [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><gpx>&b;</gpx>', "entities"),
        ('<!DOCTYPE gpx [<!ENTITY a SYSTEM "holes.drl">]><gpx>&a;</gpx>', "entities"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_fault_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)
