"""Recognise formats by their content, and name the formats that cannot be read."""

from __future__ import annotations

import re

from tspdpr._files.text import Text

HEAD = 1 << 15
"""The number of characters at the start of a text that decide its format."""

_AS_POINTS = "export its points as GeoJSON or CSV"
_PLOTTER = (
    "order its strokes with the vpype plug-in: pip install vpype, and then "
    "vpype read in.svg tspsort write out.svg"
)
_FRAME = "load it as a data frame, or save it as Parquet or CSV"
_UNPACK = "unpack it first (only gzip is read)"

_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected Excel workbook; save it as .xlsx "
    "without a password, or as CSV",
    b"%PDF-": "a PDF document; copy its table to CSV",
    b"\x00\x00\x27\x0a": f"a shapefile; {_AS_POINTS}",
    b"SQLite format 3\0": f"an SQLite database or a GeoPackage; {_AS_POINTS}",
    b"fgb\x03": f"FlatGeobuf; {_AS_POINTS}",
    b"ARROW1": f"an Arrow or Feather file; {_FRAME}",
    b"\x89HDF": "an HDF5 file; load its array and pass that, or save it as .npy",
    b"MATLAB 5": "a MATLAB file; load its array and pass that, or save it as .npy",
    b"\x80\x04\x95": "a Python pickle; load it yourself if you trust it",
    b"\x80\x05\x95": "a Python pickle; load it yourself if you trust it",
    b"\x89PNG": "a PNG picture; give the coordinates of its points",
    b"\xff\xd8\xff": "a JPEG picture; give the coordinates of its points",
    b"AC10": "a DWG drawing; export its points as CSV",
    b"BZh91AY": f"compressed with bzip2; {_UNPACK}",
    b"\xfd7zXZ": f"compressed with xz; {_UNPACK}",
    b"\x28\xb5\x2f\xfd": f"compressed with Zstandard; {_UNPACK}",
    b"7z\xbc\xaf": f"a 7-Zip archive; {_UNPACK}",
    b"Rar!\x1a": f"a RAR archive; {_UNPACK}",
}
_ARCHIVE_MEMBERS = {
    r"xl/workbook\.bin": "a binary Excel workbook (.xlsb); save it as .xlsx or CSV",
    r"content\.xml": "an OpenDocument file (.ods); save it as .xlsx or CSV",
    r"word/.*": "a Word document; copy its table to CSV",
    r".*\.npy": "a NumPy archive (.npz); save the one array as .npy",
    r".*\.shp": f"a zipped shapefile; {_AS_POINTS}",
}
_XML_ROOTS = {
    "svg": f"an SVG drawing; {_PLOTTER}",
    "html": "a web page (HTML); download the file itself, or copy its table to CSV",
    "table": "a web page (HTML); copy its table to CSV",
    "workbook": "an Excel 2003 XML workbook; save it as .xlsx or CSV",
    "osm": f"OpenStreetMap XML; drive on it with --streets, or {_AS_POINTS}",
    "graphml": "a graph (GraphML); drive on it with --streets, or load it for Problem.from_graph",
    "featurecollection": f"GML; {_AS_POINTS}",
    "trainingcenterdatabase": "TCX; export its waypoints as GPX",
    "eagle": "an EAGLE design; export its drill file (Excellon)",
    "travellingsalesmanprobleminstance": "TSPLIB's XML; use the .tsp file",
}
_LINE_END = r" *(?:;[^;\n]*)?$"  # Only one semicolon, as a table's row may start with G17 too.
_GERBER = r"%FS[LTD]?[AI]|^%MO(?:IN|MM)\*%|^G04[ *].*\*$"
_DRILL_HEADER = rf"^[ \t]*M48{_LINE_END}"
_DRILL_HOLES = r"^(?:G00)?X[+-]?[0-9.]+ ?Y[+-]?[0-9.]+[ \t]*(?:\n\s*[XYTGMR][-+.0-9]|\s*\Z)"
_GCODE = (
    rf"^(?:[GN][0-9]+ *)*G(?:17|2[018])(?: *[GMXYZ]-?[0-9]| *\(.*\)$|{_LINE_END})"
    r"|^(?:N[0-9]+ *)?G0?[01](?: +[XYF]|(?: *[XYF][-+.0-9]+)* *[ZE])[-+.0-9]+(?:[ A-Z;]|$)"
    r"|^M0?[34] *S[0-9]+$"
)
# A drill file without a header can have such lines too, so it is recognised first.
_GCODE_MOVE = r"(?im)^[ \t]*(?:N[0-9]+ *)?G0?[01](?:[ \t]*[XYZFS][-+.0-9]+){2,}[ \t]*(?:[(;]|$)"
# The first pattern that matches names the file.
_TEXTS = {
    _GERBER: "Gerber, which draws copper; for the holes, give the drill file (Excellon) that was "
    "exported with it",
    r"^TYPE[ \t]*:[ \t]*\w*VRP": "a vehicle routing problem (CVRP), and tspdpr "
    "plans one tour with no capacities; use a routing solver such as PyVRP, or set TYPE to TSP and "
    "delete the demands and depots",
    r"\A(?:\s*999\n.*)*\s*0\nSECTION\n": "a DXF drawing; export its points as CSV, or save it as "
    f"SVG and {_PLOTTER}",
    r"\A\s*(?:IN|DF);\s*[A-Z]{2}(?![A-Za-z])": "HPGL; take the SVG that it was made from and "
    + _PLOTTER,
    r"\A\s*\[\s*\[\s*(?:[-0-9]|null)": "an array in brackets (JSON); load it and pass that, or "
    "save it as CSV or .npy",
    r"\A\s*\(kicad_pcb": "a KiCad board; export its drill file (Excellon)",
    r"\AINTEGER-PLACES ": "Allegro's nc_param.txt, which has no holes; give the drill file "
    "beside it",
}
_PROLOG = r"(?s)(?:\s++|<\?.*?\?>|<!--.*?-->|<!(?i:DOCTYPE)(?:[^>\[]|\[.*?\])*+>)*+"


def is_npy(data: bytes) -> bool:
    return data.startswith(b"\x93NUMPY")


def is_parquet(data: bytes) -> bool:
    return data.startswith((b"PAR1\x15", b"PARE")) and b"\0" in data[:4096]


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def is_kmz(data: bytes) -> bool:
    """Look in a zip archive's directory, which has 46 bytes before each name, for a KML file."""
    entry = rb"(?s)PK\x01\x02.{24}(..).{16}(?=(.{0,1024}))"
    return is_zip(data) and any(
        name[: int.from_bytes(size, "little")].lower().endswith(b".kml")
        for size, name in re.findall(entry, data[-HEAD * 32 :])
    )


def is_json(text: Text) -> bool:
    # After a comment or a code fence it is not valid JSON, but it is not a table either.
    start = r'(?:(?:```|//|#).*\n)*+[\s\x1e]*+(?:\[\s*+)?\{\s*+["}]'
    return re.match(start, text.content[:HEAD]) is not None


def is_excellon(text: Text) -> bool:
    drills = _has(_DRILL_HEADER, text) or (_has(_DRILL_HOLES, text) and not _has(_GCODE, text))
    return drills and not _has(_GERBER, text) and xml_root(text) is None


def is_gcode(text: Text) -> bool:
    moves = _has(_GCODE, text) or bool(re.search(_GCODE_MOVE, text.content[:HEAD]))
    return moves and not _has(_GERBER, text) and xml_root(text) is None


def xml_root(text: Text) -> str | None:
    """Return the name of the root element, without its prefix, if the text starts as XML does."""
    root = re.match(_PROLOG + r"<(?:[\w.-]+:)?([\w.-]+)(?:\s|/?>)", text.content[:HEAD])
    return root[1] if root else None


def refuse_other_binary(name: str, data: bytes) -> None:
    """Raise a ValueError that names the format, if it is a known one that has no reader."""
    for signature, description in _SIGNATURES.items():
        # A few signatures are plain letters, as a table's first cell might be.
        if data.startswith(signature) and (not signature.isalnum() or b"\0" in data[:64]):
            raise ValueError(f"{name}: this is {description}")


def refuse_other_text(text: Text) -> None:
    """Raise a ValueError that names the format, if it is a known one that has no reader."""
    if root := xml_root(text):
        if description := _XML_ROOTS.get(root.lower()):
            raise text.error(f"this is {description}")
        if "<?xml" in text.content[:HEAD] or f"</{root}>" in text.content:
            raise text.error(f"this is XML (<{root[:30]}>), but not GPX or KML; {_AS_POINTS}")
    for pattern, description in _TEXTS.items():
        if _has(pattern, text):
            raise text.error(f"this is {description}")


def describe_archive(members: list[str]) -> str:
    """Name a zip archive that is not a workbook."""
    for pattern, description in _ARCHIVE_MEMBERS.items():
        if any(re.fullmatch(pattern, member.lower()) for member in members):
            return description
    return f"a zip archive; {_UNPACK}"


def _has(pattern: str, text: Text) -> bool:
    """Search the start of a text. Plain numbers are spared the cost of compiling the pattern."""
    head = text.content[:HEAD]
    return bool(re.search(r"[A-Z(\[]", head) and re.search(pattern, head, re.MULTILINE))
