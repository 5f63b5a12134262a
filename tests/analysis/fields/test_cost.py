"""The estimate of work, counted by hand for a model of degree 4, which has 15 pairs."""

import math

import numpy as np
import pytest

from app.archive.upkeep.examples import kaula_coefficients, synthetic_model
from sharchive.analysis.fields import relief
from sharchive.analysis.fields.cost import Work, plain_work, work_of
from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest
from sharchive.analysis.summation import varying_radii
from sharchive.analysis.summation.sites import Sites
from tests.analysis.bodies import EARTH
from tests.analysis.closed_forms import model_from

LATITUDES = np.array([10.0, 20.0, 30.0])
POINTS, ALOFT = Sites.points(LATITUDES, LATITUDES), Sites.points(LATITUDES, LATITUDES, 100 * LATITUDES)
# Three rings of 8 nodes. An FFT serves only the first.
GRID, ARC = Sites.rings(LATITUDES, 0, 8), Sites.grid(LATITUDES, 0.7 * np.arange(8), 0.7)
MODEL = EARTH.model(EARTH.pairs(4), sigmas=np.full((5, 5), 1e-9 + 1e-9j))
GEOID = {"quantity": "geoid", "ellipsoid": "wgs84"}


def work(sites, model=MODEL, minus=None, topography=None, **request):
    return work_of(prepare_field(model, FieldRequest(**request), minus, topography), sites)


def sums(rings, radii=1):
    return 15 * (rings + 200 * radii)


def test_a_plain_sum_costs_its_rings_and_what_no_fft_serves():
    expected = [sums(3) + 3 * 120 * 5, sums(3), sums(3) + 3 * 8 * 5]
    assert [plain_work(4, sites) for sites in (POINTS, GRID, ARC)] == expected


@pytest.mark.parametrize(
    ("sites", "asked", "with_pyharm", "without"),
    [
        (POINTS, {}, sums(3), sums(3)),
        (GRID, {"quantity": "acceleration"}, sums(9), sums(9)),
        (ARC, {"quantity": "acceleration"}, sums(9) + 9 * 7 * 5, sums(9) + 9 * 7 * 5),
        (ALOFT, {}, sums(9), sums(3, 3)),
        (ALOFT.take(slice(2)), {"quantity": "gravity_gradient"}, sums(2 * 15), sums(2 * 6, 2)),
        (GRID, {"quantity": "potential", "ellipsoid": "wgs84"}, sums(3) + 3 * 7 * 5, sums(3, 3)),
        (POINTS.take([0, 0]), GEOID, sums(2 * 7), sums(2 * 7, 2)),
        (GRID.take([0, 0]), GEOID, sums(2 * 7), sums(2 * 7)),
        (POINTS, GEOID | {"minus": MODEL}, sums(3 * 14), sums(3 * 14, 3)),
    ],
)
def test_values_cost_their_syntheses_and_radii(monkeypatch, sites, asked, with_pyharm, without):
    for is_available, units in ((True, with_pyharm), (False, without)):
        monkeypatch.setattr(varying_radii, "is_available", lambda answer=is_available: answer)
        assert work(sites, **asked) == Work(units)


def test_pyharm_begins_again_for_each_run_of_a_ring(monkeypatch):
    monkeypatch.setattr(varying_radii, "is_available", lambda: True)
    monkeypatch.setattr(varying_radii, "LONGEST_RUN", 3)
    assert work(GRID, quantity="potential", ellipsoid="wgs84") == Work(sums(3 * 3) + 3 * 7 * 5)


def test_relief_costs_a_synthesis_for_each_power():
    shape = model_from(
        np.diag([6.37e6 + 0j, 0, 0, 0, 0]), kind="topography", target="EARTH", radius_m=6.37e6, coefficient_unit="m"
    )
    found = work(GRID, topography=shape, quantity="bouguer_disturbance", density_kg_m3=2000)
    assert found == Work(sums(3) + 12 * sums((relief.RESOLVED_POWERS + 1) * 2))


def test_sigmas_cost_their_partials_and_a_grid_of_them_no_values():
    assert work(GRID, quantity="acceleration", sigma=True) == Work(25 * 15 * 9)
    assert work(POINTS, sigma=True) == Work(sums(3) + 25 * 15 * 3)
    assert work(GRID, quantity="trusted_degree") == Work(25 * 15 * 3 + 24 * 4 * 27)
    assert work(POINTS, quantity="trusted_degree") == Work(2 * 25 * 15 * 3 + 3 * 4 * 27)


def test_a_covariance_costs_its_entries():
    model = synthetic_model("EARTH", kaula_coefficients(4, 1e-5), with_covariance=True)
    size = 21
    whole, blocks = size * (size + 1) / 2, size * 5
    for sites, asked, units, partials in (
        (POINTS, {"sigma": True}, whole * (40 + 3 / 2), 3 * size),
        (GRID, {"sigma": True}, whole * (40 + 3 / 2) + 3 * 25 * blocks, 3 * size),
        (POINTS, {"quantity": "trusted_degree"}, blocks * (40 + 3 / 2), 0),
    ):
        assert work(sites, model, **asked) == Work(work(sites, **asked).units + math.ceil(units), partials)
