"""Sums on rings of their own radius: right in every band, and the same to the last bit."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from sharchive.analysis.summation import varying_radii
from sharchive.analysis.summation.sites import Sites
from sharchive.harmonics.covariance import packed_size

pytestmark = pytest.mark.skipif(not varying_radii.is_available(), reason="pyharm is not installed")

DEGREE = 40
LATITUDES = np.linspace(89, -89, 301)
HEIGHTS = np.linspace(0, 0.1, 301)[:, None]
LAYOUTS = {
    "points": Sites.points(LATITUDES, 3 * LATITUDES),
    "box": Sites.grid(LATITUDES, 5 + np.arange(30.0), 1.0),
    "coarse globe": Sites.rings(LATITUDES, 0, 36),
    "fine globe": Sites.rings(LATITUDES, 0, 90),
}


@pytest.fixture(params=LAYOUTS)
def places(request):
    return LAYOUTS[request.param].at_height(HEIGHTS).on_sphere(1.0)


def test_each_ring_gets_its_own_sum(places):
    c, s = np.zeros((2, packed_size(DEGREE + 1)))
    c[1] = s[DEGREE + 1] = 1
    latitude, longitude = np.radians(places.latitude_deg), np.radians(places.longitude_deg)
    dipole = np.sqrt(3) * (np.sin(latitude) + np.cos(latitude) * np.sin(longitude)) / places.radius_m**2
    np.testing.assert_allclose(varying_radii.summed(c, s, DEGREE, 1.0, places)[0], dipole, atol=1e-11)


@pytest.mark.parametrize("gradient", [False, True])
def test_the_bytes_are_the_same_on_any_cores_and_beside_other_requests(places, gradient, monkeypatch):
    c, s = np.random.default_rng(0).normal(size=(2, packed_size(DEGREE + 1)))

    def answer(_):
        return varying_radii.summed(c, s, DEGREE, 1.0, places, gradient).tobytes()

    answers = set()
    for cores in (1, 2, 5):
        monkeypatch.setattr(varying_radii, "_cores", lambda cores=cores: cores)
        with ThreadPoolExecutor(2) as requests:
            answers |= set(requests.map(answer, range(4)))
    assert len(answers) == 1


@pytest.mark.parametrize("step", [1e-4, 7.0])
def test_a_ring_is_summed_in_runs_at_any_step(step, monkeypatch):
    monkeypatch.setattr(varying_radii, "LONGEST_RUN", 3)
    places = Sites.grid([0.0], 200 + step * np.arange(8), step).on_sphere(1.0)
    found = varying_radii.summed(np.zeros(3), np.array([0, 0, 1.0]), 1, 1.0, places)
    assert found.shape == (1, 1, 8)
    np.testing.assert_allclose(found[0], np.sqrt(3) * np.sin(np.radians(places.longitude_deg)), atol=1e-12)
