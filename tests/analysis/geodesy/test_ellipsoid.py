import math

import boule
import numpy as np
import pytest

from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.analysis.geodesy.standards import GRS80, OF_BODIES, WGS84
from sharchive.analysis.summation.sites import Sites
from tests.analysis.closed_forms import assert_near, dot, foot, frame, length, normal_gravity, normal_potential

LATITUDE = np.array([-90, -60, -1e-3, 0, 20, 45, 89.999, 90])
GROUND = np.zeros_like(LATITUDE)
SHAPES = [*OF_BODIES.values(), *(Ellipsoid(1e5, inverse, 5e8, 3e-4) for inverse in (0, 1e12, 9.48, 9.46, 3, 2))]


@pytest.mark.parametrize(
    ("ellipsoid", "u0", "equator", "pole", "k", "j2", "j4"),
    [
        (WGS84, 62636851.7146, 9.7803253359, 9.8321849378, 0.00193185265241, 1.082629821313e-3, -2.37091120e-6),
        (GRS80, 62636860.850, 9.7803267715, 9.8321863685, 0.001931851353, 1.08263e-3, -2.37091222e-6),
    ],
)
def test_the_earths_ellipsoids_have_their_published_figures(ellipsoid, u0, equator, pole, k, j2, j4):
    assert ellipsoid.u0_m2_s2 == pytest.approx(u0, abs=5e-4)
    zonals = ellipsoid.zonals(np.array([0, 2, 4]), ellipsoid.a_m, ellipsoid.gm_m3_s2)
    np.testing.assert_allclose(zonals * np.sqrt([1, 5, 9]), [1, -j2, -j4], rtol=0, atol=1e-14)
    squared_sine = np.sin(np.radians(LATITUDE)) ** 2
    somigliana = equator * (1 + k * squared_sine) / np.sqrt(1 - ellipsoid.eccentricity_squared * squared_sine)
    gamma = -ellipsoid.gravity(LATITUDE, GROUND)[0]
    np.testing.assert_allclose(gamma, somigliana, rtol=0, atol=1e-10)
    assert gamma[-1] == pytest.approx(pole, abs=1e-10)


@pytest.mark.parametrize(
    ("target", "name"), [("EARTH", "WGS84"), ("MARS", "Mars2009"), ("VESTA", "Vesta2017"), ("CERES", "Ceres2018")]
)
def test_flattened_bodies_agree_with_boule(target, name):
    ours, theirs = OF_BODIES[target], getattr(boule, name)
    if target == "CERES":
        # boule's flattening does not give the published polar radius.
        theirs = boule.Ellipsoid(
            name, theirs.semimajor_axis, 1 - 445.94 / 482.1, theirs.geocentric_grav_const, theirs.angular_velocity
        )
    assert (ours.a_m, ours.b_m) == pytest.approx((theirs.semimajor_axis, theirs.semiminor_axis), rel=1e-12)
    assert ours.u0_m2_s2 == pytest.approx(theirs.reference_normal_gravity_potential, rel=1e-12)
    assert_near(-ours.gravity(LATITUDE, GROUND)[0, [3, -1]], [theirs.gravity_equator, theirs.gravity_pole], 1e-11)


@pytest.mark.parametrize("name", ["Moon2015", "Venus2015", "Mercury2015"])
def test_round_bodies_have_boules_constants(name):
    ours, theirs = OF_BODIES[name[:-4].upper()], getattr(boule, name)
    expected = (theirs.radius, theirs.radius, theirs.geocentric_grav_const, theirs.angular_velocity)
    assert (ours.a_m, ours.b_m, ours.gm_m3_s2, ours.omega_rad_s) == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_rotating_level_sphere_has_one_zonal():
    a, gm, omega = 1e5, 5e8, 3e-4
    sphere, m = Ellipsoid(a, 0, gm, omega), omega**2 * a**3 / gm
    assert_near(sphere.zonals(np.array([0, 2, 4]), a, gm), [1, m / 3 / math.sqrt(5), 0], 1e-15)
    assert_near(-sphere.gravity(np.array([0.0, 90]), np.zeros(2))[0], gm / a**2 * np.array([1 - 1.5 * m, 1 + m]), 1e-14)


@pytest.mark.parametrize("ellipsoid", SHAPES)
def test_the_surface_is_level(ellipsoid):
    np.testing.assert_allclose(ellipsoid.potential(LATITUDE, GROUND), ellipsoid.u0_m2_s2, rtol=1e-14)
    up, north, _ = ellipsoid.gravity(LATITUDE, GROUND)
    assert np.abs(north / up).max() < 1e-13


@pytest.mark.parametrize("ellipsoid", SHAPES)
@pytest.mark.parametrize("radii", [-0.02, 0.04, 0.5, 30])
def test_gravity_aloft_is_the_gradient_of_the_potential(ellipsoid, radii):
    height = GROUND + radii * ellipsoid.a_m
    axes = frame(LATITUDE, 0.0)
    place = foot(ellipsoid, axes[0]) + height[:, None] * axes[0]
    assert_near(ellipsoid.potential(LATITUDE, height), normal_potential(ellipsoid, place), 1e-13)
    found = ellipsoid.gravity(LATITUDE, height)
    assert_near(found, [dot(normal_gravity(ellipsoid, place), axis) for axis in axes], 1e-12)
    step = 1e-5 * ellipsoid.a_m
    rise = ellipsoid.potential(LATITUDE, height + step) - ellipsoid.potential(LATITUDE, height - step)
    assert_near(found[0], rise / (2 * step), 1e-7)


@pytest.mark.parametrize("ellipsoid", SHAPES)
def test_the_zonals_sum_to_the_attraction(ellipsoid):
    height, radius, gm = GROUND + ellipsoid.a_m, 1.1 * ellipsoid.a_m, 0.9 * ellipsoid.gm_m3_s2
    places = ellipsoid.places(Sites.points(LATITUDE, 0.0, height))
    up = frame(LATITUDE, 0.0)[0]
    place = foot(ellipsoid, up) + height[:, None] * up
    assert_near(places.radius_m * frame(places.latitude_deg[:, 0], 0.0)[0], place, 1e-14)
    r, n = length(place), np.arange(0, 71, 2)
    legendre = np.polynomial.legendre.legvander(place[:, 2] / r, 70)[:, n] * np.sqrt(2 * n + 1)
    series = gm / r * dot(legendre * (radius / r[:, None]) ** n, ellipsoid.zonals(n, radius, gm))
    assert_near(ellipsoid.potential(LATITUDE, height, rotating=False), series, 1e-14)
