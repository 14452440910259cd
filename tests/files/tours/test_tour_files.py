"""Tours are written whole or not at all, and read back."""

import errno
import io
import os
from pathlib import Path

import pytest

import tspdpr

STORED = Path(__file__).parents[1] / "stored"
BOX = tspdpr.Problem([(0, 0), (4, 3), (4, 0), (0, 3)], name="box", labels="abcd")
PATH = tspdpr.Tour([3, 0, 2, 1], 10, "multilevel+point+lk", 2, False, 7, "kicks")


def rewritten(content, order, format="csv"):
    file = io.BytesIO()
    tspdpr.write(file, tspdpr.read(io.BytesIO(content)), order, format=format)
    return file.getvalue()


def test_files_of_format_version_1_still_open():
    assert tspdpr.read_tour(STORED / "version1.json", BOX) == PATH
    tour = tspdpr.read_tour(STORED / "version1.tour", BOX)
    assert (tour.order.tolist(), tour.length, tour.closed) == ([3, 0, 2, 1], 10, False)


@pytest.mark.parametrize("name", ["version1.json", "version1.tour"])
def test_what_is_written_is_still_version_1(tmp_path, name):
    tspdpr.write(tmp_path / name, BOX, PATH)
    assert (tmp_path / name).read_text() == (STORED / name).read_text()


def test_a_gzipped_tour_comes_back(tmp_path):
    tspdpr.write(tmp_path / "box.json.gz", BOX, PATH)
    assert (tmp_path / "box.json.gz").read_bytes().startswith(b"\x1f\x8b")
    assert tspdpr.read_tour(tmp_path / "box.json.gz", BOX) == PATH


@pytest.mark.parametrize(
    "content",
    [
        "TOUR_SECTION\n1 3\n2 4 -1\n-1\nEOF",
        "1 3 2 4",
        "0, 2, 1, 3",
        "0 2 1 3 0",
        "4\n0 2 1 3",
        "[0, 2, 1, 3]",
        '{"order": [0.0, 2.0, 1.0, 3.0], "length": 1, "later": "ignored"}',
    ],
)
def test_other_tools_tours_read_and_are_measured_afresh(content):
    tour = tspdpr.read_tour(io.StringIO(content), BOX)
    assert (tour.order.tolist(), tour.length) == ([0, 2, 1, 3], 14)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\n3\n3\n4", "line 3: node 3 appears twice"),
        ("1\n3\n9\n4", "line 3: node 9 is not one of 1 to 4"),
        ("1 2 3", "has 3 nodes, but the problem has 4"),
        ("TOUR_SECTION\n1 2 3 4 -1\n4 3 2 1 -1", "line 3: a second tour"),
        ("id,x,y\n1,0,0", "expected a TSPLIB tour"),
        ('{"order": [0, 1, 2, 2]}', "not a permutation"),
        ('{"order": [0, 1.5, 2, 3]}', "list of row numbers"),
        ('{"version": 2, "order": []}', "version is 2"),
        ('{\n"order": [0,', "line 2: not valid JSON"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_a_faulty_tour_is_refused_with_the_cause(content, message):
    with pytest.raises(ValueError, match=message):
        tspdpr.read_tour(io.StringIO(content), BOX)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_own_rows_keep_their_columns_spelling_and_encoding(encoding):
    content = "Plan\nid;x;y;note\n007;1,50;2;é\n008;-3;4;\n".encode(encoding)
    expected = "id;x;y;note\n008;-3;4;\n007;1,50;2;é\n".encode(encoding)
    assert rewritten(content, [1, 0]) == expected


def test_the_format_decides_the_delimiter():
    assert rewritten(b"La Paz 1 2\nOslo 3 4", [1, 0]) == b"Oslo,3,4\nLa Paz,1,2\n"
    assert rewritten(b"1,2\n3,4", [1, 0], "tsv") == b"3\t4\n1\t2\n"


def test_a_spreadsheet_runs_none_of_the_users_text():
    written = rewritten(b"=id,x,y\n=1+1,-1,+2\n@A1,3,4\n-1+A1,5,6", [0, 1, 2])
    assert written == b"'=id,x,y\n'=1+1,-1,+2\n'@A1,3,4\n'-1+A1,5,6\n"


def test_a_minus_sign_alone_is_enough_to_make_a_formula():
    assert rewritten(b"id,x,y\n-1-A1,-1,2\nb-c,3,4", [1, 0]) == b"id,x,y\nb-c,3,4\n'-1-A1,-1,2\n"


def test_blank_rows_and_remarks_do_not_shift_the_rows_written():
    assert rewritten(b"x,y\n1,2\n\n# far\n3,4\n,\n", [1, 0]) == b"x,y\n3,4\n1,2\n"


def test_a_label_cannot_start_a_row_of_its_own():
    problem, file = tspdpr.Problem([(1, 2)], labels=["a\r=1+1"]), io.StringIO()
    tspdpr.write(file, problem, [0], format="csv")
    assert file.getvalue() == 'id,x,y\n"a\r=1+1",1,2\n'


def test_a_name_cannot_add_lines_to_a_tour_file():
    problem, file = tspdpr.Problem(BOX.points, name="a\nEOF"), io.StringIO()
    tspdpr.write(file, problem, [0, 2, 1, 3], format="tour")
    assert tspdpr.read_tour(io.StringIO(file.getvalue()), problem).length == 14


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "box.tour"
    path.write_text("old")
    before = sorted(os.listdir(tmp_path))
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match=r"No space left.*box\.tour"):
        tspdpr.write(path, BOX, PATH)
    assert (path.read_text(), sorted(os.listdir(tmp_path))) == ("old", before)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX links and permissions")
def test_replacing_a_file_keeps_its_links_and_permissions(tmp_path):
    target, link = tmp_path / "real.json", tmp_path / "link.json"
    target.touch(0o600)
    link.symlink_to(target)
    tspdpr.write(link, BOX, PATH)
    assert tspdpr.read_tour(target, BOX) == PATH
    assert (link.is_symlink(), target.stat().st_mode & 0o777) == (True, 0o600)


def test_a_wrong_tour_or_extension_writes_nothing(tmp_path):
    with pytest.raises(ValueError, match="not a permutation"):
        tspdpr.write(tmp_path / "a.tour", BOX, [0, 0, 1, 2])
    with pytest.raises(ValueError, match=r"must end in one of \.tour"):
        tspdpr.write(tmp_path / "a.docx", BOX, PATH)
    assert not list(tmp_path.glob("a.*"))


def test_a_json_tour_follows_its_labels_to_reordered_rows():
    reordered = tspdpr.Problem(BOX.points[::-1], labels="dcba")
    tour = tspdpr.read_tour(STORED / "version1.json", reordered)
    assert (tour.order.tolist(), tour.length) == ([0, 3, 1, 2], PATH.length)
    with pytest.warns(UserWarning, match="labels are not the problem's"):
        tspdpr.read_tour(STORED / "version1.json", tspdpr.Problem(BOX.points, labels="wxyz"))


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs /dev/fd")
def test_a_stream_redirected_to_a_file_is_added_to_and_not_replaced(tmp_path):
    log = tmp_path / "log"
    log.write_text("before\n")
    with log.open("a") as stream:
        tspdpr.write(f"/dev/fd/{stream.fileno()}", BOX, PATH, format="csv")
        stream.write("after\n")
    assert log.read_text().splitlines() == [
        *("before", "id,x,y", "d,0,3", "a,0,0", "c,4,0", "b,4,3", "after")
    ]
