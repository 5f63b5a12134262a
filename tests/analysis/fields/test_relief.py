import math
from dataclasses import replace

import numpy as np
import pytest

from sharchive.analysis.fields import relief
from sharchive.harmonics.bodies import GRAVITATIONAL_CONSTANT
from sharchive.harmonics.errors import Impossible
from tests.analysis.bodies import VESTA
from tests.analysis.closed_forms import (
    SURFACE,
    assert_near,
    dot,
    frame,
    harmonics_at,
    random_pairs,
    refusal,
    unnormalizing,
    values,
)

DEGREE = 14
N = np.arange(DEGREE + 1)[:, None]
DENSITY = 3000.0
COSINE, WEIGHT = np.polynomial.legendre.leggauss(200)


def shape_of(pairs, unit="m", **facts):
    return VESTA.model(pairs, kind="topography", coefficient_unit=unit, gm_m3_s2=None, **facts)


def turned(samples):
    """Expand a function that is given at COSINE of the angle from the off-centre mass, or one for each degree."""
    zonal = dot(np.polynomial.legendre.legvander(COSINE, DEGREE).T * samples, WEIGHT / 2)
    return zonal[:, None] * harmonics_at(*VESTA.direction, DEGREE)


def bouguer(gravity, shape, density=DENSITY, **request):
    return values(gravity, "bouguer_disturbance", SURFACE, topography=shape, density_kg_m3=density, **request)


@pytest.mark.parametrize("form", ["radii", "km", "heights"])
@pytest.mark.parametrize("asked", [{}, {"min_degree": 1}, {"max_order": 1}, {"smoothing_km": 50}])
def test_a_homogeneous_sphere_off_centre_has_no_bouguer_disturbance(form, asked):
    radius, offset = 250e3, 0.2 * VESTA.radius_m
    ball = replace(VESTA, share=1.0, gm_m3_s2=GRAVITATIONAL_CONSTANT * DENSITY * 4 / 3 * math.pi * radius**3)
    pairs = turned(offset * COSINE + np.sqrt(radius**2 - offset**2 * (1 - COSINE**2)))
    heights = pairs - VESTA.radius_m * (N == 0)
    shape = {"radii": shape_of(pairs), "km": shape_of(pairs / 1000, "km"), "heights": shape_of(heights)}[form]
    free_air = values(ball.model(), "gravity_disturbance", SURFACE, **asked)
    assert np.abs(bouguer(ball.model(), shape, **asked)).max() < 1e-7 * np.abs(free_air).max()
    assert_near(bouguer(ball.model(), shape, DENSITY / 4, **asked), 0.75 * free_air, 1e-7)


@pytest.mark.parametrize("block_nodes", [1 << 21, 1000])
@pytest.mark.parametrize("roughness", [1e3, 8e3])
def test_high_relief_has_the_potential_of_the_exact_integral(monkeypatch, block_nodes, roughness):
    monkeypatch.setattr(relief, "_BLOCK_NODES", block_nodes)
    mean = 255e3
    radius = np.polynomial.legendre.legval(COSINE, [mean, *np.random.default_rng(1).normal(size=DEGREE) * roughness])
    mass = VESTA.gm_m3_s2 / GRAVITATIONAL_CONSTANT
    moments = (radius ** (N + 3.0) - mean ** (N + 3.0)) / VESTA.radius_m**N / (N + 3)
    exact = 4 * math.pi * DENSITY / (mass * (2 * N + 1)) * turned(moments)
    found = relief.Relief(shape_of(turned(radius)), DENSITY).potential(VESTA.model().info).load()
    assert_near(found.c + 1j * found.s, exact[found.degree, found.order], 1e-7)


def test_proportional_models_have_one_admittance_and_full_correlation():
    heights_km, mgal_per_km = random_pairs(DEGREE, 1.0), np.where(N % 2, -70.0, 120.0)
    pairs = heights_km * mgal_per_km / (1e5 * VESTA.gm_m3_s2 / VESTA.radius_m**2 * (N + 1))
    gravity = VESTA.model(pairs * unnormalizing(DEGREE), normalization="unnormalized")
    shape = shape_of(heights_km * np.sqrt(2 * N + 1), "km", normalization="schmidt", radius_m=2.5e5)
    found = relief.admittance(*relief.paired(gravity, shape, 12)[:2])
    assert found.degree.tolist() == list(range(2, 13))
    np.testing.assert_allclose(found.admittance, mgal_per_km[2:13, 0], rtol=1e-12)
    np.testing.assert_allclose(found.correlation, np.sign(mgal_per_km[2:13, 0]), rtol=1e-12)


def test_the_correlation_of_two_point_sources_is_legendres_polynomial_of_their_angle():
    shape = shape_of(harmonics_at(10.0, 70.0, DEGREE) * (N != 5))
    found = relief.admittance(*relief.paired(VESTA.model(), shape, None)[:2])
    expected = np.polynomial.legendre.legvander(dot(frame(10.0, 70.0)[0], frame(*VESTA.direction)[0]), DEGREE)[0]
    expected[5] = np.nan
    np.testing.assert_allclose(found.correlation, expected[2:], atol=1e-12)
    assert np.isnan(found.admittance).tolist() == np.isnan(expected[2:]).tolist()


SHAPE = shape_of(random_pairs(DEGREE, 100.0))


def test_the_notes_say_what_was_assumed():
    _, shape, notes = relief.paired(VESTA.model(frame="A"), SHAPE.with_info(frame="B"), None)
    assert "to degree 14" in notes[0] and "frames differ" in notes[1]
    assert "holds heights" in relief.Relief(shape, DENSITY).notes()[-1]
    (note,) = relief.Relief(shape_of(np.array([[2.6e5]])), DENSITY).notes()
    assert "3000 kg/m3 about a mean radius of 260000.0 m" in note


@pytest.mark.parametrize(
    ("shape", "max_degree", "words"),
    [
        (VESTA.model(), None, "Give a topography model"),
        (SHAPE.with_info(target="CERES"), None, "of one body"),
        (SHAPE.with_info(rates_only=True), None, "only rates"),
        (SHAPE.with_info(reference_longitude_deg=10.0), None, "reference longitude"),
        (SHAPE.with_info(coefficient_unit="unknown"), None, "unit of the coefficients"),
        (SHAPE, 15, "only to 14"),
    ],
)
def test_an_unfit_pair_is_refused(shape, max_degree, words):
    with pytest.raises(Impossible, match=words):
        relief.paired(VESTA.model(), shape, max_degree)


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (shape_of(2.6e5 * (N == 0) + random_pairs(DEGREE, 1.0), "km"), "Check its coefficient_unit"),
        (shape_of(random_pairs(60, 3e3)), "too high"),
    ],
)
def test_impossible_relief_is_refused(shape, words):
    gravity = VESTA.model(random_pairs(60, 1e-6))
    assert words in refusal(gravity, "bouguer_disturbance", SURFACE, topography=shape, density_kg_m3=DENSITY)


def test_admittance_ignores_the_sine_of_order_0_and_adds_up_bands(monkeypatch):
    monkeypatch.setattr(relief, "degree_bands", lambda first, last: [(first, 2), (3, last)])
    pairs = random_pairs(4, 1.0)
    found = relief.admittance(VESTA.model(pairs + 9j * (np.arange(5) == 0)), shape_of(pairs))
    np.testing.assert_allclose(found.correlation, 1)


def test_a_pair_may_be_cut_to_its_last_common_degree_without_a_note():
    gravity, _, notes = relief.paired(VESTA.model(frame="A"), SHAPE.with_info(frame="A"), DEGREE)
    assert (gravity.info.degree, notes) == (DEGREE, [])
    with pytest.raises(Impossible, match="max_degree is 15"):
        relief.paired(VESTA.model(), SHAPE, 15)


def test_the_potential_of_relief_is_a_correction_of_the_reliefs_degree():
    info = relief.Relief(shape_of(random_pairs(2, 10.0)), DENSITY).potential(VESTA.model().info).info
    assert (info.degree, info.order, info.full_field) == (2, 2, False)


@pytest.mark.parametrize(("radii", "reference"), [(0.5, 0.1), (2, 1)])
def test_relief_of_half_or_twice_the_radius_is_refused(radii, reference):
    shape = shape_of(np.array([[radii * VESTA.radius_m]]), radius_m=reference * VESTA.radius_m)
    with pytest.raises(Impossible, match="far from the radius"):
        relief.Relief(shape, DENSITY).potential(VESTA.model().info)
