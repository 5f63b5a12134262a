"""The builder's lines in Basilisk and nyx, against pyshtools' sum of the source's coefficients."""

import numpy as np
import pyshtools
import pytest
from numpy.testing import assert_allclose

from sharchive.harmonics.transform import Transform
from tests.support import kinds, pds
from tests.support.in_tools import ALTITUDE, CUTS, GRAVITY, LATITUDE, LONGITUDE, fetch

_LAT, _LON = np.radians([LATITUDE, LONGITUDE])
UP = np.array([np.cos(_LAT) * np.cos(_LON), np.cos(_LAT) * np.sin(_LON), np.sin(_LAT)])
EAST = np.array([-np.sin(_LON), np.cos(_LON), 0])
MODELS = GRAVITY | {"degree 105": kinds.build(pds.kaula_rows(105, first=1))}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def by_pyshtools(model, day, cut):
    rows, info = Transform(epoch=day, normalization="4pi", **cut).apply(model).load(), model.info
    cilm = np.zeros((2, info.degree + 1, info.degree + 1))
    cilm[:, rows.degree, rows.order] = rows.c, rows.s
    cilm[0, 0, 0] = 1
    up, south, east = pyshtools.gravmag.MakeGravGridPoint(
        cilm, info.gm_m3_s2, info.radius_m, info.radius_m + ALTITUDE, LATITUDE, LONGITUDE
    )
    return up * UP - south * np.cross(UP, EAST) + east * EAST


def by_basilisk(names, info):
    field = names["body"].gravityModel
    field.initializeParameters()
    return np.ravel(field.computeField((UP * (info.radius_m + ALTITUDE)).tolist()))


def by_nyx(names, info):
    """The body does not turn, so the orbit can be given in its fixed frame, with no ephemeris."""
    from nyx_space import Spacecraft
    from nyx_space.anise import Almanac, astro, utils
    from nyx_space.mission_design import AccelModels, Dynamics, Propagator
    from nyx_space.time import Epoch

    radius_km = info.radius_m / 1e3
    constants = f"BODY499_RADII = ( {radius_km} {radius_km} {radius_km} )\nBODY499_GM = ( {info.gm_m3_s2 / 1e9} )\n"
    for name, values in (("POLE_RA", "-90."), ("POLE_DEC", "90."), ("PM", "0.")):
        constants += f"BODY499_{name} = ( {values} 0. 0. )\n"
    with open("body.tpc", "w") as file:
        file.write(f"KPL/PCK\n\\begindata\n{constants}\\begintext\n")
    utils.convert_tpc("body.tpc", "body.tpc", "body.pca", True)
    almanac = Almanac("body.pca")
    dynamics = Dynamics(AccelModels(gravity_field=names["gravity_field"](astro.FrameUid(499, 499))))
    place, frame = UP * (radius_km + ALTITUDE / 1e3), almanac.frame_info(astro.Frame(499, 499))
    orbit = astro.Orbit(*place, 0.0, 0.0, 1.0, Epoch("2012-04-01T00:00:00 UTC"), frame)
    return 1e3 * np.array(Propagator(dynamics, almanac).accel_km_s2(Spacecraft(orbit)))


@pytest.mark.parametrize("cut", CUTS)
@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    ("tool", "acceleration"),
    [
        pytest.param("basilisk", by_basilisk, marks=pytest.mark.needs_module("Basilisk")),
        pytest.param("nyx", by_nyx, marks=pytest.mark.needs_module("nyx_space")),
    ],
)
def test_the_propagator_computes_the_models_acceleration(tool, acceleration, name, cut, tmp_path):
    model = MODELS[name]
    fetched = fetch(tool, model, tmp_path, **CUTS[cut])
    found = acceleration(fetched.run(), model.info)
    assert_allclose(found, by_pyshtools(model, fetched.day, CUTS[cut]), rtol=0, atol=1e-12)
