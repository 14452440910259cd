import json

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
