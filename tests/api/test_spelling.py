"""Every parameter takes the spellings that its siblings take."""

import pytest
from pydantic import ValidationError

import app.server  # noqa: F401  Defines every class of parameters.
from sharchive.harmonics.parameters import Parameters
from tests.support import monthly, pds

REQUIRED = {"lat": "1", "lon": "1", "line": "1,1,2,2", "a": "a", "b": "b", "gravity": "g", "topography": "t"}


def subclasses(parent):
    for child in parent.__subclasses__():
        yield child
        yield from subclasses(child)


def outcome(model, schema, name, text):
    given = {key: REQUIRED.get(key, "csv") for key in schema.get("required", ())}
    try:
        return model.model_validate(given | {name: text})
    except ValidationError as error:
        return [fault["type"] for fault in error.errors()]


@pytest.mark.parametrize("model", dict.fromkeys(subclasses(Parameters)), ids=lambda model: model.__name__)
def test_numbers_take_an_unescaped_plus_and_choices_any_case(model):
    schema = model.model_json_schema()
    for name, field in schema["properties"].items():
        for kind in (one.get("items", one) for one in field.get("anyOf", [field])):
            pairs = [(choice.upper(), choice) for choice in kind.get("enum", ())]
            if kind.get("type") in ("number", "integer"):
                pairs += [("3e 2", "300"), ("1.5E 01", "15"), (" 15", "15")]
            for spelled, plain in pairs:
                assert outcome(model, schema, name, spelled) == outcome(model, schema, name, plain), (name, spelled)


def test_the_spellings_reach_the_routes(site):
    small, large = site.add(pds.shadr(pds.kaula_rows(4), "B_SHA")), site.add(pds.shadr(name="A_SHA"))
    assert [f"models/{id}" for id in site.ids(sort="DEGREE")] == [small, large]
    assert [f"models/{id}" for id in site.ids(sort="-Degree")] == [large, small]
    for route, spelled, plain in [
        ("points", "lat=1e+1,2e+1&lon=+5,6&smoothing_km=3e+2", "lat=10,20&lon=5,6&smoothing_km=300"),
        ("profile", "line=1e+1,0,2e+1,5&samples=1e+1", "line=10,0,20,5&samples=10"),
    ]:
        assert site.json(f"{large}/{route}?{spelled}") == site.json(f"{large}/{route}?{plain}")
    assert "max_degree is '2.55e+1'" in site.refusal(f"{large}/spectrum?max_degree=2.55e+1")
    assert "sort is 'DEGREES'" in site.refusal("models", sort="DEGREES")


@pytest.mark.parametrize(
    ("beyond", "within"),
    [
        ("points?lat=10,20&lon=360.5,-725", "points?lat=10,20&lon=0.5,-5"),
        ("profile?line=365,0,740,5&samples=3", "profile?line=5,0,20,5&samples=3"),
        ("grid?bbox=350,0,370,10&step_deg=10&format=csv", "grid?bbox=350,0,10,10&step_deg=10&format=csv"),
        ("grid?bbox=730,0,750,10&step_deg=10&format=csv", "grid?bbox=10,0,30,10&step_deg=10&format=csv"),
        ("grid?bbox=-370,0,-350,10&step_deg=10&format=csv", "grid?bbox=-10,0,10,10&step_deg=10&format=csv"),
    ],
)
def test_longitudes_wrap(site, beyond, within):
    path = site.add(pds.shadr())
    assert site.get(f"{path}/{beyond}").raise_for_status().text == site.get(f"{path}/{within}").text


def test_a_longitude_that_is_no_place_is_refused(site):
    path = site.add(pds.shadr())
    for lon in ("nan", "inf", "1e300"):
        assert "lon is" in site.refusal(f"{path}/points", lat=0, lon=lon)
        assert "line is" in site.refusal(f"{path}/profile", line=f"{lon},0,5,5")
        assert "beyond one turn" in site.refusal(f"{path}/grid", bbox=f"{lon},0,5,5")
    assert "beyond one turn" in site.refusal(f"{path}/grid", bbox="0,0,361,5")


def test_a_series_takes_the_same_spellings(site):
    site.upload(monthly.record(degree=4, months=3)[0])
    path = f"series/{monthly.FIRST}/water_height"
    assert site.json(f"{path}?lat=5&lon=660&smoothing_km=3e+2") == site.json(f"{path}?lat=5&lon=300&smoothing_km=300")
