from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.analysis.summation.lattice import lattice
from sharchive.analysis.summation.sites import Sites
from sharchive.analysis.summation.smoothing import gaussian_weights
from tests.analysis.bodies import EARTH, MARS, MOON, normal_of
from tests.analysis.closed_forms import (
    ALOFT,
    ON_ELLIPSOID,
    SURFACE,
    assert_near,
    random_pairs,
    refusal,
    unnormalizing,
    values,
    with_rates,
)

DEGREE = 16
N, M = np.indices((DEGREE + 1, DEGREE + 1))
NORMAL, REST = normal_of(MARS, DEGREE), random_pairs(DEGREE, 1e-6)
MODEL = MARS.model(NORMAL + REST)
CORRECTION = MARS.model(REST, full_field=False)
EVERY_QUANTITY = pytest.mark.parametrize("quantity", ON_ELLIPSOID)
LINEAR = ("potential", "acceleration", "gravity_gradient")


def on_body(model, quantity, sites=ALOFT, **request):
    return values(model, quantity, sites, ellipsoid="body", **request)


@EVERY_QUANTITY
def test_a_difference_is_that_of_the_values(quantity):
    other = replace(MARS, radius_m=3.39e6, gm_m3_s2=4.2829e13, share=2e-3, direction=(-20.0, 10.0))
    for sites in (ALOFT, lattice(60).sites()):
        found = on_body(MARS.model(), quantity, sites, minus=other.model())
        assert_near(found, MARS.expected(quantity, sites) - other.expected(quantity, sites), 1e-8)


@EVERY_QUANTITY
def test_a_correction_gives_what_it_adds_to_the_normal_field(quantity):
    for sites in (ALOFT, lattice(60).sites()):
        expected = on_body(MODEL, quantity, sites) - on_body(MARS.model(NORMAL), quantity, sites)
        assert_near(on_body(CORRECTION, quantity, sites), expected, 1e-8)


@EVERY_QUANTITY
def test_a_full_field_less_a_correction_is_a_full_field(quantity):
    found = on_body(MARS.model(MARS.pairs(DEGREE) + REST), quantity, minus=CORRECTION)
    assert_near(found, MARS.expected(quantity, ALOFT), 1e-9)


@EVERY_QUANTITY
def test_rates_are_a_yearly_correction(quantity):
    rates = with_rates(MARS.model(0 * REST), MARS.model(REST / 100)).with_info(rates_only=True, full_field=False)
    request = FieldRequest(quantity=quantity, ellipsoid="body")
    field, yearly = prepare_field(rates, request), on_body(MARS.model(REST / 100, full_field=False), quantity)
    assert field.unit.endswith("/yr")
    assert_near(field.values(ALOFT), yearly, 1e-12)
    assert_near(on_body(rates, quantity, minus=rates, max_order=3) + yearly, yearly, 1e-7)


@EVERY_QUANTITY
def test_an_epoch_adds_the_rates(quantity):
    model = with_rates(MARS.model(MARS.pairs(DEGREE) - 10 * REST), MARS.model(REST))
    field = prepare_field(model, FieldRequest(quantity=quantity, ellipsoid="body", epoch=datetime(2010, 1, 1)))
    assert_near(field.values(ALOFT), MARS.expected(quantity, ALOFT), 1e-9)


@EVERY_QUANTITY
@pytest.mark.parametrize(
    ("asked", "weights"),
    [
        ({"min_degree": 3}, N >= 3),
        ({"min_degree": 2, "max_order": 4}, (N >= 2) & (M <= 4)),
        ({"max_order": 0}, M == 0),
        ({"max_degree": 14}, N <= 14),
        ({"smoothing_km": 500}, gaussian_weights(DEGREE, 500e3 / MARS.radius_m)[N]),
    ],
)
def test_a_filter_spares_the_normal_field_where_the_quantity_needs_it(quantity, asked, weights):
    filtered = (NORMAL + REST) * weights if quantity in LINEAR else NORMAL + REST * weights
    assert_near(on_body(MODEL, quantity, **asked), on_body(MARS.model(filtered), quantity), 1e-8)


@EVERY_QUANTITY
def test_remove_flattening_takes_the_ellipsoids_zonals_from_linear_quantities(quantity):
    expected = MARS.model(NORMAL * (N == 0) + REST) if quantity in LINEAR else MODEL
    assert_near(on_body(MODEL, quantity, remove_flattening=True), on_body(expected, quantity), 1e-9)


@pytest.mark.parametrize("quantity", ["geoid", "deflection", "gravity_gradient"])
@pytest.mark.parametrize(
    ("normalization", "factors"),
    [("unnormalized", unnormalizing(DEGREE)), ("orthonormal", np.sqrt(4 * np.pi)), ("schmidt", np.sqrt(2 * N + 1))],
)
def test_any_normalization_gives_the_same_field_with_or_without_c00(quantity, normalization, factors):
    model = MARS.model(MARS.pairs(DEGREE) * factors, normalization=normalization)
    for source in (model, replace(model, coefficients=model.coefficients.between(1, DEGREE))):
        assert_near(on_body(source, quantity), MARS.expected(quantity, ALOFT), 1e-9)


@pytest.mark.parametrize(("own", "love"), [("zero_tide", 0.0), ("tide_free", 0.3)])
def test_the_mean_tide_geoid_is_ekmans(own, love):
    model = EARTH.model(normal_of(EARTH), tide_system=own)
    ekman_cm = 9.9 - 29.6 * np.sin(np.radians(SURFACE.latitude_deg[:, 0])) ** 2
    found_cm = 100 * on_body(model, "geoid", SURFACE, tide_system="mean_tide")
    # C20 grows towards the flattened poles, where the tide itself shrinks.
    np.testing.assert_allclose(found_cm / (1 + love), ekman_cm, rtol=0, atol=0.3)
    on_sphere_cm = 100 * (values(model, "geoid", SURFACE, tide_system="mean_tide") - values(model, "geoid", SURFACE))
    np.testing.assert_allclose(on_sphere_cm / (1 + love), ekman_cm, rtol=0, atol=0.15)
    assert np.abs(on_body(model, "geoid", tide_system="mean_tide", minus=model)).max() < 1e-8


MAGNETIC = MARS.model(REST, kind="magnetic", coefficient_unit="nT", gm_m3_s2=None)
SHAPE = MARS.model(REST, kind="topography", coefficient_unit="km")
BOUGUER = {"topography": SHAPE, "density_kg_m3": 2900}


@pytest.mark.parametrize(
    ("quantity", "asked"), [("potential", {"minus": CORRECTION}), ("bouguer_disturbance", BOUGUER)]
)
def test_max_order_may_exceed_max_degree_with_a_second_model_too(quantity, asked):
    found = values(MODEL, quantity, max_degree=5, max_order=9, **asked)
    assert_near(found, values(MODEL, quantity, max_degree=5, **asked), 1e-12)


@pytest.mark.parametrize(
    ("model", "quantity", "asked", "words"),
    [
        (MODEL, "deflection", {}, "Add ellipsoid=body"),
        (SHAPE, "topography", {"ellipsoid": "body"}, "Leave out ellipsoid"),
        (MODEL, "magnetic_field", {}, "makes no sense"),
        (MODEL.with_info(reference_longitude_deg=5.0), "potential", {}, "reference longitude"),
        (MODEL, "potential", {"minus": MODEL, "sigma": True}, "A difference has no sigmas"),
        (MODEL, "trusted_degree", {"minus": MODEL}, "A difference has no sigmas"),
        (MODEL, "trusted_degree", {"sigma": True}, "has no sigma and is not smoothed"),
        (MODEL, "trusted_degree", {"smoothing_km": 100}, "has no sigma and is not smoothed"),
        (MODEL, "geoid", {"w0_m2_s2": 1.26e7}, "Add ellipsoid"),
        (MODEL, "geoid", {"w0_m2_s2": 12.6, "ellipsoid": "body"}, "Give it in m2/s2"),
        (MODEL, "geoid", {}, "Leave out altitude_m"),
        (MODEL, "potential", {"min_degree": 17}, "ends at degree 16"),
        (MODEL, "potential", {"tide_system": "mean_tide"}, "Leave out tide_system"),
        (CORRECTION, "geoid", {"minus": MODEL, "ellipsoid": "body"}, "Swap the two"),
        (MAGNETIC.with_info(coefficient_unit="unknown"), "magnetic_field", {}, "not known to be in nT"),
        (MODEL, "potential", {"density_kg_m3": 2900}, "are for quantity=bouguer_disturbance"),
        (MODEL, "bouguer_disturbance", {"topography": SHAPE}, "needs topography"),
        (CORRECTION, "bouguer_disturbance", BOUGUER, "from a full field"),
        (MODEL, "bouguer_disturbance", BOUGUER | {"minus": MODEL}, "from a full field"),
    ],
)
def test_a_senseless_request_is_refused(model, quantity, asked, words):
    assert words in refusal(model, quantity, **asked)


@pytest.mark.parametrize(
    ("degree", "altitude", "ellipsoid"), [(2, -1738e3, None), (2, -9e5, "body"), (99, -1.7e6, None)]
)
def test_a_place_deep_inside_is_refused(degree, altitude, ellipsoid):
    deep = Sites.points(np.zeros(1), np.zeros(1), altitude)
    assert "so deep" in refusal(MOON.model(random_pairs(degree, 1e-6)), "potential", deep, ellipsoid=ellipsoid)
