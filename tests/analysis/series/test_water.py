"""Curves and maps of a load whose height is known: a trend in degree 1 and an annual wave in degree 2."""

import numpy as np
import pytest

from sharchive.analysis.series import curves, maps
from sharchive.analysis.series.regions import Region
from sharchive.analysis.series.stacks import Stacks
from sharchive.analysis.series.water import fit_notes
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.messages import is_warning
from tests.analysis.series.plain import (
    RADIUS_M,
    SIGMA,
    choices,
    month,
    months,
    planned,
    record_of,
    says,
    tn13,
    tn14,
    water,
    years,
)
from tests.support.kinds import refusal

# Metres of water for a coefficient of 1 (Wahr et al. 1998, equation 14).
PER_UNIT = {n: RADIUS_M * 5.517 / 3 * (2 * n + 1) / (1 + k) for n, k in ((1, 0.027), (2, -0.303))}
YEARS = years(12)
TREND, WAVE = YEARS - YEARS.mean(), np.cos(2 * np.pi * YEARS - np.radians(100))
WAVE -= WAVE.mean()
SITES = Sites.points(np.array([30.0, -50.0]), np.array([20.0, 70.0]))
LATITUDE, LONGITUDE = np.radians([SITES.latitude_deg, SITES.longitude_deg])
Y10, Y22 = 3**0.5 * np.sin(LATITUDE), 15**0.5 / 2 * np.cos(LATITUDE) ** 2 * np.sin(2 * LONGITUDE)


@pytest.fixture
def record():
    pairs = [{(1, 0): (t / PER_UNIT[1], 0), (2, 2): (0, w / PER_UNIT[2])} for t, w in zip(TREND, WAVE, strict=True)]
    return record_of([month(k, one, degree=2) for k, one in enumerate(pairs)])


def box(east, north):
    return Region("box", ["As read."], (np.array([[0, 0], [east, 0], [east, north], [0, north], [0, 0.0]]),))


def test_the_height_at_a_point(record):
    for place, (latitude, longitude) in enumerate([(30, 20), (-50, 70)]):
        found = curves.at_point(water(record, 1), latitude, longitude)
        assert found.values == pytest.approx(TREND * Y10[place] + WAVE * Y22[place])
    assert curves.at_point(water(record), 30, 20).values == pytest.approx(WAVE * Y22[0])
    assert (found.quantity, found.unit, found.record) == ("water_height", "m", record)
    assert np.isnan(found.sigmas).tolist() == [True] * 12 and "mass_gt" not in found.columns()
    assert (found.steps, found.not_taken) == (planned(record).steps, planned(record).not_taken)
    (summary,) = found.summary()
    assert says(summary, f"{Y10[1, 0]:.6g} m/yr", f"{Y22[1, 0]:.6g} m", "100.0 degrees")
    assert says(found.notes, "degree 2", "12 members") and says(found.notes, "begins at degree 1", "leakage", "ocean")
    assert says(found.notes, "Usual steps") and says(filter(is_warning, found.notes), "2.5 years")


def test_the_mean_and_mass_of_an_octant(record):
    found, area_km2 = curves.in_region(water(record, 1), box(90, 90)), np.pi / 2 * (RADIUS_M / 1000) ** 2
    mean = TREND * 3**0.5 / 2 + WAVE * 15**0.5 / 3 * 2 / np.pi
    assert found.values == pytest.approx(mean) and found.area_km2 == pytest.approx(area_km2)
    assert found.columns()["mass_gt"] == pytest.approx(mean * area_km2 / 1000)
    area, metres, mass = found.summary()
    assert says(area, f"{area_km2:.0f} km2") and says(mass, f"{3**0.5 / 2 * area_km2 / 1000:.6g} Gt/yr")
    assert says(metres, "m/yr") and found.region == "box" and "As read." in found.notes
    assert [degree for degree, units in record.source.work if units > 0] == [2, 2]
    assert curves.in_region(water(record, 1), box(360, 90)).values == pytest.approx(TREND * 3**0.5 / 2)


@pytest.mark.parametrize(
    ("east", "asked", "resolved_km2"),
    [
        (90, {}, (np.pi * RADIUS_M / 2000) ** 2),
        (180, {}, None),
        (180, {"smoothing_km": 7000}, np.pi * 7000**2),
        (360, {"max_degree": 1}, (np.pi * RADIUS_M / 1000) ** 2),
    ],
)
def test_a_region_under_the_resolution_is_warned_of(record, east, asked, resolved_km2):
    notes = list(filter(is_warning, curves.in_region(water(record, 1, **asked), box(east, 90)).notes))
    assert says(notes, f"{resolved_km2:,.0f} km2") if resolved_km2 else not says(notes, "km2")


def test_the_maps_of_the_fit_and_of_each_member(record):
    load = water(record, 1)
    expected = {"trend": (Y10, "m/yr"), "annual_amplitude": (Y22, "m"), "annual_phase": (100 + 0 * Y22, "deg")}
    for term, (values, unit) in expected.items():
        found = maps.surface(load, term)
        assert found.values(SITES) == pytest.approx(values) and (found.unit, found.member) == (unit, None)
        assert says(found.notes, "2.5 years") and says(found.notes, "12 members")
    anomalies = np.multiply.outer(TREND, Y10) + np.multiply.outer(WAVE, Y22)
    assert np.array(list(maps.each_anomaly(Stacks(load.plan), load, SITES))) == pytest.approx(anomalies)
    one = maps.surface(load, "anomaly", "M3")
    assert one.values(SITES) == pytest.approx(anomalies[3]) and one.member == "m3"
    assert found.work_on(SITES).units == 2 * one.work_on(SITES).units > 0


def test_the_colour_range_is_six_times_the_median_rms(record):
    assert maps.default_colour_range(water(record, 1)) == round(6 * np.median(np.hypot(TREND, WAVE)))
    assert maps.default_colour_range(water(record, 1, max_degree=1)) == round(6 * np.median(np.abs(TREND)))
    assert maps.default_colour_range(water(record_of(months(1)))) == 1


def test_what_has_no_map_is_refused(record):
    assert says(refusal(maps.surface, water(record), "trend", "m0"), "term=anomaly", "trend")
    assert says(refusal(maps.surface, water(record), "anomaly"), "Give member")
    assert says(refusal(maps.surface, water(record_of(months(3))), "trend"), "8 members", "Widen")
    assert says(refusal(water, record, 3), "min_degree is 3", "degree 2")
    assert says(refusal(water, record_of(months(1, target="MARS"))), "water_height")
    assert fit_notes(record_of(months(32, degree=2))) == []


def test_degree_1_of_a_note_begins_the_sum_with_its_own_love_number():
    record = record_of(months(2), tn13())
    found = water(record, degree1="tn13")
    assert found.by_degree[:3] == pytest.approx([0, RADIUS_M * 5.517 / 1.021, PER_UNIT[2]])
    for min_degree in (1, 2):
        notes = water(record, min_degree, degree1="tn13").notes(Stacks(found.plan))
        assert says(filter(is_warning, notes), "degree1 plays no part") == (min_degree == 2)
    assert not says(water(record).notes(Stacks(found.plan)), "degree1 plays no part")


def test_a_coefficient_as_it_is_with_gaps_for_missing_months_and_rows():
    record = record_of([month(0, degree=1), month(1), month(3, radius_m=2 * RADIUS_M)], versions={"m3": 2})
    found = curves.coefficient(record, choices(record, max_degree=9), "s", 2, 2)
    assert (found.quantity, found.unit, found.summary()) == ("S(2,2)", "1", [])
    edges = [f"2015-0{number}-01T00:00:00" for number in range(1, 6)]
    assert found.columns() == {
        "time": ["2015-01-16T12:00:00", "2015-02-15T00:00:00", "2015-03-16T12:00:00", "2015-04-16T00:00:00"],
        "start_time": edges[:-1],
        "stop_time": edges[1:],
        "model_id": ["m0", "m1", None, "m3"],
        "value": [None, 2, None, 24],
        "sigma": [None, 2 * SIGMA, None, 8 * SIGMA],
        "version": [1, 1, None, 2],
    }
    assert says(found.notes, "1 of the 3", "S(2,2)") and says(found.notes, "converted") and says(found.notes, "is 9")
    assert ([step.name for step in found.steps], len(found.not_taken)) == (["members"], 6)
    assert says(refusal(curves.coefficient, record, choices(record, destripe=True), "c", 2, 2), "degree is 2", "m0")


@pytest.mark.parametrize(("asked", "n", "m", "highest"), [({}, 5, 0, 4), ({}, 2, 3, 4), ({"max_degree": 3}, 4, 0, 3)])
def test_a_coefficient_outside_the_series_is_refused(asked, n, m, highest):
    record = record_of(months(1))
    assert says(refusal(curves.coefficient, record, choices(record, **asked), "c", n, m), f"<= {highest}")
    assert curves.coefficient(record, choices(record, **asked), "c", highest, 0).values.tolist() == [0]


@pytest.mark.parametrize(
    ("asked", "values", "degree"),
    [
        ({"c20": "tn14"}, [0, 1, 2], 2),
        ({"baseline": "2015/2015-02"}, [0, 1, 2], 2),
        ({"destripe": True}, [-1, 0, 1], 4),
        ({"destripe": True, "max_degree": 2}, [-1, 0, 1], 2),
    ],
)
def test_a_coefficient_after_steps_reads_only_the_degrees_that_they_need(asked, values, degree):
    record = record_of(months(3), tn14(), exclude=("typo",))
    found = curves.coefficient(record, choices(record, **asked), "c", 2, 2)
    assert (found.values.tolist(), found.quantity, found.unit, found.record) == (values, "C(2,2)", "1", record)
    assert says(found.steps[1].detail, f"degree {degree}") and found.not_taken and len(found.sigmas) == 3
    assert sum("typo" in note for note in found.notes) == 1


def test_cached_values_count_their_arrays(record):
    plan, curve = planned(record), curves.at_point(water(record), 0, 0)
    assert len(maps.surface(water(record), "trend")) == 6 * 2 * 8
    assert (len(record), len(curve) - len(record), len(plan) - 2 * len(record)) == (600 * 22, 50 * 12, 16 * 9)
