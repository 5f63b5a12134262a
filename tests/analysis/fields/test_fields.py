import json
import math
from dataclasses import replace

import numpy as np
import pytest

from app.archive.upkeep.examples import kaula_coefficients, synthetic_model
from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.analysis.spectra import comparison, power
from sharchive.analysis.summation.smoothing import gaussian_weights
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Coefficients
from sharchive.harmonics.transform import Transform
from tests.support import grace
from tests.support.products import model_of


def sparse_model(values, target="EARTH"):
    """`values` are {(n, m): (C, S)}."""
    degree, order = np.array(list(values), dtype=np.int32).T
    return synthetic_model(
        target, Coefficients(degree, order, *np.array(list(values.values())).T, None, None)
    ).with_info(has_sigmas=False)


def at(model, quantity, lat, lon, altitude=0.0, minus=None, **request):
    field = prepare_field(model, FieldRequest(quantity=quantity, **request), minus)
    return field.at_points(*(np.array([float(value)]) for value in (lat, lon, altitude)))[0]


@pytest.mark.parametrize(("lat", "lon"), [(30, 40), (-75, 300), (90, 10), (-90, 200), (0, 0)])
def test_quantities_match_closed_forms_at_degree_two(lat, lon):
    c20, c21, s22 = -5e-4, 3e-5, 2e-5
    model = sparse_model({(2, 0): (c20, 0), (2, 1): (c21, 0), (2, 2): (0, s22)})
    radius, gm, r = model.info.radius_m, model.info.gm_m3_s2, model.info.radius_m + 4e5
    x, c, lon_rad, k = math.sin(math.radians(lat)), math.cos(math.radians(lat)), math.radians(lon), math.sqrt(15)
    y = (
        c20 * 5**0.5 * (3 * x * x - 1) / 2
        + c21 * k * x * c * math.cos(lon_rad)
        + s22 * k / 2 * c * c * math.sin(2 * lon_rad)
    )
    north = (
        c20 * 5**0.5 * 3 * x * c
        + c21 * k * (c * c - x * x) * math.cos(lon_rad)
        - s22 * k * x * c * math.sin(2 * lon_rad)
    )
    east = -c21 * k * x * math.sin(lon_rad) + s22 * k * c * math.cos(2 * lon_rad)
    g = gm / r**2 * (radius / r) ** 2
    assert at(model, "geoid", lat, lon) == pytest.approx(radius * y, rel=1e-12)
    assert at(model, "water_height", lat, lon) == pytest.approx(radius * 5.517 / 3 * 5 / 0.697 * y, rel=1e-12)
    assert at(model, "gravity_anomaly", lat, lon, 4e5) == pytest.approx(1e5 * g * y, rel=1e-12)
    assert at(model, "gravity_disturbance", lat, lon, 4e5) == pytest.approx(3e5 * g * y, rel=1e-12)
    assert at(model, "potential", lat, lon, 4e5, min_degree=0) == pytest.approx(gm / r + g * r * y, rel=1e-12)
    expected = [-gm / r**2 - 3 * g * y, g * north, g * east]
    np.testing.assert_allclose(at(model, "acceleration", lat, lon, 4e5), expected, rtol=1e-11, atol=1e-15)


def test_degree_2190_is_right_at_the_pole_and_the_equator():
    n = 2190
    model = sparse_model({(n, 0): (1e-9, 0), (n, n): (0, 1e-9)})
    scale = 1e-9 * model.info.radius_m
    assert at(model, "geoid", 90, 0) == pytest.approx(scale * math.sqrt(2 * n + 1), rel=1e-9)
    central = math.comb(n, n // 2) / 2**n
    sectoral = math.sqrt(2 * (2 * n + 1) * math.comb(2 * n, n) / 4**n) * math.sin(math.radians(n * 10.01))
    assert at(model, "geoid", 0, 10.01) == pytest.approx(scale * (sectoral - central * math.sqrt(2 * n + 1)), rel=1e-9)


def test_values_match_the_reference(corpus, real):
    reference, model = json.loads((corpus / "reference-values.json").read_text()), model_of(real("pds/jgl165p1"))
    for point in reference["points"]:
        for key in point.keys() - {"lat", "lon", "altitude_m"}:
            quantity = "acceleration" if "north" in key else key.rpartition("_")[0]
            np.testing.assert_allclose(
                at(model, quantity, point["lat"], point["lon"], point["altitude_m"]), point[key], rtol=1e-9
            )
    found = power.spectrum(model)
    for expected in reference["spectrum"]:
        row = found.degree.tolist().index(expected["degree"])
        np.testing.assert_allclose(
            [found.signal_rms[row], found.error_rms[row]], [expected["signal_rms"], expected["error_rms"]], rtol=1e-9
        )


def test_olympus_mons_is_the_highest_point_of_mars(real):
    latitude = np.arange(90.0, -90.5, -0.5)
    grid = prepare_field(model_of(real("pds/gtm090aa")), FieldRequest(remove_flattening=True)).on_grid(latitude, 0, 720)
    row, column = np.unravel_index(grid.argmax(), grid.shape)
    assert abs(latitude[row] - 18.6) < 2 and abs(column / 2 - 226) < 2


def test_a_coarse_grid_holds_true_samples():
    model = synthetic_model("MOON", kaula_coefficients(90, 1e-4))
    grid = prepare_field(model, FieldRequest(quantity="geoid")).on_grid(np.arange(90.0, -91, -30), 0, 12)
    assert grid[2, 7] == pytest.approx(at(model, "geoid", 30, 210), rel=1e-11)


def test_the_wgs84_normal_field_has_no_geoid():
    # The published normalized zonals of WGS84.
    zonals = {
        2: -0.484166774985e-3,
        4: 0.790303733511e-6,
        6: -0.168724961151e-8,
        8: 0.346052468394e-11,
        10: -0.265002225747e-14,
    }
    model = sparse_model({(n, 0): (value, 0) for n, value in zonals.items()}).with_info(
        radius_m=6378137.0, gm_m3_s2=3.986004418e14
    )
    assert abs(at(Transform(radius_m=6.4e6).apply(model), "geoid", 50, 0, remove_flattening=True)) < 1e-7


@pytest.mark.parametrize("half_width", [0.003, 0.05, 0.5])
def test_gaussian_weights_are_the_legendre_transform_of_the_kernel(half_width):
    angle = np.linspace(0, min(math.pi, 9 * half_width), 40_001)
    kernel = 0.5 ** ((1 - np.cos(angle)) / (1 - math.cos(half_width))) * np.sin(angle)
    expected = [
        np.trapezoid(kernel * np.polynomial.Legendre.basis(n)(np.cos(angle))) / np.trapezoid(kernel)
        for n in (1, 20, 200)
    ]
    np.testing.assert_allclose(gaussian_weights(200, half_width)[[1, 20, 200]], expected, atol=1e-7)


def test_one_field_in_other_conventions_differs_from_itself_by_nothing():
    model = model_of(grace.shm())
    other = Transform(radius_m=6.4e6, gm_m3_s2=4e14, tide_system="zero_tide", normalization="schmidt").apply(model)
    a, b, notes = comparison.align(model, other)
    found = comparison.compare(a, b)
    assert found.difference_rms.max() < 1e-15 and found.correlation[2:].min() > 1 - 1e-12
    assert len([note for note in notes if "frame" not in note]) == 2
    assert abs(at(model, "geoid", 10, 20, minus=other, min_degree=0)) < 1e-8


def test_correlation_is_minus_one_for_the_opposite_field():
    model = model_of(grace.shm())
    found = comparison.compare(model, replace(model, coefficients=model.load().scaled(-2.0)))
    np.testing.assert_allclose(found.correlation[2:], -1)
    np.testing.assert_allclose(found.difference_rms, 3 * found.a_rms)


@pytest.mark.parametrize(
    ("target", "quantity", "altitude"), [("MOON", "water_height", 0), ("EARTH", "topography", 0), ("EARTH", "geoid", 5)]
)
def test_a_senseless_quantity_is_refused(target, quantity, altitude):
    with pytest.raises(Impossible, match=quantity):
        at(sparse_model({(2, 0): (1e-4, 0)}, target), quantity, 0, 0, altitude)
