import io
import math

import numpy as np
import pytest

from tests.support import monthly, pds


def test_a_profile_follows_the_great_circle_with_the_points_values(site):
    path = site.add(pds.shadr(pds.kaula_rows(20)))
    query = {"quantity": "deflection", "ellipsoid": "body", "sigma": True, "altitude_m": 1000}
    found = site.json(f"{path}/profile", line="135,45,-135,45", samples=3, **query)
    # The ends are 60 degrees apart, and the arc bulges to atan(sqrt(2)).
    assert found["lat"] == pytest.approx([45, math.degrees(math.atan(2**0.5)), 45])
    assert np.abs(found["lon"]) == pytest.approx([135, 180, 135])
    assert found["distance_km"][2] == pytest.approx(site.json(path)["radius_m"] * math.pi / 3000)
    middle = site.json(f"{path}/points", lat=found["lat"][1], lon=180, **query)
    assert [found[name][1] for name in found["columns"]] == pytest.approx(middle["values"][0] + middle["sigmas"][0])
    assert "do not resolve" in found["notes"][-1]


def test_a_series_profile_comes_as_csv(site):
    site.upload(monthly.record(degree=6, months=14)[0])
    answer = site.get(f"series/{monthly.FIRST}/profile?line=0,90,10,20&format=csv")
    table = np.genfromtxt(io.StringIO(answer.text), delimiter=",", names=True)
    end = site.json(f"series/{monthly.FIRST}/water_height", lat=20, lon=10)["fit"]["trend_per_year"]
    assert (len(table), table["trend"][-1]) == (101, pytest.approx(end))


def test_a_profile_keeps_within_the_limit_on_points_unasked(new_site):
    site = new_site(max_points=7)
    assert len(site.json(f"{site.add(pds.shadr())}/profile", line="0,0,10,10")["lat"]) == 7


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"line": "0,0,180,0"}, "opposite"),
        ({"line": "0,90,50,90"}, "same place"),
        ({"line": "0,0,1"}, "two ends"),
        ({"line": "0,100,1,1"}, "latitude within 90"),
        ({"line": "nan,0,1,1"}, "longitude within"),
        ({"line": "0,0,1,1", "samples": 20_000}, "limit is 10000"),
    ],
)
def test_a_line_without_sense_is_refused(site, query, words):
    assert words in site.refusal(f"{site.add(pds.shadr())}/profile", **query)
