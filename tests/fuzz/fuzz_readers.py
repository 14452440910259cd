"""Feed damaged files to every reader: python tests/fuzz/fuzz_readers.py SECONDS [--seed N]

A reader must soon give a result or a one-line ValueError. A result must read back the same once
written, and a table must read alike on the quick path and the careful one.
"""

import argparse
import gzip
import io
import itertools
import random
import time
import warnings
from unittest import mock

import numpy as np

import tspdpr
from tspdpr._files.optima import read_optima

BOX = tspdpr.Problem([(0, 0), (4, 3), (4, 0), (0, 3)])
TOKENS = [
    *(bytes([byte]) for byte in b"\n\r\t ,;|:\"'#.-+eE019\x00\x0b\x0c\x1a\x1c\x85\xa0\xff[]{}_="),
    *(letter.encode() for letter in "\ufeff\u2028\u00a0\u2212°²\u0663é東"),
    *b"nan inf 1e999 1e300 1e-320 -1 1.250 1,250 1000000000 99999999999999999999 mm N W".split(),
    *b"x y z lat lon id Total EOF sep=; null true \\ud800 EXPLICIT GEO EUC_3D UPPER_ROW".split(),
    *b"DIMENSION: TOUR_SECTION NODE_COORD_SECTION FIXED_EDGES_SECTION --- ```".split(),
    *b"mil um (mm) POINT( POINT(1 SRID=4326; ( ) from to S E min NA inf - 0 metric GEOM".split(),
]
OPTIONS = {
    "metric": ["matrix", "haversine", "manhattan", "GEO", "GEOM", "EUC_3D"],
    "columns": [["x", "y"], [1, 0], [0, 1, 2], ["lat", "2"], ["²", -1], [1], [2]],
    "label": [0, 1, "name"],
    "decimal": [".", ","],
    "encoding": ["utf-8", "utf-16", "gbk", "utf-7", "idna", "hex"],
}


def samples():
    array = io.BytesIO()
    np.save(array, BOX.points)
    tours = [io.BytesIO(), io.BytesIO()]
    for file, format in zip(tours, ("tour", "json"), strict=True):
        tspdpr.write(file, BOX, [0, 2, 1, 3], format=format)
    problems = [
        b"x,y\n1.5,2\n3,4\n5,-6\n",
        b"3\n1 10 20\n2 30 40\n3 5 9\n",
        b'name,lat,lon\nOslo,59.9,10.7\n"Rome, IT",41.9,12.5\nBern,46.9,7.4\n',
        b"Plan\nid;x;y;note\n;mm;mm\na;1,5;2;ok\nb;3;4.000,25\nTotal;4,5;4002,25\n",
        b"name\tx\ty\tz\na b\t1\t2\t3\nc\t4\t5\t6\n",
        b"# name x y\nNew York 1 2\nOslo 3 4\n",
        b"NAME: a\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
        b"1 0 0\n2 3 0\n3 3 4\nFIXED_EDGES_SECTION\n1 3\n-1\nEOF\n",
        b"DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_ROW\n"
        b"EDGE_WEIGHT_SECTION\n1 2\n3\nDISPLAY_DATA_SECTION\n1 0 0\n2 3 0\n3 3 4\n",
        b"TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
        b"EDGE_WEIGHT_SECTION\n999 1 inf\n4 999 2\n3 5 999\nEOF\n",
        b"DIMENSION: 3\nEDGE_WEIGHT_TYPE: GEOM\nNODE_COORD_SECTION\n10 0 0\n30 3.5 0\n20 3 4\n",
        b'WKT,name,n\n"POINT (5.1 52.2)",a,8\nSRID=4326;POINT Z (5 52 1),b,6\nPOINT(4 51),c,2\n',
        b"id,geom\n1,0101000020E610000000000000000014400000000000004A40\n",
        b'latlon,.geo\n"52, 5","{""type"":""Point"",""coordinates"":[5,52]}"\n',
        b"LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\n44,41,10,N,75,52,20,W\n45,49,10,S,75,30,20,E\n",
        b'Ref,Mid X,Mid Y,Z (um),note\nU1,23mil,28mil,4,"a\nb"\nU2,1mm,7mil,9,\n',
        b"## Unit = mm\n# Ref Val PosX PosY\nC1 100 nF 1.5 2.5\nR1 10k 3.5 4.5\n## End\n",
        b"CUST NO.  XCOORD.  YCOORD.  DUE DATE\n\n0 49 15 900\n1 84 0 900\n",
        array.getvalue(),
    ]
    matrices = [
        b",a,b,c\na,0,5,7\nb,5,0,9\nc,7,9,0\n",
        b"0 5 7\n5 0 9\n7 9 0\n",
        b"4\nA\nB 5\nC 7 9\nD 4 6 8\n",
        b"  1 2 3\n2 5\n3 7 9\n4 4 6 8\n",
        b"A,5,7,4\n,B,9,6\n,,C,8\n,,,D\n",
        b"5 7 4\n9 6\n8\n",
        b"\ta\tb\tc\na\t\t5\tinf\nb\t6\t\t9\nc\t7\t\t\n",
        b"from,to,km\nA,B,5\nA,C,7\nB,C,9\nC,B,8\n",
    ]
    return [
        *((check_problem, data, {}) for data in problems),
        *((check_problem, data, {"metric": "matrix"}) for data in matrices),
        *((check_tour, data, {}) for data in [*map(io.BytesIO.getvalue, tours), b"4\n0 2 1 3\n"]),
        (check_optima, b"name,optimum\na,12\nb,7.5\n", {}),
    ]


def damage(data, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        begin = rng.randrange(len(data) + 1)
        end = begin + rng.choice([0, 0, 1, 1, 2, 8, 40])
        source = rng.randrange(len(data) + 1)
        pieces = [b"", rng.randbytes(1), data[source : source + rng.randrange(30)]]
        piece = rng.choice([*pieces, *rng.choices(TOKENS, k=4)])
        repeats = 20_000 // (len(piece) + 1) if rng.random() < 0.005 else 1
        data = data[:begin] + piece * repeats + data[end:]
    return data


def unless_refused(reader, data, *arguments, **options):
    try:
        return reader(io.BytesIO(data), *arguments, **options)
    except ValueError as error:
        # Ours name the file, and one that leaks from a library doesn't.
        if not str(error).startswith("<input>") or "\n" in str(error):
            raise
        return None


def contents(problem):
    if problem is None:
        return None
    return (problem.matrix if problem.points is None else problem.points).tolist(), problem.labels


def check_problem(data, options):
    problem = unless_refused(tspdpr.read, data, **options)
    with mock.patch("tspdpr._files.tables.cells.load_tidy", return_value=None):
        assert contents(unless_refused(tspdpr.read, data, **options)) == contents(problem)
    if problem is not None:
        order = list(range(len(problem)))[::-1]
        for format in ("csv", "txt", "json", "tour"):
            file = io.BytesIO()
            tspdpr.write(file, problem, order, format=format)
            if format == "txt":
                with mock.patch("tspdpr._files.tours.rows._lines_as_they_are", return_value=None):
                    tspdpr.write(careful := io.BytesIO(), problem, order, format=format)
                assert careful.getvalue().count(b"'") == file.getvalue().count(b"'")
            if format in ("json", "tour"):
                tour = tspdpr.read_tour(io.BytesIO(file.getvalue()), problem)
                assert tour.order.tolist() == order
            elif problem.points is not None and len(problem):
                check_rows(problem, file.getvalue(), options)


def check_rows(problem, written, options):
    """Rows in another order may be refused, or warned of, but never be silently other points."""
    with warnings.catch_warnings(record=True, action="always") as doubts:
        again = unless_refused(tspdpr.read, written, **options)
    if again is not None and not doubts:
        assert again.metric == problem.metric
        assert again.points[::-1].tolist() == problem.points.tolist()


def check_tour(data, _):
    if (tour := unless_refused(tspdpr.read_tour, data, BOX)) is not None:
        assert sorted(tour.order) == [0, 1, 2, 3]
        tspdpr.write(io.BytesIO(), BOX, tour, format="tour")


def check_optima(data, _):
    assert all(length > 0 for length in (unless_refused(read_optima, data) or {}).values())


def attempt(check, data, options, slow_seconds):
    started = time.process_time()
    try:
        with warnings.catch_warnings(action="error"):
            warnings.filterwarnings("ignore", "<input>")
            check(data, options)
        assert slow_seconds is None or time.process_time() - started < slow_seconds, "too slow"
    except Exception as error:
        error.add_note(f"{check.__name__}({data!r}, {options})")
        raise


def trials(seed, slow_seconds=2):
    """Try one file for each item yielded, without end."""
    rng, clean = random.Random(seed), samples()
    while True:
        check, data, options = rng.choice(clean)
        data = damage(data, rng)
        if rng.random() < 0.03:
            data = rng.choice([gzip.compress(data), damage(gzip.compress(data, mtime=0), rng)])
        chosen = {key: rng.choice(values) for key, values in OPTIONS.items() if rng.random() < 0.06}
        attempt(check, data, options | chosen, slow_seconds)
        yield


def main(trials, description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("seconds", type=float)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    deadline = time.monotonic() + options.seconds
    timely = itertools.takewhile(lambda _: time.monotonic() < deadline, trials(options.seed))
    print(f"{sum(1 for _ in timely):,} files, no fault")


if __name__ == "__main__":
    main(trials, __doc__)
