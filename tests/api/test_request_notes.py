"""What a request gives and the answer does not use is named in a note, and so is what two models may not share."""

import io
import json

import pytest
import xarray

from tests.support import hand_made, magnetic, pds
from tests.support.commands import Commands
from tests.support.products import saved

POINT = {"lat": [10], "lon": [20]}
BOUGUER = "quantity=bouguer_disturbance&topography=shape&density_kg_m3=2900"
TRACK = "time,lat,lon,altitude_km\n1986-01-01T00:00:00Z,60,40,400\n1994-01-01T00:00:00Z,60,400,400\n"


def notes_with(notes, *words):
    return [note for note in notes if all(word in note for word in words)]


def page(site, address):
    return site.get(f"http://testserver/{address}").raise_for_status().text


def test_the_body_overrides_the_query_and_a_note_names_both(site):
    path = site.add(pds.shadr())
    asked = f"{path}/points?quantity=geoid&max_degree=6&min_degree=3&smoothing_km=3e2"
    body = POINT | {"quantity": "potential", "max_degree": None, "smoothing_km": 300}
    found = site.post(asked, json=body).json()
    assert (found["quantity"], found["min_degree"], found["max_degree"]) == ("potential", 3, 8)
    first, second = notes_with(found["notes"], "query", "body")
    assert notes_with([first], "quantity", "geoid", "potential") and notes_with([second], "max_degree", "6", "null")
    assert first in site.post(asked, json=body | {"format": "csv"}).headers["X-Conversion-Notes"]
    twice = site.post(f"{path}/points", content='{"lat": [1], "lon": [2], "lat": [10], "lon": [20]}').json()
    assert len(notes_with(twice["notes"], "more than once")) == 2
    assert twice["values"] == site.json(f"{path}/points", **POINT)["values"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (b'{"lat": [1],\n "lon": }', "line 2, column 9"),
        (b"[[1, 2]]", "should be an object"),
        (b'{"lat": "\xff"}', "UTF-8"),
        (b"[" * 50_000, "cannot be read"),
    ],
    ids=range(6),
)
def test_a_body_that_is_no_json_object_gets_a_plain_message(site, body, cause):
    answer = site.post(f"{site.add(pds.shadr())}/points", content=body)
    assert answer.status_code == 422
    assert cause in answer.json()["detail"] and "b'" not in answer.json()["detail"]


def test_an_empty_table_is_called_empty(site):
    answer = site.post(f"{site.add(pds.shadr())}/points", headers={"Content-Type": "text/csv"})
    assert (answer.status_code, "table is empty" in answer.json()["detail"]) == (422, True)


@pytest.mark.parametrize("name", ["minus_version", "topography_version", "epoch"])
def test_a_parameter_without_effect_is_noted_in_every_answer(site, name):
    path, note = site.add(pds.shadr()), f"{name} is ignored"
    plain, found = (site.get(f"{path}/points?lat=1&lon=2{more}") for more in ("", f"&{name}=2001"))
    assert found.json()["values"] == plain.json()["values"] and found.headers["ETag"] != plain.headers["ETag"]
    assert note in found.text and "ignored" not in plain.text
    grid = site.get(f"{path}/grid?step_deg=90&{name}=2001")
    assert note in grid.headers["X-Conversion-Notes"]
    assert note in xarray.open_dataset(io.BytesIO(grid.content), engine="h5netcdf").attrs["comment"]
    assert note in page(site, f"{path}/profile?line=0,0,9,9&{name}=2001")
    assert note in page(site, f"{path}/values?lat=1&lon=2&{name}=2001")


def test_a_map_names_what_it_ignores_in_its_address(site):
    path = site.add(pds.shadr())
    assert "ignores minus, minus_version" in page(site, f"{path}?minus=other&minus_version=1")
    assert "ignores" not in page(site, path)


def test_a_tracks_time_column_is_named_with_the_epoch_that_is_used(site, monkeypatch, capsys, tmp_path):
    path = site.add(magnetic.igrf())
    found = site.post(f"{path}/points?epoch=1994&format=json", content=TRACK).json()
    assert found["values"][0] == found["values"][1]
    (note,) = notes_with(found["notes"], "'time'", "1994-01-01")
    table = site.post(f"{path}/points?epoch=1994", content=TRACK)
    assert note in table.headers["X-Conversion-Notes"] and ",60,400,400," in table.text
    saved(magnetic.igrf() | {"track.csv": TRACK.encode()}, tmp_path)
    run = Commands(monkeypatch, capsys, tmp_path)
    asked = "points", tmp_path / "a.txt", "--epoch", "1994", "--points", tmp_path / "track.csv"
    assert note in run(*asked, "-o", tmp_path / "out.csv")[2]
    run.succeeds(*asked, "-o", tmp_path / "out.json")
    assert note in json.loads((tmp_path / "out.json").read_text())["notes"]


def test_only_columns_that_may_bear_on_the_numbers_are_named(site):
    varying, static = site.add(magnetic.wmm()), site.add(pds.shadr())

    def unread(path, title, cell="1"):
        table = f"lat,lon,altitude_m,{title}\n10,20,0,{cell}\n"
        return notes_with(site.post(f"{path}/points?format=json", content=table).json()["notes"], "not read")

    for title in ("Date", "MJD", "decimal_year", "t (s)", "UTC", "epoch"):
        assert notes_with(unread(varying, title), repr(title), "without an epoch"), title
        assert unread(static, title) == []
    assert unread(varying, "when", "03/04/2026")
    for title in ("elevation", "radius_km", "x_m", "lat_min", "E/W", "unit", "max_degree", "ellipsoid"):
        assert notes_with(unread(static, title), repr(title)), title
    for title in ("name", "station", "platform", "height_anomaly", "geoid"):
        assert unread(varying, title) == [], title


@pytest.fixture
def mars(site):
    site.add(pds.shadr(), id="gravity")
    site.add(pds.shadr(pds.kaula_rows(seed=2)), id="other")
    site.add(hand_made.mars_shape(), id="shape")
    return site


def test_the_bouguer_page_begins_at_degree_1_and_the_api_says_that_it_does_not(mars):
    asked = f"models/gravity/points?lat=89&lon=0&{BOUGUER}"
    usual, whole = mars.json(asked), mars.json(f"{asked}&min_degree=1")
    assert (usual["min_degree"], len(notes_with(usual["notes"], "min_degree=1"))) == (2, 1)
    assert notes_with(whole["notes"], "min_degree=1") == [] and whole["values"] != usual["values"]
    shown = page(mars, "admittance?gravity=gravity&topography=shape")
    assert "degrees 1 to 8" in shown and "leaves out" not in shown
    assert "leaves out" in page(mars, "admittance?gravity=gravity&topography=shape&min_degree=2")


@pytest.mark.parametrize(
    ("ours", "theirs", "words"),
    [
        (None, None, "frames of gravity and"),
        (None, "IAU 2000", "frame of gravity is unknown"),
        ("PLANETOCENTRIC", "PLANETOCENTRIC", "frames of gravity and"),
        ("IAU 1991", "IAU 2000", "frames differ (IAU 1991; IAU 2000)"),
        ("iau_2000", "IAU 2000", None),
    ],
)
def test_two_models_get_a_note_unless_they_share_a_frame(site, ours, theirs, words):
    site.add(pds.shadr(), id="gravity", frame=ours or "")
    site.add(pds.shadr(pds.kaula_rows(seed=2)), id="other", frame=theirs or "")
    site.add(hand_made.mars_shape(), id="shape", frame=theirs or "")
    addresses = ["compare?a=gravity&b=other", "admittance?gravity=gravity&topography=shape"]
    addresses += [f"models/gravity/profile?line=0,0,9,9&{pair}" for pair in ("minus=other", BOUGUER)]
    for address in addresses:
        notes = notes_with(site.json(address)["notes"], "neither model is rotated")
        assert len(notes) == len(notes_with(notes, words or "")) == bool(words), address
    if words and not theirs and not ours:
        assert [address for address in addresses if words not in page(site, address)] == []


def test_the_command_notes_an_unknown_frame_and_names_its_own_flag(monkeypatch, capsys, tmp_path):
    saved(pds.shadr(), tmp_path / "gravity")
    saved(hand_made.mars_shape(), tmp_path / "shape")
    relief = "--quantity", "Bouguer_Disturbance", "--topography", tmp_path / "shape", "--density-kg-m3", "2900"
    run = Commands(monkeypatch, capsys, tmp_path)
    _, _, said = run("points", tmp_path / "gravity", "--lat", "1", "--lon", "360.5", *relief)
    assert "are unknown, and neither model is rotated" in said and "--min-degree 1" in said
