"""The magnetic elements of IGRF through the API, the command and the map, against ppigrf."""

import html
import json
from datetime import datetime
from pathlib import Path

import numpy as np
import ppigrf
import pytest

from tests.support.commands import Commands

IGRF = Path(ppigrf.__file__).with_name("IGRF14.shc")
UNITS = {"declination": "deg", "inclination": "deg", "horizontal_intensity": "nT", "total_intensity": "nT"}
LATITUDE, LONGITUDE = np.array([52.0, -33.9, 0.0, 80.0, -70.0]), np.array([13.0, 18.4, -160.0, -100.0, 120.0])


def by_ppigrf(altitude_km):
    east, north, up = (part[0] for part in ppigrf.igrf(LONGITUDE, LATITUDE, altitude_km, datetime(2020, 1, 1)))
    inclination, declination = ppigrf.get_inclination_declination(east, north, up)
    intensities = np.hypot(east, north), np.linalg.norm([east, north, up], axis=0)
    return dict(zip(UNITS, (declination, inclination, *intensities), strict=True))


def test_the_api_agrees_with_ppigrf(site):
    path = site.add({IGRF.name: IGRF.read_bytes()})
    place = {"lat": ",".join(map(str, LATITUDE)), "lon": ",".join(map(str, LONGITUDE)), "altitude_m": 400e3}
    for quantity, expected in by_ppigrf(400).items():
        found = site.json(f"{path}/points", quantity=quantity, ellipsoid="wgs84", epoch="2020", **place)
        assert found["unit"] == UNITS[quantity]
        np.testing.assert_allclose(found["values"], expected, rtol=1e-6, atol=1e-4)


def test_the_command_and_the_map_offer_them(site, monkeypatch, capsys, tmp_path):
    options = ["--quantity=declination", "--ellipsoid=wgs84", "--epoch=2020", "--lat=52", "--lon=13", "--format=json"]
    status, output, _ = Commands(monkeypatch, capsys, tmp_path)("points", IGRF, *options)
    assert (status, json.loads(output)["values"]) == (0, [pytest.approx(by_ppigrf(0)["declination"][0], abs=1e-4)])
    page = site.get(f"http://testserver/{site.add({IGRF.name: IGRF.read_bytes()})}?quantity=declination").text
    assert all(f'value="{name}"' in page for name in UNITS)
    assert "A compass fails there" in page and '"cycle_from": -180' in html.unescape(page)
