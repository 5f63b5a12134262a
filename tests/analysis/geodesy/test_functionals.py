from dataclasses import replace

import numpy as np
import pytest

from sharchive.analysis.fields import field
from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.analysis.summation import varying_radii
from sharchive.analysis.summation.lattice import Box, lattice
from sharchive.analysis.summation.sites import Sites
from tests.analysis.bodies import EARTH, MARS, MOON, VESTA, normal_of
from tests.analysis.closed_forms import (
    ALOFT,
    ANOMALOUS,
    ON_ELLIPSOID,
    SURFACE,
    assert_near,
    random_pairs,
    refusal,
    values,
)

BODIES = pytest.mark.parametrize("body", [EARTH, MOON, VESTA], ids=lambda body: body.target)
GRIDS = {
    "global": lattice(30),
    "box": lattice(7, Box(10, -20, 45, 36)),
    "antimeridian": lattice(2.5, Box(175, -90, -172.5, -80)),
    "both edges": lattice(45, Box(-180, -90, 180, 90)),
    "fine": lattice(1e-4, Box(359.999, 41, 359.9995, 41.0003)),
    "fine at the pole": lattice(5e-4, Box(-100.001, 89.998, -99.999, 90)),
    "one ring": lattice(20, Box(-40, 10, 40, 10)),
    "one meridian": lattice(20, Box(33, -40, 33, 40)),
}


def check(body, sites, quantities=ON_ELLIPSOID):
    for quantity in quantities:
        found, expected = values(body.model(), quantity, sites, ellipsoid="body"), body.expected(quantity, sites)
        tolerance = 1e-6 if quantity in ANOMALOUS else 1e-11 * np.abs(expected).max()
        np.testing.assert_allclose(found, expected, rtol=1e-10, atol=tolerance, err_msg=quantity, strict=True)


@BODIES
@pytest.mark.parametrize("sites", [SURFACE, ALOFT, ALOFT.take(slice(1, 2))], ids=["surface", "aloft", "one"])
def test_points_match_point_masses(body, sites):
    check(body, sites)


@BODIES
@pytest.mark.parametrize("grid", GRIDS)
def test_grids_match_point_masses(body, grid):
    check(body, GRIDS[grid].sites(2500.0))


@pytest.mark.parametrize("sites", [ALOFT, GRIDS["global"].sites(), GRIDS["antimeridian"].sites(900.0)])
def test_the_values_need_no_pyharm(monkeypatch, sites):
    monkeypatch.setattr(varying_radii, "is_available", lambda: False)
    monkeypatch.delattr(varying_radii, "summed")
    check(VESTA, sites)


def test_bands_of_rings_join_up(monkeypatch):
    monkeypatch.setattr(field, "_BAND_VALUES", 1)
    check(VESTA, GRIDS["global"].sites())
    check(EARTH, ALOFT)


@pytest.mark.parametrize("step", [1e-3, 0.011, 0.04])
def test_a_ring_longer_than_one_run_has_no_seam(step):
    sites = Sites.grid(np.array([50.0, -10.0]), -170 + step * np.arange(2 * varying_radii.LONGEST_RUN + 1), step)
    for quantity in ("potential", "acceleration"):
        assert_near(values(VESTA.model(), quantity, sites, ellipsoid="body"), VESTA.expected(quantity, sites), 1e-10)


@pytest.mark.parametrize("quantity", [*ANOMALOUS, "gravity_gradient"])
@pytest.mark.parametrize("nodes", [lattice(20), lattice(1.7, Box(170, -5.1, -175, 5.1))], ids=["global", "box"])
def test_a_grid_of_a_rough_field_equals_its_points(quantity, nodes):
    model = MARS.model(normal_of(MARS, 60) + random_pairs(60, 1e-6))
    grid = nodes.sites(1000.0)
    points = Sites.points(*(axis.ravel() for axis in np.broadcast_arrays(grid.latitude_deg, grid.longitude_deg)), 1e3)
    found = values(model, quantity, grid, ellipsoid="body")
    assert_near(found.ravel(), values(model, quantity, points, ellipsoid="body").ravel(), 1e-8)


@pytest.mark.parametrize("body", [EARTH, MOON, MARS, VESTA], ids=lambda body: body.target)
@pytest.mark.parametrize("sites", [ALOFT, lattice(45).sites()], ids=["points", "grid"])
def test_the_normal_field_has_no_anomaly(body, sites):
    model = body.model(normal_of(body, 80 if body is VESTA else 16))
    for quantity in ANOMALOUS:
        assert np.abs(values(model, quantity, sites, ellipsoid="body")).max() < (
            1e-5 if quantity == "deflection" else 1e-7
        ), quantity


def test_a_surplus_of_gm_and_another_w0_raise_a_sphere():
    a, gm, surplus = 1.7e6, 4.9e12, 1e-4
    model = MOON.model(np.ones((1, 1)), gm_m3_s2=gm * (1 + surplus))
    for w0 in (gm / a, gm / a - 500):
        radius = gm * (1 + surplus) / w0
        telluroid = gm / (gm * (1 + surplus) / a - w0 + gm / a)
        expected = {
            "geoid": radius - a,
            "height_anomaly": a - telluroid,
            "height_anomaly_ell": (gm * (1 + surplus) / a - w0) / (gm / a**2),
            "gravity_disturbance": 1e5 * gm * surplus / a**2,
            "gravity_anomaly_cl": 1e5 * gm * ((1 + surplus) / radius**2 - 1 / a**2),
            "gravity_anomaly": 1e5 * gm * ((1 + surplus) / a**2 - 1 / telluroid**2),
        }
        for quantity, value in expected.items():
            for sites in (SURFACE, lattice(90).sites()):
                found = values(model, quantity, sites, ellipsoid=Ellipsoid(a, 0, gm, 0), w0_m2_s2=w0)
                np.testing.assert_allclose(found, value, rtol=1e-9, err_msg=quantity)


@pytest.mark.parametrize("quantity", ANOMALOUS)
def test_another_w0_on_a_flattened_body(quantity):
    w0 = 0.99 * VESTA.ellipsoid.u0_m2_s2
    found = values(VESTA.model(), quantity, ellipsoid="body", w0_m2_s2=w0)
    assert_near(found, VESTA.expected(quantity, ALOFT, w0), 1e-9)


def test_a_very_flat_ellipsoid():
    body = replace(VESTA, ellipsoid=Ellipsoid(3e5, 2, 1.7288e10, 2e-4), offset=0.1)
    for quantity in ("gravity_disturbance", "deflection", "height_anomaly_ell", "gravity_gradient"):
        assert_near(values(body.model(), quantity, ellipsoid=body.ellipsoid), body.expected(quantity, ALOFT), 1e-11)
    on_the_focal_disc = Sites.points(np.zeros(1), np.zeros(1), -5e4)
    assert "so deep" in refusal(body.model(), "gravity_disturbance", on_the_focal_disc, ellipsoid=body.ellipsoid)


@pytest.mark.parametrize("quantity", ["deflection", "height_anomaly", "gravity_anomaly"])
def test_what_needs_a_plumb_line_is_refused_beyond_the_synchronous_orbit(quantity):
    beyond = Sites.points(np.zeros(2), np.array([20.0, 200.0]), 7e5)
    assert "rotation outweighs" in refusal(VESTA.model(), quantity, beyond, ellipsoid="body")
    check(VESTA, beyond, ["gravity", "gravity_disturbance"])
    check(VESTA, Sites.points(np.array([80.0]), np.array([20.0]), 7e5), [quantity])


@pytest.mark.parametrize("sites", [SURFACE, lattice(30).sites()], ids=["points", "grid"])
def test_a_field_without_a_level_surface_is_refused(sites):
    model = MOON.model(normal_of(MOON, 12) + random_pairs(12, 0.05))
    assert "No level surface" in refusal(model, "geoid", sites, ellipsoid="body")


def test_a_grid_too_rough_to_interpolate_is_refused():
    pairs = np.zeros((701, 701), dtype=complex)
    pairs[0, 0], pairs[2, 2], pairs[700, 700] = 1, 2e-2, 1e-25
    assert "changes too fast" in refusal(MOON.model(pairs), "geoid", lattice(90).sites(), ellipsoid="body")
