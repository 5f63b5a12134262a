"""Remove a body's flattening from a model, since it would dominate everything else."""

import math

import numpy as np

from sharchive.harmonics.messages import Note
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Floats, Integers

WGS84_RADIUS_M = 6378137.0
WGS84_GM_M3_S2 = 3.986004418e14
WGS84_ECCENTRICITY_SQUARED = 6.69437999014e-3
WGS84_C20 = -0.484166774985e-3
# The next zonal is 4e-17, or a nanometre of geoid.
_NORMAL_DEGREES = np.array([2, 4, 6, 8, 10])
# The Earth's C20 matches the normal field's to a relative 1e-5. A 10 % difference is 700 m of geoid at the poles.
_NEAR_FLATTENING = 0.1


def normal_zonals(info: ModelInfo, degree: Integers) -> Floats:
    """Return the even zonals of the WGS84 normal field, 4-pi normalized, on the model's radius and GM.

    The formula is equation 2-92 of Heiskanen and Moritz, Physical Geodesy.
    """
    assert info.gm_m3_s2
    k = degree // 2
    e2 = WGS84_ECCENTRICITY_SQUARED
    j2 = -WGS84_C20 * math.sqrt(5)
    unnormalized = (-1.0) ** k * 3 * e2**k / ((2 * k + 1) * (2 * k + 3)) * (1 - k + 5 * k * j2 / e2)
    rescaling = WGS84_GM_M3_S2 / info.gm_m3_s2 * (WGS84_RADIUS_M / info.radius_m) ** degree
    return unnormalized / np.sqrt(2 * degree + 1) * rescaling


def without_flattening(model: Model) -> tuple[Model, list[str]]:
    """Subtract the WGS84 zonals from the Earth's gravity, and C20 from anything else. Return notes too.

    The model is static and 4-pi normalized.
    """
    info = model.info
    if info.degree < 2:
        return model, []
    rows = model.coefficients.between(2, 2)
    own_c20 = float(rows.c[rows.order == 0].sum())
    if info.target != "EARTH" or info.kind != "gravity":
        return model.with_zonals_added(np.array([2]), np.array([-own_c20])), []
    zonals = normal_zonals(info, _NORMAL_DEGREES)
    notes: list[str] = []
    if abs(own_c20 / zonals[0] - 1) > _NEAR_FLATTENING:
        notes.append(
            Note.of(
                "C20 of {} is {:.4g}, nowhere near the Earth's flattening ({:.4g}), so the "
                "WGS84 zonals that are subtracted show in the values. Ask for `remove_flattening=false`.",
                info.id,
                own_c20,
                zonals[0],
            )
        )
    return model.with_zonals_added(_NORMAL_DEGREES, -zonals), notes
