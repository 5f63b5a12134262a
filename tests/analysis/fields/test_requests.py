"""The options of a field, each against a closed form, and what is refused."""

import math

import numpy as np
import pytest

from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.quantities import quantities_of
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.analysis.summation import synthesis
from sharchive.analysis.summation.smoothing import gaussian_weights
from tests.support.kinds import GM, RADIUS, build, refusal, sample, topography

WGS84_C20 = -0.484166774985e-3
POLE = math.sqrt(5)


def at(model, lat=90.0, altitude=0.0, minus=None, **request):
    field = prepare_field(model, FieldRequest(**request), minus)
    return field.at_points(np.array([lat]), np.zeros(1), np.array([altitude]))[0]


def notes(model, minus=None, **request):
    return prepare_field(model, FieldRequest(**request), minus).notes


def test_each_kind_offers_its_quantities():
    gravity = ["gravity_anomaly", "gravity_disturbance", "geoid", "potential", "acceleration", "gravity_gradient"]
    assert quantities_of(sample("static").info) == [*gravity, "water_height"]
    assert quantities_of(sample("static", target="MARS").info) == gravity
    assert refusal(at, sample("static", target="MARS"), quantity="topography") == (
        f"topography makes no sense for a gravity model of MARS. Ask for {', '.join(gravity)}."
    )
    assert refusal(at, sample("static").with_info(kind="other")) == (
        "A field makes no sense for a model of kind other. Such a model has no quantity; use its coefficients."
    )


def test_the_sum_runs_over_the_degrees_asked():
    model = build([(n, 0, 10.0**-n, 0.0) for n in range(5)])
    terms = [RADIUS * 10.0**-n * math.sqrt(2 * n + 1) for n in range(5)]
    assert at(model, quantity="geoid") == pytest.approx(sum(terms[2:]))
    assert at(model, quantity="geoid", min_degree=3, max_degree=3) == pytest.approx(terms[3])
    assert at(model, quantity="geoid", min_degree=1, max_degree=2, minus=sample("correction")) == pytest.approx(
        sum(terms[1:3]), rel=1e-3 / 3
    )
    assert at(topography([(0, 0, 3.0, 0.0), (1, 0, 2.0, 0.0)], "km")) == pytest.approx(3000 + 2000 * math.sqrt(3))
    assert at(model, quantity="acceleration", max_degree=0).tolist() == pytest.approx([-GM / RADIUS**2, 0, 0])
    assert refusal(at, model, min_degree=5) == "min_degree is 5, but the sum ends at degree 4. Lower it."


def test_points_keep_their_own_altitudes():
    field = prepare_field(build([(0, 0, 1.0, 0.0)]), FieldRequest(quantity="potential", min_degree=0))
    altitude = np.array([4e5, 0.0, 4e5, -1e5])
    np.testing.assert_allclose(field.at_points(np.zeros(4), np.zeros(4), altitude), GM / (RADIUS + altitude))


def test_a_grid_holds_the_values_of_its_points():
    latitude, longitude = np.array([50.0, -20.0]), 400.0 + 90 * np.arange(4)
    for quantity, shape, altitude in [("acceleration", (2, 4, 3), [3e5]), ("potential", (2, 4), [])]:
        field = prepare_field(sample("static"), FieldRequest(quantity=quantity, min_degree=2))
        points = field.at_points(np.repeat(latitude, 4), np.tile(longitude - 360, 2), np.full(8, sum(altitude)))
        np.testing.assert_allclose(field.on_grid(latitude, 400.0, 4, *altitude), points.reshape(shape), rtol=1e-10)


def test_a_depth_at_which_the_series_diverges_is_refused():
    model = build([(100, 0, 1e-9, 0.0)])
    assert math.isfinite(at(model, altitude=RADIUS * (0.101 - 1)))
    for altitude in (RADIUS * (0.099 - 1), -RADIUS, -2 * RADIUS):
        assert "so deep that the series diverges" in refusal(at, model, altitude=altitude)


@pytest.mark.parametrize("angle", ["reference_longitude_deg", "reference_latitude_deg"])
def test_reference_angles_are_not_guessed_at(angle):
    turned = sample("static", **{angle: 5.0})
    message = "The reference longitude or latitude is not 0, and no specification says how to apply them."
    assert refusal(at, turned) == refusal(at, sample("static"), minus=turned) == message


def test_love_numbers_end_at_degree_200():
    model = build([(201, 0, 1e-12, 0.0)])
    expected = RADIUS * 5.517 / 3 * 403 / 0.993 * 1e-12 * math.sqrt(403)
    assert at(model, quantity="water_height") == pytest.approx(expected, rel=1e-10)
    assert notes(model, quantity="water_height") == [
        "Load Love numbers above degree 200 are taken as that of degree 200."
    ]
    assert notes(model, quantity="water_height", max_degree=200) == notes(model, quantity="geoid") == []


def test_a_smoothed_point_mass_falls_to_one_half_at_the_smoothing_distance():
    spike = topography([(n, 0, math.sqrt(2 * n + 1), 0.0) for n in range(60)])
    away = 90 - math.degrees(700e3 / spike.info.radius_m)
    assert at(spike, away, smoothing_km=700) / at(spike, smoothing_km=700) == pytest.approx(0.5, rel=1e-9)


def test_gaussian_weights_have_their_closed_form_at_any_width():
    for half_width in (2e-5, 1e-3, 1.0, math.pi):
        b = math.log(2) / (2 * math.sin(half_width / 2) ** 2)
        first = 1 / math.tanh(b) - 1 / b
        np.testing.assert_allclose(gaussian_weights(2, half_width), [1, first, 1 - 3 * first / b], rtol=1e-12)
    assert gaussian_weights(2, 7.0).tolist() == gaussian_weights(2, math.pi).tolist()
    assert gaussian_weights(2, 0.0).tolist() == [1, 1, 1]


def test_other_bodies_lose_only_their_c20():
    rows = [(1, 0, 0.0, 0.0), (2, 0, -9e-4, 0.0), (2, 2, 5e-5, 0.0), (3, 0, 1e-5, 0.0)]
    mars = build(rows, target="MARS")
    assert at(mars, quantity="geoid", remove_flattening=True) == pytest.approx(RADIUS * 1e-5 * math.sqrt(7))
    assert at(mars, quantity="geoid", remove_flattening=True, max_degree=2) == pytest.approx(0, abs=1e-9)
    assert at(topography(rows, target="EARTH"), remove_flattening=True) == pytest.approx(1e-5 * math.sqrt(7))
    correction = build([(2, 0, 1e-9, 0.0)], target="MARS", full_field=False)
    less = at(mars, quantity="geoid", remove_flattening=True, minus=correction)
    assert less == pytest.approx(-RADIUS * 1e-9 * POLE)


def test_a_correction_has_no_flattening_to_remove():
    correction = build([(2, 0, 1e-9, 0.0)], full_field=False)
    assert at(correction, quantity="geoid", remove_flattening=True) == pytest.approx(RADIUS * 1e-9 * POLE)
    assert notes(correction, remove_flattening=True) == [
        "A difference or correction holds no flattening, so none is removed."
    ]


def test_an_earth_without_its_flattening_keeps_its_value_and_gets_a_note():
    flat = build([(2, 0, 1e-9, 0.0)])
    expected = RADIUS * (1e-9 - WGS84_C20) * POLE
    assert at(flat, quantity="geoid", remove_flattening=True) == pytest.approx(expected, rel=1e-6)
    assert notes(flat, remove_flattening=True) == [
        "C20 of sample is 1e-09, nowhere near the Earth's flattening (-0.0004842), so the WGS84 zonals that are "
        "subtracted show in the values. Ask for remove_flattening=false."
    ]
    assert notes(sample("static"), remove_flattening=True) == notes(flat) == []
    assert notes(flat, remove_flattening=True, min_degree=0, max_degree=1) == []
    assert len(notes(flat.with_info(time_variable=True), remove_flattening=True)) == 2


def test_a_grid_is_expanded_into_its_harmonics():
    latitude = np.radians(90 - (np.arange(8)[:, None] + 0.5) * 22.5)
    longitude = np.radians(30 + np.arange(16) * 22.5)
    first = math.sqrt(3) * (2 * np.sin(latitude) + np.cos(latitude) * (3 * np.cos(longitude) + 4 * np.sin(longitude)))
    rows = synthesis.expand_grid(5 + first, 2, 30.0)
    assert (rows.degree.tolist(), rows.order.tolist()) == ([0, 1, 1, 2, 2, 2], [0, 0, 1, 0, 1, 2])
    assert rows.degree.dtype == np.int32
    np.testing.assert_allclose([rows.c, rows.s], [[5, 2, 3, 0, 0, 0], [0, 0, 4, 0, 0, 0]], atol=1e-13)
