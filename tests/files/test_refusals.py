"""A known format that is not read is refused by name, and no table is taken for one."""

import bz2
import io
import lzma
import pickle
import zipfile

import pytest


def zipped(name):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(name, "1,2\n3,4\n")
    return file.getvalue()


def test_the_reported_routing_problem_is_refused(solve):
    assert "vehicle routing problem (CVRP)" in solve("cvrp.vrp", status=1)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (
            '<!-- a -->\n<!DOCTYPE svg [<!ENTITY a "b">]>\n<svg\n/>',
            "SVG.*vpype read in.svg tspsort",
        ),
        ('<s:svg xmlns:s="x"/>'.encode("utf-16"), "SVG"),
        ("<!doctype html><html><body>", "web page"),
        ("<stops><stop>1 2</stop></stops>", r"XML \(<stops>\)"),
        ("G04 top*\n%FSLAX46Y46*%\n%MOMM*%\nX100Y200D03*\nM02*\n", "Gerber.*drill file"),
        ("NAME : a\nTYPE : VRPTW\nNODE_COORD_SECTION\n1 0 0\n", "vehicle routing"),
        ("  0\nSECTION\n  2\nENTITIES\n", "DXF"),
        ("IN;SP1;PU1,2;PD3,4;", "HPGL"),
        ('[{"x": 1, "y": 2}]', "JSON, but neither"),
        ("[[0, 1],\n [2, 0]]", "array in brackets.*CSV"),
        ('{"type": "Topology", "objects": {}}', "TopoJSON"),
        ('{"format": "tspdpr-tour", "order": [0]}', "a tour, not a problem"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"\.xls.*save it as \.xlsx"),
        (b"\x00\x00\x27\x0a" + bytes(96), "shapefile"),
        (b"SQLite format 3\0", "GeoPackage"),
        (b"ARROW1\0\0", "Feather"),
        (pickle.dumps([(1, 2)], 4), "pickle"),
        (bz2.compress(b"1,2"), "bzip2"),
        (lzma.compress(b"1,2"), "xz"),
        (zipped("content.xml"), r"\.ods"),
        (zipped("xl/workbook.bin"), r"\.xlsb"),
        (zipped("arr_0.npy"), r"\.npz"),
        (zipped("a.csv"), "zip archive; unpack"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "bytes",
)
def test_a_format_is_refused_by_name(read, content, name):
    with pytest.raises(ValueError, match=f"^<input>: this is .*{name}"):
        read(content)


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize(
    "label", ["G17", "G21", "G1", "G04", "M48", "M3", "X1Y2", "AC10", "PAR1", "ARROW1", "<home>"]
)
def test_a_table_whose_labels_look_like_codes_is_a_table(read, label, delimiter):
    content = f"{label},1.5,2\nb,3,4\nc,5,7\n".replace(",", delimiter)
    assert read(content).labels == (label, "b", "c")


@pytest.mark.parametrize("content", ["X1 Y1\n1 2\n3 4\n", "IN;IND;1;2\nUS;USA;3;4\n"])
def test_a_table_whose_first_line_looks_like_a_command_is_a_table(read, content):
    assert read(content).points.tolist() == [[1, 2], [3, 4]]
