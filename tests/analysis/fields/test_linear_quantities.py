"""The quantities that are linear in the coefficients: gravity on the sphere, and magnetic fields."""

from dataclasses import replace

import numpy as np
import pytest

from sharchive.analysis.fields.quantities import QUANTITIES
from sharchive.analysis.geodesy.ellipsoid import Ellipsoid
from sharchive.analysis.geodesy.standards import WGS84
from sharchive.analysis.summation import synthesis, varying_radii
from sharchive.analysis.summation.lattice import Box, lattice
from tests.analysis.bodies import VESTA
from tests.analysis.closed_forms import ALOFT, SURFACE, assert_near, dot, foot, frame, length, model_from, values

SITES = pytest.mark.parametrize(
    "sites",
    [SURFACE, ALOFT, lattice(30).sites(4e4), lattice(0.7, Box(178, 86.5, -177, 90)).sites()],
    ids=["surface", "aloft", "global", "box"],
)
ROUND = replace(VESTA, ellipsoid=Ellipsoid(VESTA.radius_m, 0, VESTA.gm_m3_s2, 0))


@SITES
@pytest.mark.parametrize("has_pyharm", [varying_radii.is_available(), False])
def test_gravity_on_the_sphere_matches_point_masses(monkeypatch, sites, has_pyharm):
    monkeypatch.setattr(varying_radii, "is_available", lambda: has_pyharm)
    monkeypatch.setattr(synthesis, "_ARC_ENTRIES", 75)
    expected = {name: ROUND.expected(name, sites) for name in ("potential", "acceleration", "gravity_gradient")}
    radius = ROUND.radius_m + (sites.height_m if sites.is_grid else sites.height_m[:, 0])
    expected["gravity_disturbance"] = -1e5 * expected["acceleration"][..., 0]
    expected["gravity_anomaly"] = expected["gravity_disturbance"] - 2e5 * expected["potential"] / radius
    for quantity, value in expected.items():
        assert_near(values(ROUND.model(), quantity, sites, min_degree=0), value, 1e-11)


@SITES
@pytest.mark.parametrize("ellipsoid", [None, WGS84], ids=["sphere", "wgs84"])
def test_a_tilted_dipole(sites, ellipsoid):
    radius, g10, g11, h11 = 6371.2e3, -29350.0, -1410.3, 4545.5
    facts = {"kind": "magnetic", "normalization": "schmidt", "coefficient_unit": "nT", "target": "EARTH"}
    model = model_from(np.array([[0, 0], [g10, g11 + 1j * h11]]), radius_m=radius, **facts)
    up, north, east = frame(sites.latitude_deg, sites.longitude_deg)
    place = (foot(ellipsoid, up) if ellipsoid else radius * up) + sites.height_m[..., None] * up
    r, moment = length(place)[..., None], np.array([g11, h11, g10])
    field = (radius / r) ** 3 * (3 * dot(moment, place)[..., None] * place / r**2 - moment)
    expected = np.stack([dot(field, axis) for axis in (north, east, -up)], -1)
    found = values(model, "magnetic_field", sites, ellipsoid=ellipsoid)
    assert_near(found, expected if sites.is_grid else expected[:, 0], 1e-10)


def test_each_kind_has_its_released_default_and_no_other():
    defaults = [(quantity.kind, name) for name, quantity in QUANTITIES.items() if quantity.is_default]
    assert defaults == [("gravity", "gravity_anomaly"), ("magnetic", "magnetic_field"), ("topography", "topography")]
