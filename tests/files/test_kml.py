import io
import pickle
import zipfile

import pytest

import tspdpr


def placemark(name, coordinates):
    return (
        f"<Placemark><name>{name}</name><LookAt><longitude>9</longitude></LookAt><ExtendedData>"
        f'<Data name="van"><displayName>Van</displayName><value>v{coordinates.strip()[0]}</value>'
        f"</Data></ExtendedData><Point><coordinates>{coordinates}</coordinates></Point></Placemark>"
    )


def kml(*parts):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\r\n<kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document><name>Map</name>{''.join(parts)}</Document></kml>"
    )


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


A = placemark("<![CDATA[Café & co]]>", "\n  1.5,50,0\n  ")
B, C = placemark("B", "2, 51"), placemark("C", "3,-52,10")
LINE = "<Placemark><LineString><coordinates>0,0 1,1</coordinates></LineString></Placemark>"


def test_placemarks_are_read_and_only_their_order_changes(read, written):
    with pytest.warns(UserWarning, match="not single points stay where they are: 1"):
        problem = read(kml(A, LINE, B, C))
    assert problem.labels == ("Café & co", "B", "C")
    assert problem.points.tolist() == [[50, 1.5], [51, 2], [-52, 3]]
    problem = pickle.loads(pickle.dumps(problem))
    assert written(problem, [2, 0, 1], "kml") == kml(C, LINE, A, B).encode()
    assert read(kml(A, B), label="van").labels == ("v1", "v2")


def test_a_placemark_that_changes_folder_gets_a_warning(read, written):
    def folders(first, second, third):
        inner = f"<Folder><name>inner</name>{first}</Folder>"
        return kml(f"<Folder><name>outer</name>{inner}{second}{third}</Folder>")

    assert read(folders(A, B, C), label="folder").labels == ("inner", "outer", "outer")
    problem = read(folders(A, B, C))
    assert problem.labels == ("Café & co", "B", "C")
    assert written(problem, [0, 2, 1], "kml") == folders(A, C, B).encode()
    with pytest.warns(UserWarning, match="moved to another folder"):
        assert written(problem, [1, 0, 2], "kml") == folders(B, A, C).encode()


def test_kmz_keeps_its_other_files(read, written):
    members = {"files/other.kml": kml(C), "doc.kml": kml(A, B), "images/icon.png": "png"}
    problem = read(zipped(members))
    with zipfile.ZipFile(io.BytesIO(written(problem, [1, 0], "kmz"))) as archive:
        found = {name: archive.read(name).decode() for name in archive.namelist()}
    assert found == members | {"doc.kml": kml(B, A)}
    tspdpr.write(text := io.StringIO(), problem, [1, 0], format="kml")
    assert text.getvalue() == kml(B, A)
    assert (
        written(read(written(read(kml(A, B)), [1, 0], "kmz")), [0, 1], "kml") == kml(B, A).encode()
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (kml(LINE), "no placemarks that are single points"),
        (kml("<Placemark><address>1 High St</address></Placemark>"), "geocode"),
        (kml("<NetworkLink><Link><href>a.kml</href></Link></NetworkLink>"), "only a link"),
        (kml(placemark("A", "1,5,50,25")), "line 2: the coordinates are '1,5,50,25'"),
        (kml(placemark("A", "1,2 3,4")), "not longitude,latitude"),
        (kml(placemark("A", "50,100")), "latitude"),
        (kml(A)[:-20], "not valid XML"),
        (zipped({"doc.kml": " " * (33 << 20)}), "expands past 32 MiB"),
    ],
    ids=range(8),
)
def test_refusals(content, message, read):
    with pytest.raises(ValueError, match=message):
        read(content)
