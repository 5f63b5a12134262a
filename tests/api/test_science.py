import io

import numpy as np
import pytest
import xarray
from PIL import Image

from tests.support import grace, pds

ROWS = pds.kaula_rows()
MONTHS = [
    (1, 31, "20080101.0000 20080201.0000"),
    (32, 60, "20080201.0000 20080301.0000"),
    (122, 152, "20080501.0000 20080601.0000"),
]


def test_spectrum_follows_its_formula(site):
    found = site.json(f"{site.add(pds.shadr())}/spectrum")
    assert found["degree"] == list(range(2, 9))
    assert found["signal_rms"][0] == pytest.approx((sum(c * c + s * s for _, _, c, s, *_ in ROWS[:3]) / 5) ** 0.5)


def test_points_and_every_grid_format_agree(site, tmp_path):
    path = site.add(pds.shadr())
    one = site.json(f"{path}/points", lat=30, lon=-60, quantity="geoid")
    many = site.post(f"{path}/points?quantity=geoid", json={"lat": [0, 30], "lon": [0, 300]}).json()
    value = pytest.approx(one["values"][0], rel=1e-12)
    assert (one["unit"], many["values"][1]) == ("m", value)
    grids = {
        format: site.get(f"{path}/grid?quantity=geoid&step_deg=30&format={format}").content
        for format in ("netcdf", "csv", "npy", "png")
    }
    (tmp_path / "grid.nc").write_bytes(grids["netcdf"])
    geoid = xarray.load_dataset(tmp_path / "grid.nc")["geoid"]
    assert (geoid.sel(lat=30, lon=300).item(), geoid.attrs["units"]) == (value, "m")
    assert np.load(io.BytesIO(grids["npy"]))[2, 10] == value
    assert np.loadtxt(io.BytesIO(grids["csv"]), delimiter=",", skiprows=1)[2 * 12 + 10].tolist() == [30, 300, value]
    assert Image.open(io.BytesIO(grids["png"])).size == (12, 7)


def test_an_acceleration_has_three_components(site):
    path = site.add(pds.shadr())
    values = site.json(f"{path}/points", lat="0,90", lon="0,0", altitude_m="0,1e6", quantity="acceleration")["values"]
    assert [row[0] for row in values] == pytest.approx([-42828.37e9 / 3397e3**2, -42828.37e9 / 4397e3**2], rel=2e-3)
    assert site.get(f"{path}/grid?quantity=acceleration&step_deg=90&format=csv").text.startswith(
        "lat,lon,acceleration_up,acceleration_north"
    )


def test_work_is_limited(new_site):
    site = new_site(max_points=2, max_grid_values=100, max_synthesis_degree=7, max_synthesis_work=10_000)
    path = site.add(pds.shadr())
    assert "limit is 2" in site.refusal(f"{path}/points", lat="1,2,3", lon="1,2,3")
    assert "max_degree=7" in site.refusal(f"{path}/points", lat=1, lon=1)
    assert "units of work" in site.refusal(f"{path}/points", lat="1,2", lon="1,2", altitude_m="1,2", max_degree=7)
    assert "larger step_deg" in site.refusal(f"{path}/grid")
    assert "does not divide 180" in site.refusal(f"{path}/grid", step_deg=7)
    assert site.post(f"{path}/points", content=b" " * 5000).status_code == 413


def test_two_models_are_compared_only_on_one_body(site):
    site.upload(pds.shadr() | pds.shbdr() | grace.icgem())
    found = site.json("compare", a="ggmgs_test_sha", b="ggmgs_test_shb")
    assert (found["degree"][-1], max(found["difference_rms"]) < 1e-15, found["correlation"][1:3]) == (
        5,
        True,
        [None, pytest.approx(1)],
    )
    assert abs(site.json("models/ggmgs_test_sha/points", lat=5, lon=5, minus="ggmgs_test_shb")["values"][0]) < 1e-9
    assert "one body" in site.refusal("compare", a="ggmgs_test_sha", b="testfield")


def test_months_form_a_series_with_its_gap(site):
    for seed, (first, last, span) in enumerate(MONTHS):
        site.add(grace.month(2008, first, last, seed, span))
    site.add(grace.shm())
    assert [(series["id"], series["count"]) for series in site.json("series")["items"]] == [
        ("gsm-2_eigen_g---_0004", 1),
        ("gsm-2_utcsr_ba01_0600", 3),
    ]
    path, values = "series/gsm-2_utcsr_ba01_0600", [grace.earth_rows(seed=seed)[4][3] for seed in range(3)]
    found = site.json(f"{path}/coefficient", degree=2, order=1, term="S")
    assert (found["value"], found["time"][0]) == ([*values[:2], None, values[2]], "2008-01-16T12:00:00")
    assert ",2008-03-01T00:00:00,2008-05-01T00:00:00,,,\n" in site.get(f"{path}/coefficient?format=csv").text
    heights = [
        site.json(f"models/{member['id']}/points", lat=1, lon=2, quantity="water_height")["values"][0]
        for member in site.json(path)["members"]
    ]
    assert site.json(f"{path}/water_height", lat=1, lon=2)["value"][0] == pytest.approx(heights[0] - np.mean(heights))
    collapsed = site.json("models", collapse=True)
    assert (collapsed["total"], len(collapsed["items"]), collapsed["series_sizes"]) == (
        4,
        2,
        {"gsm-2_utcsr_ba01_0600": 3},
    )


def test_the_amazon_is_wet_in_spring_and_dry_in_autumn(site, real):
    site.upload(real("earth/shm-series-csr-rl05"))
    heights = site.json("series/gsm-2_utcsr_0060_0005/water_height", lat=-3, lon=-60, smoothing_km=400)["value"]
    assert np.argmax(heights) + 1 in (4, 5, 6) and np.argmin(heights) + 1 in (10, 11) and 0.5 < np.ptp(heights) < 1.5
