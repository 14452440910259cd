import json

import numpy as np
import pytest

TIMES = [[0, 5, 9], [5, 0, 3], [9, 3, 0]]
PLACES = [{"name": "", "location": [13.4, 52.5 + row]} for row in range(3)]


def answer(**members):
    return json.dumps({"code": "Ok", "durations": TIMES, "sources": PLACES} | members)


@pytest.mark.parametrize("flags", [[], ["--metric", "matrix"]])
def test_the_reported_table_is_solved_one_way_and_round_its_null(solve, flags):
    record = json.loads(solve("osrm_table.json", "--json", *flags))
    assert (len(record["order"]), record["length"]) == (6, 2417)


def test_a_null_is_a_missing_arc(read):
    problem = read(answer(durations=[[0, 1, None], [7, 0, 2.5], [3, 8, None]]))
    assert problem.matrix[[0, 2, 1], [2, 0, 2]].tolist() == [float("inf"), 3, 2.5]


def test_the_locations_place_the_points_in_plots(read):
    assert read(answer(destinations=PLACES)).display.tolist() == [
        [13.4, 52.5 + n] for n in range(3)
    ]


def test_columns_choose_between_durations_and_distances(read):
    content = answer(distances=[[0, 50, 90], [50, 0, 30], [90, 30, 0]])
    with pytest.warns(UserWarning, match="--columns distances"):
        assert read(content).matrix[0, 1] == 5
    assert read(content, columns=["distances"]).matrix[0, 1] == 50


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"code": "TooBig", "message": "Too many"}', "OSRM answered 'TooBig': 'Too many'"),
        (answer(durations=TIMES[:2]), "sources are not its destinations"),
        (answer(destinations=PLACES[::-1]), "sources are not its destinations"),
        (answer(durations=[[0, "5"], [5, 0]]), "row 0 of 'durations'"),
        (answer(durations=7), "list of rows"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_fault_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


SECONDS = [[0, 10, None], [30, 0, 40], [50, 60, 0]]
METRES = [[0, 1, None], [3, 0, 4], [5, 6, 0]]
STOPS = [{"lat": 50 + at, "lon": 7} for at in range(3)]


def rows_of(element):
    return [[element(i, j, SECONDS[i][j], METRES[i][j]) for j in range(3)] for i in range(3)]


def valhalla_pair(i, j, seconds, distance):
    return {"from_index": i, "to_index": j, "time": seconds, "distance": distance}


def google_element(i, j, seconds, metres):
    found = {"status": "OK", "duration": {"value": seconds}, "distance": {"value": metres}}
    return {"status": "ZERO_RESULTS"} if seconds is None else found


def google_route(i, j, seconds, metres):
    condition = "ROUTE_NOT_FOUND" if seconds is None else "ROUTE_EXISTS"
    fields = {"originIndex": i, "destinationIndex": j, "distanceMeters": metres}
    fields |= {"duration": f"{seconds or 0}s", "condition": condition}
    return {"status": {}} | {key: value for key, value in fields.items() if value}


REPLIES = {
    "graphhopper": {"distances": METRES, "times": SECONDS, "info": {}},
    "valhalla": {
        "sources_to_targets": rows_of(valhalla_pair),
        "sources": STOPS,
        "targets": STOPS,
    },
    "valhalla, concise": {"sources_to_targets": {"distances": METRES, "durations": SECONDS}},
    "google": {
        "origin_addresses": ["a", "b", "c"],
        "destination_addresses": ["a", "b", "c"],
        "rows": [{"elements": row} for row in rows_of(google_element)],
        "status": "OK",
    },
    "google routes": [each for row in rows_of(google_route) for each in row][::-1],
}


@pytest.mark.parametrize("service", REPLIES)
def test_each_service_gives_its_times_unless_distances_are_asked_for(service, read):
    with pytest.warns(UserWarning, match="took the (times|durations); for the distances"):
        timed = read(json.dumps(REPLIES[service]))
    measured = read(json.dumps(REPLIES[service]), columns=["distances"])
    for problem, table in (timed, SECONDS), (measured, METRES):
        assert np.array_equal(problem.matrix, np.nan_to_num(np.array(table, float), nan=np.inf))
    assert timed.labels == (("a", "b", "c") if service == "google" else None)


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (REPLIES["valhalla"] | {"targets": STOPS[::-1]}, "sources are not its destinations"),
        (REPLIES["google"] | {"origin_addresses": ["b", "a", "c"]}, "sources are not its dest"),
        (REPLIES["google"] | {"status": "REQUEST_DENIED"}, "Google answered 'REQUEST_DENIED'"),
        (REPLIES["google"] | {"rows": [{"elements": [{"status": "NOT_FOUND"}]}]}, "NOT_FOUND"),
        (REPLIES["google routes"][:4], "some pairs are absent"),
        ([{"originIndex": 1, "status": {"code": 3}}], "an error for 1 to 0"),
        ({"sources_to_targets": [[3]]}, "malformed"),
    ],
)
def test_a_faulty_reply_is_refused(reply, message, read):
    with pytest.raises(ValueError, match=message):
        read(json.dumps(reply), columns=["durations"])


def test_a_diagonal_that_is_not_zero_gets_a_warning(read):
    with pytest.warns(UserWarning, match="row 1 costs 7 to itself"):
        read('{"times": [[0, 1], [2, 7]]}')


def test_a_table_with_locations_can_be_written_as_a_route(read, written):
    problem = read(json.dumps(REPLIES["valhalla"]), columns=["durations"])
    assert read(written(problem, [2, 0, 1], "gpx")).points.tolist() == [[52, 7], [50, 7], [51, 7]]
