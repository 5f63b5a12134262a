import io
import re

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
    site = new_site(max_points=2, max_grid_values=100, max_synthesis_degree=7, max_synthesis_work=7_250)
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


def rates_only(with_matrix=False):
    """The rates of C20 and C21 from 2000, with correlations on request."""
    rates = [(2, 0, 1e-11, 0.0, 3e-12, 0.0), (2, 1, 2e-11, 0.0, 4e-12, 0.0), (2, 2, 0.0, 0.0, 0.0, 0.0)]
    lines = grace.shm(rates, rates=rates)[grace.PRODUCT_ID].decode().splitlines()
    files = {grace.PRODUCT_ID: grace.text(line for line in lines if not line.startswith("GRCOF2"))}
    matrix = grace.matrix_file("CORREGM", "C" + grace.PRODUCT_ID[1:], ["CD  2  0 20000101", "CD  2  1 20000101"])
    return files | {"matrix": matrix} if with_matrix else files


@pytest.mark.parametrize(("query", "years", "per"), [({}, 1, "/yr"), ({"epoch": "2010-01-01"}, 10, "")])
def test_rates_are_per_year_until_an_epoch_makes_them_a_change(site, tmp_path, query, years, per):
    path = site.add(rates_only())
    geoid = pytest.approx(6378136.46 * 5**0.5 * 1e-11 * years)
    point = site.json(f"{path}/points", lat=90, lon=0, quantity="geoid", **query)
    assert (point["values"], point["unit"], len(point["notes"])) == ([geoid], f"m{per}", 2)
    (tmp_path / "grid.nc").write_bytes(site.get(f"{path}/grid", params={"quantity": "geoid", **query}).content)
    grid = xarray.load_dataset(tmp_path / "grid.nc")["geoid"]
    assert (grid[0, 0].item(), grid.attrs["units"]) == (geoid, "m year-1" if per else "m")
    rms = pytest.approx(1e-11 * years, rel=1e-12, abs=0)
    spectrum = site.json(f"{path}/spectrum", **query)
    assert (spectrum["signal_rms"], spectrum["unit"]) == ([rms], f"1{per}")
    both = site.json("compare", a=grace.PRODUCT_ID, b=grace.PRODUCT_ID, **query)
    assert (both["a_rms"], both["unit"]) == ([0, 0, rms], f"1{per}")
    rows = site.json(f"{path}/coefficients", **query)
    assert (rows["c_rate" if per else "c"][0], rows["model"]["rates_only"]) == (rms, bool(per))


def test_the_download_page_offers_rates_an_epoch_and_then_more_formats(site):
    page = f"http://testserver/{site.add(rates_only())}/download"

    def formats(**query):
        (choices,) = re.findall(r'<select name="format".*?</select>', site.get(page, params=query).text, re.DOTALL)
        return re.findall(r'value="(\w+)"', choices)

    assert 'name="epoch"' in site.get(page).text
    assert "shm" in formats() and "gmat" not in formats()
    assert "gmat" in formats(epoch="2010-01-01")


def test_a_matrix_of_rates_becomes_one_of_their_changes(site):
    found = site.json(f"{site.add(rates_only(with_matrix=True))}/covariance", epoch="2010-01-01")
    across = grace.correlation(0, 1) * 12e-22
    assert found["parameters"] == ["C002000", "C002001"]
    np.testing.assert_allclose(found["matrix"], [[9e-22, across], [across, 16e-22]], rtol=1e-12)


def test_a_month_less_its_correction_still_loses_its_flattening(site):
    def product(code, c00, c20):
        rows = [(0, 0, c00, 0.0, 0.0, 0.0), *((2, m, c20 * (m == 0), 0.0, 0.0, 0.0) for m in range(3))]
        return site.add(grace.shm(rows, product_id=code + grace.PRODUCT_ID[3:]))

    month, correction = product("GSM", 1.0, -4.8416e-4), product("GAC", 0.0, 1e-9)
    asked = {"lat": 90, "lon": 0, "quantity": "geoid", "remove_flattening": True}
    alone = site.json(f"{month}/points", **asked)["values"][0]
    less = site.json(f"{month}/points", minus=correction.removeprefix("models/"), **asked)["values"][0]
    assert abs(alone) < 1 and less == pytest.approx(alone - 6378136.46 * 5**0.5 * 1e-9)


def test_a_second_model_that_varies_in_time_is_noted(site):
    static = site.add(grace.shm())
    site.add(grace.icgem_version_1())
    for query, noted in [({}, True), ({"epoch": "2012-01-01"}, False)]:
        point = site.json(f"{static}/points", lat=0, lon=0, minus="testfield", **query)
        both = site.json("compare", a=grace.PRODUCT_ID, b="testfield", **query)
        assert ["No epoch was given: reference values." in found["notes"] for found in (point, both)] == [noted] * 2


def test_a_slice_begins_at_its_minimum_under_any_transform(site):
    path = site.add(pds.shadr())
    for more in ({}, {"gm_m3_s2": 4e13}):
        found = site.json(f"{path}/coefficients", min_degree=5, normalization="orthonormal", **more)
        assert found["degree"] == [row[0] for row in ROWS if row[0] >= 5]
