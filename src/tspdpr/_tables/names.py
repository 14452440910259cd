"""Interpret the names of columns."""

import re
from collections.abc import Sequence

from tspdpr._tables.numbers import unit_named


def _meanings(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


_AXES = _meanings(
    x="x xcoord xpos coordx posx easting rechtswert",
    y="y ycoord ypos coordy posy northing hochwert",
    z="z zcoord zpos coordz posz",
    lat="lat latd latdeg latitude latitud latitudine breite breitengrad breedtegraad "
    "широта 纬度 緯度 위도",
    lon="lon lond longd londeg lng long longitude longitud longitudine länge längengrad "
    "lengtegraad долгота 经度 経度 경도",
)
_ANGLE_PARTS = _meanings(
    minutes="m min mins minute minutes minuten latm latmin lonm longm lonmin",
    seconds="s sec secs second seconds sekunden lats latsec lons longs lonsec",
)
_ENDS = _meanings(
    origin="from origin orig source src start von i u node1 city1 inputid",
    destination="to destination dest target dst end nach j v node2 city2 targetid",
)
_FILLER = {"coord", "coordinate", "pos", "position", "d"}
_PLACE_WORDS = {
    *("geometry", "geom", "wkt", "wkb", "geo", "gps", "geohash", "geolocation", "location", "loc"),
    *("coordinates", "coordinate", "coords", "coord", "position", "pos", "point", "centroid"),
}
_NOT_A_HEIGHT = {"rotation", "rot", "angle", "score", "scale", "index", "order"}
# In order of preference as labels.
_LABEL_WORDS = ("label", "name", "id", "designator", "ref", "node", "index", "no", "nr")
_PAIRS = {
    ("lat", "lon"): re.compile("lat.*(?:lon|lng)"),
    ("lon", "lat"): re.compile("(?:lon|lng).*lat"),
    ("x", "y"): re.compile(r"(?<![a-z])x[\W_]*y"),
}
_BRACKETED = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
_WORD_BREAK = re.compile(
    r"[\W_]+|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=^[XYZxyz])(?=[cmnuµ]m$)"
)
_PLACEHOLDER = re.compile(r"(?:[a-z]{1,2}|col|column|field|dim|var|unnamed)?[\W_]*\d+|[a-z]?")
_MAX_LENGTH = 200


def fold(name: str) -> str:
    return name.strip().casefold()


def unquoted(cell: str) -> str:
    """Remove a cell's quotes, which pandas keeps if a space follows the comma."""
    cell = cell.strip()
    return cell[1:-1] if len(cell) > 2 and cell[0] == cell[-1] == '"' else cell


def words(name: str) -> list[str]:
    bare = _BRACKETED.sub(" ", name[:_MAX_LENGTH])
    return [word.lower() for word in _WORD_BREAK.split(bare) if word]


def axis(name: str, *, loosely: bool) -> str | None:
    """Return the axis that a name such as "X (mm)" means. Loosely, "pickup_lat" means one too."""
    axes = [_AXES[word] for word in words(name) if word in _AXES]
    return axes[0] if len(axes) == 1 and (loosely or not qualifiers(name)) else None


def axis_within(name: str) -> str | None:
    """Return the axis that part of a word suggests, as in INTPTLAT or lon1. It is weak evidence."""
    found = re.search("lat|lon|lng", fold(name))
    return _AXES[found[0]] if found else None


def sky_axis(name: str) -> str:
    """Return "ra" or "dec" for a name such as "RAJ2000" or "Declination"; else an empty string."""
    pattern = r"(?:(ra|rightascension)|dec?|decl|declination)(?:j2000|icrs|deg\w*)?"
    found = re.fullmatch(pattern, "".join(words(name)))
    return "" if not found else "ra" if found[1] else "dec"


def qualifiers(name: str) -> set[str]:
    """Return the words other than the axis and unit: "rotation" in "Rotation Z (deg)"."""
    return {word for word in words(name) if word not in _AXES and not unit_named(word)} - _FILLER


def has_both_axes(names: Sequence[str], *, loosely: bool) -> bool:
    axes = {axis(name, loosely=loosely) for name in names}
    return axes >= {"x", "y"} or axes >= {"lat", "lon"}


def is_z(name: str) -> bool:
    """Tell whether a name means a height, and not something else such as a rotation about z."""
    is_other = qualifiers(name) & _NOT_A_HEIGHT or unit(name) in ("degrees", "radians")
    return axis(name, loosely=True) == "z" and not is_other


def axes_of_pair(name: str) -> tuple[str, str] | None:
    """Return the axes, in order, of a column with a name such as "lat_lng" or "(x, y)"."""
    # GPS receivers give the latitude first, as ISO 6709 does.
    return _named_pair(name) or (("lat", "lon") if "gps" in words(name) else None)


def _named_pair(name: str) -> tuple[str, str] | None:
    folded = fold(name[:_MAX_LENGTH])
    return next((axes for axes, pattern in _PAIRS.items() if pattern.search(folded)), None)


def is_place(name: str) -> bool:
    """Tell whether a name suggests that each cell holds both coordinates."""
    last = [word for word in words(name) if not word[0].isdigit()][-1:]
    return bool(_PLACE_WORDS.intersection(last) or _named_pair(name))


def unit(name: str) -> str | None:
    """Return the unit in a name such as "X (mm)" or "z_um"."""
    bracketed = [round or square for round, square in _BRACKETED.findall(name[:_MAX_LENGTH])]
    return next(filter(None, map(unit_named, bracketed + words(name)[1:][-1:])), None)


def angle_part(name: str) -> str | None:
    """Return "minutes" or "seconds" for a name such as "LatM", "lon_sec" or just "min"."""
    name = unquoted(name)
    if marked := {"'": "minutes", '"': "seconds"}.get(name.replace("''", '"').rstrip(") ")[-1:]):
        return marked
    return _ANGLE_PARTS.get("".join(words(name.replace("(", " ").replace(")", " "))[-1:]))


def end_of_pair(name: str) -> str | None:
    """Return "origin" or "destination" for a name such as "source" or "to_node"."""
    name_words = ["".join(words(name))] if "".join(words(name)) in _ENDS else words(name)
    ends = [_ENDS[word] for word in name_words if word in _ENDS]
    others = {word for word in name_words if word not in _ENDS}
    nouns = {*_LABEL_WORDS, "city", "town", "stop", "station", "place", "location", "code", "idx"}
    return ends[0] if len(ends) == 1 and others <= nouns else None


def is_placeholder(name: str) -> bool:
    """Tell whether a name is meaningless, such as "0", "a" or "V1"."""
    return _PLACEHOLDER.fullmatch(fold(name)) is not None


def are_numbered(names: list[str]) -> bool:
    """Tell whether names form a series, such as "0", "1", "2" or "dim_1", "dim_2", "dim_3"."""
    stem = names[0].rstrip("01")
    return any(names == [f"{stem}{first + at}" for at in range(len(names))] for first in (0, 1))


def is_label(name: str) -> bool:
    """Tell whether a name is that of a column of labels, or of an index that pandas saved."""
    return label_rank(name) is not None or name.startswith("__index_level_")


def label_rank(name: str) -> int | None:
    """Return how well a column of this name serves for labels, with 0 the best; or None."""
    parts = words(name)
    if parts[:1] == ["unnamed"]:  # pandas gives this name to an index that it saved and read again.
        return 2 * len(_LABEL_WORDS)
    if not parts or parts[-1] not in _LABEL_WORDS:
        return None
    return _LABEL_WORDS.index(parts[-1]) + (len(_LABEL_WORDS) if len(parts) > 1 else 0)
