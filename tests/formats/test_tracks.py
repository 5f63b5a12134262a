import pytest

from sharchive.formats.exports.tracks import read_track
from sharchive.harmonics.errors import TooMuch
from tests.support.kinds import refusal

PLAIN = "name,lat,lon,altitude_m\nCôte,18.65,226.2,250000.5\n#2,-12.25,-70.5,1200\n"
POINTS = [(18.65, 226.2, 250000.5), (-12.25, -70.5, 1200)]
SAVED = {
    "plain": PLAIN.encode(),
    "excel": ("sep=;\r\n" + PLAIN.replace(",", ";").replace(".", ",").replace("\n", "\r\n") + ";;;\r\n").encode(
        "cp1252"
    ),
    "unicode text": PLAIN.replace(",", "\t").encode("utf-16"),
    "mark and old line ends": PLAIN.replace("\n", "\r").encode("utf-8-sig"),
    "aligned": PLAIN.replace(",", "   ").encode(),
    "numpy": ("# " + PLAIN).encode(),
    "captions": ("Stations by lat and lon,,,\n# lat and lon in degrees\n\n" + PLAIN).encode(),
    "remark under the titles": PLAIN.replace("m\n", "m\n# lat and lon, in degrees\n").encode(),
    "commas in a title": PLAIN.replace(",", ";").replace("name", '"a, b, c, d, e"').encode(),
    "kilometres": "name,Latitude (°N),Longitude [deg],altKm\nCôte,18.65,226.2,250.0005\n#2,−12.25,-7.05D1,1.2".encode(),
}


def points_of(track):
    sites = track.sites
    return list(zip(sites.latitude_deg[:, 0], sites.longitude_deg[:, 0], sites.height_m[:, 0], strict=True))


@pytest.mark.parametrize("way", SAVED)
def test_a_table_is_read_however_it_was_saved(way):
    track = read_track(SAVED[way])
    assert points_of(track) == [pytest.approx(point, rel=1e-15) for point in POINTS]
    assert [row[0] for row in track.rows] == ["Côte", "#2"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "table is empty"),
        ("\n10,20\n", "Line 2 is '10,20'"),
        ("lat,lon (W)\n1,2", "Line 1 is"),
        ("lat,lon,altitude_m10,20,0", "Line 1 has titles, but no points follow. Add a line for each. With curl"),
        ("1,2\nlat,lon\n3,4", "Line 1 holds a point"),
        ("\nlat,lon,latitude\n1,2,3", "Line 2: both 'lat' and 'latitude'"),
        ("lat,lon,alt_ft\n1,2,3", "Line 1: 'alt_ft' may be a height"),
        ("lat,lon,Ellipsoidal Height\n1,2,3", "may be a height"),
        ("lat,lon,alt (км)\n1,2,3", "may be a height"),
        ("lat,lon (з.д.)\n1,2", "no line names the columns"),
        ("lat;lon;altitude_m\n1;2;1.500", "Line 2: the '.' in 1.500 may mark thousands"),
        ("lat,lon\n1,2\n#N/A,#N/A\n3,4", "Line 3: lat is '#N/A'"),
        ("id,lat,lon\n#A,,\nB,3,4", "Line 2: lat is ''"),
        ("lat,lon\n1,nan", "Line 2: lon is 'nan'"),
        ("lat,lon\n\n90.0000001,2", "Line 3: lat is 90.0000001, outside"),
        ("lat,lon\n1,5,2,5", "Line 2 has 4 cells"),
        ("lat,lon,altitude_m\n1,2", "Line 2 has 2 cells"),
        ('lat,lon,id\n1,2,"a\nb"\n3,4,"c\n5,6,d\n', "Line 4 is no CSV"),
        ('lat,lon,altitude_m\n1.5,2,"250,000"', "Line 2: the ',' in 250,000 may mark thousands"),
        ("lat;lon;altitude_m\n1;2;250.000\n1,5;2;0", "Line 2: the '.' in 250.000 may mark thousands"),
        pytest.param("lat,lon\n1," + "1" * 100_000 + "x", "Line 2: lon", id="long number"),
        ("PK\x03\x04\0\0", "Save them as CSV"),
    ],
)
def test_a_refusal_names_the_line(text, words):
    assert words in refusal(read_track, text.encode())


@pytest.mark.parametrize(
    "title", ["GPSAlt", "altMSL", "alt1", "rad_km", "Höhe", "Ho\u0308he", "altura", "Высота", "高度"]
)
def test_a_height_under_another_name_is_not_passed_over(title):
    assert "may be a height" in refusal(read_track, f"lat,lon,{title}\n1,2,3".encode())
    assert points_of(read_track(f"lat,lon,{title},altitude_m\n1,2,3,4".encode())) == [(1, 2, 4)]


def test_other_titles_are_no_heights():
    assert points_of(read_track("Lat (ºN),Lon (°E),salt,alternative,hôtel\n1,2,3,4,5".encode())) == [(1, 2, 0)]


def test_three_decimals_are_read_with_the_mark_of_the_coordinates():
    assert points_of(read_track(b"lat;lon;altitude_m\n1,5;2;250,125")) == [(1.5, 2, 250.125)]
    assert points_of(read_track(b"lat;lon;altitude_m\n1.5;2;250.125")) == [(1.5, 2, 250.125)]


def test_what_is_assumed_or_left_out_is_noted():
    notes = " ".join(read_track(b"Caf\xe9s\nlat,lon\n1,2\n,\n3,4\n\n").notes)
    for words in ("lie at 0", "Windows-1252", "titles are on line 2", "no row: 1, from line 4"):
        assert words in notes
    assert read_track(PLAIN.encode() + b"\n\n").notes == []


def test_reading_ends_at_the_limit():
    assert len(read_track(PLAIN.encode(), 2).rows) == 2
    assert "Line 3 holds point 2, and the limit is 1" in refusal(read_track, PLAIN.encode(), 1)


def test_a_table_of_blank_lines_is_refused_before_it_is_split():
    with pytest.raises(TooMuch, match="over 1200 lines"):
        read_track(b"lat,lon\n1,2" + b"\n" * 1300, max_points=10)
