"""Write the example files, all of them made up: python examples/generate.py [FOLDER]"""

import itertools
import json
import math
import random
import sys
from pathlib import Path

PITCH = 2.54


def dual_in_line(pins, x, y, gap=3 * PITCH, upright=False):
    """Pins count along one row and back along the other."""
    along = [PITCH * pin for pin in range(pins // 2)]
    offsets = [(step, 0) for step in along] + [(step, gap) for step in reversed(along)]
    return [(x + b, y + a) if upright else (x + a, y + b) for a, b in offsets]


def circle(count, x, y, radius):
    angles = (2 * math.pi * step / count for step in range(count))
    return [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]


def board_holes():
    """Return the name, x, y and diameter of each hole in a board of 160 by 100 mm."""
    capacitors = [(17, 29), (17, 8), (43, 18), (39, 29), (53, 33), (54, 24)]
    parts = {
        "U1": (0.8, dual_in_line(40, 55.88, 40.64, gap=6 * PITCH)),
        "U2": (0.8, dual_in_line(16, 17.78, 71.12)),
        "U3": (0.8, dual_in_line(14, 17.78, 17.78)),
        "U4": (0.8, dual_in_line(20, 116.84, 60.96, upright=True)),
        "U5": (0.8, dual_in_line(8, 58.42, 17.78)),
        "U6": (0.8, dual_in_line(16, 81.28, 17.78)),
        "U7": (0.8, dual_in_line(20, 66.04, 71.12)),
        "J1": (1.0, [(45.72 + pin // 2 * PITCH, 93.98 + pin % 2 * PITCH) for pin in range(40)]),
        "J2": (1.0, [(5.08, 35.56 + pin * PITCH) for pin in range(12)]),
        "J3": (1.1, circle(20, 134, 26, 12) + circle(8, 134, 26, 6)),
        "J4": (1.0, [(152 + pin % 2 * 2.84, 56 + pin * 1.385) for pin in range(15)]),
        "J5": (1.3, [(58.42 + pin * 2 * PITCH, 5.08) for pin in range(8)]),
    }
    for number in range(6):
        parts[f"R{number + 1}"] = 0.8, [(20.32 + number * 3.81, y) for y in (43.18, 53.34)]
    for number, (x, y) in enumerate(capacitors, 1):
        parts[f"C{number}"] = 0.8, [(x * PITCH, (y + leg) * PITCH) for leg in (0, 2)]

    corners = [(4, 4), (156, 4), (156, 96), (4, 96)]
    holes = [(f"M{number}", x, y, 3.2) for number, (x, y) in enumerate(corners, 1)]
    for part, (diameter, pins) in parts.items():
        holes += [(f"{part}-{pin}", x, y, diameter) for pin, (x, y) in enumerate(pins, 1)]
    rng, vias = random.Random(1), 0
    while vias < 70:
        x, y = (PITCH / 4 * int(12 + rng.random() * steps) for steps in (228, 134))
        if all(math.dist((x, y), hole[1:3]) > 3 for hole in holes):
            vias += 1
            holes.append((f"V{vias}", x, y, 0.4))
    return holes


def board_table():
    yield "id,x_mm,y_mm,diameter_mm"
    for name, x, y, diameter in board_holes():
        yield f"{name},{x:.3f},{y:.3f},{diameter}"


def board_excellon():
    holes = board_holes()
    diameters = sorted({hole[3] for hole in holes})
    yield from ("M48", "; tspdpr's example board", "FMAT,2", "METRIC")
    yield from (f"T{tool}C{diameter:.3f}" for tool, diameter in enumerate(diameters, 1))
    yield from ("%", "G90", "G05")
    for tool, diameter in enumerate(diameters, 1):
        yield f"T{tool}"
        yield from (f"X{x:.3f}Y{y:.3f}" for _, x, y, size in holes if size == diameter)
    yield "M30"


def drawing():
    """Short strokes along a swirling field, in no order, in two colours."""
    rng = random.Random(2)
    yield (
        '<svg xmlns="http://www.w3.org/2000/svg" width="150mm" height="100mm" '
        'viewBox="0 0 150 100" fill="none" stroke-width="0.3">'
    )
    for colour in ("navy", "crimson"):
        yield f'<g id="{colour}" stroke="{colour}">'
        for _ in range(150):
            x, y = 10 + 130 * rng.random(), 10 + 80 * rng.random()
            angle = 2 * math.sin(x / 25) + 2 * math.cos(y / 20)
            across, down = 7 * math.cos(angle), 7 * math.sin(angle)
            yield f'<path d="M{x:.1f} {y:.1f}l{across:.1f} {down:.1f}"/>'
        yield "</g>"
    yield "</svg>"


def stops():
    """Return the name, longitude and latitude of a depot and its customers."""
    rng = random.Random(3)
    names = ["Depot", *(f"Stop {number}" for number in range(1, 15))]
    return [
        (name, round(7.40 + 0.1 * rng.random(), 5), round(46.92 + 0.06 * rng.random(), 5))
        for name in names
    ]


def stops_gpx():
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<gpx version="1.1" creator="tspdpr" xmlns="http://www.topografix.com/GPX/1/1">'
    for name, lon, lat in stops():
        yield f'  <wpt lat="{lat}" lon="{lon}"><name>{name}</name></wpt>'
    yield "</gpx>"


def stops_osrm():
    """Seconds on a grid of streets, with a detour of its own for each way."""
    rng, places = random.Random(4), [stop[1:] for stop in stops()]
    durations = [[0] * len(places) for _ in places]
    for (i, (x, y)), (j, (u, v)) in itertools.permutations(enumerate(places), 2):
        kilometres = 76 * abs(x - u) + 111 * abs(y - v)
        durations[i][j] = round(120 * kilometres * (1 + 0.4 * rng.random()))
    waypoints = [{"location": place} for place in places]
    yield json.dumps(
        {"code": "Ok", "durations": durations, "sources": waypoints, "destinations": waypoints}
    )


def junction(column, row):
    """Return the longitude and latitude of a corner in a town that would lie in the North Sea."""
    east = column + 0.25 * math.sin(row / 1.6)
    north = row + 0.35 * math.sin(column / 1.8)
    return round(3 + 0.0024 * east, 6), round(54.5 + 0.0012 * north, 6)


def town_osm():
    """A grid of streets, half of them one-way, and a river between columns 6 and 7."""
    columns, rows = range(12), range(8)
    ways = []
    for row in rows:
        street = [(column, row) for column in columns]
        if row in (1, 6):  # These cross the river.
            ways.append((street, {"highway": "secondary", "maxspeed": "50"}))
        else:
            tags = {"highway": "residential", "oneway": "yes" if row % 2 else "-1"}
            tags = {"highway": "residential"} if row in (0, 7) else tags
            ways += [(street[:7], tags), (street[7:], tags)]
    for column in columns:
        street = [(column, row) for row in rows]
        parts = [street[:3], street[5:]] if column in (2, 3, 9) else [street]
        ways += [(part, {"highway": "residential"}) for part in parts]
    ways.append(([(6, 4), (7, 4)], {"highway": "footway", "bridge": "yes"}))

    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<osm version="0.6" generator="tspdpr">'
    for row, column in itertools.product(rows, columns):
        lon, lat = junction(column, row)
        yield f'  <node id="{100 * row + column + 1}" lat="{lat}" lon="{lon}"/>'
    for number, (corners, tags) in enumerate(ways, 1):
        yield f'  <way id="{number}">'
        yield "    " + "".join(f'<nd ref="{100 * row + column + 1}"/>' for column, row in corners)
        yield "    " + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        yield "  </way>"
    yield "</osm>"


def deliveries():
    corners = {
        **{"Depot": (0, 1), "Bakery": (9, 5), "School": (2, 4), "Chemist": (10, 0)},
        **{"Library": (4, 7), "Florist": (7, 4), "Garage": (5, 0), "Hotel": (11, 7)},
        **{"Dentist": (6, 4), "Cafe": (1, 6), "Museum": (9, 2), "Butcher": (3, 2)},
    }
    yield "name,lat,lon"
    for name, (column, row) in corners.items():
        lon, lat = junction(column + 0.1, row + 0.1)
        yield f"{name},{lat},{lon}"


def brackets():
    """A DXF sheet of six plates. Each is four separate lines and two round holes."""
    entities = []
    for left, bottom in itertools.product((10, 70, 130), (10, 50)):
        corners = [(left + x, bottom + y) for x, y in ((0, 0), (50, 0), (50, 30), (0, 30), (0, 0))]
        for (x, y), (to_x, to_y) in itertools.pairwise(corners):
            entities += [0, "LINE", 8, 0, 10, x, 20, y, 11, to_x, 21, to_y]
        for x in left + 12, left + 38:
            entities += [0, "CIRCLE", 8, 0, 10, x, 20, bottom + 15, 40, 4]
    header = [0, "SECTION", 2, "HEADER", 9, "$INSUNITS", 70, 4, 0, "ENDSEC"]
    return map(str, [*header, 0, "SECTION", 2, "ENTITIES", *entities, 0, "ENDSEC", 0, "EOF"])


def coasters():
    """A laser job for six coasters, drawn a feature at a time: rays, outlines and then holes."""
    centres = [(30 + 55 * column, 30 + 55 * row) for column in range(3) for row in range(2)]
    yield from ("; tspdpr's example coasters", "G21", "G90", "M4 S0")
    for ray in range(12):
        for x, y in centres:
            inner, outer = (circle(12, x, y, radius)[ray] for radius in (8, 15))
            yield "G0 X{:.3f} Y{:.3f}".format(*inner)
            yield "G1 X{:.3f} Y{:.3f} S300 F3000".format(*outer)
    for x, y in centres:
        yield f"G0 X{x + 25} Y{y}"
        for at, corner in enumerate([*circle(8, x, y, 25)[1:], (x + 25, y)]):
            yield "G1 X{:.3f} Y{:.3f}".format(*corner) + " S1000 F400" * (at == 0)
    for x, y in centres:
        yield from (f"G0 X{x + 3} Y{y}", f"G2 X{x - 3} Y{y} I-3 J0", f"G2 X{x + 3} Y{y} I3 J0")
    yield from ("M5", "G0 X0 Y0", "M2")


FILES = {
    "drill_board.csv": board_table,
    "board.drl": board_excellon,
    "coasters.gcode": coasters,
    "drawing.svg": drawing,
    "brackets.dxf": brackets,
    "stops.gpx": stops_gpx,
    "stops_osrm.json": stops_osrm,
    "town.osm": town_osm,
    "deliveries.csv": deliveries,
}

if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for name, lines in FILES.items():
        (folder / name).write_text("".join(f"{line}\n" for line in lines()), "utf-8", newline="\n")
