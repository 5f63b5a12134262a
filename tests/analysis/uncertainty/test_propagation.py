"""Sigmas against J C J', where J is found by moving one coefficient at a time."""

from dataclasses import replace
from datetime import datetime
from functools import cache

import numpy as np
import pytest

from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.analysis.summation.lattice import Box, lattice
from sharchive.analysis.summation.sites import Sites
from sharchive.analysis.uncertainty import propagation, quadratic
from tests.analysis.bodies import EARTH, MOON, normal_of
from tests.analysis.closed_forms import ON_ELLIPSOID, assert_near, unnormalizing, values, with_rates
from tests.analysis.matrices import STORAGES, names_of, random_covariance, stored, terms_to

DEGREE = 4
TERMS = terms_to(DEGREE)
NORMAL = normal_of(EARTH, 8)
MATRIX = random_covariance(len(TERMS)) * 1e-18
NODES = lattice(45, Box(100, -90, -80, 90))
KINDS = {
    "topography": {"kind": "topography", "coefficient_unit": "km"},
    "magnetic_field": {"kind": "magnetic", "coefficient_unit": "nT", "normalization": "schmidt"},
}
SHAPE = EARTH.model(NORMAL * 100, kind="topography", coefficient_unit="m")
ON_SPHERE = ("geoid", "gravity_anomaly", "gravity_disturbance", "potential", "acceleration", "gravity_gradient")
CASES = [
    *((quantity, "body") for quantity in (*ON_ELLIPSOID, "magnetic_field")),
    *((quantity, None) for quantity in (*ON_SPHERE, "water_height", *KINDS)),
]


def sites_for(quantity):
    grid = NODES.sites(0.0 if quantity in ("geoid", "water_height", "topography") else 3e5)
    nodes = np.broadcast_arrays(grid.latitude_deg, grid.longitude_deg, grid.height_m)
    return grid, Sites.points(*(axis.ravel() for axis in nodes))


def spread(by_term):
    pairs = np.zeros_like(NORMAL)
    for (letter, n, m), value in zip(TERMS, by_term, strict=True):
        pairs[n, m] += value * (1 if letter == "C" else 1j)
    return pairs


def model_for(quantity, change=0.0, **facts):
    return EARTH.model(NORMAL + change, **KINDS.get(quantity, {}) | facts)


@cache
def jacobian(quantity, ellipsoid=None, **request):
    def moved(change):
        model = model_for(quantity, spread(change))
        return values(model, quantity, sites_for(quantity)[1], ellipsoid=ellipsoid, **request).ravel()

    return np.array([(moved(change) - moved(-change)) / 2e-6 for change in 1e-6 * np.eye(len(TERMS))])


def check(model, quantity, partials, matrix, epoch=None, topography=None, **request):
    field = prepare_field(model, FieldRequest(quantity=quantity, sigma=True, epoch=epoch, **request), None, topography)
    expected = np.einsum("ik,ij,jk->k", partials, matrix, partials).reshape(-1, field.components)
    for sites in sites_for(quantity):
        found = field.sigmas(sites).reshape(expected.shape) ** 2
        for part in range(field.components):
            assert_near(found[:, part], expected[:, part], 1e-7)


def sigmas_of(matrix):
    return spread(np.sqrt(np.diag(matrix)))


def correlated(quantity, matrix=MATRIX, storage="rows", **facts):
    return model_for(quantity, covariance=stored(names_of(TERMS), matrix, storage), **facts)


@pytest.mark.parametrize(("quantity", "ellipsoid"), CASES)
def test_every_quantity_from_a_covariance_and_from_sigmas(quantity, ellipsoid):
    partials = jacobian(quantity, ellipsoid)
    check(correlated(quantity), quantity, partials, MATRIX, ellipsoid=ellipsoid)
    lone = model_for(quantity, sigmas=sigmas_of(MATRIX))
    check(lone, quantity, partials, np.diag(np.diag(MATRIX)), ellipsoid=ellipsoid)


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("entries", [1, 700, 1 << 21])
@pytest.mark.parametrize("ellipsoid", ["body", None])
def test_any_storage_in_any_number_of_blocks(monkeypatch, storage, entries, ellipsoid):
    monkeypatch.setattr(quadratic, "_ENTRIES_AT_ONCE", entries)
    quantity = "gravity_gradient" if ellipsoid else "geoid"
    check(correlated(quantity, storage=storage), quantity, jacobian(quantity, ellipsoid), MATRIX, ellipsoid=ellipsoid)


def test_what_the_covariance_lacks_keeps_its_sigma(monkeypatch):
    monkeypatch.setattr(propagation, "_CACHED_ENTRIES", 20)
    inside = np.arange(len(TERMS)) % 3 > 0
    covariance = stored(np.array(names_of(TERMS))[inside], MATRIX[np.ix_(inside, inside)], "columns")
    model = model_for("acceleration", sigmas=2 * sigmas_of(MATRIX), covariance=covariance)
    expected = MATRIX * np.outer(inside, inside) + np.diag(4 * np.diag(MATRIX) * ~inside)
    check(model, "acceleration", jacobian("acceleration", "body"), expected, ellipsoid="body")


@pytest.mark.parametrize("storage", ["rows", "columns"])
@pytest.mark.parametrize(
    "asked",
    [
        {"min_degree": 3, "max_order": 2},
        {"max_degree": 3, "remove_flattening": True},
        {"smoothing_km": 2000, "ellipsoid": "body"},
    ],
)
def test_errors_are_cut_and_smoothed_as_the_values_are(storage, asked):
    model = correlated("gravity_anomaly", storage=storage, sigmas=sigmas_of(MATRIX))
    check(model, "gravity_anomaly", jacobian("gravity_anomaly", **asked), MATRIX, **asked)


def test_an_unnormalized_covariance():
    factors = np.array([unnormalizing(DEGREE)[n, m] for _, n, m in TERMS])
    model = correlated("acceleration", MATRIX * np.outer(factors, factors), normalization="unnormalized")
    check(model, "acceleration", jacobian("acceleration", None), MATRIX)


def test_the_bouguer_disturbance_has_the_errors_of_gravity():
    model, partials = correlated("bouguer_disturbance"), jacobian("gravity_disturbance", None)
    check(model, "bouguer_disturbance", partials, MATRIX, topography=SHAPE, density_kg_m3=2670)


@pytest.mark.parametrize("storage", STORAGES)
def test_rates_are_correlated_with_their_coefficients(storage):
    size, partials = len(TERMS), jacobian("deflection", "body")
    matrix = random_covariance(2 * size) * 1e-18
    covariance = stored(names_of(TERMS) + names_of(TERMS, "D"), matrix, storage)
    model = with_rates(model_for("deflection", covariance=covariance), EARTH.model(NORMAL * 1e-9))
    check(model, "deflection", partials, matrix[:size, :size], ellipsoid="body")
    check(model, "deflection", np.vstack([partials, -3 * partials]), matrix, datetime(1997, 1, 1), ellipsoid="body")


@pytest.mark.parametrize("has_covariance", [True, False])
def test_rates_alone_have_yearly_errors_that_grow_with_time(has_covariance):
    covariance = stored(names_of(TERMS, "D"), MATRIX, "rows") if has_covariance else None
    matrix = MATRIX if has_covariance else np.diag(np.diag(MATRIX))
    nothing = EARTH.model(0 * NORMAL, sigmas=0 * NORMAL, covariance=covariance, rates_only=True, full_field=False)
    model, partials = (
        with_rates(nothing, EARTH.model(NORMAL * 1e-9, sigmas=sigmas_of(MATRIX))),
        jacobian("geoid", "body"),
    )
    check(model, "geoid", partials, matrix, ellipsoid="body", max_degree=4)
    check(model, "geoid", partials, 25 * matrix, datetime(2005, 1, 1), ellipsoid="body")


@pytest.mark.parametrize(("degree", "quantity"), [(40, "gravity_gradient"), (300, "acceleration"), (2190, "geoid")])
def test_equal_sigmas_give_one_error_everywhere(degree, quantity):
    size = (degree + 1, degree + 1)
    model = replace(MOON, radius_m=1.0, gm_m3_s2=1.0).model(np.zeros(size), sigmas=np.broadcast_to(1 + 1j, size))
    field = prepare_field(model, FieldRequest(quantity=quantity, sigma=True, min_degree=0))
    found = field.sigmas(Sites.rings(np.array([90, 89.9, 68.4, 59.9, 0, -45]), 13.0, 3)) ** 2
    n = np.arange(degree + 1.0)
    # The addition theorem, and its derivatives.
    level, twist = n * (n + 1) / 2, (n - 1) * n * (n + 1) * (n + 2) / 8
    vertical = ((n + 1) * (n + 2)) ** 2
    flat, mixed = vertical / 4 + twist, (n + 2) ** 2 * level
    by_degree = {
        "geoid": n**0,
        "acceleration": np.array([(n + 1) ** 2, level, level]),
        "gravity_gradient": 1e18 * np.array([flat, twist, mixed, flat, mixed, vertical]),
    }[quantity]
    np.testing.assert_allclose(found, np.broadcast_to(by_degree @ (2 * n + 1), found.shape), rtol=1e-9)
