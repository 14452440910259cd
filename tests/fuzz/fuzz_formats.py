"""Damage the files that are handed back: python tests/fuzz/fuzz_formats.py SECONDS [--seed N]

A reader must soon give a result or a one-line ValueError. A result must be written in another
order, or be refused likewise, and what is written must read back as the same points in that order.
"""

import io
import json
import random
import runpy
import struct
import warnings
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

import tspdpr
from tspdpr._api.problem import strokes_of
from tspdpr._files.document import document_of
from tspdpr._files.options import ReadOptions
from tspdpr._files.read import read_with

READERS = runpy.run_path(str(Path(__file__).with_name("fuzz_readers.py")))
TOKENS = [
    *(b"\n%s\n" % code for code in b"T2 G05 G00 M15 M16 M00 M30 M71 G91 % R2X1 Y5 X-.5".split()),
    *(b"\n%s\n" % code for code in b"M5 M3 S0 F5 G0Z1 G1Z-3 G4P1 G20 G28 G41 G80 G99 M77".split()),
    *b"X Y G85 G01 R3 ,LZ ,TZ ; < > /> &amp; &a; ]]> <!-- <rte> <wpt/> <f>A1</f> $ :B9".split(),
    *b'null [] {} NaN "type": "Point" "geometry": "crs":{}, r="9" t="shared" <row/>'.split(),
]
OPTIONS = {
    "metric": ["matrix", "euclidean", "chebyshev", "GEO"],
    "columns": [["x", "y"], ["distances"]],
    "label": [0, "name"],
    "encoding": ["utf-8", "utf-16", "gbk", "utf-7"],
}
TEXTS = [
    b"G21\nM4\nG0X50Y2\nG1X60S800F600\nG3Y12J5\nG0X9\nG1Y1\nX1\nX9Y12\nG0X30\nG1X31S200\nM5\n",
    b"G21\nM3 S9\nG0 Z5\nG0 X50 Y2\nG1 Z-1 F90\nG2 X60 R7\nG0 Z5\n(b)\nG0 X9\nG1 Z-2\nY9\nG0 Z5\n"
    b"T2 M6\nG0 Z5\nG81 X70 Y1 Z-3 R2\nX20\nY30\nX40\nG80\nG0 X0 Y0\nM2\n",
    b"M48\r\n;FILE_FORMAT=2:4\r\nINCH,LZ\r\nT1C.02\r\n%\r\nT1\r\nX01Y02\r\nX03\r\nR2Y005\r\nM30\r\n",
    b"M48\nMETRIC\nT1C1.\nT2C2.\n%\nT1\nX1.Y2.\nY3.\nX4.G85X5.\nT2\nX0.Y0.\nX6.Y1.\nG00X7.\nM15\n"
    b"G01Y8.\nM16\nG05\nX2.\nX9.Y9.\nM30\n",
    b"%\nT1C.015\nX1200Y250\nX35Y14000\nR1X-20\nM30",
    b'<?xml version="1.0" encoding="UTF-8"?>\n<gpx><wpt lat="1" lon="2"><name>\xc3\xa9</name></wpt>'
    b'<wpt lat="3" lon="4"/><wpt lat="5" lon="6"></wpt></gpx>',
    b'{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"name": "a"}, '
    b'"geometry": {"type": "Point", "coordinates": [1, 2]}}, {"id": 1, "type": "Feature", '
    b'"geometry": {"type": "Point", "coordinates": [3, 4.5]}}]}',
    b"<kml><Folder><name>f</name><Placemark><name>a</name><Point><coordinates>1,2,0</coordinates>"
    b"</Point></Placemark><Placemark><Point><coordinates>3,4</coordinates></Point></Placemark>"
    b"</Folder></kml>",
    b'{"sources_to_targets": [[{"time": 0, "distance": 0}, {"time": 1, "distance": 2}], '
    b'[{"time": null, "distance": null}, {"time": 0, "distance": 0}]]}',
    b'{"type": "MultiPoint", "coordinates": [[1, 2], [3, 4], [5, 6]]}',
    b'{"code": "Ok", "durations": [[0, 1, null], [2, 0, 3], [4, 5, 0]], '
    b'"sources": [{"location": [1, 2]}, {"location": [3, 4]}, {"location": [5, 6]}]}',
]
EDGES = b"4 4\n0 2 4\n2 1 3\n1 3 4\n3 0 3\n"


def workbook_parts():
    book = openpyxl.Workbook()
    for row in [["name", "x", "y", "z2"], ["a", 1, 2, "=B2*2"], ["b", 3.5, 4], ["c", 5, 7]]:
        book.active.append(row)
    book.active["A2"].hyperlink = "#Sheet!A1"
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if not name.startswith("xl/theme")]
        # The properties hold the time, which would make a seed's run differ from day to day.
        return {name: archive.read(name) for name in names if not name.startswith("docProps")}


def parquet_files():
    points = [struct.pack("<BIdd", 1, 1, x, 2) for x in (1, 3)]
    geo = {"geo": json.dumps({"primary_column": "g", "columns": {"g": {}}})}
    for table in [
        pa.table({"name": ["a", "b"], "x": [1.0, 3], "y": [2, 4], "tags": [["c"], None]}),
        pa.table({"name": ["a", "b"], "g": points}, metadata=geo),
    ]:
        pq.write_table(table, file := io.BytesIO(), compression="none")
        yield file.getvalue()


def damage(data, rng):
    at = rng.randrange(len(data))
    if data.startswith((b"PAR1", b"PK")) and rng.random() < 0.8:  # Their offsets must survive.
        return data[:at] + rng.randbytes(1) + data[at + 1 :]
    if rng.random() < 0.5:
        return data[:at] + rng.choice(TOKENS) + data[at + rng.choice([0, 0, 1, 4]) :]
    return READERS["damage"](data, rng)


def damaged_workbook(parts, rng):
    chosen = rng.choice([None, *parts, *["xl/worksheets/sheet1.xml"] * 10])
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(
                zipfile.ZipInfo(name), damage(content, rng) if name == chosen else content
            )
    return file.getvalue() if chosen else damage(file.getvalue(), rng)


def check_problem(data, options):
    problem = READERS["unless_refused"](tspdpr.read, data, **options)
    if problem is None or (document := document_of(problem)) is None:
        return
    if document.format == "gcode":
        check_gcode(data, options)
        return
    order = np.arange(len(problem))[::-1]
    if document.format == "drl":
        order = order[
            np.argsort([document.program.holes[row].group for row in order], kind="stable")
        ]

    def rewrite(_):
        tspdpr.write(file := io.BytesIO(), problem, order, format=document.format)
        return file.getvalue()

    # Some rows of a workbook, and repeats in an undeclared format, are read but cannot be moved.
    may_refuse = document.format == "xlsx" or (
        document.format == "drl" and not document.declared.zeros
    )
    result = READERS["unless_refused"](rewrite, b"") if may_refuse else rewrite(None)
    if result is not None:
        again = tspdpr.read(io.BytesIO(result), **options)
        assert places(again).tolist() == places(problem)[order].tolist()


def check_gcode(data, options):
    """Whatever is read must be sorted and pass the writer's own comparison with the original."""
    for is_free in (False, True):
        freedom = ReadOptions(**options, flip=is_free, move_seams=is_free)
        with warnings.catch_warnings(action="ignore"):
            problem = read_with(io.BytesIO(data), freedom)
        tspdpr.write(io.BytesIO(), problem, tspdpr.solve(problem), format="gcode")


def places(problem):
    return strokes_of(problem) if problem.points is None else problem.points


def trials(seed, slow_seconds=2):
    """Try one file for each item yielded, without end."""
    rng, parts, files = random.Random(seed), workbook_parts(), [*TEXTS, *parquet_files(), EDGES]
    while True:
        clean = rng.choice([None, *files])
        data = damaged_workbook(parts, rng) if clean is None else damage(clean, rng)
        check = READERS["check_tour"] if clean is EDGES else check_problem
        options = {
            key: rng.choice(values) for key, values in OPTIONS.items() if rng.random() < 0.04
        }
        READERS["attempt"](check, data, options, slow_seconds)
        yield


if __name__ == "__main__":
    READERS["main"](trials, __doc__)
