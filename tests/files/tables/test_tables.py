"""Tables read the same however they were saved, and a faulty one is refused by line."""

import csv
import gzip
import io
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tspdpr

TOWNS = 'name,lat,lon\nZürich,47.37,8.54\nSão Paulo,-23.55,-46.63\n"Washington, DC",38.9,-77.03\n'
NAMES = ("Zürich", "São Paulo", "Washington, DC")
DEGREES = [[47.37, 8.54], [-23.55, -46.63], [38.9, -77.03]]
POINTS = [[1250.5, 20], [-3, 4400], [17, 0.25]]


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return tspdpr.read(io.BytesIO(data), **options)


def resaved(delimiter, decimal=".", quoting=csv.QUOTE_MINIMAL):
    file = io.StringIO()
    rows = [[cell.replace(".", decimal) for cell in row] for row in csv.reader(io.StringIO(TOWNS))]
    csv.writer(file, delimiter=delimiter, quoting=quoting).writerows(rows)
    return file.getvalue()


SAVED_TOWNS = {
    **{name: TOWNS.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "clean": TOWNS,
    "gzip": gzip.compress(TOWNS.encode()),
    "carriage returns": TOWNS.replace("\n", "\r"),
    "tabs": resaved("\t"),
    "semicolons and decimal commas": resaved(";", ","),
    "quoted decimal commas": resaved(",", ","),
    "all quoted": resaved(",", quoting=csv.QUOTE_ALL),
    "declared delimiter": "sep=;\n" + resaved(";"),
    "title": "Our offices,,\n\n" + TOWNS,
    "count": "3\n" + TOWNS,
    "blank rows": TOWNS.replace("\nS", "\n\n,,\nS") + ",,\n,,\n",
    "remarks": "# by hand\n" + TOWNS.replace("\nS", "\n# south\nS"),
    "capitals": TOWNS.replace("name,lat,lon", "Name, LATITUDE (deg), Long."),
    "run-together names": TOWNS.replace("lat,lon", "GPSLatitude,GPSLongitude"),
    "typographic minus": TOWNS.replace("-", "\u2212"),
    "compass points": TOWNS.replace("-23.55", "23.55° S").replace("-77.03", "77.03W"),
    "other order and extra columns": "country,lon,size,town,lat\nX,8.54,1,Zürich,47.37\n"
    'X,-46.63,7,São Paulo,-23.55\nX,-77.03,2,"Washington, DC",38.9',
}


@pytest.mark.parametrize("form", SAVED_TOWNS)
def test_named_places_read_the_same_in_every_form(form):
    problem = read(SAVED_TOWNS[form])
    assert (problem.points.tolist(), problem.labels) == (DEGREES, NAMES)
    assert problem.metric == "haversine"


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("1250.5 20\n  -3\t4400\n17 .25", None),
        ("1250,5 20\n-3 4400\n17 0,25", None),
        ("1.2505e3,20\n-3,4400\n17,0.25\nEOF\n", None),
        ("3\n1250.5 20 # depot\n-3 4400\n17 0.25", None),
        ("Route 66\n1250.5 20\n-3 4400\n17 0.25", None),
        ("Y;X\n20;1.250,5\n4.400;-3\n0,25;17", None),
        ("x,y,state\n1250.5,20,ok\n-3,4400,ok\n17,0.25,ok", None),
        ("|x|y|\n|---|---|\n|1250.5|20|\n|-3|4400|\n|17|0.25|", None),
        ("1, 1250.5, 20\n2, -3, 4400\n3, 17, 0.25", ("1", "2", "3")),
        ("1 1250.5 20\n2 -3 4400\n3 17 0.25", ("1", "2", "3")),
        (",0,1\n0,1250.5,20\n1,-3,4400\n2,17,0.25", ("0", "1", "2")),
        ('"x" "y"\n"1" 1250.5 20\n"2" -3 4400\n"3" 17 0.25', ("1", "2", "3")),
        ("New York 1250.5 20\nOslo -3 4400\nLa Paz 17 0.25", ("New York", "Oslo", "La Paz")),
        ("Ref,Mid X,Mid Y\nA,1250.5mm,20mm\nB,-3mm,4400mm\nC,17mm,.25mm", ("A", "B", "C")),
        ("# Ref Val PosX PosY\nA 1n 1250.5 20\nB 2k -3 4400\nC 1u 17 .25\n## End", ("A", "B", "C")),
        ('id,x,y\n"a\nb",1250.5,20\n#2,-3,4400\n5" nail,17,0.25', ("a\nb", "#2", '5" nail')),
    ],
)
def test_planar_points_read_the_same_in_every_form(content, labels):
    problem = read(content)
    assert (problem.points.tolist(), problem.labels) == (POINTS, labels)
    assert problem.metric == "euclidean"


def test_a_comma_and_a_space_after_whole_numbers_is_no_decimal_mark():
    assert read("id, x, y\n1, 5, 6\n2, 7, 8").labels == ("1", "2")


def test_degrees_minutes_and_seconds_are_converted():
    problem = read("lat,lon\n10°30'36\"S,0° 45\u2032 E\n-0°30',5°")
    assert problem.points == pytest.approx(np.array([[-10.51, 0.75], [-0.5, 5]]))


def test_a_z_column_makes_three_dimensions():
    assert read("z,x,y\n3,1,2\n6,4,5").points.tolist() == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("x,y\nmm,mm\n1250,20\n3,4", "line 2: left out a row of units"),
        ("id,x,y\na,1250,20\nb,3,4\nTotal,1253,24", "line 4: left out a row of totals"),
        ("x y\n1250 20\n# 8 9\n3 4", "line 3: left out a row that starts with #"),
        ("A,,\nB,1250,20\nC,3,4", "line 1: took 'A' for a title"),
        ("Plan 7 of 9\nx y\n1250 20\n3 4", "line 1: took 'Plan 7 of 9' for a title"),
        ("x;y\n1.250;20\n3;4", "line 2: read 1.250 as 1250.0"),
        ('x,y\n"1,250",20\n3,4', "line 2: read 1,250 as 1250.0"),
        ("id,x,y\né,1250,20\nb,3,4".encode("cp1252"), "not UTF-8; if 'é' looks wrong"),
    ],
)
def test_whatever_is_left_out_or_guessed_is_warned_of(content, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read(content).points.tolist() == [[1250, 20], [3, 4]]


def test_a_part_without_a_value_keeps_its_place():
    content = "J1 1.5 2.5 90  0603\nR1 3.5 4.5 0 10k 0603\nR2 5.5 6.5 0 1k 0402"
    assert read(content, columns=[1, 2]).points.tolist() == [[1.5, 2.5], [3.5, 4.5], [5.5, 6.5]]


def test_short_rows_under_a_header_of_tabs_keep_their_blanks():
    content = "id\tx\ty\tnote\n1\t2\t3\n\t4\t5\t6\n7\t8\t9"
    assert read(content).points.tolist() == [[2, 3], [4, 5], [8, 9]]


def test_minutes_and_seconds_may_keep_their_marks():
    content = "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\n44°,30',0\",N,75°,15',0\",W"
    assert read(content).points.tolist() == [[44.5, -75.25]]


@pytest.mark.parametrize("header", ["Latitude,,Longitude,", "lat,minutos,lon,minutos"])
def test_minutes_under_an_unknown_name_are_not_silently_left_out(header):
    with pytest.warns(UserWarning, match="whole degrees alone"):
        read(header + "\n44,30,75,15\n45,1,73,2")


def test_a_place_called_total_is_kept():
    assert read("id,x,y\na,1,2\nb,3,4\nTotal,9,9").labels == ("a", "b", "Total")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("x,y\n", "no rows"),
        ("x,y\n1,2\n3,NaN", "line 3: 'NaN' is not a finite number"),
        ("x,y\n1,2\n3,1e999", "line 3: '1e999' is not a finite number"),
        ("1O.5 2\n3 4\n5 6", "line 1: '1O.5'"),
        ("id,x,y\na,1,2\nb,,\nc,3,4", "line 3: a number is missing"),
        ("x,y\n1,2\n3,4,5\n6,7", "line 3: expected 2 cells, found 3"),
        ('id,x,y\n"a,1,2\nb,3,4\nc",5,6', "line 2: a quote is left open"),
        ("7\n1 2\n3 4", "line 1: the count is 7, but 2 rows follow"),
        ("x;y\n1,5;2\n3.5;4", "line 3: '3.5' has a different decimal mark"),
        ('x,y\n"1,251","2,125"', "line 2: '1,251' is ambiguous.*--decimal"),
        ("5,2,3\n4,5,6", "3 columns could be coordinates.*--columns"),
        ("x,y,lat,lon\n1,2,3,4", "both x/y and lat/lon.*--columns"),
        ("from_x,from_y,to_x,to_y\n1,2,3,4", "several columns could be x.*--columns"),
        ("lat,lon\n100,1", "latitude 100"),
        (b"PK\x03\x04\x14\x00", "Excel workbook"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_a_faulty_or_ambiguous_table_is_refused_with_the_cause(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_options_settle_what_is_ambiguous():
    assert read("5,2,3\n4,5,6", columns=[2, 0]).points.tolist() == [[3, 5], [6, 4]]
    assert read("a,b,c\n5,2,3", columns=["B", "c"], label="a").labels == ("5",)
    assert read("x,y,lat,lon\n1,2,3,4", metric="haversine").points.tolist() == [[3, 4]]
    assert read('x,y\n"1,251",2', decimal=".").points.tolist() == [[1251, 2]]
    assert read('x,y\n"1,251",2', decimal=",").points.tolist() == [[1.251, 2]]
    assert read("id,x,y\nЯ,1,2".encode("cp1251"), encoding="cp1251").labels == ("Я",)


@pytest.mark.parametrize("encoding", ["klingon", "hex", "idna"])
def test_an_encoding_that_is_not_for_text_files_is_refused(encoding):
    with pytest.raises(ValueError, match="unknown encoding"):
        read("1,2", encoding=encoding)


def test_a_fault_far_below_the_top_is_found():
    with pytest.raises(ValueError, match="line 30001: 'oops'"):
        read("1.5,2\n" * 30_000 + "oops,2\n")


finite = st.floats(-1e9, 1e9).map(lambda value: round(value, 7))


@given(
    st.lists(st.tuples(st.text("ab ,;\"'é1.", max_size=5), finite, finite), min_size=1, max_size=6),
    st.sampled_from(",\t"),
    st.booleans(),
)
def test_what_the_csv_module_writes_comes_back(rows, delimiter, remark):
    """A remark takes the reader off its quick path, so this holds both paths to one answer."""
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows([("name", "x", "y"), *rows])
    problem = read(file.getvalue() + "# the end\n" * remark)
    assert problem.points.tolist() == [[x, y] for _, x, y in rows]
    assert problem.labels == tuple(name.strip() for name, _, _ in rows)


def test_a_pickled_table_still_writes_its_own_rows():
    file = io.StringIO()
    tspdpr.write(file, pickle.loads(pickle.dumps(read(TOWNS))), [0, 1, 2], format="csv")
    assert file.getvalue() == TOWNS


@pytest.mark.parametrize(
    "content",
    [
        "a,b\n74.0 W,40.7 N\n10.7 E,59.9 N",
        "NY,40.7 N,74.0 W,12\nOslo,59.9 N,10.7 E,23",
        "lon1,lat1\n-74,40.7\n10.7,59.9",
        "INTPTLAT,INTPTLONG\n40.7,-74\n59.9,10.7",
    ],
)
def test_compass_letters_and_parts_of_names_tell_latitude_from_longitude(content):
    problem = read(content)
    assert (problem.metric, problem.points.tolist()) == ("haversine", [[40.7, -74], [59.9, 10.7]])


def test_a_line_of_parameters_is_not_silently_taken_for_a_point():
    with pytest.warns(UserWarning, match="line 1: read a short first line as a point"):
        read("25,200,1\n0,40,50,0,9\n1,45,68,10,7\n2,45,70,20,8", columns=[1, 2])


def test_totals_are_known_in_axes_of_different_units():
    with pytest.warns(UserWarning, match="left out a row of totals"):
        assert len(read("id,x_mm,y_um\na,1,2000\nb,3,4000\nTotal,4,6000")) == 2


def test_a_first_row_of_placeholders_is_not_silently_taken_for_the_header():
    with pytest.warns(UserWarning, match="line 1: took 'TBD' for a column's name"):
        read("A,TBD,TBD\nB,1.5,2\nC,3,4")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("A 1250.5 20 0 1 k R06\nB -3 4400 90 10k R06\nC 17 .25 0 red LED", {"columns": [1, 2]}),
        ("A 1250.5 20 the big depot\nB -3 4400\nC 17 .25", {}),
        ("name\tfloor\tx\ty\nA\t\t1250.5\t20\nB\t2\t-3\t4400\nC\t\t17\t.25", {}),
        ("name\tx\ty\nA\t\t1250.5\t20\nB\t-3\t4400\nC\t\t17\t.25", {}),
        (
            "### Positions of 3 May 2024 ###\n## Unit = mm\n# Ref Val Package PosX PosY Rot\n"
            "A 100 nF C_0603 1250.5 20.0 90.0\nB 100 R_0603 -3.0 4400.0 0.0\n"
            "C 1k R_0603 17.0 0.25 0.0\n## End",
            {},
        ),
        (
            "CUST NO. XCOORD. YCOORD. READY TIME DUE DATE\n"
            "A 1250.5 20 0 9\nB -3 4400 1 9\nC 17 .25 2 9",
            {},
        ),
        ('Ref X Y Note\nA 1250.5 20 "1 k"\nB -3 4400 ""\nC 17 .25 c', {}),
        ('name,x,y,note\nA,1250.5,20,"12 Main St\n3, 4\n5 6"\nB,-3,4400,\nC,17,.25,"a\n""b"""', {}),
        (f'name,note,x,y\nA,"{"w" * 200_000}\n",1250.5,20\nB,,-3,4400\nC,,17,.25', {}),
    ],
    ids=lambda value: str(value)[:20],
)
def test_no_row_is_lost_to_the_text_in_it(content, options):
    problem = read(content, **options)
    assert (problem.points.tolist(), problem.labels) == (POINTS, ("A", "B", "C"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,2\n3,4\nx,y\n5,6", "line 1: there are rows above the header"),
        ("Site code lon lat\nA 5.5 52.5", "line 1: the header has 4 words.*--columns"),
        ('a,1,2,"open\nb,3,4,z', "line 1: a quote is left open"),
        ("a 1 2 7\nb 3 4\nc 5 6", "line 1: expected 3 cells, found 4"),
    ],
)
def test_rows_that_cannot_be_placed_are_refused_and_not_skipped(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)
