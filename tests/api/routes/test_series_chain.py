import io
import json
import math
import tracemalloc
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest
import xarray

from app.settings import Settings
from sharchive.analysis.series import stacks
from tests.support import grace, monthly
from tests.support.servers import TOKEN
from tests.support.site import Site

PATH = f"series/{monthly.FIRST}"
NORTH = monthly.box(-180, 45, 180, 90)
POLE = {"lat": 90, "lon": 0}


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    with Site(Settings(data_dir=tmp_path_factory.mktemp("chain"), api_token=TOKEN)) as site:
        yield site, monthly.fill(site)
    site.archive.close()


def region(site, outline=NORTH, status=200, **query):
    answer = site.post(f"{PATH}/region", params=query, content=outline)
    assert answer.status_code == status, answer.text
    return answer.json()


def grid(site, **query):
    answer = site.get(f"{PATH}/grid", params=query | {"format": "npy"})
    assert answer.status_code == 200, answer.text
    return np.load(io.BytesIO(answer.content))


def warnings(found):
    return " ".join(note for note in found["notes"] if note.startswith("Warning"))


def test_the_melting_cap_is_recovered_in_gigatonnes(filled):
    site, chain = filled
    found = region(site, **chain)
    cap, zone = (2 * math.pi * (1 - math.cos(math.radians(angle))) for angle in (monthly.CAP_DEG, 45))
    # Without degree 0, what the cap loses is spread over the globe.
    melt = monthly.MELT_M_A_YEAR * cap * monthly.RADIUS_M**2 * 1e-9 * (1 - zone / (4 * math.pi))
    assert found["fit_gt"]["trend_per_year"] == pytest.approx(melt, rel=0.005)
    assert found["fit_gt"]["trend_sigma"] < 1e-4 * abs(melt)
    assert found["area_km2"] == pytest.approx(zone * monthly.RADIUS_M**2 * 1e-6)
    np.testing.assert_allclose(found["mass_gt"], np.array(found["value"]) * found["area_km2"] * 1e-3)


@pytest.mark.parametrize("step", ["c20", "c30", "degree1", "gia"])
def test_each_correction_matters_and_is_missed(filled, step):
    site, chain = filled
    whole, without = region(site, **chain), region(site, **chain | {step: None})
    assert np.abs(np.subtract(whole["value"], without["value"])).max() > 1e-4
    assert [one["name"] for one in without["steps_not_taken"]] == [step, "destripe", "smoothing"]
    assert {one["name"]: one["inputs"] for one in whole["steps"]}[step] == [{"id": chain[step], "version": 1}]


def test_the_wave_has_its_size_and_season_at_a_point_and_on_maps(filled):
    site, chain = filled
    query = chain | {"smoothing_km": 600}
    found = site.json(f"{PATH}/water_height", lat=-5, lon=-60, **query)
    share = (1 - math.cos(math.radians(monthly.CAP_DEG))) / 2
    assert found["fit"]["annual_amplitude"] == pytest.approx(monthly.WAVE_M * (1 - share), rel=0.01)
    assert found["fit"]["annual_phase_deg"] == pytest.approx(360 * monthly.PEAK, abs=1e-3)
    terms = {"trend": "trend_per_year", "annual_amplitude": "annual_amplitude", "annual_phase": "annual_phase_deg"}
    for term, name in terms.items():
        assert grid(site, term=term, step_deg=5, **query)[19, 60] == pytest.approx(found["fit"][name], rel=1e-9)
    boxed = grid(site, term="anomaly", member=found["model_id"][7], bbox="-60,-5,-59,-4", step_deg=0.5, **query)
    assert boxed[2, 0] == pytest.approx(found["value"][7], rel=1e-9)


def test_monthly_grids_have_a_cf_time_axis(filled):
    site, chain = filled
    found = site.json(f"{PATH}/water_height", **POLE, **chain)
    answer = site.get(f"{PATH}/grid", params=chain | {"term": "anomaly", "step_deg": 30})
    with xarray.open_dataset(io.BytesIO(answer.content), engine="h5netcdf") as data:
        np.testing.assert_allclose(data.water_height.sel(**POLE), found["value"], atol=1e-12)
        assert np.datetime_as_string(data.time.values, "s").tolist() == found["time"]
        assert np.datetime_as_string(data.time_bounds.values[:, 1], "s").tolist() == found["stop_time"]
        assert data.model_id.values.tolist() == found["model_id"]
        assert f"{chain['gia']} version 1" in data.attrs["steps"]


def test_the_baseline_includes_its_start_and_not_its_end(filled):
    site, chain = filled
    times = site.json(f"{PATH}/water_height", **POLE)["time"]
    found = site.json(f"{PATH}/water_height", **POLE, **chain, baseline=f"{times[3]}/{times[5]}")
    assert found["value"][3] == pytest.approx(-found["value"][4]) != pytest.approx(0)


def test_joining_works_from_either_series_and_shares_one_mean(filled):
    site, _ = filled
    one = site.json(f"{PATH}/water_height", **POLE, join=monthly.SECOND)
    other = site.json(f"series/{monthly.SECOND}/water_height", **POLE, join=monthly.FIRST.upper())
    assert (one["value"], len(one["value"])) == (other["value"], 36)
    assert site.json(PATH, join=monthly.SECOND, to="2017-03")["count"] == 27


def test_a_coefficient_is_whole_until_a_baseline_is_given(filled):
    site, chain = filled
    true = [row[2] for row in monthly.record()[1]]
    found = site.json(f"{PATH}/coefficient", **chain)
    # The solutions are tide-free, and the note is zero-tide and on another radius.
    moved = np.multiply(true, (6378136.3 / monthly.RADIUS_M) ** 2)
    np.testing.assert_allclose(found["value"] - moved, 4.1736e-9, rtol=1e-4)
    anomalies = site.json(f"{PATH}/coefficient", **chain, baseline="2015/2018")["value"]
    np.testing.assert_allclose(anomalies, true - np.mean(true), atol=1e-18)


def test_c30_is_replaced_from_the_date_given(filled):
    site, chain = filled
    stored = site.json(f"{PATH}/coefficient", degree=3)
    own = stored["sigma"]
    assert "c30" in [step["name"] for step in stored["steps_not_taken"]]
    for start, kept in ((None, 20), ("2015-03-01", 2)):
        sigmas = site.json(f"{PATH}/coefficient", degree=3, c30=chain["c30"], c30_from=start)["sigma"]
        assert sigmas == pytest.approx(own[:kept] + [2e-11] * (24 - kept), abs=0, rel=1e-6)


def test_a_small_region_and_leakage_are_warned_of(filled):
    site, chain = filled
    small, large = (region(site, outline, **chain, smoothing_km=300) for outline in (monthly.box(0, 0, 2, 2), NORTH))
    assert ("smaller than" in warnings(small), warnings(large)) == (True, "")
    assert "No correction is made for leakage" in large["notes"][-1]


def test_a_region_comes_as_csv_with_its_steps(filled):
    site, chain = filled
    answer = site.post(f"{PATH}/region", params=chain | {"format": "csv"}, content=NORTH)
    table = np.genfromtxt(io.StringIO(answer.text), delimiter=",", names=True)
    assert table["mass_gt"].tolist() == region(site, **chain)["mass_gt"]
    assert f"{chain['degree1']} version 1" in answer.headers["X-Conversion-Notes"]


@pytest.mark.parametrize(
    ("route", "query", "words"),
    [
        ("water_height", {"c20": "rebound_gia"}, "no technical note"),
        ("water_height", {"degree1": "tn-14"}, "holds degree 1"),
        ("water_height", {"gia": "tn-14"}, "only rates"),
        ("water_height", {"c30_from": "2017"}, "Give c30 too"),
        ("water_height", {"c20_version": 1}, "without c20"),
        ("water_height", {"baseline": "2004/2010"}, "No member's epoch"),
        ("water_height", {"baseline": "2016"}, "a start and an end"),
        ("water_height", {"baseline": "2016/2015"}, "after the start"),
        ("water_height", {"from": "2030"}, "No member"),
        ("water_height", {"max_degree": 31}, "end at degree 30"),
        ("grid", {"to": "2015-05"}, "A fit needs"),
        ("grid", {"term": "anomaly", "format": "csv"}, "time axis"),
        ("grid", {"term": "anomaly", "member": "nobody"}, "not among"),
        ("grid", {"member": "nobody"}, "term=anomaly"),
        ("grid", {"term": "anomaly", "step_deg": 0.1}, "24 grids"),
    ],
)
def test_a_request_without_sense_is_refused(filled, route, query, words):
    assert words in filled[0].refusal(f"{PATH}/{route}", **query | (POLE if route == "water_height" else {}))


def test_a_short_series_has_no_fit(filled):
    found = filled[0].json(f"{PATH}/water_height", **POLE, to="2015-05")
    assert (found["fit"], len(found["value"])) == (None, 5)


def test_a_bad_or_oversized_region_is_located(filled, new_site):
    crooked = json.dumps({"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [9, 95], [0, 0]]]})
    assert "coordinates[0][2]" in region(filled[0], crooked, 422)["detail"]
    site = new_site(max_region_bytes=50)
    assert "over 50 bytes" in region(site, NORTH, 422)["detail"]


def test_a_solution_without_a_row_is_named_and_can_be_left_out(site):
    solutions, zonals, _ = monthly.record(degree=4, months=12)
    site.upload(solutions)
    note = site.add(monthly.tn14(zonals[:-1])).split("/")[1]
    assert "gsm-2_2015335-2015365" in site.refusal(f"{PATH}/water_height", **POLE, c20=note)
    usual = site.json(PATH)["standard"]
    assert len(site.json(f"{PATH}/water_height", **POLE, **usual)["value"]) == 11


@pytest.mark.parametrize(("days", "status"), [(4, 200), (8, 422)])
def test_a_row_is_matched_within_a_week_of_the_middle(site, days, status):
    solutions, zonals, _ = monthly.record(degree=4, months=3)
    site.upload(solutions)
    shift = timedelta(days=days)
    site.add(monthly.tn14([(start + shift, stop + shift, *values) for start, stop, *values in zonals]))
    assert site.get(f"{PATH}/coefficient?c20=tn-14").status_code == status


def test_a_note_of_another_centre_draws_a_warning_and_is_not_standard(site):
    solutions, _, geocentre = monthly.record(degree=4, months=3)
    site.upload(solutions)
    note = site.add(monthly.tn13(geocentre, "JPL")).split("/")[1]
    assert "JPL, and these are of CSR" in warnings(site.json(f"{PATH}/water_height", **POLE, degree1=note))
    assert "degree1" not in site.json(PATH)["standard"]


def test_series_that_overlap_are_not_joined(site):
    (start, stop), pairs = monthly.spans()[0], monthly.cap(0, 0, 4)
    for release in ("0600", "0602"):
        site.add(monthly.solution(start, stop, pairs | {(2, 0): (monthly.C20, 0)}, release))
    assert "count twice" in site.refusal(f"{PATH}/water_height", **POLE, join=monthly.SECOND)
    assert "join" not in site.json(PATH)["standard"]


def test_no_cache_hides_a_new_member_a_corrected_one_or_a_new_note(any_site):
    site = any_site
    solutions, zonals, _ = monthly.record(degree=4, months=14)
    *earlier, latest = solutions.items()
    site.upload(dict(earlier) | monthly.tn14(zonals))
    seen = []

    def look(**query):
        found = region(site, c20="tn-14", **query)
        answer = site.get(f"{PATH}/grid", params={"c20": "tn-14", "step_deg": 90, "format": "csv"} | query)
        seen.append((found["value"][0], answer.text, answer.headers["ETag"]))
        return found

    look()
    site.add(dict([latest]))
    assert len(look()["value"]) == 14
    site.add(monthly.solution(*monthly.spans()[5], monthly.cap(0, 0, 4) | {(2, 0): (monthly.C20, 0)}))
    assert look()["version"][5] == 2
    site.add(monthly.tn14([(start, stop, c20 + 1e-10 * start.month, c30) for start, stop, c20, c30 in zonals]))
    assert look()["steps"][2]["inputs"] == [{"id": "tn-14", "version": 2}]
    assert [len(set(column)) for column in zip(*seen, strict=True)] == [4, 4, 4]
    look(c20_version=1)
    assert seen[-1][:2] == seen[2][:2]


def test_a_series_that_no_cache_holds_gives_the_same_in_parts(filled, new_site, monkeypatch):
    site, chain = filled
    query = chain | {"destripe": True, "baseline": "2015-07/2016-07"}
    expected, trend = region(site, **query)["value"], grid(site, step_deg=30, **query)
    monkeypatch.setattr(stacks, "_PART_BYTES", 40_000)
    small = new_site(max_cache_bytes=0)
    monthly.fill(small)
    np.testing.assert_allclose(region(small, **query)["value"], expected, atol=1e-13)
    np.testing.assert_allclose(grid(small, step_deg=30, **query), trend, atol=1e-13)


def test_memory_does_not_grow_with_the_members(new_site, monkeypatch):
    monkeypatch.setattr(stacks, "_PART_BYTES", 100_000)
    site, rows = new_site(max_cache_bytes=0), grace.earth_rows(60)
    pairs = {(n, m): (c, s) for n, m, c, s, *_ in rows[1:]}
    days = [datetime(2015, 1, 1) + timedelta(days=day) for day in range(61)]
    site.upload({name: data for at in range(60) for name, data in monthly.solution(*days[at : at + 2], pairs).items()})
    peaks = []
    for last in ("2015-01-10", "2015-01-10", "2015-03-01"):
        tracemalloc.start()
        region(site, to=last, destripe=True)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 50 * 16 * len(rows) / 2


@pytest.mark.parametrize("format", ["icgem", "shm", "shadr", "json"])
@pytest.mark.parametrize("more", [{}, {"baseline": "2015/2016"}])
def test_corrected_members_never_pass_for_the_originals(site, format, more):
    solutions, zonals, _ = monthly.record(degree=4, months=3)
    site.upload(solutions | monthly.tn14(zonals))
    query = {"c20": "tn-14"} | more
    expected, members = site.json(f"{PATH}/coefficient", **query)["value"], site.json(PATH)["members"]
    answer = site.get(f"{PATH}/download", params=query | {"format": format})
    assert "tn-14 version 1" in zipfile.ZipFile(io.BytesIO(answer.content)).read("README.txt").decode()
    site.upload({"corrected.zip": answer.content})
    assert site.json(PATH)["members"] == members
    assert site.json(f"{PATH}_corrected/coefficient")["value"] == pytest.approx(expected, abs=1e-15, rel=0)
